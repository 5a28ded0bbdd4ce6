"""Formats, meshes and bad input."""

import zipfile

import numpy as np
import pandas as pd
import pytest
import rasterio
import xarray as xr
from affine import Affine
from made_up_grids import DAY, HOUR, LAT, LON, above, days_of, era5, grid, level, truth
from pyproj import CRS, Transformer

import terrain_sun as ts

pytestmark = pytest.mark.filterwarnings("error::terrain_sun.TerrainSunWarning")
TRUTH = truth()
DAILY, EXPECTED = TRUTH.resample("D").mean(), days_of(TRUTH)
DEGREES = {"crs": "EPSG:4326", "transform": Affine(0.25, 0, 9.625, 0, -0.25, 47.375)}
LAMBERT = "+proj=lcc +lat_0=50 +lon_0=-8 +lat_1=50 +lat_2=50 +R=6371229"


def assert_days(weather, **options):
    np.testing.assert_allclose(level(weather, **options), EXPECTED, rtol=0.002)


def write_raster(path, values, descriptions=(), driver="GTiff", **options):
    count, height, width = values.shape
    size = {"count": count, "height": height, "width": width, "dtype": "float32"}
    with rasterio.open(path, "w", driver, **size, **(DEGREES | options)) as file:
        file.write(np.float32(values))
        for band, text in enumerate(descriptions, 1):
            file.set_band_description(band, text)
    return path


def test_files_in_any_order_as_a_list_a_folder_or_a_pattern(tmp_path):
    data = era5(TRUTH)
    packed = {"ssrd": {"dtype": "int16", "scale_factor": 120.0, "_FillValue": -32767}}
    data.isel(time=slice(60, None)).to_netcdf(tmp_path / "a.nc", encoding=packed)
    data.isel(time=slice(61)).to_netcdf(tmp_path / "b.nc", format="NETCDF3_64BIT")
    data.rename(ssrd="t2m").to_netcdf(tmp_path / "other.nc")
    (tmp_path / "README.txt").write_text("Downloaded on Monday.")
    for weather in ([tmp_path / "a.nc", tmp_path / "b.nc"], tmp_path, str(tmp_path / "*.nc")):
        assert_days(weather)


@pytest.mark.filterwarnings("ignore:Consolidated metadata")
@pytest.mark.parametrize("version", [2, 3])
def test_zarr(tmp_path, version):
    era5(TRUTH).to_zarr(tmp_path / "era5.zarr", zarr_format=version, consolidated=False)
    assert_days(tmp_path / "era5.zarr")


@pytest.mark.parametrize("process", ["sum", "mean"])
def test_grib_2_with_totals_since_the_forecast_began_on_a_lambert_grid(tmp_path, process):
    x, y = Transformer.from_crs(4326, LAMBERT, always_xy=True).transform(LON, LAT)
    where = {"crs": LAMBERT, "transform": Affine(5500, 0, x - 8250, 0, -5500, y + 8250)}
    day = TRUTH["2021-06-03"]
    totals = grid(day.groupby(day.index.floor("3h")).cumsum()).rsds.to_numpy()
    with (tmp_path / "cerra.grib").open("wb") as joined:
        for hour, values in enumerate(totals):
            lead, end = hour % 3 + 1, day.index[hour] + HOUR
            when = f"{end.year} {end.month} {end.day} {end.hour} 0 0"
            code, factor = (1, 3600) if process == "sum" else (0, 1 / lead)
            template = f"4 7 2 0 0 0 0 1 0 1 0 0 255 0 0 {when} 1 0 {code} 2 1 {lead} 255 0"
            message = write_raster(
                tmp_path / "one",
                values[None] * factor,
                driver="GRIB",
                IDS=f"CENTER=85 REF_TIME={end - lead * HOUR:%Y-%m-%dT%H:%M:%SZ}",
                PDS_PDTN=8,
                PDS_TEMPLATE_ASSEMBLED_VALUES=template,
                DATA_ENCODING="IEEE_FLOATING_POINT",
                **where,
            )
            joined.write(message.read_bytes())
    found = level(tmp_path / "cerra.grib", start="2021-06-03", end="2021-06-03", period="hourly")
    np.testing.assert_allclose(found, day, rtol=0.003, atol=0.5)


def test_geotiffs_dated_by_their_bands_or_their_names(tmp_path):
    values = grid(DAILY).rsds.to_numpy()
    stack = write_raster(tmp_path / "stack.tif", values, DAILY.index.strftime("%Y%m%d"))
    assert_days(stack, weather_units="W/m2")
    with pytest.raises(ts.InputError, match=r"states no unit: give `weather_units`"):
        level(stack)
    (tmp_path / "days").mkdir()
    for date, band in zip(DAILY.index, values, strict=True):
        write_raster(tmp_path / f"days/CHELSA_rsds_{date:%d_%m_%Y}_V.2.1.tif", band[None] * 0.0864)
    with pytest.warns(ts.TerrainSunWarning, match="already includes the terrain's shade"):
        assert_days(tmp_path / "days")


def test_worldclim_as_twelve_files_or_twelve_bands(tmp_path):
    means = pd.Series(0.5 * above(pd.date_range("2022-01-15", periods=12, freq="30D"), DAY))
    values = grid(means * 86.4).rsds.to_numpy()
    (tmp_path / "wc").mkdir()
    for month, band in enumerate(values, 1):
        write_raster(tmp_path / f"wc/wc2.1_2.5m_srad_{month:02}.tif", band[None])
        write_raster(tmp_path / f"wc/wc2.1_2.5m_tavg_{month:02}.tif", band[None] * 0)
    year = {"start": "1995-01-01", "end": "1995-12-31", "period": "monthly"}
    for weather in (tmp_path / "wc", write_raster(tmp_path / "cropped.tif", values)):
        np.testing.assert_allclose(level(weather, **year), means, rtol=0.002)
    with pytest.raises(ts.InputError, match="states no unit"):  # Wh/m2 must not pass for kJ/m2
        level(write_raster(tmp_path / "wh.tif", values / 3.6), **year)


def test_one_long_term_mean_serves_with_warnings(tmp_path):
    file = write_raster(tmp_path / "GHI.tif", np.full((1, 3, 3), 3.6))
    with pytest.warns(ts.TerrainSunWarning) as caught:
        found = level(file, start=None, end=None, period="annual")
    assert found == pytest.approx(150, rel=0.002)
    assert "shaded twice" in str(caught[0].message)
    assert "the same clearness" in str(caught[1].message)


ROTATED = {
    "grid_mapping_name": "rotated_latitude_longitude",
    "grid_north_pole_latitude": 39.25,
    "grid_north_pole_longitude": -162.0,
}


def in_rotated_pole(lon, lat):
    """By spherical geometry: EURO-CORDEX has its origin at 18 E, 50.75 N."""
    lon, lat, tilt = np.radians([lon - 18, lat, 50.75])
    x, y, z = np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)
    x, z = np.cos(tilt) * x + np.sin(tilt) * z, np.cos(tilt) * z - np.sin(tilt) * x
    return np.degrees([np.arctan2(y, x), np.arcsin(z)])


def test_a_rotated_pole():
    x, y = in_rotated_pole(LON, LAT)
    steps = 0.11 * np.arange(-2, 3)
    data = grid(DAILY, lons=x + steps, lats=y + steps, grid_mapping="pole")
    assert_days(data.rename(lon="rlon", lat="rlat").assign(pole=((), 0, ROTATED)))


@pytest.mark.parametrize("given", ["a CRS in km", "places", "places and a wrong CRS"])
def test_a_projected_grid(given):
    to_map = Transformer.from_crs(4326, LAMBERT, always_xy=True)
    x, y = (one + 5500 * np.arange(-3, 4) for one in to_map.transform(LON, LAT))
    data = grid(DAILY, lons=x / 1000, lats=y / 1000).rename(lon="x", lat="y")
    if "CRS" in given:
        data["lambert"] = (), 0, CRS(LAMBERT).to_cf()
        data.x.attrs["units"] = "m" if "wrong" in given else "km"
    if "places" in given:
        lon, lat = to_map.transform(*np.meshgrid(x, y), direction="INVERSE")
        data = data.assign_coords(longitude=(("y", "x"), lon), latitude=(("y", "x"), lat))
    assert_days(data)
    # A quarter of the way to the next row, and half of the way to the next column
    lon, lat = to_map.transform(x[3] + 2750, y[3] + 1375, direction="INVERSE")
    np.testing.assert_allclose(level(data, lon, lat), EXPECTED * 1.025, rtol=0.001)


@pytest.mark.parametrize(
    ("lons", "lon"),
    [
        (np.arange(0, 360, 2.0), -1),
        (np.arange(-180, 180, 2.0), 179),
        (np.arange(-180, 181, 2.0), -179),
        (np.array([0, 2, 356, 358.0]), -1),
    ],
)
def test_a_place_between_the_last_longitude_and_the_first(lons, lon):
    data = grid(DAILY * 0 + 200, lons=lons)
    data["rsds"] = xr.full_like(data.rsds, 200).where((data.lon - lon) % 360 != 1, 300)
    np.testing.assert_allclose(level(data, lon, LAT), 250, rtol=0.002)


def test_only_the_nodes_and_times_needed_are_read():
    import dask.array as da

    asked = []

    def values(block, block_info):
        asked.append(block_info[None]["chunk-location"])
        return np.full(block.shape, 200.0)

    shape, chunks = (3650, 720, 1440), (365, 60, 60)
    lazy = da.empty(shape, chunks=chunks).map_blocks(values, meta=np.array((), float))
    coords = {"time": pd.date_range("2015", periods=3650), "lat": np.arange(-90, 90, 0.25)}
    coords["lon"] = np.arange(0, 360, 0.25)
    data = xr.DataArray(lazy, coords, name="rsds", dims=tuple(coords), attrs={"units": "W m-2"})
    np.testing.assert_allclose(level(data), 200, rtol=0.002)
    assert set(asked) == {(6, 9, 0)}


def with_values(value):
    data = era5(TRUTH)
    return data.assign(ssrd=xr.full_like(data.ssrd, value))


def with_units(units):
    data = era5(TRUTH)
    return data.assign(ssrd=data.ssrd.assign_attrs(units=units))


BAD = {
    "covers longitude 9.75 to 10.25.*but the DEM lies at longitude 11": (era5(TRUTH), {"lon": 11}),
    "runs from 2021-06-01 to 2021-06-05.*the first on 2021-06-06": (
        era5(TRUTH),
        {"end": "2021-06-07"},
    ),
    "no values for 3 of the run's 3 days": (
        era5(TRUTH),
        {"start": "2020-06-02", "end": "2020-06-04"},
    ),
    "360 days of the mean year": (era5(TRUTH), {"start": None, "end": None}),
    "the first on 2021-06-03": (era5(TRUTH.drop(TRUTH["2021-06-03"].index)), {}),
    "unknown unit 'K'": (with_units("K"), {}),
    "times the radiation above the atmosphere": (with_units("W m-2"), {}),
    "only fill": (with_values(np.nan), {}),
    "only fill ": (with_values(-9999), {}),
    "only fill or zeros": (with_values(0), {}),
    "no global radiation that is known by name, only t2m": (era5(TRUTH).rename(ssrd="t2m"), {}),
    "no variable sun: give `weather_variable` one of ssrd": (
        era5(TRUTH),
        {"weather_variable": "sun"},
    ),
    "DNI is not global radiation": (grid(TRUTH, "DNI"), {"weather_variable": "DNI"}),
    "several kinds of global radiation": ([era5(TRUTH), grid(TRUTH, "SIS")], {}),
    "both hold ssrd": ([era5(TRUTH), era5(TRUTH * 0.9)], {}),
    "other nodes": ([era5(TRUTH[:60]), era5(TRUTH[60:]).isel(lon=[0, 1])], {}),
    "not evenly spaced": ([grid(TRUTH[:96]), grid(TRUTH[96::3])], {}),
    "2 values along height": (era5(TRUTH).expand_dims(height=2), {}),
    "does not say where its nodes are": (era5(TRUTH).drop_vars(["lon", "lat"]), {}),
    "no dates along its dimension": (era5(TRUTH).drop_vars("time"), {}),
    "no nodes": (era5(TRUTH).sel(lat=slice(46, 48)), {}),
    "holds no albedo": (era5(TRUTH), {"albedo": "weather"}),
    "for a grid, give `weather_stamp`": (era5(TRUTH), {"stamp": "end"}),
    "needs a grid as `weather`": (None, {"albedo": "weather", "sky": "esra"}),
    "Unknown `weather_units`": (era5(TRUTH), {"weather_units": "lux"}),
    "an offset like": (era5(TRUTH), {"weather_tz": "Europe/Vienna"}),
}


@pytest.mark.parametrize("message", BAD)
def test_bad_input_gets_one_clear_line(message):
    weather, options = BAD[message]
    with pytest.raises(ts.TerrainSunError, match=message) as caught:
        level(weather, **options)
    assert "\n" not in str(caught.value)


def test_a_variable_of_any_name_can_be_named():
    data = era5(TRUTH).rename(ssrd="light")
    data["straight"] = (data.light / 4).assign_attrs(data.light.attrs)
    found = level(data, weather_variable="light,straight", layer="beam")
    np.testing.assert_allclose(found, EXPECTED / 4, rtol=0.003)


@pytest.mark.parametrize("format", ["NETCDF4", "NETCDF3_64BIT"])
def test_a_download_that_was_cut_short_is_refused(tmp_path, format):
    file = tmp_path / "era5.nc"
    era5(TRUTH)[["time", "lat", "lon", "ssrd"]].to_netcdf(file, format=format)
    file.write_bytes(file.read_bytes()[: file.stat().st_size * 6 // 10])
    with pytest.raises(ts.InputError, match=r"Cannot read era5\.nc"):
        level(file)


def test_an_archive_under_a_grids_name_is_to_be_unpacked(tmp_path):
    with zipfile.ZipFile(tmp_path / "download.nc", "w") as archive:
        archive.writestr("data_stream-oper_stepType-accum.nc", "")
    with pytest.raises(ts.InputError, match="unpack it"):
        level(tmp_path / "download.nc")
