"""Numbers as people write them: 1036.5, 1,036.5, 1.036,5, 1 036,5 or 1'036.5."""

import math
import re

# The exponent is always allowed; a group of thousands never follows a leading zero.
_SPELLINGS = {
    mark: re.compile(
        rf"[-+]?(?:\d+|[1-9]\d{{0,2}}(?:[ '’]\d{{3}})+|[1-9]\d{{0,2}}(?:\{group}\d{{3}})+|(?=\{mark}\d))"
        rf"(?:\{mark}\d*)?(?:[eE][-+]?\d+)?",
        re.ASCII,
    )
    for mark, group in (".,", ",.")
}
_FULL_WIDTH = {ord(sign) + 0xFEE0: sign for sign in "0123456789.,+-"}
_PLAIN_SIGNS = str.maketrans({"−": "-", "\xa0": " ", "\u202f": " ", "\u2009": " "}) | _FULL_WIDTH
_TO_PYTHON = {".": str.maketrans("", "", ", '’"), ",": str.maketrans(",", ".", ". '’")}


def parse_number(text: str, decimal: str) -> float | None:
    """The finite number that `text` spells with this decimal mark, if any."""
    text = text if text.isascii() else text.translate(_PLAIN_SIGNS)
    if not _SPELLINGS[decimal].fullmatch(text):
        return None
    number = float(text.translate(_TO_PYTHON[decimal]))
    return number if math.isfinite(number) else None


def is_number(cell: object) -> bool:
    if isinstance(cell, str):
        return parse_number(cell, ".") is not None or parse_number(cell, ",") is not None
    return isinstance(cell, int | float)


def decimal_shown(text: str) -> str | None:
    """The decimal mark, if `text` is a number under only one of the two."""
    if "." not in text and "," not in text:
        return None
    marks = [mark for mark in ".," if parse_number(text, mark) is not None]
    return marks[0] if len(marks) == 1 else None
