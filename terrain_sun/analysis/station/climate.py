"""A station's record with its sums: what ``terrain-sun station`` works out and writes."""

from __future__ import annotations

import os
import re
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from datetime import date, datetime, time, timedelta
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from terrain_sun import formulas
from terrain_sun._version import __version__
from terrain_sun.analysis.station.results import Results
from terrain_sun.analysis.station.scoring import score_splits
from terrain_sun.analysis.station.sums import KWH, WHOLE, Sums, mean_year
from terrain_sun.base.constants import SOLAR_CONSTANT
from terrain_sun.base.errors import OptionError
from terrain_sun.formulas import _shapes
from terrain_sun.formulas._day import hour_angle, ratio
from terrain_sun.options.checks import switch
from terrain_sun.options.weather import StationOptions
from terrain_sun.sun.clock import MEAN_YEAR
from terrain_sun.sun.ephemeris import DAY, ephemeris
from terrain_sun.weather.daylight import Daylight, Days
from terrain_sun.weather.record import Finding, Record
from terrain_sun.weather.records.intervals import to_utc
from terrain_sun.weather.records.load import Source
from terrain_sun.weather.records.read import read_station, warn_of
from terrain_sun.weather.records.sensor import check_sensor, sunny_hours
from terrain_sun.weather.skies.open_sky import open_sky

FORMAT_VERSION = 1  # of station.json
_FIT_MONTHS = 6  # with fewer, a cosine of the year is not pinned down
_NEW_YEAR = date(MEAN_YEAR, 1, 1)

Day = int | str | date


def _date(day: Day) -> date:
    text = str(day).strip()
    try:
        if text.isdigit() and 1 <= int(text) <= 365:
            return _NEW_YEAR + timedelta(int(text) - 1)
        found = re.fullmatch(r"(?:(\d{4})-)?(\d\d?)-(\d\d?)(?:[ T].*)?", text)
        if found:
            year, month, day_of_month = found.groups()
            return date(int(year or MEAN_YEAR), int(month), int(day_of_month))
    except ValueError:
        pass
    raise OptionError(f"Cannot read `days` {text!r}: write 03-21, 2024-03-21, or 1 to 365.")


def _number(value: Any) -> float | None:
    return round(float(value), 6) if np.isfinite(value) else None


def _readings_summary(record: Record) -> dict[str, float | None]:
    """Of the global readings that passed the checks, with no gap filled."""
    known = np.isfinite(record.values["ghi"])
    ghi, seconds = record.values["ghi"][known], record.seconds[known]
    return {
        "first_w_m2": _number(ghi[0]),
        "mean_w_m2": _number(np.average(ghi, weights=seconds)),
        "highest_w_m2": _number(ghi.max()),
        "sum_kwh_m2": _number(ghi @ seconds / KWH),
    }


def _fit_summary(fit: formulas.AnnualCosine) -> dict[str, float | None]:
    figures = asdict(fit) | {"peak_day": fit.peak_day}
    return {name: _number(value) for name, value in figures.items()}


@dataclass(frozen=True, repr=False)
class StationAnalysis(Results):
    """A checked record and its sums. Periods are on the station's clock, labelled by their start.

    Attributes
    ----------
    hourly, daily, monthly : pandas.DataFrame
        ``ghi_kwh_m2``, ``dhi_kwh_m2`` and ``extraterrestrial_kwh_m2`` are the global, diffuse and
        extraterrestrial sums on level ground [kWh/m2], and ``filled_kwh_m2`` is the part of the
        global sum that fills gaps. ``clearness``, ``diffuse_fraction`` and ``coverage`` (the share
        of the daylight that was measured) run from 0 to 1.
    mean_year, mean_months : pandas.DataFrame
        The same sums [kWh/m2] for the 365 days and the 12 months, as means over the years.
    fits : dict of terrain_sun.formulas.AnnualCosine
        The annual cosines of ``ghi`` [kWh/m2 a day] and ``clearness``. Empty if the record has
        whole days in fewer than six months of the year.
    scores : pandas.DataFrame
        The errors of each diffuse model [W/m2 and %]. Empty unless diffuse radiation was measured.
    split : str
        Where the diffuse radiation comes from: ``measured``, or the name of a model.
    record : Record
        The checked readings: ``values["ghi"]`` [W/m2] from ``start`` to ``end`` [UTC seconds
        since 1970], at ``latitude`` and ``longitude`` [degrees].
    options : StationOptions
        How the file was read.

    Examples
    --------
    >>> from importlib.resources import files
    >>> import terrain_sun as ts
    >>> station = ts.analyse_station(str(files("pvlib") / "data" / "723170TYA.CSV"))
    >>> station
    <StationAnalysis of 723170TYA.CSV: 365 days, K_T 0.518>
    >>> station.monthly["ghi_kwh_m2"].round().tolist()[:3]
    [75.0, 86.0, 132.0]
    """

    def __repr__(self) -> str:
        days = len(self.daily)
        return f"<StationAnalysis of {self.record.name}: {days} days, K_T {self.clearness:.3f}>"

    @property
    def findings(self) -> tuple[Finding, ...]:
        """What the checks saw: duplicates, gaps, fill values, limits, sensor and clock."""
        return self.record.findings

    @property
    def clearness(self) -> float:
        """K_T of the whole record: the readings over the extraterrestrial sum of the same time."""
        days = self.daily.dropna(subset=["clearness", "ghi_kwh_m2"])
        read = days["ghi_kwh_m2"] - days["filled_kwh_m2"]
        return float(ratio(read.sum(), ratio(read, days["clearness"], 0.0).sum()))

    def expected_profile(self, day: Day) -> pd.Series:
        """Mean global irradiance [W/m2] in each hour of a day, on the station's clock.

        The day's clearness is that of the annual cosine, or without one that of the whole record.

        Parameters
        ----------
        day : int, str or datetime.date
            A day of the year from 1 to 365, a date, or text such as ``03-21``.

        Returns
        -------
        pandas.Series
            24 values [W/m2], each labelled by the start of its hour.

        Examples
        --------
        >>> from importlib.resources import files
        >>> import terrain_sun as ts
        >>> station = ts.analyse_station(str(files("pvlib") / "data" / "723170TYA.CSV"))
        >>> midsummer = station.expected_profile("06-21")
        >>> int(midsummer.idxmax()), round(midsummer.max())
        (12, 758)
        """
        when, record = _date(day), self.record
        fit = self.fits.get("clearness")
        clearness = np.clip(fit(when.timetuple().tm_yday) if fit else self.clearness, 0, 1)
        noon = np.array([np.datetime64(datetime.combine(when, time(12)), "s")]).astype(float)
        noon = to_utc(noon, record.clock, record.longitude)
        sun, lat = ephemeris(noon), np.radians(record.latitude)
        utc = noon + 60 * (np.arange(1440) + 0.5) - DAY / 2
        angle = hour_angle((utc + 240 * record.longitude + sun.equation_of_time) % DAY / 3600)
        # cos(zenith) = level + swing * cos(hour angle)
        level, swing = np.sin(lat) * np.sin(sun.declination), np.cos(lat) * np.cos(sun.declination)
        above = SOLAR_CONSTANT * sun.distance_factor * np.maximum(level + swing * np.cos(angle), 0)
        share = _shapes.by_name(self.options.profile, level, swing, angle, np.array(clearness))
        watts = (24 * clearness * above.mean() * share).reshape(24, 60).mean(1)
        return pd.Series(watts, pd.RangeIndex(24, name="hour"), name=when.isoformat()[5:])

    def expected_profiles(self, days: Sequence[Day] | None = None) -> pd.DataFrame:
        """The ``expected_profile`` of several days.

        Parameters
        ----------
        days : sequence of int, str or datetime.date, optional
            By default, each month's representative day.

        Returns
        -------
        pandas.DataFrame
            Mean global irradiance [W/m2], with a row for each hour and a column for each day.

        Examples
        --------
        >>> from importlib.resources import files
        >>> import terrain_sun as ts
        >>> station = ts.analyse_station(str(files("pvlib") / "data" / "723170TYA.CSV"))
        >>> station.expected_profiles(["03-21", 355]).columns.tolist()
        ['03-21', '12-21']
        """
        if isinstance(days, Day):
            days = [days]
        profiles = [self.expected_profile(day) for day in days or formulas.representative_days()]
        return pd.DataFrame({profile.name: profile for profile in profiles})

    def summary(self) -> dict[str, Any]:
        """The main figures, as plain values.

        Returns
        -------
        dict
            What ``station.json`` holds. Keys name their units, as ``ghi_kwh_m2`` does.

        Examples
        --------
        >>> from importlib.resources import files
        >>> import terrain_sun as ts
        >>> station = ts.analyse_station(str(files("pvlib") / "data" / "723170TYA.CSV"))
        >>> round(station.summary()["totals"]["ghi_kwh_m2"])
        1566
        """
        total = self.daily.dropna(subset="ghi_kwh_m2").sum()
        scores = self.scores.round(3).reset_index().astype(object)
        return {
            "format_version": FORMAT_VERSION,
            "version": __version__,
            "station": self.record.describe(),
            "options": asdict(self.options),
            "split": self.split,
            "readings": _readings_summary(self.record),
            "totals": {
                **{name: _number(total[name]) for name in total.index if name.endswith("kwh_m2")},
                "days_left_out": int(self.daily["ghi_kwh_m2"].isna().sum()),
                "clearness": _number(self.clearness),
                "diffuse_fraction": _number(ratio(total["dhi_kwh_m2"], total["ghi_kwh_m2"])),
            },
            "mean_year": {
                "ghi_kwh_m2": _number(self.mean_months["ghi_kwh_m2"].sum(skipna=False)),
                "monthly_clearness": [_number(k) for k in self.mean_months["clearness"]],
            },
            "fits": {name: _fit_summary(fit) for name, fit in self.fits.items()},
            "scores": scores.where(scores.notna(), None).to_dict("records"),
        }

    def write(
        self,
        folder: str | os.PathLike[str],
        *,
        days: Sequence[Day] | None = None,
        overwrite: bool = False,
    ) -> dict[str, Any]:
        """Write the tables, the plots and ``station.json``.

        Parameters
        ----------
        folder : path
            It is made if it does not exist.
        days : sequence of int, str or datetime.date, optional
            The days whose expected profiles are written. By default, one in each month.
        overwrite : bool
            Whether to replace earlier results.

        Returns
        -------
        dict
            What ``station.json`` holds: the ``summary``, and the names of the other ``files``.

        Examples
        --------
        >>> from importlib.resources import files
        >>> import terrain_sun as ts
        >>> station = ts.analyse_station(str(files("pvlib") / "data" / "723170TYA.CSV"))
        >>> from tempfile import TemporaryDirectory
        >>> with TemporaryDirectory() as folder:
        ...     station.write(folder)["files"][:3]
        ['hourly.csv', 'daily.csv', 'monthly.csv']
        """
        from terrain_sun.analysis.station.folder import write_analysis  # it loads Matplotlib

        overwrite = switch(overwrite, "overwrite")
        profiles = self.expected_profiles(days)
        return write_analysis(self, profiles, self.summary(), Path(folder), overwrite)


def _fits(daily: pd.DataFrame) -> dict[str, formulas.AnnualCosine]:
    whole = daily[daily["coverage"] >= WHOLE]
    # Beside the polar night the clearness index is a ratio of twilight to next to nothing.
    lit = whole[whole["extraterrestrial_kwh_m2"] > 0.5]
    if lit.index.month.nunique() < _FIT_MONTHS:
        return {}
    return {
        "ghi": formulas.fit_annual_cosine(whole.index.day_of_year, whole["ghi_kwh_m2"]),
        "clearness": formulas.fit_annual_cosine(lit.index.day_of_year, lit["clearness"]),
    }


def analyse(
    file: Source, reading: StationOptions, lat: float | None, lon: float | None
) -> StationAnalysis:
    record = read_station(file, reading, lat, lon)
    sun = Daylight(Days.around(record), record.longitude, record.latitude)
    record = record.noting(*check_sensor(record, sunny_hours(record, sun)))
    warn_of(record)
    sky = open_sky(record, sun, 1.0, (0.0,) * 12, reading)
    sums = Sums(record, sky)
    tables = {"hourly": sums.hourly(), "daily": sums.daily(), "monthly": sums.monthly()}
    days, months = mean_year(tables["daily"])
    # Days that were made from months say nothing of the models for days and hours.
    scored = {"monthly": tables["monthly"]} if record.monthly else tables
    return StationAnalysis(
        record,
        reading,
        **tables,
        mean_year=days,
        mean_months=months,
        fits=_fits(tables["daily"]),
        scores=score_splits(scored, record.latitude),
        split="measured" if "dhi" in record.values else sky.split,
    )
