"""Tells how a text file is encoded.

``offer_option`` says whether the user can name the encoding of this file with `encoding`. Where
they cannot, messages ask them to save it as UTF-8 instead.
"""

from __future__ import annotations

import codecs
import re
from pathlib import Path

from terrain_sun.base.errors import InputError, OptionError, warn

# UTF-32 comes before UTF-16, as its little-endian mark begins with the other's.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_NOT_TEXT = {
    b"PK\x03\x04": "a workbook or a zip archive",
    b"\xd0\xcf\x11\xe0": "a workbook",
    b"\x1f\x8b": "compressed",
}
# Of those that spell a file equally well, the first is taken.
_CODE_PAGES = ("cp1252", "cp1253", "iso8859-7", "mac-roman", "cp850", "cp737")
_BLOCK = 1 << 22  # bytes read at a time
_WORD = re.compile(rb"[A-Za-z\x80-\xff]+")
_SIGNS = re.compile("[°º²³µ±·«»€£©\xa0\u00b4\u2013\u2014\u2018\u2019\u201c\u201d\u2026]")
_LATIN = re.compile("[A-Za-zÀ-ÖØ-öø-ÿŒœŠšŽž]*")
_GREEK = re.compile("[\u0386\u0388-\u03ce]+")


def _is_word(word: str) -> bool:
    """Whether Western or Greek spelling allows it."""
    if word[1:] not in (word[1:].lower(), word.upper()[1:]):
        return False
    if _GREEK.fullmatch(word):
        return len(word) > 1 and "ς" not in word[:-1]
    accented = sum(not letter.isascii() for letter in word)
    return bool(_LATIN.fullmatch(word)) and (accented < len(word) or accented < 2)


def _oddness(words: list[bytes], page: str) -> tuple[bool, int]:
    """Whether a code page lacks some of the bytes, and how many words it misspells."""
    texts = [word.decode(page, "replace") for word in words]
    misspelt = sum(not all(map(_is_word, _SIGNS.split(text))) for text in texts)
    return "\ufffd" in "".join(texts), misspelt


def _guess_code_page(path: Path, block: bytes, offer_option: bool) -> str:
    lines = [line for line in block.splitlines() if not line.isascii()][:500]
    as_utf8 = b" ".join(lines).decode(errors="replace")
    valid_letters = len(re.findall("[^\0-\x7f\ufffd]", as_utf8))
    if valid_letters > as_utf8.count("\ufffd"):
        broken = re.findall(r"\S{0,20}\ufffd\S{0,20}", as_utf8) or ["its end"]
        remedy = "retype that, or give `encoding`" if offer_option else "retype that"
        raise InputError(f"{path.name} is UTF-8 except at {broken[0]!r}: {remedy}.")
    words = [word for line in lines for word in _WORD.findall(line) if not word.isascii()]
    words = list(dict.fromkeys(words))[:2000]
    page = min(_CODE_PAGES, key=lambda page: _oddness(words, page))
    for word in words:
        text = word.decode(page, "replace")
        if not _SIGNS.sub("", text).isascii():
            remedy = "name its code page with `encoding`" if offer_option else "save it as UTF-8"
            warn(
                f"{path.name} is not UTF-8, and is read as {page}, which gives {text[:40]!r}: "
                f"if that is misspelt, {remedy}."
            )
            break
    return page


def _utf8_or_code_page(path: Path, offer_option: bool) -> str:
    decoder = codecs.getincrementaldecoder("utf-8")()
    with path.open("rb") as file:
        while block := file.read(_BLOCK):
            try:
                decoder.decode(block)
            except UnicodeDecodeError:
                return _guess_code_page(path, block + file.read(_BLOCK), offer_option)
    # A last letter in a code page can look like the start of a UTF-8 character.
    unfinished, _ = decoder.getstate()
    return _guess_code_page(path, unfinished, offer_option) if unfinished else "utf-8"


def _first_bytes(path: Path) -> bytes:
    try:
        if not path.is_file():
            problem = "is not a file" if path.exists() else "does not exist"
            raise InputError(f"{path} {problem}: check the path.")
        with path.open("rb") as file:
            return file.read(4096)
    except OSError as error:
        raise InputError(f"Cannot read {path} ({error.strerror}): check the path.") from None


def find_encoding(path: Path, stated: str | None = None, *, offer_option: bool = True) -> str:
    """A byte-order mark decides, then the user's word, and only then a guess."""
    start = _first_bytes(path)
    if stated is not None:
        try:
            "a".encode(stated)
        except (LookupError, ValueError):
            raise OptionError(
                f"Unknown `encoding` {stated!r}: give one such as utf-8, cp1252 or cp1253."
            ) from None
    for mark, name in _BYTE_ORDER_MARKS:
        if start.startswith(mark):
            return name
    for mark, kind in _NOT_TEXT.items():
        if start.startswith(mark):
            raise InputError(f"{path.name} is {kind}, not text: save or unpack it as CSV.")
    if stated is not None:
        return stated
    # In UTF-16, every other byte of digits and Latin letters is zero.
    for name, high_bytes in (("utf-16-le", start[1::2]), ("utf-16-be", start[::2])):
        zeros = high_bytes.count(0)
        if zeros > len(high_bytes) / 4 and zeros > 0.9 * start.count(0):
            return name
    control_characters = re.findall(rb"[\x00-\x08\x0e-\x19]", start.rstrip(b"\0"))
    if len(control_characters) > len(start) / 50:
        raise InputError(f"{path.name} is not a text file: give a CSV.")
    return _utf8_or_code_page(path, offer_option)


def undecodable(path: Path, encoding: str, *, offer_option: bool = True) -> InputError:
    other = ", or name its code page with `encoding`" if offer_option else ""
    return InputError(f"{path.name} is not {encoding} text throughout: save it as UTF-8{other}.")
