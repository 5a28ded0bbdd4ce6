"""Longitudes and latitudes as people write them: 38.0044N, 23°44'23"E, N 38 00.26."""

from __future__ import annotations

import re

_NUMBER = r"\d+(?:[.,]\d+)?"
_ANGLE = re.compile(
    rf"(?P<before>[NSEWnsew+-]?) ?(?P<degrees>{_NUMBER})"
    rf"(?:(?: ?[°º˚d:] ?| )(?P<minutes>{_NUMBER})"
    rf"(?:(?: ?['\u2032\u2019\u00b4m:] ?| )(?P<seconds>{_NUMBER}))?)?"
    r" ?(?:[°º˚dm'\"\u2032\u2033\u2019\u201d]|''|\u2032\u2032|\u2019\u2019)?"
    r" ?(?P<after>[NSEWnsew]?)"
)
_SECONDS_LETTER = re.compile(rf"(m ?{_NUMBER})s")  # in 38d0m16s the s is not south
_BETWEEN_TWO = re.compile(r"\s*[,;/]\s*|\s+|(?<=[NSEW])(?=\d)|(?<=\d)(?=[NSEW]\d)")


def _parse(text: str) -> tuple[float, str] | None:
    """The size in degrees, and the sign or hemisphere if there is one."""
    text = " ".join(text.replace("\u2212", "-").split())
    match = _ANGLE.fullmatch(_SECONDS_LETTER.sub(r'\1"', text))
    if match is None or (match["before"] and match["after"]):
        return None
    typed = [part for part in match.group("degrees", "minutes", "seconds") if part]
    parts = [float(part.replace(",", ".")) for part in typed]
    only_the_last_has_decimals = all(part.isdigit() for part in typed[:-1])
    if not only_the_last_has_decimals or max(parts[1:], default=0) >= 60:
        return None
    size = sum(part / 60**power for power, part in enumerate(parts))
    return size, (match["before"] or match["after"]).upper()


def degrees(text: str, hemispheres: str) -> float | None:
    """The angle, east and north positive. ``hemispheres`` are those it may name: EW or NS."""
    parsed = _parse(text)
    if parsed is None:
        return None
    size, side = parsed
    if side not in ("", "+", "-", *hemispheres):
        return None
    return -size if side in ("S", "W", "-") else size


def axis_of(cell: object) -> str | None:
    """``latitude`` or ``longitude``, if the cell names its hemisphere."""
    parsed = _parse(cell) if isinstance(cell, str) else None
    if parsed is None:
        return None
    return {"N": "latitude", "S": "latitude", "E": "longitude", "W": "longitude"}.get(parsed[1])


def split_by_hemispheres(text: str) -> list[str] | None:
    """The two halves of such as 38° 0' 16" N 23° 44' 23" E, in the order typed."""
    if len(text) > 80:
        return None
    for gap in _BETWEEN_TWO.finditer(text):
        halves = [text[: gap.start()], text[gap.end() :]]
        if set(map(axis_of, halves)) == {"latitude", "longitude"}:
            return halves
    return None
