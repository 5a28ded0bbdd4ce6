"""From a table to a station's stamps and readings."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from terrain_sun.base.errors import InputError
from terrain_sun.options.weather import StationOptions
from terrain_sun.tables.read import find_column, listed, misfit
from terrain_sun.weather.parsing import columns, header, months, stamps, stations
from terrain_sun.weather.parsing.frame import AnyTable
from terrain_sun.weather.parsing.raw import COMPONENTS, RawRecord
from terrain_sun.weather.parsing.times import read_stamps
from terrain_sun.weather.parsing.units import column_unit, title_unit
from terrain_sun.weather.record import LOW_FILL, Finding, is_fill

_TOO_MANY = 0.2  # with this share of a column unreadable, it is the wrong column or format
_TOO_MANY_MISFITS = 0.02  # with more, the separator or the header was mistaken


def _named(table: AnyTable, name: str, keyword: str) -> str:
    found = find_column(table.columns, [name.strip()], table.name)
    if found is None:
        raise InputError(
            f"{table.name} has no column {name!r}, only {listed(table.columns)}: "
            f"name one of them with `{keyword}`."
        )
    return found


def _time_columns(table: AnyTable, stated: str | None, known: Sequence[str]) -> list[str]:
    if stated is None:
        return list(known) or columns.time_columns(table.columns, table.units)
    names = [stated] if stated in table.columns else stated.split(",")
    return [_named(table, name, "time_column") for name in names]


def _radiation_columns(
    table: AnyTable,
    options: StationOptions,
    times: list[str],
    known: Mapping[str, str] | None,
    findings: list[Finding],
) -> dict[str, str]:
    stated = {component: getattr(options, f"{component}_column") for component in COMPONENTS}
    chosen = {}
    for component, name in stated.items():
        if name is not None and (component == "ghi" or name.lower() != "none"):
            chosen[component] = _named(table, name, f"{component}_column")
    free = [name for name in table.columns if name not in (*chosen.values(), *times)]
    if known is None:
        legends = {name: header.legend(table.preamble, name) for name in free}
        likely = columns.radiation_columns(free, table.units, legends)
    else:
        likely = {component: [name] for component, name in known.items() if name in free}
    for component, (first, *others) in likely.items():
        if stated[component] is None:
            chosen[component] = first
            if others:
                message = (
                    f"Column {first!r} is used, not {listed(others)}: "
                    f"choose with `{component}_column`."
                )
                findings.append(Finding("columns", message, serious=True))
    if "ghi" not in chosen and len(chosen) < 2:
        raise InputError(
            f"No column of {table.name} is named like global radiation; it has "
            f"{listed(table.columns)}: name one of them with `ghi_column`."
        )
    return {component: chosen[component] for component in COMPONENTS if component in chosen}


def _misfits(table: AnyTable) -> list[Finding]:
    if not table.misfits:
        return []
    line, cells = next(iter(table.misfits.items()))
    problem = f"Line {line} of {table.name} {misfit(cells, len(table.columns))}"
    if len(table.misfits) > _TOO_MANY_MISFITS * len(table):
        raise InputError(problem)
    message = f"Rows of the wrong width were left out ({len(table.misfits)}). {problem}"
    return [Finding("unreadable", message, len(table.misfits), True)]


def _unreadable_stamps(table: AnyTable, names: list[str], seconds: np.ndarray) -> list[Finding]:
    bad = ~np.isfinite(seconds)
    if not bad.any():
        return []
    row = int(bad.argmax())
    cells = " ".join(table.text(name)[row] for name in names)
    example = f"{cells[:40]!r} on line {table.lines[row]}"
    if bad.mean() > _TOO_MANY:
        raise InputError(
            f"{example} of {table.name}, from {listed(names)}, is no date and time: write it like "
            f"2022-03-21 10:30, or choose `time_column` from {listed(table.columns)}."
        )
    message = f"Rows without a readable stamp were left out ({bad.sum()}), such as {example}."
    return [Finding("unreadable", message, int(bad.sum()), True)]


def _values(table: AnyTable, column: str, findings: list[Finding]) -> np.ndarray:
    """A few cells that are no numbers become gaps. Many with digits in them are an error."""
    try:
        return table.numbers(column)
    except InputError as error:
        values = table.numbers(column, strict=False)
        texts = table.text(column)[np.isnan(values)]
        if sum(any(map(str.isdigit, text)) for text in texts) > _TOO_MANY * len(values):
            raise
        problem = str(error).rpartition(": ")[0]
        message = f"{problem}; such cells were taken as gaps."
        findings.append(Finding("unreadable", message, serious=True))
        return values


def _with_units(raw: RawRecord, table: AnyTable, usual: Mapping[str, str]) -> RawRecord:
    """``usual`` holds the provider's unit by column, for a file that states none."""
    units, values = {}, {}
    for component, column in raw.columns.items():
        unit = column_unit(table, column, component, usual.get(column))
        if unit.name is None and raw.monthly:
            unit = title_unit(table)
        if component == "ghi":
            raw = replace(raw, per_seconds=unit.per_seconds)
        units[component], values[component] = unit.name, raw.values[component]
        if unit.multiple != 1:
            written = values[component]
            values[component] = np.where(is_fill(written), written, written * unit.multiple)
            message = f"Column {column!r} is in units of {unit.multiple:g} {unit.name}."
            raw = raw.noting(Finding("units", message))
    return replace(raw, values=values, units=units)


def read_columns(
    table: AnyTable,
    options: StationOptions,
    near: tuple[float, float] | None = None,
    *,
    time: Sequence[str] = (),
    radiation: Mapping[str, str] | None = None,
    unit: str | None = None,
    date_order: str | None = None,
) -> RawRecord:
    """Read a table, telling from its names and its header whatever is not known.

    The keywords are what a format knows of its files. The user's ``options`` overrule them.

    Parameters
    ----------
    near : the user's latitude and longitude, which pick a station if the table holds several.
    time : the columns of the stamps.
    radiation : the columns of ``ghi``, ``dhi`` and ``dni``. Those that are absent are passed over.
    unit : of those columns.
    date_order : dmy, mdy or ymd.
    """
    findings = _misfits(table)
    if months.month_columns(table.columns):
        label = options.ghi_column or (radiation or {}).get("ghi")
        table, label = months.one_row_a_month(table, label, findings)
        options = replace(options, ghi_column=None, time_column=None)
        time, radiation = ("year", "month"), {"ghi": label}
    time = _time_columns(table, options.time_column, time)
    chosen = _radiation_columns(table, options, time, radiation, findings)

    by_month = months.month_starts(table, time)
    if by_month is None:
        found, yearless = read_stamps(table, time, options.date_order or date_order), False
    else:
        found, yearless = stamps.Stamps(by_month[0], dates_only=True), by_month[1]
    findings += _unreadable_stamps(table, time, found.seconds)
    values = {component: _values(table, name, findings) for component, name in chosen.items()}

    measured = next(iter(values.values())) > LOW_FILL
    rows, station = stations.one_station(table, found.seconds, measured, near)
    if station is not None:
        findings.append(Finding("station", f"Of the file's stations, {station!r} is used."))
    rows &= np.isfinite(found.seconds)

    label = " ".join(f"{name} {table.units[name]}" for name in time)
    if found.offset is None:
        tz = columns.clock_in(label) or header.clock(table.preamble)
    else:
        tz = stamps.offset_name(found.offset)
    raw = RawRecord(
        found.seconds,
        values,
        chosen,
        position=header.position(table.preamble) or stations.position_of(table, rows),
        tz=tz,
        utc_offset=found.offset,
        stamp=columns.stamp_in(label),
        dates_only=found.dates_only,
        monthly=by_month is not None,
        typical=yearless,
        lines=table.lines,
        findings=tuple(findings),
    )
    if not rows.all():
        raw = raw.rows(rows)
    if options.station_units is None:
        usual = dict.fromkeys((radiation or {}).values(), unit) if unit else {}
        raw = _with_units(raw, table, usual)
    # A provider's file has its columns of diffuse and direct light even where none was measured.
    for component in ("dhi", "dni"):
        is_providers = radiation is not None and component in raw.values
        if is_providers and not (raw.values[component] > LOW_FILL).any():
            raw = raw.without(component)
    return raw
