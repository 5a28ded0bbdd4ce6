"""Tables of months: a row for each, or twelve columns."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence

import numpy as np
import pandas as pd

from terrain_sun.base.errors import InputError
from terrain_sun.sun.clock import MEAN_YEAR
from terrain_sun.tables.read import listed
from terrain_sun.weather.parsing import columns, header
from terrain_sun.weather.parsing.frame import AnyTable, FrameTable
from terrain_sun.weather.parsing.stamps import full_year
from terrain_sun.weather.record import Finding

# How the names begin, without accents, in English and the larger languages of western Europe.
_NAMES = (
    *("jan|ene|gen", "fe[bv]", "mar|maa|mr[zt]", "a[pvb]r", "ma[yijg]|mei", "jun|juin|giu"),
    *("jul|juil|lug", "aug|aou|ago", "se[pt]", "o[cktu]t", "nov", "de[czs]|dic"),
)
_YEARS = re.compile(r"((?:18|19|20)\d\d)(?:\.0|( ?[/\u2013-] ?\d{2,4}))?")
_MOST_ROWS = 3000  # 250 years; a longer table is not searched for months


def month_named(text: str) -> int | None:
    """1 to 12."""
    plain = unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode().lower().strip()
    return next((n for n, start in enumerate(_NAMES, 1) if re.match(start, plain)), None)


def _year_and_month(text: str, may_be_number: bool) -> tuple[float, float]:
    """From 2021-03, 03/2021, 202103, Mar 2021, Mar-21, March or 3. What is lacking is NaN."""
    parts = re.findall(r"\d+|[^\W\d_]{3,}", re.sub(r"^(\d{1,2})\.0$", r"\1", text))
    if len(parts) == 1 and re.fullmatch(r"(19|20)\d{4}", parts[0]):
        parts = [parts[0][:4], parts[0][4:]]
    if len(parts) == 2 and re.fullmatch(r"\d{4}", parts[0]):
        parts.reverse()
    if len(parts) not in (1, 2):
        return np.nan, np.nan
    month_text, year_text = parts[0], "".join(parts[1:])
    month = int(month_text) if month_text.isdecimal() else month_named(month_text)
    if month is None or not 1 <= month <= 12:
        return np.nan, np.nan
    if re.fullmatch(r"\d{4}", year_text):
        return int(year_text), month
    if re.fullmatch(r"\d\d", year_text) and month_text.isalpha():
        return full_year(year_text), month
    if not year_text and (may_be_number or month_text.isalpha()):
        return np.nan, month
    return np.nan, np.nan


def month_starts(table: AnyTable, names: Sequence[str]) -> tuple[np.ndarray, bool] | None:
    """If these columns name months: the start of each row's [s], and whether it has no year."""
    parts = columns.date_parts(names)
    with_year_column = set(parts) == {"year", "month"} and len(names) == 2
    if not 0 < len(table) <= _MOST_ROWS or not (len(names) == 1 or with_year_column):
        return None
    texts = table.text(parts.get("month", names[0]))
    year, month = np.array([_year_and_month(text, "month" in parts) for text in texts]).T
    if np.isfinite(month).mean() < 0.75:
        return None
    if with_year_column:
        year = table.numbers(parts["year"], strict=False)
    yearless = bool(np.isnan(year).all())
    if yearless:
        year = np.full(len(month), MEAN_YEAR)
    known = (year > 1800) & (year < 2300) & np.isfinite(month)
    count = np.where(known, (year - 1970) * 12 + month - 1, 0).astype(int)
    seconds = count.astype("datetime64[M]").astype("datetime64[s]").astype(float)
    return np.where(known, seconds, np.nan), yearless


def month_columns(names: Sequence[str]) -> list[str]:
    """The twelve columns of the months in their order, from whichever is first; or none."""
    numbers = [month_named(name) for name in names]
    for first in range(len(names) - 11):
        start = numbers[first]
        if start and numbers[first : first + 12] == [*range(start, 13), *range(1, start)]:
            return list(names[first : first + 12])
    return []


def _radiation_rows(
    table: AnyTable, others: list[str], stated: str | None
) -> tuple[str, np.ndarray]:
    """What the rows of global radiation are called, and which they are."""
    for column in others:
        labels = table.text(column)
        distinct = list(dict.fromkeys(labels))
        legends = {label: header.legend(table.preamble, label) for label in distinct}
        likely = columns.radiation_columns(distinct, {}, legends).get("ghi", [])
        label = stated or next(iter(likely), "")
        if label and label in distinct:
            return label, labels == label
    if stated is not None:
        raise InputError(f"{table.name} has no row {stated!r}: check `ghi_column`.")
    return "global", np.ones(len(table), bool)


def _first_years(
    table: AnyTable, column: str, first_month: str, findings: list[Finding]
) -> np.ndarray:
    """The year in which each row begins, if rows run over New Year. They may be named 2020/21."""
    labels = [_YEARS.fullmatch(text) for text in table.text(column)]
    years = np.array([float(label[1]) if label else np.nan for label in labels])
    bare = [label[1] for label in labels if label and not label[2]]
    if bare:  # water years and financial years are often named after their end
        year = int(bare[0])
        message = (
            f"The row of {year} is taken to begin in {first_month} {year}: write its year as "
            f"{year}/{year + 1} to confirm that, or as {year - 1}/{year} if it ends in {year}."
        )
        findings.append(Finding("monthly", message, serious=True))
    return years


def one_row_a_month(
    table: AnyTable, stated: str | None, findings: list[Finding]
) -> tuple[FrameTable, str]:
    """A table with a column for each month, turned on its side; and its column of radiation.

    ``stated`` is the label of the row of global radiation, if the user gave one.
    """
    months = month_columns(table.columns)
    others = [name for name in table.columns if name not in months]
    label, rows = _radiation_rows(table, others, stated)
    year = columns.date_parts(others).get("year")
    if year is not None and table.columns.index(year) > table.columns.index(months[0]):
        year = None  # after December, "Year" heads the annual total
    if year is None and others and _YEARS.fullmatch(table.text(others[0])[0]):
        year = others[0]
    numbers = np.array([month_named(month) for month in months], int)
    if not year:
        years = np.full(rows.sum(), np.nan)
    elif numbers[0] == 1:
        years = table.numbers(year, strict=False)[rows]
    else:
        years = _first_years(table, year, months[0], findings)[rows]
    values = np.column_stack([table.numbers(month, strict=False)[rows] for month in months])
    if np.isfinite(years).any():  # a row of means has no year
        values, years = values[np.isfinite(years)], years[np.isfinite(years)]
    if len(np.unique(years)) < len(years):
        labels = list(dict.fromkeys(table.text(others[0]))) if others else []
        raise InputError(
            f"{table.name} has several rows for the same months ({listed(labels)}): name the one "
            "of global radiation with `ghi_column`, or keep one station's."
        )
    frame = pd.DataFrame(
        {
            "year": (years[:, None] + (numbers < numbers[0])).ravel(),
            "month": np.tile(numbers, len(years)),
            label: values.ravel(),
        }
    ).sort_values(["year", "month"], ignore_index=True)
    # A unit may stand in the corner of the table, or in a column of its own.
    remarks = [*others, *(table.text(name)[rows][0] for name in others)]
    return FrameTable(frame, table.name, [*table.preamble, *remarks]), label
