"""The sheets of an .xlsx workbook."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from deed.files.tables.grid import Cell, Grid, Row, cell_of, filled, require_small
from deed.model.errors import InputError

MAX_UNZIPPED_BYTES = 200_000_000

# Stands for a formula that no spreadsheet has worked out, which must not pass for an empty cell.
UNSAVED_FORMULA = "=(no saved value)"

_FORMULA_TAG = re.compile(rb"<(?:\w+:)?f[ >/]")


class Workbook:
    """Reads each sheet when it is first asked for."""

    def __init__(self, content: bytes, label: str) -> None:
        self.label = label
        self._grids: dict[str, Grid] = {}
        with self._reading():
            has_formulas = _inspect(content, label)
            from openpyxl import load_workbook

            self._values = load_workbook(io.BytesIO(content), read_only=True, data_only=True, keep_links=False)
            self._formulas = load_workbook(io.BytesIO(content), read_only=True) if has_formulas else None
            self.titles = [sheet.title for sheet in self._values.worksheets]

    def grid(self, title: str) -> Grid:
        if title not in self._grids:
            label = f'{self.label}, sheet "{title}"'
            with self._reading():
                self._grids[title] = Grid(label, list(self._rows(title, label)))
        return self._grids[title]

    def _rows(self, title: str, label: str) -> Iterator[Row]:
        formulas = _sheet_rows(self._formulas[title]) if self._formulas else None
        count = 0
        for number, row in enumerate(_sheet_rows(self._values[title]), start=1):
            count += len(row) + 1
            require_small(label, columns=len(row), cells=count)
            cells = [_cell(cell.value) for cell in row]
            for index, cell in enumerate(next(formulas) if formulas else ()):
                if cell.data_type == "f" and row[index].value is None and row[index].data_type == "n":
                    cells[index] = UNSAVED_FORMULA
            if filled(cells):
                require_small(label, rows=number)
                yield Row(number, cells)

    @contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            with warnings.catch_warnings():
                # openpyxl warns of styles and extensions that it would lose on saving; nothing is saved here.
                warnings.simplefilter("ignore")
                yield
        except InputError:
            raise
        except Exception as error:  # openpyxl has no error of its own for a damaged file
            raise InputError(f"{self.label} is not a sound .xlsx workbook; save it again as .xlsx or CSV.") from error


def _inspect(content: bytes, label: str) -> bool:
    """Refuse what unzips to too much, and say whether any cell holds a formula."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(member.file_size for member in archive.infolist()) > MAX_UNZIPPED_BYTES:
            limit = f"{MAX_UNZIPPED_BYTES // 1_000_000} MB"
            raise InputError(f"{label} unzips to more than the limit of {limit}; save the sheet alone, or as CSV.")
        return any(_FORMULA_TAG.search(archive.read(name)) for name in archive.namelist() if "worksheets/" in name)


def _sheet_rows(sheet: Any) -> Iterator[Any]:
    # Some programs state a wrong size, which would cut the sheet short.
    sheet.reset_dimensions()
    yield from sheet.iter_rows()


def _cell(value: object) -> Cell:
    if isinstance(value, str) and "_x" in value:
        value = re.sub(r"_x(00[01][0-9A-F]|FFF[EF])_", lambda code: chr(int(code[1], 16)), value)
    return cell_of(value)
