"""Tables of months."""

import calendar
import json

import numpy as np
import pandas as pd
import pytest
from weather import writers
from weather.made_up import WEEK_PLACE, fine, ground, kwh, middle

import terrain_sun as ts
from terrain_sun.options.weather import StationOptions
from terrain_sun.weather.records.read import read_station

SKY = fine("2022-01-01", 365, *WEEK_PLACE.values(), zone="Etc/GMT+1")
SUMS = pd.Series(kwh(SKY.ghi, "MS"), pd.date_range("2022", periods=12, freq="MS")).round(3)
DAILY = SUMS / SUMS.index.days_in_month
NAMES = ",".join(calendar.month_abbr[1:])
GERMAN = "Januar Februar März April Mai Juni Juli August September Oktober November Dezember"
pytestmark = pytest.mark.filterwarnings("error::terrain_sun.TerrainSunWarning")


def rows(line, values=SUMS):
    return "".join(line(t, value) + "\n" for t, value in values.items())


def across(values):
    return ",".join(f"{value:.5f}" for value in values)


TABLES = {
    "year and month": "Year,Month,GHI (kWh/m2)\n" + rows(lambda t, v: f"{t.year},{t.month},{v}"),
    "2022-01": "month,Global (MJ/m2)\n" + rows(lambda t, v: f"{t:%Y-%m},{3.6 * v}"),
    "Jan-22": "Period,Global (kWh/m2)\n" + rows(lambda t, v: f"{t:%b-%y},{v}"),
    "last days": "date,ghi (kWh/m2)\n" + rows(lambda t, v: f"{t:%Y-%m}-{t.days_in_month},{v}"),
    "numbers, a day": "Month,GHI (kWh/m2/day)\n" + rows(lambda t, v: f"{t.month},{v}", DAILY),
    "a day, unsaid": "Month,GHI (kWh/m2)\n" + rows(lambda t, v: f"{t:%B},{v}", DAILY),
    "means": "Month,GHI (W/m2)\n" + rows(lambda t, v: f"{t:%b},{v / 0.024}", DAILY),
    "German": "Monat;Globalstrahlung [kWh/m2]\n"
    + rows(lambda t, v: f"{GERMAN.split()[t.month - 1]};{v}".replace(".", ",")),
    "across": f"Global radiation in kWh/m2\n\nYear,{NAMES},Annual\n2022,{across(SUMS)},1800\n",
    "across, labelled": f"Quantity,{NAMES},Year\nTemperature (C),{across([20] * 12)},20\n"
    f"Global radiation (kWh/m2),{across(SUMS)},1800\n",
    "POWER": writers.power_top("LST", "kW-hr/m^2/day")
    + f"PARAMETER,YEAR,{NAMES.upper()},ANN\nT2M,2022,{across([20] * 12)},20\n"
    + f"ALLSKY_SFC_SW_DWN,2022,{across(DAILY)},5\n",
    "POWER's reply": writers.power_reply(
        {f"{t:%Y%m}": 3.6 * v for t, v in DAILY.items()} | {"202213": 18}, "MJ/m^2/day"
    ),
    "POWER's climate": writers.power_reply(
        {f"{t:%b}".upper(): v for t, v in DAILY.items()} | {"ANN": 5}, "kW-hr/m^2/day"
    ),
    "PVGIS": f"{writers.PVGIS_TOP}\nyear\t\tmonth\t\tH(h)_m\n"
    + rows(lambda t, v: f"{t.year}\t\t{t:%b}\t\t{v}"),
    "PVGIS's reply": json.dumps(
        {
            "inputs": {"location": {"latitude": 28.1, "longitude": -15.6}},
            "outputs": {
                "monthly": [{"year": 2022, "month": t.month, "H(h)_m": v} for t, v in SUMS.items()]
            },
        }
    ),
}


@pytest.fixture
def saved(tmp_path):
    def save(text):
        (tmp_path / "months.csv").write_text(text, "utf-8")
        return tmp_path / "months.csv"

    return save


@pytest.mark.parametrize("name", TABLES)
def test_each_month_keeps_its_sum(saved, name):
    analysis = ts.analyse_station(saved(TABLES[name]), **WEEK_PLACE)
    np.testing.assert_allclose(analysis.monthly.ghi_kwh_m2, SUMS, rtol=1e-5)


@pytest.mark.filterwarnings("ignore:.*`context`")
@pytest.mark.parametrize(("tilt", "facing"), [(0, 180), (30, 90), (30, 270), (35, 180)])
def test_a_map_is_that_of_the_months_clearness(saved, tilt, facing):
    def annual(**sky):
        plane = {"surface": "fixed", "tilt": tilt, "facing": facing}
        return middle(ts.insolation(ground(**WEEK_PLACE), "annual", **plane, **sky).radiation)

    from_table = annual(weather=saved(TABLES["across, labelled"]), **WEEK_PLACE)
    clearness = SUMS.to_numpy() / kwh(SKY.above, "MS")
    assert from_table == pytest.approx(annual(clearness=clearness), rel=0.005)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (TABLES["2022-01"].replace(" (MJ/m2)", ""), "states no unit.*`station_units`"),
        (TABLES["2022-01"].replace("MJ", "kWh"), "K_T.*units are the likely cause"),
        (TABLES["2022-01"].replace("2022-02", "2022-01"), "2 rows for January 2022"),
        (f"Site,{NAMES}\nA,{across(SUMS)}\nB,{across(SUMS)}\n", "several rows.*'A', 'B'"),
    ],
    ids=range(4),
)
def test_refusals(saved, text, message):
    with pytest.raises(ts.InputError, match=message):
        ts.analyse_station(saved(text), **WEEK_PLACE)


@pytest.mark.parametrize("first", [7, 10])
@pytest.mark.parametrize("label", ["2021/22", "2021-2022", "2021", "GHI"])
def test_columns_may_begin_with_any_month(tmp_path, first, label):
    names = ",".join(np.roll(calendar.month_abbr[1:], 1 - first))
    corner = "Variable" if label == "GHI" else "Year"
    path = tmp_path / "months.csv"
    path.write_text(f"{corner},{names}\n{label},{across(np.roll(SUMS, 1 - first))}\n")
    record = read_station(path, StationOptions(station_units="kWh/m2"), **WEEK_PLACE)
    days = pd.to_datetime((record.start + record.end) / 2, unit="s")
    sums = pd.Series(record.values["ghi"] * 0.024).groupby(days.month).sum()
    np.testing.assert_allclose(sums, SUMS, rtol=1e-4)
    assert record.typical == (label == "GHI")
    assert record.typical or (days[0].year, days[0].month, len(days)) == (2021, first, 365)
    assert any(finding.serious for finding in record.findings) == (label == "2021")
