"""A record summed over the hours, days and months of its own clock."""

from __future__ import annotations

import numpy as np
import pandas as pd

from terrain_sun.formulas._day import ratio
from terrain_sun.sun.clock import MEAN_YEAR
from terrain_sun.weather.daylight import BIN_SECONDS, calendar_day
from terrain_sun.weather.record import Record
from terrain_sun.weather.records.intervals import on_clock, to_utc
from terrain_sun.weather.skies.filling import Calendar, fill
from terrain_sun.weather.skies.open_sky import OpenSky

KWH = 3.6e6  # joules
WHOLE = 0.9  # the coverage from which a day stands for itself
_FEWEST_DAYS = 10  # that can stand for a month
_DAWN = 18_000.0  # J/m2 above the atmosphere; with less, a clearness index is only noise


class Sums:
    """Energy is in kWh/m2. Gaps are filled by the rules that maps use."""

    def __init__(self, record: Record, sky: OpenSky) -> None:
        self.record, self.sun = record, sky.sun
        self._edges = self.sun.days.edges
        self._known = np.isfinite(record.values["ghi"])
        ratios, _ = fill(sky.ratios, None, Calendar(sky), self.sun)
        horizontal = self.sun.horizontal.reshape(-1).astype(float) * BIN_SECONDS
        covered = record.integral(self._known, self._edges) / BIN_SECONDS
        clearness, diffuse = ratios.sum(1).reshape(-1), ratios[:, 1].reshape(-1)
        inside = np.diff(np.clip(self._edges, record.start[0], record.end[-1])) / BIN_SECONDS
        missing = horizontal * np.where(inside - covered > 1e-6, inside - covered, 0)
        # All in J/m2. The first three are extraterrestrial: in the whole bin, in its part inside
        # the record's span, and in its measured part. "spread" is the readings as the sun's course
        # shares them out, and "model" is that with the gaps filled.
        by_bin = {
            "whole": horizontal,
            "inside": horizontal * inside,
            "covered": horizontal * covered,
            "filled": missing * clearness,
            "unfilled": missing * np.isnan(clearness),
            "spread": horizontal * covered * clearness,
            "model": horizontal * inside * clearness,
            "model_diffuse": horizontal * inside * diffuse,
        }
        self._running = {
            name: np.concatenate([[0.0], np.nancumsum(values)]) for name, values in by_bin.items()
        }

    def _table(self, edges: np.ndarray, labels: pd.Index, spread: bool = False) -> pd.DataFrame:
        record = self.record
        sums = {
            name: np.diff(np.interp(edges, self._edges, running))
            for name, running in self._running.items()
        }
        ghi = record.values["ghi"]
        read = sums["spread"] if spread else record.integral(ghi, edges)
        total = np.where(sums["unfilled"] > 0, np.nan, read + sums["filled"])
        fraction, measured = ratio(sums["model_diffuse"], sums["model"]), np.zeros(len(read), bool)
        if "dhi" in record.values and not spread:
            dhi = record.values["dhi"]
            ghi_with_dhi = record.integral(np.where(np.isfinite(dhi), ghi, 0), edges)
            measured = ghi_with_dhi > WHOLE * read
            fraction = np.where(
                measured, ratio(record.integral(dhi, edges), ghi_with_dhi), fraction
            )
        share_of_time = record.integral(self._known, edges) / np.diff(edges)
        table = pd.DataFrame(
            {
                "ghi_kwh_m2": total / KWH,
                "dhi_kwh_m2": total * np.nan_to_num(fraction, nan=1.0) / KWH,
                "extraterrestrial_kwh_m2": sums["inside"] / KWH,
                "clearness": ratio(read, np.where(sums["covered"] > _DAWN, sums["covered"], 0)),
                "diffuse_fraction": fraction,
                "diffuse_measured": measured,
                "coverage": np.where(
                    sums["whole"] > 0, ratio(sums["covered"], sums["whole"]), share_of_time
                ).round(6),
                "filled_kwh_m2": sums["filled"] / KWH,
            },
            index=labels,
        )
        # Stamps in the middle of an interval leave slivers of the periods next to the record.
        within = np.diff(np.clip(edges, record.start[0], record.end[-1]))
        sliver = (within < 0.05 * np.diff(edges)) & (read == 0) & (sums["inside"] == 0)
        return table[(within > 0) & ~sliver]

    def _calendar(self, unit: str) -> tuple[np.ndarray, np.ndarray]:
        """The starts of the days or months around the record: as dates, and in UTC."""
        dates = self.sun.days.dates.astype(f"datetime64[{unit}]")
        dates = np.arange(dates[0] - 1, dates[-1] + 3).astype("datetime64[s]")
        return dates, to_utc(dates.astype(float), self.record.clock, self.record.longitude)

    def hourly(self) -> pd.DataFrame:
        """Rows longer than an hour are spread over their hours by the sun's course."""
        clock, (dates, midnights) = self.record.clock, self._calendar("D")
        if clock.zone is None:
            hours = np.arange(dates[0], dates[-1] + 1, 3600)
            edges = clock.to_utc(hours.astype(float), self.record.longitude)
            labels = pd.DatetimeIndex(hours)
        else:
            edges = np.arange(midnights[0], midnights[-1] + 1, 3600)
            labels = on_clock(edges, clock)
        return self._table(edges, labels[:-1].rename("time"), self.record.step > 3600)

    def daily(self) -> pd.DataFrame:
        dates, edges = self._calendar("D")
        return self._table(edges, pd.DatetimeIndex(dates[:-1], name="date"))

    def monthly(self) -> pd.DataFrame:
        dates, edges = self._calendar("M")
        return self._table(edges, pd.DatetimeIndex(dates[:-1], name="month"))


def _with_ratios(means: pd.DataFrame, count: pd.Series, counted: str) -> pd.DataFrame:
    ghi, dhi, above = means.to_numpy().T
    return means.assign(
        clearness=ratio(ghi, above),
        diffuse_fraction=ratio(dhi, ghi),
        **{counted: count.reindex(means.index, fill_value=0)},
    )


def mean_year(daily: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The 365 days and the 12 months, as means over the years. Only whole days count."""
    day, leap_day = calendar_day(daily.index.to_numpy("datetime64[D]"))
    whole = (daily["coverage"].to_numpy() >= WHOLE) & ~leap_day
    groups = daily[whole].iloc[:, :3].groupby(day[whole] + 1)
    days = groups.mean().reindex(pd.RangeIndex(1, 366, name="day_of_year"))
    month = pd.date_range(str(MEAN_YEAR), periods=365).month.rename("month")
    by_month = days.groupby(month)
    months = by_month.mean().mul(by_month.size(), axis=0).where(by_month.count() >= _FEWEST_DAYS)
    days = _with_ratios(days, groups.size(), "years")
    return days, _with_ratios(months, days["years"].groupby(month).sum(), "days")
