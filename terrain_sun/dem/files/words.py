"""What stands for a number in a text grid."""

from __future__ import annotations

import re
import unicodedata

from terrain_sun.tables.cells import MISSING

# Beside the words of spreadsheets: those of GIS, of Fortran's overflow, and of C libraries.
_VOID = re.compile(
    r"no[_ -]?data(_value)?|void|n\.?d\.?|n/d|<na>|#[a-z/0]+[!?]|\*+"
    r"|[+-]?(nan[qs]?(\(\w*\))?|inf(inity)?|1[.,]#(ind|inf|qnan|snan)\d*)",
    re.IGNORECASE,
)
_FORTRAN_EXPONENT = re.compile(r"(?<=[\d.])[dD](?=[+-]?\d+$)")


def is_void(word: str) -> bool:
    return word in MISSING or bool(_VOID.fullmatch(word))


def plain_number(word: str) -> float | None:
    """A number with a point or a comma as its decimal mark, and no mark between thousands."""
    if not word.isascii():  # a true minus sign, or the wide digits of East Asian keyboards
        word = unicodedata.normalize("NFKC", word).replace("\u2212", "-")
    try:
        return float(_FORTRAN_EXPONENT.sub("e", word.replace(",", ".")))
    except ValueError:
        return None
