"""Reads a measured horizon in any of its forms."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from terrain_sun.base.errors import InputError, OptionError, held_warnings, warn
from terrain_sun.tables.cells import key, name_and_unit, readings, words_in
from terrain_sun.tables.encoding import find_encoding, undecodable
from terrain_sun.tables.horizons.profile import Profile, evenly_spaced, from_readings
from terrain_sun.tables.points.columns import is_id, label
from terrain_sun.tables.points.files import parse_json
from terrain_sun.tables.read import find_column, listed, read_table

Horizons = dict[str | None, Profile]
"""By the name of the point that each is for. None stands for every point."""

_AZIMUTHS = (
    *("azimuth", "azimuth deg", "az", "azi", "azim", "azimut", "horizon azimuth", "bearing"),
    *("compass heading", "direction", "αζιμούθιο"),
)
_ELEVATIONS = (
    *("horizon", "horizon deg", "horizon elevation", "horizon height", "horizon angle"),
    *("elevation", "elevation deg", "elevation angle", "elev", "el", "altitude", "alt"),
    *("height", "angle", "höhe", "ύψος"),
)
_ZEROS = {
    side: re.compile(
        rf"(?<![\d.])0 ?°? ?(=|is) ?{word}\b|\b{word} ?(=|is) ?0(?![\d.])"
        rf"|\baz[^\n;]*?from[ _]?(the |true |due )*{word}(?![a-z])",
        re.I,
    )
    for side, word in (("north", "n(orth)?"), ("south", "s(outh)?"))
}
_LARGEST = 200e6  # bytes; horizon.csv of 10,000 points is smaller


def _stated_zero(*texts: str) -> str | None:
    """Where azimuths start, by the first of these texts that says such as 0 = S."""
    for text in texts:
        sides = [side for side, pattern in _ZEROS.items() if pattern.search(text)]
        if len(sides) == 1:
            return sides[0]
    return None


def _refuse_other_angles(heading: str, source: str) -> None:
    words = words_in(heading)
    if "zenith" in words:
        raise InputError(
            f"{source} gives zenith angles: give the horizon's elevations, which are 90 less those."
        )
    for unit in ("rad", "radians", "gon", "grad"):
        if unit in words:
            raise InputError(f"The angles of {source} are in {unit}: give degrees.")


def _from_pvgis_json(content: Any, source: str) -> Profile:
    try:
        rows = content["outputs"]["horizon_profile"]
        azimuths, elevations = np.array([(row["A"], row["H_hor"]) for row in rows], float).T
        place = content.get("inputs", {}).get("location")
        position = (float(place["longitude"]), float(place["latitude"])) if place else None
    except (AttributeError, KeyError, TypeError, ValueError):
        raise InputError(
            f"{source} holds no horizon_profile: give the JSON of PVGIS's horizon tool, or a "
            "table of azimuth and elevation."
        ) from None
    return from_readings(source, azimuths, elevations, "south", position)


def _pvgis_position(text: str) -> tuple[float, float] | None:
    lon, lat = (
        re.search(rf"{word} \(.*?\):\W*?(-?\d+(?:\.\d+)?)", text)
        for word in ("Longitude", "Latitude")
    )
    return (float(lon[1]), float(lat[1])) if lon and lat else None


def _cells(line: str) -> list[str]:
    """Commas part the cells only where nothing else does, as they may be decimal."""
    cells = re.split(r",?\s+|;", line.replace('"', "").strip(" \t,;"))
    cells = [cell for cell in cells if cell not in ("", ",")]
    return cells[0].split(",") if len(cells) == 1 else cells


def _number(cell: str) -> float | None:
    """No angle runs into thousands, so a point or a comma is the decimal mark."""
    return min(readings(cell).values(), key=abs, default=None)


def _lines_of_numbers(text: str, source: str) -> list[str]:
    """Words may stand above and below them. Among them, they would shift the azimuths."""
    lines = [
        (number, line, all(_number(cell) is not None for cell in _cells(line)))
        for number, line in enumerate(text.splitlines(), 1)
        if _cells(line) and not line.lstrip().startswith("#")
    ]
    numeric = [number for number, _, is_numeric in lines if is_numeric]
    for number, line, is_numeric in lines:
        if not is_numeric and numeric and numeric[0] < number < numeric[-1]:
            raise InputError(f"Line {number} of {source}, {line[:40]!r}, is no number: correct it.")
    return [line for _, line, is_numeric in lines if is_numeric]


def _has_decimal_commas(lines: list[str]) -> bool:
    """Whether 12,5 is one elevation, and not an azimuth with its elevation."""
    if not all(re.fullmatch(r'\s*"?-?\d+(,\d+)?"?\s*', line) for line in lines):
        return False
    firsts = [int(_cells(line)[0]) for line in lines]
    rising = firsts == sorted(set(firsts)) and all("," in line for line in lines)
    return max(map(abs, firsts), default=0) <= 90 and not rising


def _from_bare_numbers(text: str, source: str) -> Profile:
    """PVGIS's CSV, its list for upload, or azimuths and elevations under no known heading."""
    lines = _lines_of_numbers(text, source)
    above = text.partition(lines[0])[0].strip() if lines else ""
    if "H_hor" not in text:
        _refuse_other_angles(above.rpartition("\n")[2], source)
    if _has_decimal_commas(lines):
        lines = [line.replace(",", ".") for line in lines]
    rows = [[_number(cell) for cell in _cells(line)] for line in lines]
    widths = set(map(len, rows))
    if len(rows) <= 1 or widths == {1}:
        return evenly_spaced(source, np.array(rows, float).ravel())
    # Without its header, PVGIS's table is known by its six columns, from north at -180.
    from_pvgis = "H_hor" in text or (widths == {6} and rows[0][0] == -180)
    if len(widths) > 1 or not (from_pvgis or widths == {2}):
        raise InputError(
            f"Cannot tell the horizon among the columns of {source}: head two of them azimuth and "
            "elevation, and fill in every row."
        )
    azimuths, elevations = np.array(rows, float).T[:2]
    if from_pvgis:
        return from_readings(source, azimuths, elevations, "south", _pvgis_position(text))
    return from_readings(source, azimuths, elevations, _stated_zero(text))


def _angle_columns(columns: list[str], source: str) -> tuple[str, str]:
    azimuth = find_column(columns, _AZIMUTHS, source)
    others = [column for column in columns if column != azimuth]
    elevation = find_column(others, _ELEVATIONS, source) if len(others) != 1 else others[0]
    if azimuth is None or elevation is None:
        raise InputError(
            f"{source} has only the columns {listed(columns)}: head two azimuth and elevation."
        )
    _refuse_other_angles(f"{azimuth} {elevation}", source)
    return azimuth, elevation


def _in_degrees(elevations: np.ndarray, unit: str, source: str) -> np.ndarray:
    if unit.lower() in ("%", "percent"):  # as clinometers read
        return np.degrees(np.arctan(elevations / 100))
    if key(unit) in ("m", "ft", "rad", "radians", "gon", "grad"):
        raise InputError(f"The elevations of {source} are in {unit}: give degrees.")
    return elevations


def _by_point(
    source: str,
    azimuths: np.ndarray,
    elevations: np.ndarray,
    zero: str | None,
    others: Mapping[str, Sequence[Any]],
) -> Horizons:
    """One horizon, or one for each name if one of the ``others`` columns holds names."""
    for column in filter(is_id, others):
        names = np.array([label(cell) for cell in others[column]])
        if len(set(names)) <= len(names) / 2:  # and so not the rows' own numbers
            rows = pd.Series(names).groupby(names, sort=False).indices
            return {
                str(name): from_readings(f"{source} ({name})", azimuths[at], elevations[at], zero)
                for name, at in rows.items()
            }
    return {None: from_readings(source, azimuths, elevations, zero)}


def _from_table(path: Path, encoding: str, text: str) -> Horizons:
    expected = (*_AZIMUTHS, *_ELEVATIONS)
    table = read_table(path, encoding=encoding, expected=expected, offer_options=False)
    columns = [column for column in table.columns if any(table.text(column))]
    azimuth, elevation = _angle_columns(columns, path.name)
    if columns == ["azimuth", "horizon_height"]:
        warn(
            f"{path.name} is read clockwise from north. If GRASS's r.horizon wrote it, that "
            "needs its flags -c and -d."
        )
    zero = _stated_zero(f"{azimuth} {table.units[azimuth]}", text[:20_000])
    elevations = _in_degrees(table.numbers(elevation), table.units[elevation], path.name)
    others = {column: table.text(column).tolist() for column in columns if is_id(column)}
    return _by_point(path.name, table.numbers(azimuth), elevations, zero, others)


def _names_azimuths(text: str) -> bool:
    """Whether a line near the top is a header with a column of azimuths."""
    known = set(map(key, _AZIMUTHS))
    for line in text[:20_000].replace('"', "").splitlines():
        without_units = re.sub(r"[(\[].*?[)\]]", "", line).lstrip("# ")
        cells = re.split(r"[,;\t|]", without_units)
        if len(cells) == 1:
            cells = without_units.split()
            if len(cells) > 3:  # a sentence
                continue
        if len(cells) > 1 and known.intersection(map(key, cells)):
            return True
    return False


def _from_file(path: Path) -> Horizons:
    with held_warnings():  # a guess at the code page cannot change a number
        encoding = find_encoding(path, offer_option=False)
    if path.stat().st_size > _LARGEST:
        raise InputError(f"{path.name} is too large for a horizon: check the path.")
    try:
        text = path.read_text(encoding)
    except UnicodeError:
        raise undecodable(path, encoding, offer_option=False) from None
    if text.lstrip().startswith(("{", "[")):
        return _from_object(parse_json(text, path.name), path.name)
    if "H_hor" not in text and _names_azimuths(text):
        return _from_table(path, encoding, text)
    return {None: _from_bare_numbers(text, path.name)}


def _from_frame(frame: pd.DataFrame, source: str) -> Horizons:
    if any(name is not None for name in frame.index.names):
        frame = frame.reset_index()
    frame = frame.rename(columns=str)
    if {"A", "H_hor"} <= set(frame.columns):
        return {None: from_readings(source, frame["A"], frame["H_hor"], "south")}
    azimuth, elevation = _angle_columns(list(frame.columns), source)
    elevations = _in_degrees(frame[elevation].to_numpy(float), name_and_unit(elevation)[1], source)
    others = {column: frame[column].tolist() for column in frame.columns if is_id(column)}
    azimuths = frame[azimuth].to_numpy(float)
    return _by_point(source, azimuths, elevations, _stated_zero(azimuth), others)


def _from_object(horizon: Any, source: str) -> Horizons:
    if isinstance(horizon, Mapping) and {"inputs", "outputs"}.intersection(horizon):
        return {None: _from_pvgis_json(horizon, source)}
    try:
        if hasattr(horizon, "dims"):  # as ts.horizon gives it
            return _from_frame(horizon.to_series().rename("horizon").reset_index(), source)
        if isinstance(horizon, Mapping):
            has_columns = find_column(list(map(str, horizon)), _AZIMUTHS, source)
            horizon = pd.DataFrame(horizon) if has_columns else list(horizon.items())
        elif isinstance(horizon, list) and horizon and isinstance(horizon[0], Mapping):
            horizon = pd.DataFrame(horizon)
        if isinstance(horizon, pd.DataFrame):
            return _from_frame(horizon, source)
        if isinstance(horizon, pd.Series) and list(horizon.index) != list(range(len(horizon))):
            horizon = list(horizon.items())  # by azimuth, as pvlib gives it
        numbers = np.asarray(horizon, float)
    except InputError:
        raise
    except (TypeError, ValueError):
        numbers = np.zeros(())
    if numbers.ndim == 1:
        return {None: evenly_spaced(source, numbers)}
    if numbers.ndim == 2 and numbers.shape[1] == 2:
        return {None: from_readings(source, numbers[:, 0], numbers[:, 1])}
    raise OptionError(
        f"Cannot read {source} as a horizon: give PVGIS's file, or pairs of azimuth and elevation."
    )


def read_horizons(horizon: Any) -> Horizons:
    """From a file, a DataFrame, a Series by azimuth, pairs, or evenly spaced elevations."""
    if isinstance(horizon, str | PathLike):
        return _from_file(Path(horizon).expanduser())
    return _from_object(horizon, "`horizon`")
