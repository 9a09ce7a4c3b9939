"""Anyone's schedule: a table with a row for each period and a column for each unit, or a saved result."""

from pathlib import Path
from typing import Any

import numpy as np

from deed.files.faults import listing, validated
from deed.files.result_reader import read_schedules
from deed.files.result_tables import flow_titles
from deed.files.tables.grid import is_frame
from deed.files.tables.periods import period_labels, value_columns
from deed.files.tables.reader import IN_PYTHON, Reader
from deed.files.tables.source import Dialect
from deed.files.tables.table import Table
from deed.files.text import log
from deed.model.arrays import Floats
from deed.model.errors import InputError
from deed.model.fields import MAX_MW
from deed.model.scenario import Scenario

Schedule = tuple[Floats, Floats | None]


def is_result(path: Path) -> bool:
    return path.is_dir() or path.suffix.lower() == ".json"


def read_schedule(origin: Any, scenario: Scenario, *, setting: str = IN_PYTHON, **dialect: str | None) -> Schedule:
    """Outputs (periods × units) and any tie flows (periods × lines), not yet audited.

    `origin` is a CSV file, a workbook, a pandas frame, or a result, of which the recommended schedule is taken.
    `dialect` may give `sheet`, `decimal`, `delimiter` and `encoding`.
    """
    if not is_frame(origin) and is_result(Path(origin)):
        schedules, recommended = result_schedules(Path(origin), scenario)
        return schedules[recommended]
    table = Reader(setting).table(origin, validated(Dialect, dialect, "the table"), scenario.unit_names, "schedule")
    columns = _unit_columns(table, scenario.unit_names)
    period_labels(table, scenario.period_minutes, frozenset(columns))
    if len(table.rows) != scenario.periods:
        fact = f"the schedule has {len(table.rows)} rows of values, but the scenario has {scenario.periods} periods"
        raise table.fault(min(len(table.rows) - 1, scenario.periods), None, fact)
    titles = flow_titles(scenario)
    has_flows = any(table.find(title) is not None for title in titles)
    flows = _numbers(table, [table.column(title) for title in titles]) if has_flows else None
    return _numbers(table, columns), flows


def result_schedules(path: Path, scenario: Scenario) -> tuple[list[Schedule], int]:
    """Every schedule of a result, in the scenario's order of units, and the index of the recommended one."""
    saved, schedules, recommended = read_schedules(path)
    if odd := sorted(set(saved.unit_names) ^ set(scenario.unit_names)):
        raise InputError(f"{path} is for another fleet: only one of it and the scenario has {listing(odd)}.")
    if saved.periods != scenario.periods:
        raise InputError(f"{path} has {saved.periods} periods, but the scenario has {scenario.periods}.")
    order = [saved.unit_names.index(name) for name in scenario.unit_names]
    same_lines = flow_titles(saved) == flow_titles(scenario)
    return [(output[:, order], flows if same_lines else None) for output, flows in schedules], recommended


def _unit_columns(table: Table, names: list[str]) -> list[int]:
    """By name; or in order, where no name is found and the count is right."""
    # In deed's own files they follow the period and any timestamp, whatever other titles they resemble.
    for first in (1, 2):
        if table.header[first : first + len(names)] == names:
            return list(range(first, first + len(names)))
    others = value_columns(table)
    if all(table.find(name) is None for name in names) and len(others) == len(names):
        log.warning("%s names none of the units, so its columns are taken as %s.", table.label, listing(names, 5))
        return others
    columns = [table.column(name) for name in names]
    for column in {column for column in columns if columns.count(column) > 1}:
        raise table.fault(None, column, "the title fits two units; give each its own column, spelt exactly")
    return columns


def _numbers(table: Table, columns: list[int]) -> Floats:
    values = np.column_stack([table.numbers(column) for column in columns])
    for row, index in np.argwhere(np.abs(values) > MAX_MW)[:1].tolist():
        raise table.fault(row, columns[index], f"{values[row, index]:g} is beyond the limit of {MAX_MW:g} MW")
    return values
