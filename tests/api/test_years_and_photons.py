"""`year_start` and mol/m2, through maps, points, zones and the report."""

import numpy as np
import pandas as pd
import pvlib
import pytest
import rasterio
import xarray as xr
from polygons import cell_box, zones_on
from scipy.constants import Avogadro, c, h

import terrain_sun as ts
from terrain_sun.engine.layers import MOLES_PER_MEGAJOULE
from terrains import hills, placed, plane

pytestmark = pytest.mark.filterwarnings("ignore:High ground")

DEM = placed(hills(12, 12, 60))
ZONES = zones_on(DEM, [cell_box(DEM, 0, 12, 0, 12)])
POINT = (10.0, 47.0)
WATER = {"year_start": "10-01"}


def descriptions(path):
    with rasterio.open(path) as file:
        return file.descriptions


def test_water_years_are_sums_of_their_months(tmp_path):
    days = {"start": "2019-10-01", "end": "2021-09-30"}
    months = ts.insolation(DEM, "monthly", **days).radiation.load()
    expected = months.resample(time="YS-OCT").sum()
    years = ts.insolation(DEM, "annual", **days, **WATER).radiation
    np.testing.assert_array_equal(years.time, expected.time)
    np.testing.assert_allclose(years, expected, 1e-4)

    ts.run(DEM, tmp_path, **days, **WATER)
    assert descriptions(tmp_path / "radiation_annual.tif") == (
        "radiation 2019-10-01 to 2020-09-30",
        "radiation 2020-10-01 to 2021-09-30",
    )
    assert "The years are averaged" in ts.report(tmp_path).read_text("utf-8")
    table = pd.read_csv(tmp_path / "report/statistics.csv").query("layer == 'radiation'")
    assert table.period.tolist()[::4] == ["Oct", "Feb", "Jun", "Year"]
    assert table["mean"].iloc[-1] == pytest.approx(expected.mean().item(), 1e-4)

    ts.write_zones(DEM, ZONES, tmp_path / "zones", periods="annual", **days, **WATER)
    table = pd.read_csv(tmp_path / "zones/annual.csv")
    assert table.time.tolist() == ["2019-10-01", "2020-10-01"]
    np.testing.assert_allclose(table.radiation_kwh_m2, expected.mean(["x", "y"]), 1e-4)


def test_the_mean_year_is_only_turned_round():
    options = {"tz": "Europe/Zurich", "clearness": np.linspace(0.4, 0.6, 12)}
    usual, turned = (ts.at_points(DEM, POINT, **options, **more) for more in ({}, WATER))
    assert str(turned.time.values[0])[:13] == "2022-10-01T00"
    assert str(turned.time.values[-1])[:13] == "2023-09-30T23"
    assert (turned.time_utc.diff("time") == np.timedelta64(1, "h")).all()
    autumn = (usual.time.dt.month >= 10).sum().item()
    np.testing.assert_allclose(turned.radiation, np.roll(usual.radiation, autumn, 0), 1e-6)

    usual, turned = (ts.sun_times(DEM, POINT, **more) for more in ({}, WATER))
    np.testing.assert_array_equal(
        turned.sunrise - turned.time, np.roll(usual.sunrise - usual.time, 92, 0)
    )


def test_the_mean_water_year_in_files_and_the_report(tmp_path):
    ts.run(DEM, tmp_path, format="netcdf", **WATER)
    with xr.open_dataset(tmp_path / "radiation_monthly.nc") as months:
        assert (months.time - months.time_utc == np.timedelta64(1, "h")).all()
        assert months.time.dt.month.values.tolist() == [10, 11, 12, *range(1, 10)]
        mean = months.radiation.sum("time").mean().item()
    page = ts.report(tmp_path).read_text("utf-8")
    assert "2022-10-01 to 2023-09-30 (the mean year)" in page and "are averaged." not in page
    table = pd.read_csv(tmp_path / "report/statistics.csv").query("layer == 'radiation'")
    assert table.period.tolist()[::4] == ["Oct", "Feb", "Jun", "Year"]
    assert table["mean"].iloc[-1] == pytest.approx(mean, 1e-4)

    seasons = ts.insolation(DEM, "monthly", **WATER).resample(time="QS").sum()
    ts.write(seasons, tmp_path / "seasons")
    (file,) = (tmp_path / "seasons").glob("*.tif")
    assert descriptions(file)[1] == "radiation 2023-01-01 to 2023-03-31"


def test_another_start_of_the_year_does_not_resume(tmp_path):
    days = {"start": "2020-10-01", "end": "2020-10-02"}
    ts.run(DEM, tmp_path, **days, **WATER)
    with pytest.raises(ts.OptionError, match="year_start"):
        ts.run(DEM, tmp_path, resume=True, **days)


@pytest.mark.parametrize(
    ("spectrum", "watts", "factor"), [("global", 1000.4, 1.98), ("extraterrestrial", 1366.1, 1.77)]
)
def test_the_factors_that_the_manual_compares(spectrum, watts, factor):
    light = pvlib.spectrum.get_reference_spectra()[spectrum].loc[400:700]
    moles = np.trapezoid(light * light.index * 1e-9 / (h * c * Avogadro), light.index)
    assert 1e6 * moles / watts == pytest.approx(factor, abs=0.005)


def test_photons_are_not_called_energy(tmp_path):
    level, options = plane(0, 0, 12), {"clearness": 0.5, "start": "06-21", "end": "06-21"}
    energy = ts.at_points(level, POINT, "daily", units="MJ/m2", **options).radiation.item()
    options["units"] = "mol/m2"
    for found in (
        ts.insolation(level, "daily", **options).radiation,
        ts.at_points(level, POINT, "daily", **options).radiation,
        ts.in_zones(level, ZONES, **options).radiation,
    ):
        np.testing.assert_allclose(found, MOLES_PER_MEGAJOULE * energy, 1e-4)
        assert 40 < found.values.mean() < 45  # a daily light integral of an ordinary summer's day
        assert (found.units, found.cell_methods) == ("mol/m2", "time: sum")
        assert "photons" in found.long_name and "standard_name" not in found.attrs
    ts.write_zones(level, ZONES, tmp_path / "zones", **options)
    assert "radiation_mol_m2" in pd.read_csv(tmp_path / "zones/daily.csv")

    ts.run(level, tmp_path, format="netcdf", **options)
    with xr.open_dataset(tmp_path / "radiation_total.nc") as stored:
        assert (
            "photons" in stored.radiation.long_name
            and "standard_name" not in stored.radiation.attrs
        )
    page = ts.report(tmp_path, zones=ZONES).read_text("utf-8")
    assert not any(word in page for word in ("Energy", "kWh/m", "W/m²", ", MWh"))
    total = pd.read_csv(tmp_path / "report/zones.csv").photons_mol
    np.testing.assert_allclose(total, MOLES_PER_MEGAJOULE * energy * 360**2, 1e-3)
    assert set(pd.read_csv(tmp_path / "report/classes.csv").query("share > 0")["from"]) == {40}


def test_photons_without_an_atmosphere_are_warned_of():
    with pytest.warns(ts.TerrainSunWarning, match="no atmosphere"):
        ts.insolation(DEM, units="mol/m2")
