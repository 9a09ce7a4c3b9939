"""The one reader for all tables: it opens a file or a frame, picks the sheet, and finds the header."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from deed.files.faults import choices, listing
from deed.files.tables.delimited import delimited_grid
from deed.files.tables.grid import Cell, Grid, filled, frame_grid, is_frame, text_of
from deed.files.tables.numbers import is_number
from deed.files.tables.source import Dialect
from deed.files.tables.table import Table, folded, squared
from deed.files.tables.workbook import Workbook
from deed.files.text import decode, read_bytes
from deed.files.timestamps import looks_like_time
from deed.model.errors import InputError

IN_SCENARIO = 'add {key}: "{value}" beside the file\'s name'
ON_COMMAND_LINE = 'add --{key} "{value}"'
IN_PYTHON = 'pass {key}="{value}"'

_HEADER_WITHIN = 50
_BAD_VALUE = re.compile(r"n/?a|nan|null|none|inf|[-–?]+|#N/A|#[A-Z/0]+[!?]|[-+~]?\d\S*(?: ?[kmg]w)?", re.IGNORECASE)
_OLD_OFFICE = b"\xd0\xcf\x11\xe0"


class Reader:
    """Keeps what it has read, since hundreds of units may take their columns from one file."""

    def __init__(self, setting: str = IN_SCENARIO) -> None:
        self.setting = setting
        self._files: dict[tuple[object, ...], Grid | Workbook] = {}
        self._tables: dict[tuple[Grid, int | None, str | None], Table] = {}

    def table(self, origin: Any, dialect: Dialect, titles: Sequence[str] = (), what: str = "table") -> Table:
        """`origin` is a path or a frame. `titles` are those that the header may hold, and `what` is the subject."""
        grid = self.grid(origin, dialect, titles, what)
        key = (grid, 0 if is_frame(origin) else _header_row(grid, titles), dialect.decimal)
        if key not in self._tables:
            self._tables[key] = squared(*key, self.setting)
        return self._tables[key]

    def grid(self, origin: Any, dialect: Dialect, titles: Sequence[str], what: str) -> Grid:
        if is_frame(origin):
            return frame_grid(origin, f"the frame for {what}")
        key = (origin, dialect.encoding, dialect.delimiter)
        if key not in self._files:
            self._files[key] = self._open(Path(origin), dialect, titles)
        opened = self._files[key]
        if isinstance(opened, Grid) and dialect.sheet:
            raise InputError(f'{origin} is not a workbook, so it has no sheet "{dialect.sheet}".')
        grid = opened if isinstance(opened, Grid) else self._sheet(opened, dialect.sheet, titles, what)
        if not grid.rows:
            raise InputError(f"{grid.label} is empty.")
        return grid

    def _open(self, path: Path, dialect: Dialect, titles: Sequence[str]) -> Grid | Workbook:
        content = read_bytes(path)
        if content.startswith(_OLD_OFFICE):
            raise InputError(f"{path} is an old .xls workbook, or has a password; save it as plain .xlsx or CSV.")
        if content.startswith(b"PK\x03\x04"):
            return Workbook(content, str(path))
        way_out = f"save it as UTF-8, or name its code page: {self.setting.format(key='encoding', value='cp1251')}"
        text = decode(content, str(path), dialect.encoding, way_out, titles)
        return delimited_grid(text, str(path), dialect.delimiter)

    def _sheet(self, book: Workbook, wanted: str | None, titles: Sequence[str], what: str) -> Grid:
        """The sheet asked for, or named for its subject, or else the only one that fits."""
        by_title = {folded(title): title for title in book.titles}
        if title := by_title.get(folded(wanted or what)):
            return book.grid(title)
        if wanted:
            raise InputError(f'{book.label} has no sheet "{wanted}"; {choices(wanted, book.titles, "sheets")}')
        used = [title for title in book.titles if book.grid(title).rows]
        fitting = [title for title in used if _titled_row(book.grid(title), titles) is not None] or used
        if len(fitting) > 1:
            way_out = self.setting.format(key="sheet", value=fitting[0])
            raise InputError(f"{book.label}: the {what} could be on any of the sheets {listing(fitting)}; {way_out}.")
        return book.grid(fitting[0]) if fitting else Grid(book.label, [])


def _header_row(grid: Grid, titles: Sequence[str]) -> int | None:
    """The row with the titles; failing that, the last before the values, if there is any."""
    if (titled := _titled_row(grid, titles)) is not None:
        return titled
    head = [row.cells for row in grid.rows[:_HEADER_WITHIN]]
    first = next((index for index, cells in enumerate(head) if _is_values(cells)), None)
    if first is None:
        return max(range(len(head)), key=lambda index: filled(head[index]))
    # A missing or mistyped first value of a lone column must not pass for its title.
    while first and filled(head[first - 1]) == 1 and _BAD_VALUE.fullmatch(text_of(head[first - 1][0])):
        first -= 1
    return first - 1 if first else None


def _is_values(cells: list[Cell]) -> bool:
    """More numbers and times than words; or as many, after a label, and not a title such as "Load, 2026"."""
    values = sum(is_number(cell) or looks_like_time(text_of(cell)) for cell in cells)
    words = filled(cells) - values
    return values > words or (values == words > 0 and (is_number(cells[0]) or looks_like_time(text_of(cells[0]))))


def _titled_row(grid: Grid, titles: Sequence[str]) -> int | None:
    wanted = {folded(title) for title in titles}
    best, best_fit, columns = None, (0, 0), list[int]()
    for index, (_, cells) in enumerate(grid.rows[:_HEADER_WITHIN]):
        matches = [column for column, cell in enumerate(cells) if cell != "" and folded(text_of(cell)) in wanted]
        # A title above the header may use the same word, but the header has more words.
        fit = (len(matches), sum(cell != "" and not is_number(cell) for cell in cells)) if matches else (0, 0)
        if matches and fit >= best_fit and (fit[1] or (index == 0 and len(matches) == len(wanted))):
            best, best_fit, columns = index, fit, matches
        elif any(is_number(cells[column]) for column in columns if column < len(cells)) and _is_values(cells):
            break
    return best
