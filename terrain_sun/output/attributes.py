"""The user's own attributes, made fit for any of our formats."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from terrain_sun.output import cf

# Stated anew for each file, or they would make readers decode its values otherwise.
_NOT_CARRIED = re.compile(
    r"long_name|(original_)?units|clock|period|cell_methods|grid_mapping|coordinates|bounds"
    r"|scale_factor|add_offset|missing_value|nodata|valid_(min|max|range)|actual_range"
    r"|Conventions|AREA_OR_POINT|STATISTICS_.*|_FillValue|_Unsigned|_CRS|_ARRAY_DIMENSIONS"
)
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_LONGEST_NAME = 64  # letters; NetCDF allows 256 bytes


def plain_text(value: object) -> str:
    """With the characters that XML or UTF-8 cannot hold spelled out."""
    return _NOT_IN_XML.sub(lambda found: ascii(found[0])[1:-1], str(value))


def _plain_value(value: object) -> str | int | float:
    if isinstance(value, np.ndarray | np.number):
        value = value.tolist()
    if type(value) is int and abs(value) < 2**63:
        return value
    if type(value) is float and math.isfinite(value):
        return value
    return plain_text(value)


def users_attrs(attrs: Mapping[Any, Any]) -> dict[str, Any]:
    """Those that are not ours. Numbers stay numbers, and all else becomes text."""
    kept: dict[str, Any] = {}
    for key, value in attrs.items():
        name, plain = str(key), _plain_value(value)
        ours = plain == cf.OWN_ATTRS.get(name) or (
            name == "standard_name" and plain in cf.OWN_STANDARD_NAMES
        )
        if ours or _NOT_CARRIED.fullmatch(name):
            continue
        name = re.sub(r"\W", "_", name).lstrip("_")[:_LONGEST_NAME] or "attribute"
        while name in kept or _NOT_CARRIED.fullmatch(name):
            name = f"user_{name}"
        kept[name] = plain
    return kept
