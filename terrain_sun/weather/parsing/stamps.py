"""Dates and times as loggers and spreadsheets write them. Results are seconds since 1970."""

from __future__ import annotations

import re
from datetime import date
from typing import NamedTuple

import numpy as np
import pandas as pd

from terrain_sun.base.errors import InputError
from terrain_sun.options.weather import DATE_ORDERS
from terrain_sun.sun.ephemeris import DAY

_BLOCK = 200_000  # stamps cut up at a time, which bounds the memory
_EPOCH = date(1970, 1, 1).toordinal()
_SERIAL_EPOCH = 25569  # 1970 in a spreadsheet's count of days
_MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]
_WEEKDAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")
_TIME = re.compile(
    r"[\sT_,]*(\d\d?)[:.h](\d\d)(?:[:.](\d\d(?:[.,]\d+)?))?\s*(?:([ap])\.?\s?m\.?)?"
    r"\s*(Z|UTC|GMT)?\s*(?:([+-])(\d\d?):?(\d\d)?)?\s*",
    re.IGNORECASE,
)
_COMPACT = re.compile(
    r"(\d{8})(?:[T:_ ]?(\d\d):?(\d\d)?:?(\d\d)?)?(Z|[+-]\d\d:?\d\d)?", re.IGNORECASE
)
_YEAR_FIRST = re.compile(r"\d{4}")
_NUMBER = re.compile(r"\d+([.,]\d+)?(e\+?\d+)?", re.IGNORECASE)
_LOOSE = re.compile(
    r"(\S+[-/.]\S+)[\sT]+(\d\d?)[.h]?(\d\d)?(?:\.(\d\d))?(\s*[ap]m)?", re.IGNORECASE
)


class Stamps(NamedTuple):
    """``seconds`` is NaN where unreadable. If the stamps carry an offset, it is UTC."""

    seconds: np.ndarray
    offset: float | None = None
    dates_only: bool = False


def _cut(text: str) -> tuple[str, str]:
    """The date and the time of day."""
    colon = text.find(":")
    # In 20220321:1030 the colon stands between the date and the time, and not within the time.
    if colon > 8 or (colon > 6 and not text[:8].isdigit()):
        cut = colon - 2 if text[colon - 2].isdigit() else colon - 1
        return text[:cut], text[cut:]
    text = text.strip()
    found = _COMPACT.fullmatch(text) or _LOOSE.fullmatch(text)
    if not found:
        return text, ""
    day, hour, minute, second, rest = found.groups()
    if not hour:
        return day, ""
    return day, f"{hour}:{minute or '00'}:{second or '00'}{rest or ''}"


def time_of_day(text: str) -> tuple[float, float]:
    """Seconds after midnight, up to 24:00, and the offset from UTC; each NaN if there is none."""
    if not text:
        return 0.0, np.nan
    found = _TIME.fullmatch(text)
    if not found:
        return np.nan, np.nan
    hour, minute, second, am_or_pm, utc, sign, hours, minutes = found.groups()
    hour_of_day = int(hour)
    if am_or_pm:
        hour_of_day = hour_of_day % 12 + (12 if am_or_pm.lower() == "p" else 0)
    seconds = 3600 * hour_of_day + 60 * int(minute) + float((second or "0").replace(",", "."))
    offset = 0.0 if utc else np.nan
    if sign:
        offset = float(f"{sign}1") * (3600 * int(hours) + 60 * int(minutes or 0))
    return (seconds if seconds <= DAY and int(minute) < 60 else np.nan), offset


def full_year(digits: str) -> int:
    """Two digits stand for 1969 to 2068, as they do for strptime."""
    if len(digits) > 2:
        return int(digits)
    return int(digits) + (2000 if int(digits) < 69 else 1900)


def _day(text: str, order: str) -> float:
    """A date's midnight, or NaN. A month's name or a year of four digits overrules ``order``."""
    words = re.findall(r"\d+|[^\W\d_]{3,}", text.lower())
    words = [word for word in words if not word.startswith(_WEEKDAYS)]
    if len(words) == 1 and len(words[0]) == 8:
        words = [words[0][:4], words[0][4:6], words[0][6:]]
    if len(words) != 3:
        return np.nan
    if words[0][:3] in _MONTHS:
        order = "mdy"
    elif len(words[0]) == 4:
        order = "ymd"
    elif words[1][:3] in _MONTHS and (order == "mdy" or len(words[2]) == 4):
        order = "dmy"
    year, month, day = (words[order.index(part)] for part in "ymd")
    if len(year) < 2:
        return np.nan
    try:
        month_number = _MONTHS.index(month[:3]) + 1 if month.isalpha() else int(month)
        return (date(full_year(year), month_number, int(day)).toordinal() - _EPOCH) * DAY
    except (ValueError, OverflowError):
        return np.nan


def _days(texts: list[str], order: str | None, name: str) -> np.ndarray:
    """Each date's midnight, in the one order of day, month and year that fits them all."""
    if all(_YEAR_FIRST.match(text) for text in texts):
        return np.array([_day(text, "ymd") for text in texts])
    readings = {one: np.array([_day(text, one) for text in texts]) for one in DATE_ORDERS}
    counts = {one: int(np.isfinite(days).sum()) for one, days in readings.items()}
    best = max(counts, key=counts.__getitem__)
    if order:
        if counts[order] < counts[best]:
            text = texts[np.argmax(np.isnan(readings[order]) & np.isfinite(readings[best]))]
            raise InputError(
                f"{text.strip()!r} in {name} is no date with `date_order={order!r}`: "
                f"try `date_order={best!r}`."
            )
        return readings[order]
    if not counts[best]:
        return readings[best]
    fitting = [one for one in DATE_ORDERS if counts[one] == counts[best]]
    spans = {one: np.nanmax(readings[one]) - np.nanmin(readings[one]) for one in fitting}
    # With years of two digits, taking days for years spreads a record over decades.
    first, *others = (one for one in fitting if spans[one] < min(spans.values()) + 366 * DAY)
    for other in others:
        differ = np.abs(readings[first] - readings[other]) > 0
        if differ.any():
            raise InputError(
                f"Day and month cannot be told apart in {name}, as in "
                f"{texts[differ.argmax()].strip()!r}: give `date_order={first!r}` or "
                f"`date_order={other!r}`."
            )
    for other in DATE_ORDERS[:2]:
        only = np.isnan(readings[first]) & np.isfinite(readings[other])
        if only.any():
            raise InputError(
                f"{name} mixes day-first and month-first dates, as in "
                f"{texts[only.argmax()].strip()!r}: write them one way, such as 2022-03-21."
            )
    return readings[first]


def _halves(texts: list[str]) -> list[tuple[np.ndarray, np.ndarray]]:
    """The dates and the times of day, each as codes and distinct values."""
    day, time = _cut(texts[0])
    if time and day + time == texts[0]:  # dates of one width can be cut without a search
        at = len(day)
        dates = pd.factorize(np.array([text[:at] for text in texts], object))
        times = pd.factorize(np.array([text[at:] for text in texts], object))
        pairs = [(d, time) for d in dates[1]] + [(day, t) for t in times[1]]
        if all(_cut(d + t) == (d, t) for d, t in pairs):
            return [dates, times]
    return [pd.factorize(half) for half in np.array([_cut(text) for text in texts], object).T]


def _from_text(texts: np.ndarray, order: str | None, name: str) -> Stamps:
    # Ten years of minutes hold only 3,653 dates and 1,440 times; each is parsed once.
    known: tuple[dict[str, int], dict[str, int]] = ({}, {})
    codes = np.empty((2, len(texts)), np.int32)
    for first in range(0, len(texts), _BLOCK):
        for part, (local, distinct) in enumerate(_halves(texts[first : first + _BLOCK].tolist())):
            table = known[part]
            numbers = np.array([table.setdefault(text, len(table)) for text in distinct])
            codes[part, first : first + _BLOCK] = numbers[local]
    times, offsets = np.array([time_of_day(text) for text in known[1]]).T
    seconds = _days(list(known[0]), order, name)[codes[0]] + times[codes[1]]
    read = np.isfinite(seconds)
    if np.isnan(offsets).all() or not read.any():
        no_time = known[1].get("", -1)
        return Stamps(seconds, dates_only=no_time >= 0 and bool((codes[1, read] == no_time).all()))
    bare = read & np.isnan(offsets[codes[1]])
    if bare.any():
        raise InputError(
            f"Some stamps in {name} have a UTC offset, but {texts[bare.argmax()]!r} has none: "
            "give all of them one, or none and use `station_tz`."
        )
    return Stamps(seconds - offsets[codes[1]], float(np.nanmin(offsets)))


def _from_numbers(numbers: np.ndarray, name: str) -> Stamps:
    known = np.isfinite(numbers)
    usual = np.median(numbers[known])
    if 1e4 < usual < 1e5:  # a spreadsheet's count of days, from 1927 to 2173
        seconds = (numbers - _SERIAL_EPOCH) * DAY
        # Few decimals are often saved, so snap to the minute unless rows are closer than that.
        grain = 60 if np.nanmedian(np.abs(np.diff(seconds))) > 45 else 1
        return Stamps(np.round(seconds / grain) * grain, None, not (numbers[known] % 1).any())
    texts = np.where(known, numbers, 0).astype(np.int64).astype(str).astype(object)
    if str(int(usual))[:2] in ("18", "19", "20"):  # as 202203211030
        compact = _from_text(texts, "ymd", name)
        if np.isfinite(compact.seconds).sum() > 0.99 * known.sum():
            return compact
    if 1e8 < usual < 4e12:  # Unix time, in seconds or milliseconds
        return Stamps(numbers / (1000 if usual > 1e11 else 1), 0.0)
    return Stamps(np.full(len(numbers), np.nan))


def seconds_of(index: pd.DatetimeIndex) -> np.ndarray:
    """What stamps without a zone read."""
    return ((index - pd.Timestamp(0).as_unit("s")) / pd.Timedelta(seconds=1)).to_numpy(float)


def from_datetimes(index: pd.DatetimeIndex) -> Stamps:
    if index.tz is None:
        seconds = seconds_of(index)
        return Stamps(seconds, None, not np.nansum(seconds % DAY))
    utc = index.tz_convert(None)
    return Stamps(seconds_of(utc), (index.tz_localize(None) - utc).min().total_seconds())


def _numbers(texts: np.ndarray) -> np.ndarray | None:
    """The cells as numbers, if that is what they are."""
    sample = [text for text in texts[:: len(texts) // 50 + 1] if text]
    if sum(bool(_NUMBER.fullmatch(text)) for text in sample) <= len(sample) / 2:
        return None
    points = pd.Series([text.replace(",", ".") for text in texts], dtype=object)
    return pd.to_numeric(points, errors="coerce").to_numpy(float)


def parse_stamps(texts: np.ndarray, order: str | None, name: str) -> Stamps:
    """Read one column of dates or stamps."""
    numbers = _numbers(texts)
    return _from_text(texts, order, name) if numbers is None else _from_numbers(numbers, name)


def _numbers_as_times(numbers: np.ndarray) -> np.ndarray:
    """Seconds after midnight. The largest number shows how they are written."""
    largest = np.nanmax(numbers[numbers <= 240_000], initial=0)
    if largest > 24:  # 1330 or 133000
        digits = numbers * (100 if largest <= 2400 else 1)
        hours, minutes, seconds = digits // 10_000, digits // 100 % 100, digits % 100
        return np.where(minutes < 60, 3600 * hours + 60 * minutes + seconds, np.nan)
    shares_of_day = largest <= 1 and (numbers % 1 > 0).any()
    return np.round(numbers * (1440 if shares_of_day else 60)) * 60


def with_times(days: np.ndarray, texts: np.ndarray) -> Stamps:
    """Midnights plus a column of times: 13:30, 1330, 13.5, or a spreadsheet's share of a day."""
    codes, distinct = pd.factorize(texts)
    numbers, offsets = _numbers(distinct), np.full(len(distinct), np.nan)
    if numbers is None or _dotted(distinct):
        seconds, offsets = np.array([time_of_day(text or "?") for text in distinct]).T
    else:
        seconds = _numbers_as_times(numbers)
    seconds = days + np.where(seconds <= DAY, seconds, np.nan)[codes]
    if np.isnan(offsets).all():
        return Stamps(seconds)
    return Stamps(seconds - offsets[codes], float(np.nanmin(offsets)))


def _dotted(texts: np.ndarray) -> bool:
    """Whether times are written as 13.30, which decimal hours outgrow or never fill."""
    return all(re.fullmatch(r"(\d\d?\.[0-5]\d)?", text) for text in texts) and any(
        text[-2:] not in ("", "00", "50") for text in texts
    )


def offset_name(seconds: float) -> str:
    """An offset from UTC as ``station_tz`` takes it."""
    hours, minutes = divmod(round(abs(seconds) / 60), 60)
    return f"{'-' if seconds < 0 else '+'}{hours:02}:{minutes:02}"
