"""What a station's record says of its climate: the twin of ``terrain-sun station``."""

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
from terrain_sun.analysis.station.scoring import score_splits
from terrain_sun.analysis.station.sums import WHOLE, Sums, mean_year
from terrain_sun.base.constants import SOLAR_CONSTANT
from terrain_sun.base.errors import OptionError
from terrain_sun.formulas import _shapes
from terrain_sun.formulas._day import hour_angle, ratio
from terrain_sun.options.weather import StationOptions
from terrain_sun.sun.clock import MEAN_YEAR
from terrain_sun.sun.ephemeris import DAY, ephemeris
from terrain_sun.weather.formats.detect import Source
from terrain_sun.weather.record import Finding, Record
from terrain_sun.weather.records.intervals import to_utc
from terrain_sun.weather.records.read import read_station, warn_of
from terrain_sun.weather.skies.open_sky import open_sky
from terrain_sun.weather.slots import Daylight, Days

FORMAT_VERSION = 1  # of station.json
_FIT_MONTHS = 6
_NEW_YEAR = date(MEAN_YEAR, 1, 1)

Day = int | str | date


def _date(day: Day) -> date:
    text = str(day).strip()
    try:
        if text.isdigit() and 1 <= int(text) <= 365:
            return _NEW_YEAR + timedelta(int(text) - 1)
        if found := re.fullmatch(r"(?:(\d{4})-)?(\d\d?)-(\d\d?)(?:[ T].*)?", text):
            return date(int(found[1] or MEAN_YEAR), int(found[2]), int(found[3]))
    except ValueError:
        pass
    raise OptionError(f"Cannot read `days` {text!r}: write 03-21, 2024-03-21, or 1 to 365.")


def _number(value: Any) -> float | None:
    return round(float(value), 6) if np.isfinite(value) else None


@dataclass(frozen=True, repr=False)
class StationAnalysis:
    """A checked record and its sums. Periods are on the station's clock, labelled by their start.

    Attributes
    ----------
    hourly, daily, monthly : global, diffuse and extraterrestrial sums [kWh/m2], the clearness
        index, the diffuse fraction, the share of the daylight that was measured, and how much of
        the global sum was filled in.
    mean_year, mean_months : the 365 days and the 12 months, as means over the record's years.
    fits : the annual cosines of ``ghi`` [kWh/m2 a day] and ``clearness``; empty if the record has
        whole days in fewer than six months of the year.
    scores : errors of each diffuse model; empty unless diffuse radiation was measured.
    split : where the diffuse radiation comes from.
    """

    record: Record
    options: StationOptions
    hourly: pd.DataFrame
    daily: pd.DataFrame
    monthly: pd.DataFrame
    mean_year: pd.DataFrame
    mean_months: pd.DataFrame
    fits: dict[str, formulas.AnnualCosine]
    scores: pd.DataFrame
    split: str

    def __repr__(self) -> str:
        days = len(self.daily)
        return f"<StationAnalysis of {self.record.name}: {days} days, K_T {self.clearness:.3f}>"

    @property
    def findings(self) -> tuple[Finding, ...]:
        """What the checks saw: duplicates, gaps, fill values, limits and the clock."""
        return self.record.findings

    @property
    def clearness(self) -> float:
        """K_T of the whole record: the readings over the extraterrestrial sum of the same time."""
        days = self.daily.dropna(subset=["clearness", "ghi_kwh_m2"])
        read = days["ghi_kwh_m2"] - days["filled_kwh_m2"]
        return float(ratio(read.sum(), ratio(read, days["clearness"], 0.0).sum()))

    def expected_profile(self, day: Day) -> pd.Series:
        """Mean global irradiance [W/m2] in each hour of a day, on the station's clock.

        ``day`` is a date, ``03-21`` or a day of the year. Its clearness is that of the annual
        cosine, or without a fit that of the whole record.
        """
        when, record = _date(day), self.record
        fit = self.fits.get("clearness")
        clearness = np.clip(fit(when.timetuple().tm_yday) if fit else self.clearness, 0, 1)
        noon = np.array([np.datetime64(datetime.combine(when, time(12)), "s")]).astype(float)
        noon = to_utc(noon, record.clock, record.longitude)
        sun, lat = ephemeris(noon), np.radians(record.latitude)
        utc = noon + 60 * (np.arange(1440) + 0.5) - DAY / 2
        angle = hour_angle((utc + 240 * record.longitude + sun.equation_of_time) % DAY / 3600)
        level, swing = (f(lat) * f(sun.declination) for f in (np.sin, np.cos))
        above = SOLAR_CONSTANT * sun.distance_factor * np.maximum(level + swing * np.cos(angle), 0)
        share = _shapes.by_name(self.options.profile, level, swing, angle, np.array(clearness))
        watts = (24 * clearness * above.mean() * share).reshape(24, 60).mean(1)
        return pd.Series(watts, pd.RangeIndex(24, name="hour"), name=when.isoformat()[5:])

    def expected_profiles(self, days: Sequence[Day] | None = None) -> pd.DataFrame:
        """A column for each day; by default for each month's representative day."""
        chosen = [days] if isinstance(days, Day) else days or list(formulas.representative_days())
        profiles = [self.expected_profile(day) for day in chosen]
        return pd.DataFrame({profile.name: profile for profile in profiles})

    def summary(self) -> dict[str, Any]:
        """What ``station.json`` holds."""
        total = self.daily.dropna(subset="ghi_kwh_m2").sum()
        scores = self.scores.round(3).reset_index().astype(object)
        return {
            "format_version": FORMAT_VERSION,
            "version": __version__,
            "station": self.record.describe(),
            "options": asdict(self.options),
            "split": self.split,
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
            "fits": {
                name: {k: _number(v) for k, v in (asdict(fit) | {"peak_day": fit.peak_day}).items()}
                for name, fit in self.fits.items()
            },
            "scores": scores.where(scores.notna(), None).to_dict("records"),
        }

    def write(
        self,
        folder: str | os.PathLike[str],
        *,
        days: Sequence[Day] | None = None,
        overwrite: bool = False,
    ) -> dict[str, Any]:
        """Write the tables, the plots and ``station.json``, and return what that file holds.

        ``days`` are those whose expected profiles are written.
        """
        from terrain_sun.analysis.station.folder import write_analysis

        return write_analysis(self, Path(folder), self.expected_profiles(days), overwrite)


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
    warn_of(record)
    sun = Daylight(Days.around(record), record.longitude, record.latitude)
    sky = open_sky(record, sun, 1.0, (0.0,) * 12, reading)
    sums = Sums(record, sky)
    tables = {"hourly": sums.hourly(), "daily": sums.daily(), "monthly": sums.monthly()}
    days, months = mean_year(tables["daily"])
    return StationAnalysis(
        record,
        reading,
        **tables,
        mean_year=days,
        mean_months=months,
        fits=_fits(tables["daily"]),
        scores=score_splits(tables, record.latitude),
        split="measured" if "dhi" in record.values else sky.split,
    )
