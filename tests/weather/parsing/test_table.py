"""One record, saved in many ways, is always the same record."""

import numpy as np
import pandas as pd
import pytest
from weather.made_up import CLOCK, PLACE, ZONE, fine, kwh, logged

import terrain_sun as ts

SKY = fine("2021-03-10", 24)  # the clocks of Athens go forward on 28 March
HOURS = logged(SKY)
pytestmark = pytest.mark.filterwarnings("error::terrain_sun.TerrainSunWarning")


def read(tmp_path, text, encoding_used="utf-8", **options):
    path = tmp_path / "log.csv"
    path.write_bytes(text.encode(encoding_used))
    return ts.analyse_station(path, **(PLACE | CLOCK | options))


def table(header, line, rows=HOURS.ghi):
    return header + "\n" + "".join(line(t, v) + "\n" for t, v in rows.items())


def as_24(t):
    return f"{t - pd.Timedelta('1h'):%d.%m.%Y} {t.hour or 24:02}:00"


def serial(t):
    return (t - pd.Timestamp("1899-12-30")) / pd.Timedelta("1D")


def assert_same(analysis, sky=SKY):
    expected = kwh(sky.ghi, "1h")
    assert analysis.hourly.index[0] == sky.index[0].floor("h")
    np.testing.assert_allclose(analysis.hourly.ghi_kwh_m2, expected, atol=2e-5)


FORMS = {
    "iso": ("time,ghi", lambda t, v: f"{t.isoformat()},{v}"),
    "decimal comma": ("Zeit;Globalstrahlung", lambda t, v: f"{t};{v}".replace(".", ",")),
    "tabs, day first": ("Date\tSolar Rad.", lambda t, v: f"{t:%d/%m/%Y %H:%M}\t{v}"),
    "month first, pm": ("Date Time,GHI", lambda t, v: f"{t:%m/%d/%y %I:%M %p},{v}"),
    "24:00": ("stamp,sw_in", lambda t, v: f"{as_24(t)},{v}"),
    "title": ("Roof, east mast\n\ntime,ghi", lambda t, v: f"{t},{v}"),
    "date and time": ("Date,Time,ghi", lambda t, v: f"{as_24(t).replace(' ', ',')},{v}"),
    "date and hour": ("date,hour,ghi", lambda t, v: f"{t.date()},{t.hour},{v}"),
    "parts": ("Year,Month,Day,Hour,Minute,GHI", lambda t, v: f"{t:%Y,%m,%d,%H,%M},{v}"),
    "day of year": ("Year,DOY,HHMM,Rg", lambda t, v: f"{t:%Y,%j},{t.hour * 100},{v}"),
    "compact": ("TIMESTAMP_END,SW_IN,SW_OUT", lambda t, v: f"{t:%Y%m%d%H%M},{v},1"),
    "serial": ("time,ghi", lambda t, v: f"{serial(t):.5f},{v}"),
    "unix": ("time,ghi", lambda t, v: f"{t.tz_localize(ZONE).timestamp():.0f},{v}"),
    "utc": ("time,ghi", lambda t, v: f"{t - pd.Timedelta('2h'):%Y-%m-%dT%H:%MZ},{v}"),
    "MJ in the header": ("time,Global (MJ/m²)", lambda t, v: f"{t},{v * 0.0036:.7f}"),
    "unit row": ("time,Ακτινοβολία\n,J/cm2", lambda t, v: f"{t},{v * 0.36:.5f}"),
}


@pytest.mark.parametrize("form", FORMS)
def test_forms(tmp_path, form):
    assert_same(read(tmp_path, table(*FORMS[form])))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_encodings(tmp_path, encoding):
    text = table(*FORMS["MJ in the header"]).replace("\n", "\r\n")
    assert_same(read(tmp_path, text, encoding))


def test_newest_first(tmp_path):
    assert_same(read(tmp_path, table(*FORMS["iso"], HOURS.ghi[::-1])))


def test_toa5_states_its_units_and_stamps(tmp_path):
    header = '"TOA5","Roof","CR1000"\n"TIMESTAMP","RECORD","SlrkW_Max","SlrkW_Avg"\n'
    header += '"TS","RN","kW/m^2","kW/m^2"\n"","","Max","Avg"'
    text = table(header, lambda t, v: f'"{t}",7,"NAN",{v / 1000:.5f}')
    analysis = read(tmp_path, text, stamp=None)
    assert analysis.record.format == "TOA5"
    assert_same(analysis)


@pytest.mark.parametrize("start", ["2021-03-20", "2021-10-25"])
def test_daylight_saving(tmp_path, start):
    sky = fine(start, 12)
    civil = logged(sky).ghi.tz_localize(ZONE).tz_convert("Europe/Athens").tz_localize(None)
    assert_same(read(tmp_path, table(*FORMS["iso"], civil), station_tz="Europe/Athens"), sky)


@pytest.mark.parametrize(("stamp", "minutes"), [("start", 60), ("middle", 30)])
def test_stamps(stamp, minutes):
    rows = HOURS.shift(-minutes, freq="min")
    assert_same(ts.analyse_station(rows, **PLACE, station_tz="+02:00", stamp=stamp))


def test_the_file_may_state_place_and_clock(tmp_path):
    header = "Latitude: 38.20 N\nLongitude: 21.75 E\ntime (UTC),ghi"
    text = table(header, FORMS["iso"][1], HOURS.ghi.shift(-2, freq="h"))
    assert_same(read(tmp_path, text, lat=None, lon=None, station_tz=None))


@pytest.mark.parametrize("step", ["10min", "3h", "1D"])
def test_any_step_gives_the_same_days(step):
    analysis = ts.analyse_station(logged(SKY, step), **PLACE, **CLOCK)
    np.testing.assert_allclose(analysis.daily.ghi_kwh_m2, kwh(SKY.ghi, "1D"), atol=2e-4)
    np.testing.assert_allclose(analysis.hourly.ghi_kwh_m2, kwh(SKY.ghi, "1h"), atol=0.05)


def test_a_date_names_its_own_day(tmp_path):
    sums = pd.Series(kwh(SKY.ghi, "1D"), pd.date_range("2021-03-10", periods=24))
    text = table("date,global", lambda t, v: f"{t.date()},{v:.4f}", sums)
    analysis = read(tmp_path, text, stamp=None, station_units="kWh/m2")
    assert analysis.daily.ghi_kwh_m2.tolist() == pytest.approx(sums.tolist(), abs=1e-4)
    assert analysis.daily.index[0] == sums.index[0]


def test_day_and_month_that_cannot_be_told(tmp_path):
    text = table(*FORMS["tabs, day first"], HOURS.ghi[:48])
    with pytest.raises(ts.InputError, match="`date_order='dmy'`"):
        read(tmp_path, text)
    assert_same(read(tmp_path, text, date_order="dmy"), SKY[: 2 * 288])


@pytest.mark.parametrize(
    ("header", "options", "message"),
    [
        ("time,value", {}, r"'time', 'value'.*`ghi_column`"),
        ("time,ghi", {"dhi_column": "dif"}, r"no column 'dif'.*'time', 'ghi'.*`dhi_column`"),
        ("time,ghi", {"lat": None, "lon": None}, "`lat` and `lon`"),
        ("time,ghi", {"lat": 95}, "`lat` 95"),
        ("time,ghi", {"station_tz": "Mars"}, "`station_tz`"),
        ("time,ghi", {"station_units": "kW/m2"}, "K_T.*units are the likely cause"),
        ("time,ghi", {"station_units": "J/m2"}, "K_T.*units are the likely cause"),
        ("time,ghi", {"ghi_colum": "ghi"}, "did you mean 'ghi_column'"),
    ],
)
def test_refusals(tmp_path, header, options, message):
    with pytest.raises(ts.TerrainSunError, match=message) as error:
        read(tmp_path, table(header, FORMS["iso"][1]), **options)
    assert "\n" not in str(error.value)


def test_a_footer_is_left_out_aloud(tmp_path):
    with pytest.warns(ts.TerrainSunWarning, match="'Total' on line 578"):
        assert_same(read(tmp_path, table(*FORMS["iso"]) + "Total,1234\n"))
