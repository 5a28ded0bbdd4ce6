"""Predict each Rofental station's hourly record from another's, on a horizontal surface.

    python benchmarks/rofental.py rofental_50m.asc FOLDER

FOLDER holds stations.csv (id, x, y in EPSG:32632) and a file ID.csv for each station. The data are
those of the Rofental network, doi:10.5880/fidgeo.2023.037.

Hours are "shade by beam" if the shares of their potential beam that the terrain lets through to the
two stations differ by over a half, and "shade by time" if only one has sun for most of the hour.
"""

import argparse
from itertools import permutations
from pathlib import Path

import pandas as pd
from pyproj import Transformer

import terrain_sun as ts
from terrain_sun.formulas import scores

CRS = "EPSG:32632"
YEARS = [2020, 2021, 2022, 2023, 2024]  # all that both stations cover, the last up to October
LAYERS = ["radiation", "sun_hours"]


def readings(file: Path) -> pd.Series:
    """The file as it is, with each hour labelled by its start."""
    series = pd.read_csv(file, index_col=0, parse_dates=True)["sw_in"]
    return series.shift(-1, freq="h")


def hourly(dem: Path, stations: pd.DataFrame, years: list[int], **sky) -> list[pd.DataFrame]:
    """Radiation and hours of sun, with a column for each station."""
    points = stations[["lon", "lat"]].rename_axis("name").reset_index()
    options = {"start": f"{years[0]}-01-01", "end": f"{years[-1]}-12-31", "year": years[0]}
    options |= {"tz": "+01:00", "surface": "horizontal", "units": "W/m2", "layers": LAYERS}
    values = ts.at_points(dem, points, period="hourly", crs=CRS, **options, **sky)
    times = pd.date_range(options["start"], periods=values.sizes["time"], freq="h")
    return [pd.DataFrame(values[layer].to_numpy(), times, stations.index) for layer in LAYERS]


def compare(dem: Path, folder: Path, years: list[int]) -> pd.DataFrame:
    """RMSE [W/m2] of the prediction and of copying the other station: by year, and in all."""
    stations = pd.read_csv(folder / "stations.csv", index_col="id")
    stations = stations[[(folder / f"{name}.csv").exists() for name in stations.index]]
    to_degrees = Transformer.from_crs(CRS, 4326, always_xy=True)
    stations["lon"], stations["lat"] = to_degrees.transform(stations.x, stations.y)
    beam, sun = hourly(dem, stations, years)
    open_beam, day = hourly(dem, stations, years, no_shadows=True)
    lit = beam / open_beam
    measured = pd.DataFrame({name: readings(folder / f"{name}.csv") for name in stations.index})
    measured = measured.reindex(sun.index)
    predicted = {
        name: hourly(
            *(dem, stations, years),
            weather=folder / f"{name}.csv",
            lat=station.lat,
            lon=station.lon,
            station_tz="+01:00",
            stamp="end",
        )[0]
        for name, station in stations.iterrows()
    }
    pairs = pd.concat(
        pd.DataFrame(
            {
                "measured": measured[target],
                "predicted": predicted[source][target],
                "copied": measured[source],
                "daylight": day[target] > 0.5,
                "shade by beam": ((lit[source] - lit[target]).abs() > 0.5) & (day[target] > 0.5),
                "shade by time": (sun[source] > 0.5) != (sun[target] > 0.5),
            }
        )
        for source, target in permutations(stations.index, 2)
    ).dropna()
    by_year = {str(year): _errors(pairs[pairs.index.year == year]) for year in years}
    return pd.concat(by_year | {"all": _errors(pairs)})


def _errors(pairs: pd.DataFrame) -> pd.DataFrame:
    errors = {}
    for hours in ("shade by beam", "shade by time", "daylight"):
        rows = pairs[pairs[hours]]
        rmse = {way: scores(rows[way], rows.measured).rmse for way in ("predicted", "copied")}
        errors[hours] = {"hours": len(rows), **rmse}
    return pd.DataFrame(errors).T


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("dem", type=Path)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--years", type=int, nargs="+", default=YEARS)
    table = compare(**vars(parser.parse_args()))
    table["gain %"] = 100 * (1 - table.predicted / table.copied)
    print(table.round(1).to_string())


if __name__ == "__main__":
    main()
