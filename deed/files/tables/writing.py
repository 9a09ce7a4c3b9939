"""Tables as CSV text and as workbooks, in which a user's text can never run as a formula."""

import io
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

_FORMULA = re.compile(r"'*(?:\s*[-=+@]|[\t\r])")
_NEEDS_QUOTES = re.compile(r'[",;|\t\r\n]|^\s|\s$')


class Sheet(NamedTuple):
    header: Sequence[str]
    rows: Sequence[Sequence[object]]


def guarded(text: str) -> str:
    """Text that a spreadsheet would run, behind an apostrophe."""
    return f"'{text}" if _FORMULA.match(text) else text


def unguarded(text: str) -> str:
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text


def csv_text(header: Sequence[str], rows: Iterable[Iterable[object]]) -> str:
    """Numbers keep every digit; None and NaN are left empty."""
    return "".join(",".join(map(_field, row)) + "\n" for row in (header, *rows))


def _field(value: object) -> str:
    if isinstance(value, str):
        text = guarded(value)
        return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text
    if isinstance(value, float):
        return "" if math.isnan(value) else repr(float(value) + 0.0).removesuffix(".0")
    return "" if value is None else str(value)


def distinct(names: Iterable[str], taken: Iterable[str] = ()) -> list[str]:
    """The names, with a number added to any that is already in use."""
    seen, result = {name.casefold() for name in taken}, []
    for name in names:
        candidate, count = name, 1
        while candidate.casefold() in seen:
            count += 1
            candidate = f"{name} {count}"
        seen.add(candidate.casefold())
        result.append(candidate)
    return result


def workbook_bytes(sheets: Mapping[str, Sheet]) -> bytes:
    from openpyxl import Workbook
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    book = Workbook(write_only=True)
    for title, (header, rows) in sheets.items():
        page = book.create_sheet(title)
        page.freeze_panes = "B2"
        for index, name in enumerate(header):
            texts = [name, *(row[index] for row in rows[:50] if isinstance(row[index], str))]
            page.column_dimensions[get_column_letter(index + 1)].width = min(max(9, *map(len, map(str, texts))) + 3, 60)
        titles = [_cell(page, name) for name in header]
        for cell in titles:
            cell.font = Font(bold=True)
        page.append(titles)
        for row in rows:
            page.append([_cell(page, value) for value in row])
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()


def _cell(page: Any, value: object) -> Any:
    from openpyxl.cell.cell import WriteOnlyCell

    if not isinstance(value, str):
        return None if isinstance(value, float) and not math.isfinite(value) else value
    # XML cannot hold control characters, so workbooks spell them _xHHHH_.
    cell = WriteOnlyCell(page, re.sub(r"[\x00-\x08\x0b-\x1f\ufffe\uffff]", lambda c: f"_x{ord(c[0]):04X}_", value))
    cell.data_type = "s"
    return cell
