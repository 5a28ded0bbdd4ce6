"""A CRS from what a user gave, and as the text that run.json holds."""

from __future__ import annotations

from typing import Any

from pyproj import CRS
from pyproj.exceptions import CRSError

from terrain_sun.base.errors import OptionError


def parse_crs(value: Any, what: str = "`crs`") -> CRS:
    try:
        return CRS.from_user_input(value.strip() if isinstance(value, str) else value)
    except (CRSError, TypeError, ValueError):
        shown = " ".join(str(value).split())[:60]
        raise OptionError(
            f"{what} {shown!r} is not a known CRS: give a code such as EPSG:32632, WKT, "
            "or a PROJ string."
        ) from None


def crs_text(crs: CRS) -> str:
    """The code of a CRS where it carries one, else its WKT."""
    code = crs.to_json_dict().get("id")
    return f"{code['authority']}:{code['code']}" if code else crs.to_wkt()
