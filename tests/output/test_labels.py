"""What ``write`` says of maps that the user changed."""

import warnings

import netCDF4
import numpy as np
import pandas as pd
import pytest
import rasterio
import xarray as xr
from affine import Affine
from numpy.testing import assert_allclose, assert_array_equal

import terrain_sun as ts
from terrain_sun.output.tracing import trace
from terrains import hills, placed

pytestmark = pytest.mark.filterwarnings("ignore:High ground")


@pytest.fixture(scope="module")
def dem():
    return placed(hills(6, 6, 20), 9, 46, crs="EPSG:32632")


@pytest.fixture(scope="module")
def days(dem):
    return ts.insolation(dem, "daily", start="01-15", end="03-10")


@pytest.fixture(scope="module")
def hours(dem):
    return ts.insolation(dem, "hourly", start="10-29", end="10-30", tz="Europe/Zurich")


class Written:
    """The first file that ``write`` makes of some maps, and the warnings that it gives."""

    def __init__(self, maps, folder):
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            self.record = ts.write(maps, folder, overwrite=True)
        self.notes = [str(w.message) for w in caught if w.category is ts.TerrainSunWarning]
        assert self.notes == self.record["notes"]
        self.name = self.record["files"][0]
        with rasterio.open(folder / self.name) as file:
            self.values, self.units, self.tags = file.read(), file.units[0], file.tags()
            self.titles = file.descriptions
            bands = [file.tags(band) for band in file.indexes]
        self.spans = [(band.get("start"), band.get("end")) for band in bands]


@pytest.mark.parametrize(
    ("change", "name", "how"),
    [
        (lambda d: d.resample(time="ME").sum(), "monthly", "sum"),
        (lambda d: d.resample(time="MS").mean(), "monthly", "mean"),
        (lambda d: d.resample(time="W").sum(), "series", "sum"),
        (lambda d: d.resample(time="W-MON", label="left", closed="left").mean(), "series", "mean"),
        (lambda d: d.resample(time="YE").sum(), "series", "sum"),
        (
            lambda d: d.sel(time=slice("2022-02-03", None)).resample(time="QS-DEC").sum(),
            "series",
            "sum",
        ),
        (lambda d: d.coarsen(time=7, boundary="trim").sum(), "series", "sum"),
        (lambda d: d.coarsen(time=10, boundary="pad").mean(), "series", "mean"),
        (lambda d: d.rolling(time=5).sum(), "series", "sum"),
        (lambda d: d.rolling(time=5, center=True, min_periods=1).mean(), "series", "mean"),
        (lambda d: d.radiation.cumsum("time"), "series", "sum"),
        (lambda d: d.isel(time=slice(3, None, 7)), "daily", "sum"),
    ],
)
def test_each_band_holds_the_days_that_it_names(days, tmp_path, change, name, how):
    written = Written(change(days), tmp_path)
    assert (written.name, written.units, written.notes) == (f"radiation_{name}.tif", "kWh/m2", [])
    series = days.radiation[:, 2, 3].to_pandas().astype(float)
    for (start, end), value in zip(written.spans, written.values[:, 2, 3], strict=True):
        if end is None:
            assert np.isnan(value)
            continue
        named = series.loc[pd.date_range(start, end, inclusive="left")]
        assert value == pytest.approx(named.agg(how), rel=1e-5)
    assert written.titles[-1].endswith("mean of daily values") == (how == "mean")


def test_months_cut_short_say_so(days, tmp_path):
    assert Written(days.resample(time="ME").sum(), tmp_path).titles == (
        "radiation 2022-01-15 to 2022-01-31",
        "radiation 2022-02",
        "radiation 2022-03-01 to 2022-03-10",
    )


def test_days_emptied_by_a_mask_are_still_days(days, tmp_path):
    written = Written(days.radiation.where(days.time.dt.month == 2), tmp_path)
    assert (written.name, written.titles[0]) == ("radiation_daily.tif", "radiation 2022-01-15")


def test_a_mean_of_months_is_not_passed_off_as_the_mean_power(dem, tmp_path):
    months = ts.insolation(dem, "monthly", units="W/m2", end="03-31")
    assert Written(months.resample(time="QS").mean(), tmp_path).titles == (
        "radiation 2022-01-01 to 2022-03-31, mean of monthly values",
    )


@pytest.mark.parametrize(
    ("options", "kind"),
    [({"units": "W/m2"}, "values in W/m2"), ({"layers": ["flat_ratio"]}, "ratios")],
)
def test_what_does_not_add_up_loses_its_units_in_a_sum(dem, tmp_path, options, kind):
    months = ts.insolation(dem, "monthly", end="04-30", **options)
    for total in (months.resample(time="YE").sum(), months.isel(time=[0, 3]).sum("time")):
        written = Written(total, tmp_path)
        assert written.units is None
        assert f"a sum over time of {kind}" in written.notes[0]
    mean = Written(months.mean("time"), tmp_path)
    assert (mean.units, mean.notes) == (options.get("units", "1"), [])
    in_memory = Written(months.compute().coarsen(time=2).sum(), tmp_path)
    assert f"{kind} do not add up" in in_memory.notes[-1]


@pytest.mark.parametrize(
    ("change", "title"),
    [
        (lambda d: d.resample(time="ME").max(), "2022-01, maximum of daily values"),
        (lambda d: d.resample(time="ME").min(), "2022-01, minimum of daily values"),
        (lambda d: d.resample(time="ME").median(), "2022-01, median of daily values"),
        (lambda d: d.resample(time="ME").max().clip(min=2), "2022-01, derived from daily values"),
        (lambda d: (d.max("time") + d.min("time")) / 2, ", derived from daily values"),
        (lambda d: d.isel(time=[0, 1, 30]).sum("time"), ", sum of chosen daily values"),
        (
            lambda d: d.isel(time=[0, 1, 5]).resample(time="MS").sum(),
            "2022-01, sum of chosen daily values",
        ),
    ],
)
def test_other_statistics_do_not_pass_for_a_periods_sum(days, tmp_path, change, title):
    with xr.set_options(keep_attrs=True):
        written = Written(change(days.radiation), tmp_path)
    assert written.titles[0].endswith(title)
    assert written.units == "kWh/m2"
    assert any("no sum, mean" in note for note in written.notes) == ("derived" in title)


@pytest.mark.parametrize("how", ["sum", "mean"])
def test_a_winter_names_its_months(dem, tmp_path, how):
    months = ts.insolation(dem, "monthly").radiation
    winter = months.sel(time=months.time.dt.month.isin([12, 1, 2]))
    written = Written(getattr(winter, how)("time"), tmp_path)
    dates = "2022-01-01 to 2022-02-28 and 2022-12-01 to 2022-12-31"
    assert written.titles == (f"Solar radiation, {how} of monthly values, {dates}",)
    assert (written.units, written.notes) == ("kWh/m2", [])


def test_any_choice_of_months_is_traced(dem):
    months = ts.insolation(dem, "monthly", start="2022-01-01", end="2024-12-31").radiation
    random = np.random.default_rng(5)
    for count in (2, 3, 4, 6, 12, 30):
        chosen = np.sort(random.choice(36, count, replace=False)).tolist()
        traced = trace(months.isel(time=chosen).sum("time").data)
        assert (traced.statistic, list(traced.members)) == ("sum", chosen)


@pytest.mark.parametrize("size", [9, 10, 11])
def test_padded_cells_lie_where_trimmed_ones_do(tmp_path, size):
    dem = placed(hills(size, size, 20), 9, 46, crs="EPSG:32632")
    day = ts.insolation(dem, "daily", start="06-01", end="06-01").radiation
    ts.write(day.coarsen(x=4, y=4, boundary="pad").mean(), tmp_path)
    with rasterio.open(tmp_path / "radiation_daily.tif") as file:
        assert file.shape == (3, 3)
        assert file.transform.almost_equals(day.rio.transform() @ Affine.scale(4))
    with pytest.raises(ts.InputError, match='boundary="trim"'):
        ts.write(day.isel(x=[0, 1, 5, 6]), tmp_path / "uneven")


def test_months_add_up_to_years(dem, tmp_path):
    months = ts.insolation(dem, "monthly", start="2023-01-01", end="2024-12-31")
    written = Written(months.resample(time="YE").sum(), tmp_path)
    assert written.name == "radiation_annual.tif"
    assert written.titles == ("radiation 2023", "radiation 2024")


def test_hours_keep_their_clock_over_its_change(hours, tmp_path):
    ts.write(hours.resample(time="3h", label="right").sum(), tmp_path, format="netcdf")
    with xr.open_dataset(tmp_path / "radiation_series.nc") as cube:
        assert str(cube.time.values[8])[:16] == "2022-10-30T00:00"
        utc = cube.time_utc_bounds.values[8].astype("datetime64[h]").astype(str)
        assert utc.tolist() == ["2022-10-29T22", "2022-10-30T02"]
    record = ts.write(hours.radiation.swap_dims(time="time_utc"), tmp_path / "hours")
    with rasterio.open(tmp_path / "hours" / record["maps"][0]["files"][1]) as file:
        assert [title[-15:] for title in file.descriptions[2:4]] == [
            "02:00 UTC+02:00",
            "02:00 UTC+01:00",
        ]


def test_means_late_in_a_year_of_hours_are_traced_in_spite_of_rounding(dem):
    december = ts.insolation(dem, "hourly").radiation.sel(time="2022-12")
    traced = trace(december.coarsen(time=6).mean().data)
    assert_array_equal(traced.counts, 6)
    assert_array_equal(traced.first, np.arange(334 * 24, 8760, 6))


@pytest.mark.parametrize(
    ("by", "how", "title"),
    [
        ("month", "sum", "radiation month 1, sum of daily values"),
        ("season", "mean", "radiation season DJF, mean of daily values"),
        ("dayofweek", "sum", "radiation dayofweek 0, sum of daily values"),
        ("dayofweek", "max", "radiation dayofweek 0, maximum of daily values"),
        ("dayofyear", "mean", "radiation dayofyear 15"),
    ],
)
def test_groups_are_bands(days, tmp_path, by, how, title):
    grouped = getattr(days.groupby(f"time.{by}"), how)()
    written = Written(grouped, tmp_path)
    assert (written.name, written.titles[0]) == (f"radiation_by_{by}.tif", title)
    assert (written.units, written.notes, written.spans[0]) == ("kWh/m2", [], (None, None))
    assert_array_equal(written.values, grouped.radiation)


@pytest.mark.parametrize(("kind", "suffix"), [("netcdf", "nc"), ("zarr", "zarr")])
def test_groups_keep_their_dimensions_in_a_cube(hours, tmp_path, kind, suffix):
    grouped = hours.radiation.compute().groupby(["time.season", "time.hour"]).mean()
    with pytest.warns(ts.TerrainSunWarning, match="could not be checked"):
        ts.write(grouped, tmp_path, format=kind)
    with xr.open_dataset(tmp_path / f"radiation_by_season_hour.{suffix}") as cube:
        assert_array_equal(cube.radiation.sel(season="SON", hour=11), grouped[:, :, 0, 11])
        assert "cell_methods" not in cube.radiation.attrs


def test_sums_and_means_over_time_name_their_days(days, tmp_path):
    february = days.sel(time="2022-02")
    for how in ("sum", "mean"):
        written = Written(getattr(february, how)("time"), tmp_path)
        assert written.titles == (
            f"Solar radiation, {how} of daily values, 2022-02-01 to 2022-02-28",
        )
        assert (written.name, written.units) == ("radiation.tif", "kWh/m2")


@pytest.mark.parametrize("keep_attrs", [True, False])
@pytest.mark.parametrize(
    ("change", "units", "note"),
    [
        (lambda d: d * 3.6, "MJ/m2", "is labelled MJ/m2"),
        (lambda d: 1000 * d.resample(time="MS").sum(), "Wh/m2", "is labelled Wh/m2"),
        (lambda d: (d * 3.6).assign_attrs(units="MJ/m2"), "MJ/m2", None),
        (lambda d: (d * 1000 / 24).assign_attrs(units="W/m2"), "W/m2", None),
        (lambda d: (d / 3.6).drop_attrs(deep=False).assign_attrs(units="kWh/m2"), "kWh/m2", None),
        (lambda d: (d * 1000).assign_attrs(units="MJ/m2"), "MJ/m2", "computed as Wh/m2"),
        (lambda d: d.copy(data=d.data * 3.6), "MJ/m2", "is labelled MJ/m2"),
        (lambda d: d * 1000 / 24, None, "without units"),
        (lambda d: d * (d.x - d.x[0] + 1), None, "without units"),
        (lambda d: d / d.max(), None, "without units"),
        (lambda d: d.groupby("time.dayofweek").sum() * 2, None, "without units"),
        (lambda d: d.coarsen(x=2, y=2).sum(), None, "without units"),
        (lambda d: d.coarsen(x=2, y=2).mean(), "kWh/m2", None),
        (lambda d: d.where(d.x > d.x[2]).resample(time="MS").sum(), "kWh/m2", None),
    ],
)
def test_units_follow_the_values(days, tmp_path, keep_attrs, change, units, note):
    with xr.set_options(keep_attrs=keep_attrs):
        changed = change(days.radiation[10:24]).rename("radiation")
    written = Written(changed, tmp_path)
    assert written.units == units
    assert note in written.notes[0] if note else not written.notes
    assert ("terrain_sun_note" in written.tags) == bool(note)


@pytest.mark.parametrize(
    ("change", "first_span"),
    [
        (lambda d: d.resample(time="ME").sum(), ("2022-01-01", "2022-02-01")),
        (lambda d: d.resample(time="W").sum(), ("2022-01-10", "2022-01-17")),
        (lambda d: d.resample(time="7D").sum(), ("2022-01-15", "2022-01-22")),
        (lambda d: d * 3.6, ("2022-01-15", "2022-01-16")),
        (lambda d: d.coarsen(x=2, y=2).sum(), ("2022-01-15", "2022-01-16")),
        (lambda d: d.coarsen(time=7, boundary="trim").sum(), ("2022-01-18", None)),
        (lambda d: d.coarsen(time=4, boundary="trim").sum(), ("2022-01-16", None)),
        (lambda d: d.radiation.coarsen(time=7, boundary="trim").sum(), ("2022-01-18", None)),
        (lambda d: d.rolling(time=7).sum(), ("2022-01-15", None)),
    ],
)
def test_maps_changed_in_memory_say_what_is_in_doubt(days, tmp_path, change, first_span):
    written = Written(change(days.compute()), tmp_path)
    assert tuple(time and time[:10] for time in written.spans[0]) == first_span
    assert written.notes
    assert written.tags["terrain_sun_note"] == " ".join(written.notes)


def test_maps_only_selected_in_memory_or_from_a_file_are_believed(days, tmp_path):
    ts.write(days, tmp_path / "cube", format="netcdf")
    with xr.open_dataset(tmp_path / "cube" / "radiation_daily.nc") as cube:
        for maps in (days.compute(), cube):
            for picked in (maps.isel(time=[20, 21, 40], x=slice(1, 4)), maps.isel(time=20)):
                written = Written(picked, tmp_path)
                assert (written.units, written.notes) == ("kWh/m2", [])
                assert written.titles[0] == "radiation 2022-02-04"
        with xr.set_options(keep_attrs=True):
            assert "could not be checked" in Written(cube.radiation * 3.6, tmp_path).notes[0]


def test_maps_moved_to_another_year_keep_their_new_times(days, tmp_path):
    moved = days.assign_coords(time=days.time + np.timedelta64(365, "D"))
    assert Written(moved, tmp_path).spans[0][0] == "2023-01-15T00:00:00"


@pytest.mark.parametrize("cut", [False, True])
def test_the_users_attributes_are_kept_as_text(days, tmp_path, cut):
    text = '<b>Almwirtschaft & "Söhne"</b>'
    maps = (days.isel(time=[0, 1]) if cut else days).assign_attrs(project=text, plots=[1, 2])
    maps["radiation"] = maps.radiation.assign_attrs({"a/b=c": 0.5, "bell": "x\ay"})
    written = Written(maps, tmp_path / "tif")
    kept = {"project": text, "plots": "[1, 2]", "a_b_c": "0.5", "bell": "x\\x07y"}
    assert kept.items() <= written.tags.items()
    assert (written.record["signature"] is None) == cut
    ts.write(maps, tmp_path, format="netcdf")
    with netCDF4.Dataset(tmp_path / "radiation_daily.nc") as file:
        assert (file.project, file["radiation"].a_b_c, file.sky) == (text, 0.5, "potential")


def test_too_many_bands_for_a_geotiff_are_refused_before_any_work(dem, tmp_path):
    times = pd.date_range("2022", periods=65_536, freq="10min")
    maps = dem[:2, :2].expand_dims(time=times).rename("snow")
    with (
        pytest.raises(ts.OptionError, match=r"65,536 bands.*format='netcdf'"),
        pytest.warns(ts.TerrainSunWarning),
    ):
        ts.write(maps, tmp_path / "out")
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda d: d.expand_dims(scenario=["a", "b"]), "both time and 'scenario'"),
        (lambda d: d.sel(time=slice("2030", None)), "holds no maps"),
        (lambda d: d.rename(radiation="../up"), "rename it"),
        (lambda d: d.radiation.idxmax("time"), "not numbers"),
        (lambda d: d.mean(["x", "y"]), "no variable with y and x"),
    ],
)
def test_what_cannot_be_written_is_refused(days, tmp_path, change, cause):
    with pytest.raises(ts.InputError, match=cause):
        ts.write(change(days), tmp_path)


def test_probing_leaves_the_values_alone(days, tmp_path):
    total = days.radiation.sum("time")
    assert_allclose(Written(total, tmp_path).values[0], days.radiation.values.sum(0), rtol=1e-6)
