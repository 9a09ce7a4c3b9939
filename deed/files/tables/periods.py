"""Tables with a row for each period: their timestamps, and proof that no row is missing."""

import re
from datetime import datetime, timedelta
from itertools import pairwise

from deed.files.tables.numbers import is_number
from deed.files.tables.table import Table, folded
from deed.files.text import log
from deed.files.timestamps import looks_like_time, parse_stamp, require_spacing
from deed.model.errors import InputError

COUNTERS = ("period", "hour", "hour ending", "he", "interval", "step", "t", "time")
_SERIAL_ORIGIN = datetime(1899, 12, 30)
_CALENDAR = ("year", "month", "day", "date", "timestamp", "datetime", "index", "")


def value_columns(table: Table) -> list[int]:
    """The columns that say something other than which period a row is."""
    return [
        column
        for column, title in enumerate(table.header)
        if (not any(table.header) or folded(title) not in (*COUNTERS, *_CALENDAR))
        and not looks_like_time(table.text(0, column))
        and any(row.cells[column] != "" for row in table.rows)
    ]


def period_labels(table: Table, period_minutes: float, taken: frozenset[int] = frozenset()) -> list[str] | None:
    """The timestamps, if any. Rows must be one period apart. `taken` columns hold values, whatever their titles."""
    labels, column = timestamps_in(table)
    if labels:
        require_spacing(labels, period_minutes, lambda row: table.place(row, column))
        return labels
    titled = {folded(title): index for index, title in reversed(list(enumerate(table.header))) if index not in taken}
    counter = next((titled[title] for title in COUNTERS if title in titled), None)
    if counter is not None and _is_whole(table.text(0, counter)):
        _require_count(table, counter, period_minutes)
    elif sum(cell != "" for cell in table.rows[0].cells) == 1:
        _require_no_blank_row(table)
    return None


def timestamps_in(table: Table) -> tuple[list[str] | None, int | None]:
    """From one column, or from a column of dates and one of times."""
    firsts = {column: table.text(0, column) for column in range(len(table.header))}
    stamps = {c: stamp for c, text in firsts.items() if looks_like_time(text) and (stamp := parse_stamp(text))}
    times = [column for column, stamp in stamps.items() if stamp.minute is not None]
    # A workbook's date comes with the time 00:00, and so repeats; so does a time of issue.
    moving = [c for c in stamps if len(table.rows) == 1 or table.text(1, c) != firsts[c]]
    column = next((c for c in times if c in moving), None)
    if column is None:
        repeated = times and len(stamps) == 1 and len(set(table.texts(times[0]))) > len(table.rows) / 2
        column = times[0] if repeated else next(iter(moving), None)
    if column is None:
        return _serial_times(table)
    labels = table.texts(column)
    dates = [c for c, stamp in stamps.items() if stamp.day is not None and not stamp.minute]
    if stamps[column].day is None and dates:
        days = [day.removesuffix(" 00:00") for day in table.texts(dates[0])]
        labels = [f"{day} {time}".strip() if time else "" for day, time in zip(days, labels, strict=True)]
    return labels, column


def _serial_times(table: Table) -> tuple[list[str] | None, int | None]:
    """A spreadsheet's times that have lost their format: days since 1899, with the time as a fraction."""
    titles = ("time", "timestamp", "datetime", "date")
    for column in (column for column, title in enumerate(table.header) if folded(title) in titles):
        texts = table.texts(column)
        if all(re.fullmatch(r"[3-7]\d{4}([.,]\d+)?", text) for text in texts) and not all(map(str.isdigit, texts)):
            minutes = (round(1440 * float(text.replace(",", "."))) for text in texts)
            return [f"{_SERIAL_ORIGIN + timedelta(minutes=count):%Y-%m-%d %H:%M}" for count in minutes], column
    return None, None


def _is_whole(text: str) -> bool:
    return text.isascii() and text.isdigit() and len(text) < 7


def _require_count(table: Table, column: int, period_minutes: float) -> None:
    """Numbers rise by one, and may start again each day. Hours may repeat or rise in parts, for short periods."""
    for row, text in enumerate(table.texts(column)):
        if not is_number(text):
            fact = f'"{text[:60]}" is not the number of a period' if text else "the cell is empty"
            raise table.fault(row, column, f"{fact}; keep one row for each period, and no totals")
    numbers, title = table.numbers(column), folded(table.header[column])
    in_hours = title.startswith("h")
    if (title in ("t", "time") or (in_hours and period_minutes != 60)) and numbers[1:2] != [numbers[0] + 1]:
        return
    if in_hours and period_minutes < 60 and len(numbers) > 1 and len(numbers) * period_minutes < 23 * 60:
        log.warning("%s counts hours, but period_minutes is %g.", table.place(None, column), period_minutes)
    day = 1440 / period_minutes
    for row, (earlier, later) in enumerate(pairwise(numbers), start=1):
        next_day = later in (0, 1) and abs(earlier - later + 1 - day) <= 60 / period_minutes and earlier > later
        if later == earlier + 1 or next_day:
            continue
        if in_hours and later <= 4 and later - earlier in (0, 2) and len(numbers) == 25 - (later - earlier):
            log.warning("%s: %g after %g is read as a change of the clocks.", table.place(row, column), later, earlier)
            continue
        raise table.fault(row, column, f"{later:g} follows {earlier:g}; keep one row for each period, in order")


def _require_no_blank_row(table: Table) -> None:
    """In a lone column an empty row may be a missing value, unless all rows are spaced alike."""
    steps = [later.number - earlier.number for earlier, later in pairwise(table.rows)]
    usual = min(steps) if len(steps) > 1 else 1
    for row, step in enumerate(steps):
        if step > usual:
            fact = "the row is empty, which in a lone column may be a missing value. Fill it in, or delete it"
            place = f"{table.label}, row {table.rows[row].number + 1}, column 1"
            raise InputError(f"{place}: {fact}, or add a column of periods.")
