"""A header's position, clock and units are believed."""

import numpy as np
import pytest
from weather.made_up import WEEK_PLACE, week_means

import terrain_sun as ts
from terrain_sun.options.weather import StationOptions
from terrain_sun.weather.parsing import header
from terrain_sun.weather.records.read import read_station

HOURS = week_means().ghi.rename_axis("time")


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Latitude: 38.20 N\nLongitude: 21.75 W", (38.2, -21.75)),
        ("Lat;-33,9\nLon;18,5", (-33.9, 18.5)),
        ("Location: Latitude  45   Longitude 8 ", (45, 8)),
        ("Lat (deg N):,39.73\nLong (deg W):,105.18", (39.73, -105.18)),
        ("Latitude (positive North): 55.8\nLongitude (positive East): -12.5", (55.8, -12.5)),
        ("Latitude 33°54'36\" S, longitude 18°30'E", (-33.91, 18.5)),
        ("lat: -0:30:00, lon: +009:45:00", (-0.5, 9.75)),
        ("name,latitude,longitude,height\nRoof,51.5,-0.1,12", (51.5, -0.1)),
        ("Lat 38 12 N Lon 21 45 E", (38.2, 21.75)),
        ("Latitude: 5187724\nLongitude: 639377", None),
        ("A long 3 m mast, lat. unknown", None),
    ],
)
def test_position(text, expected):
    assert header.position(text.split("\n")) == (expected and pytest.approx(expected))


@pytest.mark.parametrize(
    "spelling",
    [
        *("-33 27", "-33 27 00", "33 27 S", "S 33 27", "S33.45", "33-27-00S", "33°27,0' South"),
        *("33d27m00s S", "-33d 27m", "33 deg 27 min S", "33 degrees 27 minutes 0 seconds south"),
        *("33Â°27'S", "33?27'00''S", "\u221233.45", "33° 27\u2019 00\u201d S"),
        *("33.45 deg S", "33.45,S", "-33.45 520 m"),
    ],
)
def test_an_angle_is_read_whole(spelling):
    found = header.position([f"Latitude: {spelling}", "Longitude: -70 40"])
    assert found == pytest.approx((-33.45, -70 - 40 / 60))


@pytest.mark.parametrize(
    "spelling", ["33.27.00", "33;27;00", "33, 27", "33 72", "33 2700", "33 27.5 10", "33 grados 27"]
)
def test_or_not_at_all(spelling):
    assert header.position([f"Latitude: {spelling}", "Longitude: -70 40"]) is None


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Time zone: UTC+1", "UTC+01:00"),
        ("# timezone = Europe/Athens", "Europe/Athens"),
        ("Time Zone;5,5", "+05:30"),
        ("Site,Time Zone,Local Time Zone\nA,0,-7", "+00:00"),
        ("All times are in UTC", "+0"),
        ("Time zone: CET", None),
        ("Time zone: local time (UTC+1, in summer UTC+2)", None),
    ],
)
def test_clock(text, expected):
    assert header.clock(text.split("\n")) == expected


def read(tmp_path, column, factor=1.0, top="", **options):
    text = top + (HOURS * factor).rename(column).to_csv()
    (tmp_path / "log.csv").write_text(text, "utf-8")
    options = StationOptions(station_tz="UTC", stamp="end", **options)
    return read_station(tmp_path / "log.csv", options, **WEEK_PLACE)


@pytest.mark.parametrize(
    ("column", "factor", "top"),
    [
        ("GHI (Watts per square metre)", 1, ""),
        ("GHI [W/mÂ²]", 1, ""),
        ("Global (roof)", 1, ""),
        ("Global (CMP11) [W m-2]", 1, ""),
        ("Global (kW-hr/m^2)", 0.001, ""),
        ("Solar (langleys)", 3600 / 41840, ""),
        ("Global (0.01 MJ/m2)", 0.36, ""),
        ("Global (10 kJ/m2)", 0.36, ""),
        ("Global (MJ/m2/day)", 0.0864, ""),
        ("Global (cal cm-2 min-1)", 60 / 41840, ""),
        ("global", 3.6, "Station: Telde\nUnit: kJ/m2\n"),
        ("Q", 0.36, "Q = Global radiation in J/cm2\n"),
        *((f"GHI ({unit})", 1, "") for unit in ("W/m?", "W/m??", "W/m\ufffd", "W/m", "W", "Watts")),
        ("GHI (kJ/m?)", 3.6, ""),
        ("GHI (W/m&sup2;)", 1, ""),
        ("GHI_v2", 1, ""),
        ("GHI", 0.36, "# Global radiation in J/cm2\n"),
        ("GHI", 0.36, "# Global radiation, hourly sums, in 0.01 MJ/m2\n"),
        ("GHI", 0.36, "# Global and net radiation [J/cm2]\n"),
        ("GHI", 0.36, "# Temperature in degC and solar radiation in J/cm2; battery in mV\n"),
        ("GHI", 0.36, "# Units: net radiation W/m2, global radiation J/cm2\n"),
        ("GHI", 0.36, "# All values in J/cm2\n"),
        ("GHI", 0.0864, "# Irradiation (MJ/m2/day)\n"),
        ("GHI", 0.36, "Parameter: battery\nUnit: V\nParameter: global radiation\nUnit: J/cm2\n"),
        ("GHI", 1, "# Global radiation, converted from J/cm2 to W/m2\n"),
        ("GHI (W/m2)", 1, "Unit: mV\n"),
        ("GHI", 1, "# Net radiation in J/cm2\n# PAR in umol/m2/s\n# Diffuse radiation in kJ/m2\n"),
        ("GHI", 1, "# Battery in mV\n# Unit: CR1000\n# Units: metric\n# Solar station, Lee MA\n"),
        ("GHI", 1, "# Units: soil heat flux MJ/m2\n"),
        ("GHI", 1, "Parameter: battery\nUnit: V\n"),
        ("GHI", 1, "# Global radiation: CMP11, sensitivity 9.1 uV/(W/m2)\n"),
        ("GHI", 1, "# Annual global radiation 1000 kWh/m2\n# Solar total (kWh/m2): 75.7\n"),
    ],
)
def test_units(tmp_path, column, factor, top):
    np.testing.assert_allclose(read(tmp_path, column, factor, top).values["ghi"], HOURS)


@pytest.mark.parametrize(
    "unit", ["Vx10^-5", "mV", "umol/m2/s", "klux", "BTU/ft2", "mW/cm2", "W/m2 x 10", "%", "kWh"]
)
def test_an_unknown_unit_is_refused_unless_the_user_names_it(tmp_path, unit):
    column = f"GHI ({unit})"
    with pytest.raises(ts.InputError, match=r"no known unit.*`station_units`") as error:
        read(tmp_path, column, ghi_column=column)
    assert repr(unit) in str(error.value)
    record = read(tmp_path, column, ghi_column=column, station_units="W/m2")
    np.testing.assert_allclose(record.values["ghi"], HOURS)


@pytest.mark.parametrize(
    ("column", "top", "unit"),
    [
        ("GHI", "Unit: mV\n", "mV"),
        ("GHI", "Units: Btu/h/ft2\n", "Btu/h/ft2"),
        ("GHI", "# Global radiation in mW/cm2\n", "mW/cm2"),
        ("GHI", "# GHI: pyranometer, in W/ft2\n", "W/ft2"),
        ("GHI", "# Global radiation in J/cm2\n# Global radiation in W/m2\n", "J/cm2"),
        ("GHI_Btu_ft2", "", "Btu_ft2"),
        ("GHI_W_ft2", "", "W_ft2"),
        ("GHI_umol_m2_s", "", "umol_m2_s"),
        ("Solar power (W)", "", "W"),
    ],
)
def test_a_stated_unit_is_never_taken_for_another(tmp_path, column, top, unit):
    with pytest.raises(ts.InputError, match=rf"'{unit}'.*`station_units`"):
        read(tmp_path, column, top=top)


@pytest.mark.parametrize("header_rows", ["time,GHI [furlongs]\n", "time,GHI\nTS,furlongs\n,Avg\n"])
def test_any_word_in_the_place_of_a_unit_is_one(tmp_path, header_rows):
    (tmp_path / "log.csv").write_text(header_rows + HOURS.to_csv(header=False))
    with pytest.raises(ts.InputError, match="'furlongs', which is no known unit"):
        read_station(tmp_path / "log.csv", StationOptions(), **WEEK_PLACE)
