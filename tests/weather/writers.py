"""The made-up week as each provider would write it."""

import json
from collections.abc import Callable
from typing import NamedTuple

import pandas as pd
from weather.made_up import WEEK_PLACE, week_around, week_instants, week_means

LAT, LON = WEEK_PLACE.values()


def lines(rows, line):
    return "".join(line(t, *values) + "\n" for t, *values in rows.itertuples())


def days():
    return week_means("1D", "start")


def hour_ends(hours=0):
    """Stamped at their starts, for formats that number the hours 1 to 24."""
    return week_means("1h", "start", hours)


def epw(missing=None):
    top = f"LOCATION,Telde,-,ESP,IWEC,0,{LAT},{LON},-1,10\nDESIGN CONDITIONS,0\n"
    top += "TYPICAL/EXTREME PERIODS,0\nGROUND TEMPERATURES,0\nHOLIDAYS,No,0,0,0\nCOMMENTS 1,\n"
    top += "COMMENTS 2,\nDATA PERIODS,1,1,Data,Sunday,6/1,6/7\n"

    def line(t, ghi, dhi, dni):
        ghi = ghi if missing is None else missing
        cells = [1995, t.month, t.day, t.hour + 1, *[0] * 9, ghi, dni, dhi, *[0] * 19]
        return ",".join(map(str, cells))

    return top + lines(hour_ends(-1), line)


def tmy3():
    top = f'700000,"TELDE",XX,-1.0,{LAT},{LON},10\n'
    top += "Date (MM/DD/YYYY),Time (HH:MM),GHI (W/m^2),DNI (W/m^2),DHI (W/m^2)\n"
    return top + lines(
        hour_ends(-1), lambda t, g, d, n: f"{t:%m/%d}/1988,{t.hour + 1:02}:00,{g},{n},{d}"
    )


def tmy2():
    def line(t, ghi, dhi, dni):
        radiation = "".join(f"{round(value):04}A7" for value in (ghi, dni, dhi))
        return f" 62{t:%m%d}{t.hour + 1:02}00000000{radiation}".ljust(142, "0")

    top = " 12839 LAS PALMAS             XX  -1 N 28  6 W  15 36    10\n"
    return top + lines(hour_ends(-1), line)


PVGIS_TOP = (
    f"Latitude (decimal degrees):\t{LAT}\nLongitude (decimal degrees):\t{LON}\nElevation (m):\t9\n"
)


def pvgis_series(hours=week_around):
    rows = lines(hours(minute=10), lambda t, g, d, n: f"{t:%Y%m%d:%H%M},{g},0")
    return f"{PVGIS_TOP}Radiation database:\tSARAH\n\nSlope: 0 deg.\ntime,G(i),Int\n{rows}\n"


def pvgis_typical(minute=10, stated=None, hours=week_around):
    place = {"latitude": LAT, "longitude": LON}
    if stated is not None:
        place["irradiance_time_offset"] = stated
    rows = [
        {"time(UTC)": f"2009{t:%m%d:%H}00", "G(h)": ghi, "Gb(n)": dni, "Gd(h)": dhi}
        for t, ghi, dhi, dni in hours(minute=minute).itertuples()
    ]
    outputs = {"months_selected": [], "tmy_hourly": rows}
    return json.dumps({"inputs": {"location": place}, "outputs": outputs, "meta": {"inputs": {}}})


def _noaa_stamp(t):
    return (
        f" {t.year} {t.day_of_year:3} {t.month:2} {t.day:2} {t.hour:2} {t.minute:2}  0.000  50.00"
    )


def surfrad():
    def line(t, ghi, dhi, dni):
        return _noaa_stamp(t) + "".join(f" {v:7.1f} 0" for v in (ghi, 0, dni, dhi, *[0] * 16))

    return f" Telde\n   {LAT}  {-LON} 10 m version 1\n" + lines(week_means("3min"), line)


def solrad():
    def line(t, ghi, dhi, dni):
        flagged = "".join(f" {value:7.1f} 0" for value in (ghi, dni, dhi, 0, 0))
        return _noaa_stamp(t) + flagged + "     0.000" * 4

    return f" Telde\n   {LAT} {LON} 10 -1  version 1\n" + lines(week_means("3min"), line)


def _uscrn_start(t):
    local = t - pd.Timedelta("1h")
    return f"53131 {t:%Y%m%d %H%M} {local:%Y%m%d %H%M}      3 {LON:7.2f} {LAT:7.2f}"


def uscrn_minutes():
    rest = "0     4.4 C 0    90 0 -99.000 -9999.0    24 0   0.78 0"
    return lines(
        week_means("5min"), lambda t, g, d, n: f"{_uscrn_start(t)}    20.0     0.0 {g:6.0f} {rest}"
    )


def uscrn_hours():
    return lines(
        week_means(), lambda t, g, d, n: f"{_uscrn_start(t)} 9 9 9 9 0.0 {g:6.0f} 0{' 1' * 23}"
    )


def uscrn_days():
    return lines(
        days(),
        lambda t, g, d, n: (
            f"53131 {t:%Y%m%d}  2.6 {LON:7.2f} {LAT:7.2f} 9 9 9 9 0 {g * 0.0864:.2f} C"
        ),
    )


def srml():
    def line(t, ghi, dhi, dni):
        end = 60 * t.hour + t.minute + 5
        return f"{t.day_of_year}\t{end // 60 * 100 + end % 60}\t{ghi}\t12\t{dni}\t12"

    return "94255\t2021\t1000\t0\t2010\t0\n" + lines(week_means("5min", "start", -8), line)


def bsrn():
    top = "*U0001\n 21  6 2021  1\n*U0004\n -1 -1 -1\n 13  2\nTelde\n"
    top += f"{'0':20} 0\n{'0':15} none\n {LAT + 90:7.3f} {LON + 180:7.3f}   10 06610\n"
    top += " -1 -1 -1\n   0  0  -1 -1\n*U0100\n"

    def line(t, ghi, dhi, dni):
        ghi, dhi, dni = (f"   {value:4.0f}   0.0    0    0" for value in (ghi, dhi, dni))
        first = f" {t.day:2} {60 * t.hour + t.minute:4}{ghi}{dni}"
        return f"{first}\n{'':8}{dhi}    300   0.0    0    0     20.0  50.0 1000"

    return top + lines(week_means("5min", "start"), line)


def cams(step="15min", period="0 day 0 h 15 min"):
    top = f"# Coding: utf-8\n# Latitude (positive North, ISO 19115): {LAT}\n"
    top += f"# Longitude (positive East, ISO 19115): {LON}\n# Time reference: Universal time (UT)\n"
    top += f"# Summarization (integration) period: 0 year 0 month {period} 0 s\n"
    length = pd.Timedelta(step)

    def line(t, *watts):
        sums = ";".join(f"{value * length.total_seconds() / 3600:.4f}" for value in watts)
        return f"{t.isoformat()}.0/{(t + length).isoformat()}.0;{sums}"

    rows = week_means(step, "start")
    if step == "1D":
        return top + "# Observation period;GHI\n" + lines(rows[["ghi"]], line)
    return top + "# Observation period;GHI;DHI;BNI\n" + lines(rows, line)


def nsrdb(zone=-1, header=True):
    top = "Source,Location ID,City,Latitude,Longitude,Time Zone,Elevation,Local Time Zone\n"
    top += f"NSRDB,1,-,{LAT},{LON},{zone},10,-1\n"
    names = "Year,Month,Day,Hour,Minute,Clearsky GHI,DHI,DNI,GHI\n"
    rows = lines(
        week_instants("30min", hours=zone), lambda t, g, d, n: f"{t:%Y,%m,%d,%H,%M},900,{d},{n},{g}"
    )
    return (top if header else "") + names + rows


def power_top(standard, unit):
    return (
        "-BEGIN HEADER-\nNASA/POWER Source Native Resolution Data \n"
        f"Dates (month/day/year): 06/01/2021 through 06/07/2021 in {standard}\n"
        f"Location: Latitude  {LAT}   Longitude {LON} \nParameter(s): \n"
        f"ALLSKY_SFC_SW_DWN     All Sky Surface Shortwave Downward Irradiance ({unit}) \n"
        "-END HEADER-\n"
    )


def power_hours(standard="UTC", unit="Wh/m^2", factor=1):
    rows = week_means("1h", "start", 0 if standard == "UTC" else -1)
    body = lines(rows, lambda t, g, d, n: f"{t:%Y,%m,%d,%H},{g * factor:.4f}")
    return power_top(standard, unit) + "YEAR,MO,DY,HR,ALLSKY_SFC_SW_DWN\n" + body


def power_days():
    body = lines(days(), lambda t, g, d, n: f"{t:%Y,%j},{g * 0.024:.3f}")
    return power_top("UTC", "kW-hr/m^2/day") + "YEAR,DOY,ALLSKY_SFC_SW_DWN\n" + body


def power_reply(values, unit, standard="UTC"):
    return json.dumps(
        {
            "type": "Feature",
            "geometry": {"type": "Point", "coordinates": [LON, LAT, 10]},
            "properties": {"parameter": {"ALLSKY_SFC_SW_DWN": values}},
            "header": {"fill_value": -999.0, "time_standard": standard},
            "parameters": {"ALLSKY_SFC_SW_DWN": {"units": unit, "longname": "Irradiance"}},
        }
    )


def power_json():
    rows = week_means("1h", "start").ghi
    return power_reply({f"{t:%Y%m%d%H}": ghi for t, ghi in rows.items()}, "Wh/m^2")


def open_meteo_top(seconds):
    names = "latitude,longitude,elevation,utc_offset_seconds,timezone,timezone_abbreviation"
    return f"{names}\n{LAT},{LON},10.0,{seconds},Atlantic/Canary,GMT+1\n\n"


def open_meteo_days():
    body = lines(days(), lambda t, g, d, n: f"{t.date()},{g * 0.0864:.2f}")
    return "time,shortwave_radiation_sum (MJ/m²)\n" + body


def open_meteo(ending=""):
    rows = week_around(0, hours=1) if ending else week_means(hours=1)
    names = f"time,global_tilted_irradiance (W/m²),shortwave_radiation{ending} (W/m²)\n"
    body = lines(rows, lambda t, g, d, n: f"{t:%Y-%m-%dT%H:%M},{0.9 * g:.1f},{g}")
    return f"{open_meteo_top(3600)}{names}{body}\n{open_meteo_days()}"


def open_meteo_json():
    rows = week_means(hours=1)
    hourly = {
        "time": [f"{t:%Y-%m-%dT%H:%M}" for t in rows.index],
        "shortwave_radiation": [*rows.ghi],
    }
    units = {"time": "iso8601", "shortwave_radiation": "W/m²"}
    place = {"latitude": LAT, "longitude": LON, "utc_offset_seconds": 3600}
    return json.dumps(place | {"hourly_units": units, "hourly": hourly})


def daymet():
    top = f"Latitude: {LAT}  Longitude: {LON}\nTile: 1\n\nyear,yday,dayl (s),srad (W/m^2)\n"
    return top + lines(days(), lambda t, g, d, n: f"{t:%Y,%j},49500,{g * 86400 / 49500:.2f}")


def umep():
    top = "%iy id it imin Q* Kdn Kdiff Kdir\n"
    return top + lines(
        week_means(hours=-1), lambda t, g, d, n: f"{t:%Y %j %H %M} -999 {g} -999 -999"
    )


def toa5():
    top = '"TOA5","Roof"\n"TIMESTAMP","RECORD","SlrMJ_Tot"\n"TS","RN","MJ/m^2"\n"","","Tot"\n'
    return top + lines(week_means(hours=-1), lambda t, g, d, n: f'"{t}",7,{g * 0.0036:.5f}')


def dwd_days():
    top = "STATIONS_ID;MESS_DATUM;QN_592;ATMO_STRAHL;FD_STRAHL;FG_STRAHL;SD_STRAHL;eor\n"
    return top + lines(
        days(),
        lambda t, g, d, n: f"       5906;{t:%Y%m%d};  1; -999; -999; {g * 8.64:7.2f}; 2.7;eor",
    )


def dwd_hours():
    top = "STATIONS_ID;MESS_DATUM;QN_592;FD_LBERG;FG_LBERG;ZENIT;MESS_DATUM_WOZ;eor\n"

    def line(t, ghi, dhi, dni):
        stamp = f"{t:%Y%m%d%H:%M}"
        return f"       5906;{stamp};  1; {dhi * 0.36:5.1f}; {ghi * 0.36:5.1f}; 50.00;{stamp};eor"

    return top + lines(week_means(), line)


def knmi(hourly):
    top = "# BRON: KNMI\n# STN         LON(east)   LAT(north)  ALT(m)      NAME\n"
    top += f"# 260         {LON:.3f}     {LAT:.3f}      1.90        De Bilt\n"
    top += "# Q         : Globale straling (in J/cm2) / Global radiation (in J/cm2)\n"
    if hourly:
        rows = lines(
            hour_ends(), lambda t, g, d, n: f"  260,{t:%Y%m%d},{t.hour + 1:5},{g * 0.36:5.0f},     "
        )
        return f"{top}# STN,YYYYMMDD,HH,    Q,    T\n{rows}"
    rows = lines(days(), lambda t, g, d, n: f"  260,{t:%Y%m%d},   61,{g * 8.64:5.0f}")
    return f"{top}\n# STN,YYYYMMDD,   SQ,    Q\n\n{rows}"


def meteoswiss(period):
    rows = days() if period == "d" else week_means()
    top = f"station_abbr;reference_timestamp;tre200{period}0;gre000{period}0\n"
    return top + lines(rows, lambda t, g, d, n: f"KLO;{t:%d.%m.%Y %H:%M};1.5;{g:.0f}")


def meteo_france_days():
    top = "NUM_POSTE;NOM_USUEL;LAT;LON;ALTI;AAAAMMJJ;GLOT;QGLOT;DIFT\n"
    rain_gauge = lines(days(), lambda t, g, d, n: f"1001;BOURG;28.4;-15.2;9;{t:%Y%m%d};;;")
    return (
        top
        + rain_gauge
        + lines(days(), lambda t, g, d, n: f"1002;TELDE;{LAT};{LON};9;{t:%Y%m%d};{g * 8.64:.0f};1;")
    )


def meteo_france_hours():
    body = lines(week_means(), lambda t, g, d, n: f"1002;{t:%Y%m%d%H};{g * 0.36:.1f};1")
    return "POSTE;DATE;GLO;QGLO\n" + body.replace(".", ",")


def geosphere():
    body = lines(days(), lambda t, g, d, n: f"{t:%Y-%m-%dT%H:%M}+00:00,105,{g * 8.64:.0f}")
    return "time,station,cglo_j\n" + body


def midas(hourly):
    top = f"Conventions,G,BADC-CSV,1\nlocation,G,{LAT},{LON}\ndata\n"
    top += "ob_end_time,id,ob_hour_count,version_num,glbl_irad_amt,difu_irad_amt\n"
    hours = lines(week_means(), lambda t, g, d, n: f"{t},1,1,1,{g * 3.6:.0f},NA") if hourly else ""
    sums = lines(days(), lambda t, g, d, n: f"{t.date()} 23:59:00,1,24,1,{g * 86.4:.0f},NA")
    return f"{top}{hours}{sums}end data\n"


def bom():
    top = "Product code,Bureau of Meteorology station number,Year,Month,Day,"
    top += "Daily global solar exposure (MJ/m*m)\n"
    return top + lines(
        days(), lambda t, g, d, n: f"IDCJAC0016,086282,{t:%Y,%m,%d},{g * 0.0864:.2f}"
    )


def smhi():
    top = (
        "Stationsnamn;Stationsnummer;Stationsnät;Mäthöjd (meter över marken)\nSol;98735;SMHI;2.0\n"
    )
    top += "\nTidsperiod (fr.o.m);Tidsperiod (t.o.m);Höjd (meter över havet);"
    top += "Latitud (decimalgrader);Longitud (decimalgrader)\n"
    top += f"2008-01-01 00:00:00;2023-10-01 06:20:09;30.0;{LAT};{LON}\n\n"
    top += "Datum;Tid (UTC);Global Irradians (svenska stationer);Kvalitet;;Tidsutsnitt:\n"
    rows = lines(week_means(), lambda t, g, d, n: f"{t:%Y-%m-%d;%H:%M:%S};{g};G")
    return top + rows.replace("\n", ";;Kvalitetskontrollerade historiska data\n", 1)


def ecad():
    top = "EUROPEAN CLIMATE ASSESSMENT & DATASET\n\nFILE FORMAT (MISSING VALUE CODE = -9999):\n\n"
    top += "15-22 DATE : Date YYYYMMDD\n24-28 QQ   : global radiation in W/m2\n"
    top += "30-34 Q_QQ : quality code for QQ (0='valid'; 1='suspect'; 9='missing')\n\n"
    top += "STAID, SOUID,    DATE,   QQ, Q_QQ\n"
    return top + lines(days(), lambda t, g, d, n: f"   162,100522,{t:%Y%m%d},{g:5.0f},    0")


def met_eireann():
    top = f"Station Name: TELDE\nLatitude:{LAT}  ,Longitude: {LON}\n\ndate:  -  00 to 00 utc\n"
    top += "sun:  -  Sunshine duration (hours)\nglorad:  -  Global Radiation (J/cm sq.)\n\n"
    rows = lines(days(), lambda t, g, d, n: f"{t:%d-%b-%Y},0,5.1,{g * 8.64:.0f}".lower())
    return f"{top}date,ind,sun,glorad\n{rows}"


class Sample(NamedTuple):
    """``placed`` is whether the file states its position."""

    format: str
    write: Callable[[], str]
    step: str = "1h"
    placed: bool = True

    @property
    def options(self):
        return {} if self.placed else WEEK_PLACE


SAMPLES = {
    "epw": Sample("EPW", epw),
    "epw with 9999 for global": Sample("EPW", lambda: epw(9999)),
    "epw with 0 for global": Sample("EPW", lambda: epw(0)),
    "tmy3": Sample("TMY3", tmy3),
    "tmy2": Sample("TMY2", tmy2),
    "pvgis series": Sample("PVGIS", pvgis_series),
    "pvgis typical": Sample("PVGIS", lambda: pvgis_typical(stated=0.1667)),
    "pvgis old typical": Sample("PVGIS", pvgis_typical),
    "surfrad": Sample("SURFRAD", surfrad),
    "solrad": Sample("SOLRAD", solrad),
    "uscrn minutes": Sample("USCRN", uscrn_minutes),
    "uscrn hours": Sample("USCRN", uscrn_hours),
    "uscrn days": Sample("USCRN", uscrn_days, "1D"),
    "srml": Sample("SRML", srml, placed=False),
    "bsrn": Sample("BSRN", bsrn),
    "cams": Sample("CAMS", cams),
    "cams days": Sample("CAMS", lambda: cams("1D", "1 day 0 h 0 min"), "1D"),
    "nsrdb": Sample("NSRDB", nsrdb),
    "nsrdb in a half-hour zone": Sample("NSRDB", lambda: nsrdb(5.5)),
    "nsrdb without header": Sample("NSRDB", lambda: nsrdb(header=False), placed=False),
    "power utc": Sample("NASA POWER", power_hours),
    "power lst": Sample("NASA POWER", lambda: power_hours("LST", "MJ/hr", 0.0036)),
    "power days": Sample("NASA POWER", power_days, "1D"),
    "power json": Sample("NASA POWER", power_json),
    "open-meteo": Sample("Open-Meteo", open_meteo),
    "open-meteo instants": Sample("Open-Meteo", lambda: open_meteo("_instant")),
    "open-meteo days": Sample("Open-Meteo", lambda: open_meteo_top(0) + open_meteo_days(), "1D"),
    "open-meteo json": Sample("Open-Meteo", open_meteo_json),
    "daymet": Sample("Daymet", daymet, "1D"),
    "umep": Sample("UMEP", umep, placed=False),
    "toa5": Sample("TOA5", toa5, placed=False),
    "dwd days": Sample("DWD", dwd_days, "1D", False),
    "dwd hours": Sample("DWD", dwd_hours, placed=False),
    "knmi days": Sample("KNMI", lambda: knmi(False), "1D"),
    "knmi hours": Sample("KNMI", lambda: knmi(True)),
    "meteoswiss days": Sample("MeteoSwiss", lambda: meteoswiss("d"), "1D", False),
    "meteoswiss hours": Sample("MeteoSwiss", lambda: meteoswiss("h"), placed=False),
    "meteo-france days": Sample("Météo-France", meteo_france_days, "1D"),
    "meteo-france hours": Sample("Météo-France", meteo_france_hours, placed=False),
    "geosphere": Sample("GeoSphere", geosphere, "1D", False),
    "midas days": Sample("MIDAS", lambda: midas(False), "1D"),
    "midas hours": Sample("MIDAS", lambda: midas(True)),
    "bom": Sample("CSV", bom, "1D", False),
    "smhi": Sample("SMHI", smhi),
    "eca&d": Sample("CSV", ecad, "1D", False),
    "met eireann": Sample("CSV", met_eireann, "1D"),
}
