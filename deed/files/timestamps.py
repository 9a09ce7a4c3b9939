"""Timestamps stay labels, as they were written. They are read only to see that they are a period apart."""

import re
import zoneinfo
from collections.abc import Callable, Sequence
from datetime import datetime, timedelta
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from deed.files.text import log
from deed.model.errors import InputError

_DAY = 1440
_NIGHT = 4 * 60 + 1
_TIME = re.compile(
    r"(?<![\d:])(?P<hour>\d{1,2})(?:[:h](?P<minute>\d\d)(?::(?P<second>\d\d)(?:[.,]\d+)?)?|(?= ?[ap]\.?m\b))(?![\d:])"
    r"(?: ?(?P<half>[ap])\.?m\b\.?)?"
    # A range such as 00:00-01:00 is not an offset, so a minus counts only after a date.
    r"(?: ?(?:utc|gmt)?(?P<offset>z\b|[-+]\d\d(?::?\d\d)?$))?",
    re.IGNORECASE,
)
_WEEKDAY_OR_ORDINAL = re.compile(r"\b(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*|(?<=\d)(?:st|nd|rd|th|t$)", re.IGNORECASE)
_DATES = ("%Y %m %d", "%d %b %Y", "%d %B %Y", "%b %d %Y", "%B %d %Y", "%d %b %y", "%Y %b %d")
_EITHER_WAY = {True: ("%d %m %Y", "%d %m %y"), False: ("%m %d %Y", "%m %d %y")}


class Stamp(NamedTuple):
    day: int | None  # an ordinal
    minute: float | None  # of the day
    offset: int | None = None  # minutes ahead of UTC


def parse_stamp(text: str, day_first: bool = True) -> Stamp | None:
    """A date, a time or both; of a range, its start."""
    if len(text) > 100:
        return None
    text = " ".join(text.split())
    if (time := _TIME.search(text)) is None:
        day = _parse_date(text, day_first)
        return None if day is None else Stamp(day, None)
    hour, minute = int(time["hour"]), int(time["minute"] or 0)
    if hour > 24 or minute > 59:
        return None
    if time["half"]:
        hour = hour % 12 + 12 * (time["half"].lower() == "p")
    day = _parse_date(text[: time.start()], day_first) or _parse_date(text[time.end() :], day_first)
    offset = _parse_offset(time["offset"]) if time["offset"] and day else None
    return Stamp(day, 60 * hour + minute + int(time["second"] or 0) / 60, offset)


def looks_like_time(text: str) -> bool:
    """Whether a cell is a timestamp, and not a remark that mentions a time."""
    return bool(re.match(r"(?:[^\W\d]+\W+){0,2}\d", text[:40])) and parse_stamp(text) is not None


def same_start(first: str, second: str) -> bool:
    """Whether two labels can mean one moment, as far as both say."""
    readings = [(parse_stamp(first, a), parse_stamp(second, b)) for a in (True, False) for b in (True, False)]
    return any(one and other and _minutes_between(one, other) == 0 for one, other in readings)


@lru_cache(maxsize=2000)
def _parse_date(text: str, day_first: bool) -> int | None:
    words = re.findall(r"[^\W_]+", _WEEKDAY_OR_ORDINAL.sub("", text))
    # Three groups of digits may be a number with its thousands marked.
    if len(words) != 3 or re.fullmatch(r"[-+]?\d{1,3}(?:\W\d{3})+(?:\W\d+)?|.*[eE][-+]\d+", text):
        return None
    for spelling in (*_DATES, *_EITHER_WAY[day_first], *_EITHER_WAY[not day_first]):
        try:
            return datetime.strptime(" ".join(words), spelling).toordinal()
        except ValueError:
            continue
    return None


def _parse_offset(text: str) -> int:
    digits = text[1:].replace(":", "").ljust(4, "0")
    return (-1 if text[0] == "-" else 1) * (60 * int(digits[:2]) + int(digits[2:]))


def require_spacing(labels: Sequence[str], period_minutes: float, place: Callable[[int], str]) -> None:
    """Labels that are not times pass. 01/02/2026 may be read either way, so long as one way fits them all."""
    if not labels or not looks_like_time(labels[0]):
        return
    faults = []
    for day_first in (True, False):
        stamps = [parse_stamp(label, day_first) for label in labels]
        if None in stamps:
            index = stamps.index(None)
            fact = f'"{labels[index][:60]}" is not a time' if labels[index] else "the time is missing"
            raise InputError(f'{place(index)}: {fact}; write it as the first is, "{labels[0]}".')
        changes, fault = _walk([stamp for stamp in stamps if stamp], period_minutes)
        if fault is None:
            for index in changes:
                step = f'"{labels[index - 1]}" to "{labels[index]}"'
                log.warning("%s: the step from %s is read as a change of the clocks.", place(index), step)
            return
        faults.append(fault)
    index, minutes = max(faults)
    raise InputError(f"{place(index)}: {_spacing_fault(labels, index, minutes, period_minutes)}.")


def _walk(stamps: list[Stamp], period_minutes: float) -> tuple[list[int], tuple[int, float] | None]:
    """Where the clocks change, and the first step that nothing explains, with its minutes."""
    changes: list[int] = []
    hours = len(stamps) * period_minutes / 60
    for index, (earlier, later) in enumerate(pairwise(stamps), start=1):
        minutes = _minutes_between(earlier, later)
        if abs(jump := minutes - period_minutes) <= 1.01 / 60:
            continue
        recent = changes and (index - changes[-1]) * period_minutes < 7 * _DAY
        if recent or not _is_clock_change(earlier, round(jump), period_minutes, hours):
            return changes, (index, minutes)
        changes.append(index)
    return changes, None


def _minutes_between(earlier: Stamp, later: Stamp) -> float:
    minutes = (later.minute or 0) - (earlier.minute or 0)
    if earlier.offset is not None and later.offset is not None:
        minutes -= later.offset - earlier.offset
    if earlier.day is None or later.day is None:
        return (minutes + 120) % _DAY - 120
    return minutes + _DAY * (later.day - earlier.day)


def _is_clock_change(before: Stamp, jump: int, period_minutes: float, hours: float) -> bool:
    """Whether clocks anywhere jumped so at that time. Without a date, only a day of 23 or 25 hours can tell."""
    if abs(jump) != 60 or before.offset is not None or before.minute is None:
        return False
    if before.day is None:
        return before.minute < _NIGHT and hours == 24 - jump / 60
    if not 3 < before.day < datetime.max.toordinal() - 3 or period_minutes > _DAY:
        return False
    moment = datetime.fromordinal(before.day) + timedelta(minutes=before.minute)
    start, end = moment - timedelta(hours=1), moment + timedelta(hours=1, minutes=period_minutes)
    shifts = ((zone.utcoffset(start), zone.utcoffset(end.replace(fold=1))) for zone in _zones())
    return any(old is not None and new == old + timedelta(minutes=jump) for old, new in shifts)


@lru_cache(maxsize=1)
def _zones() -> list[zoneinfo.ZoneInfo]:
    return [zoneinfo.ZoneInfo(name) for name in zoneinfo.available_timezones()]


def _spacing_fault(labels: Sequence[str], index: int, minutes: float, period_minutes: float) -> str:
    earlier, later = labels[index - 1], labels[index]
    if minutes <= 0:
        return f'"{later}" does not come after "{earlier}"; keep one row for each period, in order'
    fact = f'"{later}" is {minutes:g} minutes after "{earlier}", but period_minutes is {period_minutes:g}'
    if index == 1:
        return f"{fact}; set period_minutes: {minutes:g}, or correct the times"
    return f"{fact}; add any row that is missing, or correct the time"
