"""The checks of a record, its sums, and the folder."""

import json

import numpy as np
import pandas as pd
import pytest
from weather.made_up import CLOCK, PLACE, ZONE, fine, kwh, logged

import terrain_sun as ts

YEAR = fine("2021-01-01", 365)
HOURS = logged(YEAR, columns=("ghi", "dhi"))
JUNE = HOURS.loc["2021-06-01 01:00":"2021-07-01 00:00", ["ghi"]]


def analyse(rows, **options):
    return ts.analyse_station(rows, **(PLACE | CLOCK | options))


def found(analysis, kind):
    return next(finding for finding in analysis.findings if finding.kind == kind)


@pytest.fixture(scope="module")
def year():
    return analyse(HOURS)


def test_sums_and_ratios(year):
    for table, period in ((year.daily, "1D"), (year.monthly, "MS")):
        ghi, dhi, above = (kwh(YEAR[name], period) for name in ("ghi", "dhi", "above"))
        np.testing.assert_allclose(table.ghi_kwh_m2, ghi, rtol=1e-4)
        np.testing.assert_allclose(table.extraterrestrial_kwh_m2, above, rtol=1e-3)
        np.testing.assert_allclose(table.clearness, ghi / above, rtol=1e-3)
        np.testing.assert_allclose(table.diffuse_fraction, dhi / ghi, rtol=1e-3)
        assert (table.coverage == 1).all()
    assert year.clearness == pytest.approx(YEAR.ghi.sum() / YEAR.above.sum(), rel=1e-3)


def test_the_model_behind_the_diffuse_scores_best(year):
    rmse = year.scores.loc["hourly", "rmse_w_m2"]
    assert rmse.idxmin() == "erbs"
    assert rmse["erbs"] < 2 < rmse["karatasou"]


def test_mean_year_and_cosine():
    days = pd.date_range("2019-01-01", "2020-12-31")
    curve = 4 + 2 * np.cos(2 * np.pi * np.arange(1, 366) / 365 + 3.3)
    sums = np.concatenate([0.9 * curve, 1.1 * np.insert(curve, 59, curve[58])])
    analysis = analyse(pd.DataFrame({"ghi": sums}, days), stamp=None, station_units="kWh/m2")
    np.testing.assert_allclose(analysis.mean_year.ghi_kwh_m2, curve)
    assert analysis.mean_months.ghi_kwh_m2[2] == pytest.approx(curve[31:59].sum())
    fit = analysis.fits["ghi"]
    assert (fit.mean, fit.amplitude, fit.phase) == pytest.approx((4, 2, 3.3), abs=0.01)
    assert fit.r2 == pytest.approx(2 / (2 + 0.01 * 18), abs=0.003)


@pytest.mark.parametrize("profile", ["collares-pereira-rabl", "liu-jordan", "kaplanis"])
def test_expected_profile(profile):
    analysis = analyse(JUNE, profile=profile)
    watts = analysis.expected_profile("06-15")
    above = YEAR.above["2021-06-15"].sum() / 12
    assert watts.sum() == pytest.approx(analysis.clearness * above, rel=0.003)
    assert watts.idxmax() == 12
    assert watts.min() == watts[3] == 0


def test_part_of_a_month_says_so():
    analysis = analyse(JUNE[: 3 * 24])
    assert analysis.monthly.coverage.item() == pytest.approx(0.1, abs=0.002)
    assert analysis.mean_months.ghi_kwh_m2.isna().all()


def test_faults_are_counted_and_never_zero():
    rows = JUNE.copy()
    rows.loc["2021-06-03 12:00"] = -999
    rows.loc["2021-06-05 13:00"] = 2500
    rows.loc["2021-06-20"] = 0
    rows = pd.concat([rows.drop(rows.loc["2021-06-10"].index), rows.loc["2021-06-07"]])
    with pytest.warns(ts.TerrainSunWarning):
        analysis = analyse(rows)
    counts = {kind: found(analysis, kind).rows for kind in ("fill_values", "limits", "duplicates")}
    assert counts == {"fill_values": 1, "limits": 1, "duplicates": 24}
    assert found(analysis, "gaps").message.startswith("4 gaps")
    true = JUNE.ghi.shift(-1, freq="h").resample("1D").sum() / 1000
    for day in ("2021-06-03", "2021-06-05"):
        assert analysis.daily.ghi_kwh_m2[day] == pytest.approx(true[day], rel=0.005)
    for day in ("2021-06-10", "2021-06-20"):
        row = analysis.daily.loc[day]
        assert row.coverage == 0
        assert row.ghi_kwh_m2 == row.filled_kwh_m2 == pytest.approx(true.mean(), rel=0.2)


@pytest.mark.parametrize(("minutes", "words"), [(60, "ahead of"), (-120, "behind"), (35, "ahead")])
def test_a_wrong_clock_is_measured(minutes, words):
    rows = logged(YEAR["2021-06":"2021-06"], "10min").shift(minutes, freq="min")
    with pytest.warns(ts.TerrainSunWarning, match=f"{words}.*`station_tz`"):
        assert analyse(rows).record.clock_offset == pytest.approx(minutes, abs=5)


def test_unstated_daylight_saving_is_seen():
    civil = HOURS.tz_localize(ZONE).tz_convert("Europe/Athens").tz_localize(None)
    with pytest.warns(ts.TerrainSunWarning, match="ahead of the sun in 7 of 12 months"):
        analyse(civil)


def test_the_folder(tmp_path, year):
    summary = year.write(tmp_path, days=["03-21", 172])
    assert json.loads((tmp_path / "station.json").read_text()) == summary
    assert {path.name for path in tmp_path.iterdir()} == {"station.json", *summary["files"]}
    monthly = pd.read_csv(tmp_path / "monthly.csv", index_col="month")
    assert monthly.ghi_kwh_m2["2021-06"] == pytest.approx(JUNE.ghi.sum() / 1000)
    assert set(pd.read_csv(tmp_path / "expected_profiles.csv").day) == {"03-21", "06-21"}

    JUNE[:48].to_csv(source := tmp_path / "$roof^$.csv")
    short = analyse(source)
    with pytest.raises(ts.OutputError, match="`overwrite=True`"):
        short.write(tmp_path)
    short.write(tmp_path, overwrite=True)
    assert source.exists()
    assert not (tmp_path / "split_scores.csv").exists()


def test_the_input_is_never_replaced(tmp_path):
    JUNE[:48].to_csv(tmp_path / "hourly.csv")
    with pytest.raises(ts.OutputError, match="own file"):
        analyse(tmp_path / "hourly.csv").write(tmp_path, overwrite=True)


def test_hours_that_are_never_logged_are_filled():
    analysis = analyse(JUNE.between_time("08:00", "18:00"))
    inside = analysis.daily[1:-1]
    true = kwh(YEAR.ghi["2021-06-02":"2021-06-29"], "1D")
    np.testing.assert_allclose(inside.ghi_kwh_m2, true, rtol=0.02)
    assert (inside.filled_kwh_m2 > 0.03 * true).all()


def test_days_beyond_filling_are_not_zero():
    analysis = analyse(HOURS.drop(HOURS.loc["2021-04-01 01:00":"2021-07-01 00:00"].index))
    assert np.isnan(analysis.monthly.ghi_kwh_m2["2021-05-01"])
    assert analysis.summary()["totals"]["days_left_out"] in (30, 31)


@pytest.mark.filterwarnings("error::terrain_sun.TerrainSunWarning")
def test_polar_day_and_night_are_no_fault():
    sky = fine("2021-01-01", 200, 78.9)
    analysis = analyse(logged(sky), lat=78.9)
    np.testing.assert_allclose(analysis.monthly.ghi_kwh_m2, kwh(sky.ghi, "MS"), atol=0.002)
