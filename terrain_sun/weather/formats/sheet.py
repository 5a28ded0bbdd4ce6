"""The stamps and readings of a station's table, as they were written."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pandas as pd

from terrain_sun.base.errors import InputError, OptionError
from terrain_sun.base.units import unit_in
from terrain_sun.options.weather import StationOptions
from terrain_sun.tables.read import Table, find_column, listed, misfit
from terrain_sun.weather.formats import columns, stamps
from terrain_sun.weather.formats.stamps import Stamps
from terrain_sun.weather.record import Finding

_TOO_MANY = 0.2  # with this share of a column unreadable, it is the wrong column or format


@dataclass(frozen=True)
class Sheet:
    """``times`` are seconds since 1970 on the file's clock, or with ``in_utc`` in UTC.

    ``values``, ``columns`` and ``units`` are by ``ghi``, ``dhi`` and ``dni``. ``None`` stands for
    what the file does not say.
    """

    times: np.ndarray
    values: dict[str, np.ndarray]
    columns: dict[str, str]
    name: str = ""
    format: str = "CSV"
    path: Path | None = None
    units: dict[str, str | None] = field(default_factory=dict)
    position: tuple[float, float] | None = None
    tz: str | None = None
    stamp: str | None = None
    in_utc: bool = False
    dates_only: bool = False
    typical: bool = False
    findings: tuple[Finding, ...] = ()


class FrameTable:
    """A DataFrame with the parts of a ``Table`` that are needed here. Its index is a column."""

    name = "the DataFrame"

    def __init__(self, frame: pd.DataFrame) -> None:
        if not isinstance(frame.index, pd.RangeIndex):
            dated = isinstance(frame.index, pd.DatetimeIndex) and not frame.index.name
            frame = frame.reset_index(names="timestamp" if dated else None, allow_duplicates=True)
        frame = frame.rename(columns=str)
        self.frame = frame.loc[:, ~frame.columns.duplicated()]
        if self.frame.empty:
            raise InputError("The DataFrame is empty: give one with a row for each reading.")
        self.columns: list[str] = list(self.frame.columns)
        self.units = dict.fromkeys(self.columns, "")
        self.lines = np.arange(1, len(frame) + 1)

    def text(self, column: str) -> np.ndarray:
        cells = self.frame[column]
        return cells.astype(str).str.strip().where(cells.notna(), "").to_numpy(object)

    def numbers(self, column: str, *, strict: bool = False) -> np.ndarray:
        return pd.to_numeric(self.frame[column], errors="coerce").to_numpy(float, na_value=np.nan)


def _named(table: Table | FrameTable, name: str, flag: str) -> str:
    if (found := find_column(table.columns, [name.strip()], table.name)) is None:
        raise InputError(
            f"{table.name} has no column {name!r}, only {listed(table.columns)}: "
            f"name one of them with {flag}."
        )
    return found


def _time_columns(table: Table | FrameTable, stated: str | None) -> list[str]:
    if stated is None:
        return columns.time_columns(table.columns)
    names = [stated] if stated in table.columns else stated.split(",")
    return [_named(table, name, "`time_column`") for name in names]


def _radiation_columns(
    table: Table | FrameTable, options: StationOptions, times: list[str], findings: list[Finding]
) -> dict[str, str]:
    stated = {key: getattr(options, f"{key}_column") for key in ("ghi", "dhi", "dni")}
    chosen = {
        key: _named(table, name, f"`{key}_column`")
        for key, name in stated.items()
        if name is not None and (key == "ghi" or name.lower() != "none")
    }
    free = [name for name in table.columns if name not in (*chosen.values(), *times)]
    for key, (first, *others) in columns.radiation_columns(free, table.units).items():
        if stated[key] is None:
            chosen[key] = first
            if others:
                message = (
                    f"Column {first!r} is used, not {listed(others)}: choose with `{key}_column`."
                )
                findings.append(Finding("columns", message, serious=True))
    if "ghi" not in chosen:
        raise InputError(
            f"No column of {table.name} is named like global radiation; it has "
            f"{listed(table.columns)}: name one of them with `ghi_column`."
        )
    return {key: chosen[key] for key in stated if key in chosen}


def _midnights(table: Table | FrameTable, parts: dict[str, str]) -> np.ndarray:
    year = table.numbers(parts["year"], strict=False)
    year = np.where(year < 100, year + np.where(year < 69, 2000, 1900), year)
    by_month = "month" in parts and "day" in parts
    month = table.numbers(parts["month"], strict=False) if by_month else np.ones_like(year)
    day = table.numbers(
        parts["day"] if by_month else parts.get("doy") or parts["day"], strict=False
    )
    known = (year > 1800) & (year < 2300) & (month >= 1) & (month <= 12)
    first = np.where(known, (year - 1970) * 12 + month - 1, 0).astype(int).astype("datetime64[M]")
    start, stop = (
        months.astype("datetime64[D]").astype(float)
        for months in (first, first + (1 if by_month else 12))
    )
    known &= (day >= 1) & (start + day - 1 < stop)
    return np.where(known, np.round((start + day - 1) * 1440) * 60, np.nan)


def _stamps(table: Table | FrameTable, names: list[str], order: str | None) -> Stamps:
    first, parts = names[0], columns.date_parts(names)
    rest = names[1:]
    if "year" in parts and ("day" in parts or "doy" in parts):
        dated = [name for part, name in parts.items() if part not in ("hour", "minute")]
        rest = sorted(set(names) - set(dated), key=lambda name: name == parts.get("minute"))
        days = _midnights(table, parts)
        found = Stamps(days, None, not np.nansum(days % 86400))
    elif isinstance(table, FrameTable) and table.frame[first].dtype.kind == "M":
        found = stamps.from_datetimes(pd.DatetimeIndex(table.frame[first]))
    elif rest:
        codes, dates = pd.factorize(table.text(first))
        found = stamps.parse_stamps(dates, order, table.name)
        found = found._replace(seconds=found.seconds[codes])
    else:
        found = stamps.parse_stamps(table.text(first), order, table.name)
    if rest and (found.dates_only or not np.nansum(found.seconds % 86400)):
        found = stamps.with_times(found.seconds, table.text(rest[0]))
        for minutes in rest[1:2]:
            found.seconds[:] += 60 * table.numbers(minutes, strict=False)
    if len(rest) > 2:
        raise OptionError(
            f"Cannot make stamps of {listed(names)}: give `time_column` one column, a date and a "
            "time, or columns named year, month, day, hour and minute."
        )
    return found


def _readable(
    table: Table | FrameTable, names: list[str], seconds: np.ndarray, findings: list[Finding]
) -> np.ndarray | slice:
    bad = ~np.isfinite(seconds)
    if not bad.any():
        return slice(None)
    row = int(bad.argmax())
    example = f"{' '.join(table.text(n)[row] for n in names)[:40]!r} on line {table.lines[row]}"
    if bad.mean() > _TOO_MANY:
        raise InputError(
            f"{example} of {table.name}, from {listed(names)}, is no date and time: write it like "
            f"2022-03-21 10:30, or choose `time_column` from {listed(table.columns)}."
        )
    message = f"Rows without a readable stamp were left out ({bad.sum()}), such as {example}."
    findings.append(Finding("unreadable", message, int(bad.sum()), True))
    return ~bad


def _values(table: Table | FrameTable, column: str, findings: list[Finding]) -> np.ndarray:
    try:
        return table.numbers(column)
    except InputError as error:
        values = table.numbers(column, strict=False)
        texts = table.text(column)[np.isnan(values)]
        if sum(any(map(str.isdigit, text)) for text in texts) > _TOO_MANY * len(values):
            raise
        message = f"{str(error).rpartition(': ')[0]}; such cells were taken as gaps."
        findings.append(Finding("unreadable", message, serious=True))
        return values


def _position(preamble: list[str]) -> tuple[float, float] | None:
    """From lines such as ``Latitude: 38.2 N``."""
    text, place = "\n".join(preamble), []
    for name, negative in ((r"lat(?:itude)?", "S"), (r"lon(?:g|gitude)?", "W")):
        angle = r"(-?\d{1,3}[.,]\d+)[ °]*([NSEW]\b)?"
        found = re.search(rf"\b{name}\b[ \t:=;,\"]*{angle}", text, re.IGNORECASE)
        if not found:
            return None
        value = float(found[1].replace(",", "."))
        place.append(-abs(value) if (found[2] or "").upper() == negative else value)
    return place[0], place[1]


def read_sheet(table: Table | FrameTable, options: StationOptions) -> Sheet:
    findings: list[Finding] = []
    preamble = table.preamble if isinstance(table, Table) else []
    if isinstance(table, Table) and table.misfits:
        line, cells = next(iter(table.misfits.items()))
        problem = f"Line {line} of {table.name} {misfit(cells, len(table.columns))}"
        if len(table.misfits) > 0.02 * len(table):
            raise InputError(problem)
        message = f"Rows of the wrong width were left out ({len(table.misfits)}). {problem}"
        findings.append(Finding("unreadable", message, len(table.misfits), True))
    times = _time_columns(table, options.time_column)
    chosen = _radiation_columns(table, options, times, findings)
    found = _stamps(table, times, options.date_order)
    rows = _readable(table, times, found.seconds, findings)
    label = " ".join(f"{name} {table.units[name]}" for name in times)
    tz = columns.clock_in(label) if found.offset is None else stamps.offset_name(found.offset)
    logger = bool(preamble) and preamble[0].lstrip('" ').startswith("TOA5")
    return Sheet(
        found.seconds[rows],
        {key: _values(table, name, findings)[rows] for key, name in chosen.items()},
        chosen,
        table.name,
        "TOA5" if logger else "CSV" if isinstance(table, Table) else "DataFrame",
        units={key: unit_in(f"{table.units[name]} {name}") for key, name in chosen.items()},
        position=_position(preamble),
        tz=tz,
        stamp="end" if logger else columns.stamp_in(label),
        in_utc=found.offset is not None,
        dates_only=found.dates_only,
        findings=tuple(findings),
    )
