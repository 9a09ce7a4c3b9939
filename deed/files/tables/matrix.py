"""A B matrix from a table, with or without the units' names along its edges."""

from collections.abc import Sequence
from dataclasses import replace

from deed.files.faults import choices
from deed.files.tables.grid import Grid, filled, text_of
from deed.files.tables.numbers import is_number
from deed.files.tables.reader import IN_SCENARIO
from deed.files.tables.table import Table, folded, squared


def matrix_table(grid: Grid, count: int, decimal: str | None) -> Table:
    """Names may stand along either edge, so the header is found by its shape: the row above the first full one."""
    counts = [sum(map(is_number, row.cells)) for row in grid.rows[:50]]
    first = next(index for index, numbers in enumerate(counts) if numbers >= min(count, max(counts)))
    top, below = grid.rows[first].cells, grid.rows[min(first + 1, len(grid.rows) - 1)].cells
    if filled(below) == count + 1 and [text_of(cell) for cell in top[1:]] in _numberings(count):
        first += 1
    if first and filled(grid.rows[first - 1].cells) >= max(counts[first] - 1, 2):
        return squared(replace(grid, rows=grid.rows[first - 1 :]), 0, decimal, IN_SCENARIO)
    return squared(replace(grid, rows=grid.rows[first:]), None, decimal, IN_SCENARIO)


def matrix_cells(table: Table, names: Sequence[str]) -> tuple[list[int], list[int]]:
    """The rows and the columns that hold each unit's coefficients, in the order of the units."""
    count, width = len(names), len(table.header)
    labels = [text_of(row.cells[0]) for row in table.rows]
    numbered = width == count + 1 and labels in (list(names), *_numberings(len(labels)))
    first = int(numbered or not is_number(labels[0]))
    # A row of column numbers passes for values until it is counted.
    top = [text_of(cell) for cell in table.rows[0].cells[first:]]
    rows = list(range(int(len(labels) == count + 1 and top in _numberings(count)), len(labels)))
    if (len(rows), width - first) != (count, count):
        raise table.fault(None, None, f"B is {len(rows)} × {width - first}, but there are {count} units")
    across = _order(table, table.header[first:], names, "column")
    down = _order(table, [labels[row] for row in rows], names, "row") if first else None
    # Where only one edge is labelled, the other is in the same order.
    across, down = across or down or list(range(count)), down or across or list(range(count))
    return [rows[index] for index in down], [first + index for index in across]


def _numberings(count: int) -> list[list[str]]:
    return [[str(start + number) for number in range(count)] for start in (0, 1)]


def _order(table: Table, labels: Sequence[str], names: Sequence[str], edge: str) -> list[int] | None:
    """Where each unit stands among the labels; None if they are not the units' names."""
    if list(labels) == list(names):
        return list(range(len(names)))
    places = {folded(label): index for index, label in enumerate(labels)}
    missing = [name for name in names if folded(name) not in places]
    if len(missing) == len(names) or list(labels) in _numberings(len(names)):
        return None
    for name in missing:
        raise table.fault(None, None, f'B has no {edge} "{name}"; {choices(name, labels, edge + "s")}')
    if len(places) < len(names) or len({folded(name) for name in names}) < len(names):
        raise table.fault(None, None, f"two {edge}s of B have the same label; spell them exactly, in the units' order")
    return [places[folded(name)] for name in names]
