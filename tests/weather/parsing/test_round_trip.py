"""A record, written in any spelling, reads back equal."""

import numpy as np
import pandas as pd
from hypothesis import given, settings
from hypothesis import strategies as st
from weather.made_up import WEEK_PLACE, week_means

from terrain_sun.base.errors import held_warnings
from terrain_sun.options.weather import StationOptions
from terrain_sun.weather.records.read import read_station

# The columns of the stamps, and how each is written.
STAMPS = [
    {"time": "%Y-%m-%d %H:%M"},
    {"Timestamp": "%Y-%m-%dT%H:%M:%S"},
    {"Datum": "%d.%m.%Y", "Zeit": "%H:%M"},
    {"Date": "%m/%d/%Y", "Time": "%I:%M %p"},
    {"date": "%d %b %Y %H:%M"},
    {"TIMESTAMP": "%Y%m%d%H%M"},
    {"Year": "%Y", "Month": "%m", "Day": "%d", "Hour": "%H", "Minute": "%M"},
    {"Year": "%Y", "DOY": "%j", "HHMM": "%H%M"},
]
WATTS = {"W/m2": 1, "W m-2": 1, "kW/m^2": 1000}
JOULES = {"Wh/m2": 3600, "MJ/m²": 1e6, "J/cm2": 1e4, "kJ m-2": 1e3, "0.1 MJ/m2": 1e5}


@settings(max_examples=40)
@given(
    step=st.sampled_from(["10min", "30min", "1h"]),
    stamp=st.sampled_from(["start", "middle", "end"]),
    hours=st.sampled_from([-8, -1, 0, 2, 5.5]),
    stamps=st.sampled_from(STAMPS),
    name=st.sampled_from(["GHI", "sw_in", "Globalstrahlung", "SolRad_Avg"]),
    unit=st.sampled_from([*WATTS, *JOULES]),
    marks=st.sampled_from([",.", ";,", ";.", "\t.", "\t,"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    newline=st.sampled_from(["\n", "\r\n"]),
    missing=st.sampled_from(["", "NA", "-9999", "NaN"]),
    order=st.sampled_from(["forward", "backward", "shuffled"]),
    seed=st.integers(0, 1000),
)
def test_any_spelling(
    tmp_path_factory,
    step,
    stamp,
    hours,
    stamps,
    name,
    unit,
    marks,
    encoding,
    newline,
    missing,
    order,
    seed,
):
    random, length = np.random.default_rng(seed), pd.Timedelta(step)
    # From 13 June on, a day cannot be taken for a month.
    true = week_means(step, "start").ghi.shift(12, freq="D")
    true = true.where(true > 20, 0) * random.uniform(0.8, 1, len(true))
    true[(random.random(len(true)) < 0.03) | ((true == 0) & true.index.hour.isin([6, 7, 19]))] = (
        np.nan
    )
    to_stamp = {"start": 0, "middle": 0.5, "end": 1}[stamp] * length
    clock = true.index + to_stamp + pd.Timedelta(hours=hours)
    factor = 1 / WATTS[unit] if unit in WATTS else length.total_seconds() / JOULES[unit]

    table = pd.DataFrame({column: clock.strftime(form) for column, form in stamps.items()})
    table["Temp (°C)"], table[f"{name} ({unit})"] = 21.5, factor * true.to_numpy()
    if order != "forward":
        table = table[::-1] if order == "backward" else table.sample(frac=1, random_state=seed)
    top = f"Latitude: {WEEK_PLACE['lat']}\nLongitude: {WEEK_PLACE['lon']}\nTime zone: {hours}\n"
    body = table.to_csv(sep=marks[0], decimal=marks[1], na_rep=missing, index=False)
    path = tmp_path_factory.mktemp("log") / "log.csv"
    path.write_text(top + body.replace("\r\n", "\n"), encoding, newline=newline)

    with held_warnings():
        record = read_station(path, StationOptions(stamp=stamp))
    assert (record.latitude, record.longitude) == tuple(WEEK_PLACE.values())
    np.testing.assert_array_equal(record.start, true.index.to_numpy("datetime64[s]").astype(float))
    np.testing.assert_array_equal(record.seconds, length.total_seconds())
    np.testing.assert_allclose(record.values["ghi"], true, rtol=1e-9)
