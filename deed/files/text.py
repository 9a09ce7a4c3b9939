"""The one place where a file's bytes become text."""

import codecs
import json
import logging
import re
import stat
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from deed.model.errors import InputError

MAX_FILE_BYTES = 50_000_000

# UTF-32 comes first, because its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_CODE_PAGES = "cp1252 cp1250 cp1251 cp1253 cp1254 cp1255 cp1256 cp1257 cp850 mac_roman cp932 gbk cp949 big5".split()  # noqa: SIM905
# Western text has accents here and there; any other script read as Western gives runs, or symbols inside words.
_NOT_WESTERN = re.compile(r"[^\x00-\x7f]{3}|[A-Za-z][\x80-\x9f¡-¬®-¶¸-¿ƒ†‡ˆ‰‹›˜™‚„][A-Za-z]")  # noqa: RUF001
_STRAY_BYTES = {0xDC00 + byte: bytes([byte]).decode("cp1252", errors="replace") for byte in range(128, 256)}

log = logging.getLogger("deed")


def read_bytes(path: Path, limit: int = MAX_FILE_BYTES) -> bytes:
    try:
        if stat.S_ISDIR(path.stat().st_mode):
            raise InputError(f"{path} is a folder; name a file.")
        with path.open("rb") as file:
            content = file.read(limit + 1)
    except FileNotFoundError:
        raise InputError(f"{path}: there is no such file.") from None
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}.") from None
    except InputError:
        raise
    except ValueError:
        raise InputError(f"{str(path)!r} cannot be the name of a file.") from None
    if len(content) > limit:
        raise InputError(f"{path} is larger than the limit of {limit // 1_000_000} MB.")
    return content


def decode(content: bytes, label: str, encoding: str | None, way_out: str, expected: Sequence[str] = ()) -> str:
    """Text with plain line ends. `way_out` says how to state an encoding; `expected` names can reveal a code page."""
    encoding = _marked_encoding(content) or encoding
    try:
        text = content.decode(encoding or "utf-8")
    except LookupError:
        raise InputError(f'{label}: "{encoding}" is not a known encoding; try cp1252, cp1250 or cp1251.') from None
    except ValueError as error:
        line = content.count(b"\n", 0, getattr(error, "start", 0)) + 1
        if encoding:
            raise InputError(f"{label}:{line}: the text is not valid {encoding}; save the file as UTF-8.") from None
        text = _legacy_text(content, f"{label}:{line}", way_out, expected)
    if "\0" in text:
        raise InputError(f"{label} is not a text file.")
    return text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n").removesuffix("\x1a")


def _marked_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero byte that accompanies each ASCII character.
    head = content[:400]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 and min(even, odd) < len(head) / 20:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _legacy_text(content: bytes, place: str, way_out: str, expected: Sequence[str]) -> str:
    if b"\0" in content:
        return "\0"
    if telling := [name.casefold() for name in expected if not name.isascii()]:
        for page in _CODE_PAGES:
            text = content.decode(page, errors="replace")
            folded = text.casefold()
            if "\ufffd" not in text and all(name in folded for name in telling):
                return text
    # A UTF-8 file that an old editor has touched holds both, so only the bytes that are not UTF-8 are converted.
    text = content.decode(errors="surrogateescape").translate(_STRAY_BYTES)
    if "\ufffd" in text or _NOT_WESTERN.search(text):
        raise InputError(f"{place}: the text is not UTF-8, and its code page is unclear; {way_out}.")
    log.warning("%s: the text is not UTF-8, so it is read as Windows-1252. If names look wrong, %s.", place, way_out)
    return text


def read_json(path: Path, limit: int = MAX_FILE_BYTES) -> Any:
    text = decode(read_bytes(path, limit), str(path), None, "save it as UTF-8")
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        raise InputError(f"{path}:{error.lineno}: this is not valid JSON, or it is cut short ({error.msg}).") from None
    except (RecursionError, ValueError):
        raise InputError(f"{path}: the JSON is nested too deeply, or holds too long a number.") from None
