"""EPW, TMY3, PVGIS and SURFRAD files."""

import json

import numpy as np
import pandas as pd
import pytest
from weather.made_up import PLACE, TMY3, fine, kwh, logged

import terrain_sun as ts

SKY = fine("2022-01-01", 365)
HOURS = logged(SKY, columns=("ghi", "dni", "dhi")).shift(-1, freq="h")
UTC = HOURS.set_axis(HOURS.index[(np.arange(8760) - 2) % 8760]).sort_index()
pytestmark = pytest.mark.filterwarnings("error::terrain_sun.TerrainSunWarning")


def year_of(time):
    return 2003 + time.month  # February is from a common year


def epw(rows, source, comment):
    lines = [f"LOCATION,Pátrai,-,GRC,{source},0,38.2,21.75,2,10", "DESIGN CONDITIONS,0"]
    lines += ["TYPICAL/EXTREME PERIODS,0", "GROUND TEMPERATURES,0", "HOLIDAYS,No,0,0,0"]
    lines += ["COMMENTS 1,", f"COMMENTS 2,{comment}", "DATA PERIODS,1,1,Data,Sunday,1/1,12/31"]
    for t, ghi, dni, dhi in rows.itertuples():
        cells = [year_of(t), t.month, t.day, t.hour + 1, *[0] * 9, ghi, dni, dhi, *[0] * 19]
        lines.append(",".join(map(str, cells)))
    return "\n".join(lines)


def pvgis_rows():
    stamps = [f"{year_of(t)}{t:%m%d:%H%M}" for t in UTC.index]
    return (
        UTC.set_axis(["G(h)", "Gb(n)", "Gd(h)"], axis=1).set_axis(stamps).rename_axis("time(UTC)")
    )


PVGIS_TOP = (
    "Latitude (decimal degrees): 38.2\nLongitude (decimal degrees): 21.75\nElevation (m): 9\n"
)


def pvgis_csv():
    months = "".join(f"{month},{2003 + month}\n" for month in range(1, 13))
    return (
        f"{PVGIS_TOP}Irradiance Time Offset (h): 0.5\nmonth,year\n{months}{pvgis_rows().to_csv()}"
    )


def pvgis_json():
    place = {"latitude": 38.2, "longitude": 21.75, "irradiance_time_offset": 0.5}
    outputs = {"months_selected": [], "tmy_hourly": pvgis_rows().reset_index().to_dict("records")}
    return json.dumps({"inputs": {"location": place}, "outputs": outputs, "meta": {"inputs": {}}})


def pvgis_series(slope=0):
    rows = "".join(f"{t:%Y%m%d:%H}30,{ghi},0\n" for t, ghi in UTC.ghi.items())
    return f"{PVGIS_TOP}Radiation database: ERA5\n\nSlope: {slope} deg.\ntime,G(i),Int\n{rows}\n"


@pytest.mark.parametrize(
    "text",
    [
        lambda: epw(HOURS, "IWEC", ""),
        lambda: epw(UTC, "ECMWF/ERA", "Irradiance Time Offset (h):-0.5"),
        pvgis_csv,
        pvgis_json,
        pvgis_series,
    ],
)
def test_every_hour_is_where_it_belongs(tmp_path, text):
    (path := tmp_path / "year.txt").write_text(text(), encoding="utf-8")
    analysis = ts.analyse_station(path)
    assert (analysis.record.latitude, analysis.record.longitude) == tuple(PLACE.values())
    expected = pd.Series(kwh(SKY.ghi, "1h"), HOURS.index.tz_localize("Etc/GMT-2"))[2:]
    np.testing.assert_allclose(analysis.hourly.ghi_kwh_m2[expected.index], expected, atol=2e-5)


@pytest.mark.parametrize(
    ("text", "message"),
    [(lambda: pvgis_series(35), "slope of 0"), (lambda: pvgis_csv()[:9000], "begins as PVGIS")],
)
def test_refusals(tmp_path, text, message):
    (path := tmp_path / "year.csv").write_text(text())
    with pytest.raises(ts.InputError, match=message):
        ts.analyse_station(path)


def test_tmy3_months_are_the_file_s():
    rows = pd.read_csv(TMY3, skiprows=1)
    months = rows.groupby(rows.iloc[:, 0].str[:2]).sum(numeric_only=True) / 1000
    analysis = ts.analyse_station(TMY3)
    np.testing.assert_allclose(analysis.monthly.ghi_kwh_m2, months["GHI (W/m^2)"])
    np.testing.assert_allclose(analysis.monthly.dhi_kwh_m2, months["DHI (W/m^2)"], rtol=1e-3)
    above = months["ETR (W/m^2)"]
    np.testing.assert_allclose(analysis.monthly.extraterrestrial_kwh_m2, above, rtol=0.012)


def test_surfrad(shared):
    path = shared / "stations/flat_sites/surfrad-slv16001.dat"
    analysis = ts.analyse_station(path)
    assert analysis.record.longitude == -105.92
    assert abs(analysis.record.clock_offset) <= 5
    total = np.maximum(np.loadtxt(path, skiprows=2)[:, 8], 0).sum() / 60_000
    assert analysis.daily.ghi_kwh_m2.sum() == pytest.approx(total)


def test_midc(shared):
    path, column = shared / "stations/flat_sites/midc_raw_20181018.txt", "Global Horiz (platform)"
    with pytest.warns(ts.TerrainSunWarning, match="`ghi_column`"):
        ts.analyse_station(path, lat=32.23, lon=-110.96)
    analysis = ts.analyse_station(path, lat=32.23, lon=-110.96, ghi_column=column)
    total = pd.read_csv(path)[f"{column} [W/m^2]"].clip(0).sum() / 60_000
    assert analysis.daily.ghi_kwh_m2["2018-10-18"] == pytest.approx(total)
