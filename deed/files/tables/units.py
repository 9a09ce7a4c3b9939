"""A table with a row for each unit. Its titles are the keys of a unit, with nested keys joined: `cost_linear`."""

import re
from collections.abc import Sequence
from typing import Any

from deed.files.faults import choices
from deed.files.tables.table import Table, folded
from deed.model.scenario import KeyPath
from deed.model.unit import Curve, EmissionCurve, Unit, ValvePoint

REQUIRED = ("name", "p_min", "p_max")

_NESTED = ("cost", "valve_point", "fuels", "emission", "pollutants")
_TEXTS = (("name",), ("area",))
_REMARKS = ("note", "notes", "comment", "comments", "remark", "remarks", "description")
_PAIR = re.compile(r"\s*(?:\bto\b|[:–]|(?<=[\d.\s])-)\s*")
_BRACKETED = re.compile(r"[\[(]([^\[\](),]+),([^\[\](),]+)[\])]")
_MOST_POINTS = 99


def _bare(title: str) -> str:
    return re.sub(r"[ .-]", "", folded(title))


def _curve_key(total: str) -> KeyPath:
    return (total,) if total in ("cost", "emission") else ("pollutants", total)


def column_keys(pollutants: Sequence[str] = ()) -> dict[str, KeyPath]:
    """Each title that a unit table may have, and the key that it fills. Those that open with "burn" are worked up."""
    keys: dict[str, KeyPath] = {name: (name,) for name in Unit.model_fields if name not in _NESTED}
    keys |= {f"valve_point_{term}": ("valve_point", term) for term in ValvePoint.model_fields}
    keys |= {name: ("burn", name) for name in ("fuel_price", "variable_cost")}
    for total in ("cost", "emission", *(name for name in pollutants if name not in ("cost", "emission"))):
        terms = (Curve if total == "cost" else EmissionCurve).model_fields
        keys |= {f"{total}_{term}": (*_curve_key(total), term) for term in terms}
        if total != "cost":
            keys[f"{total}_factor"] = ("burn", "factor", total)
    for point in range(_MOST_POINTS + 1):
        keys |= {f"{name}_{point}": ("burn", name, point) for name in ("mw", "heat_rate")}
    return keys


class UnitTable:
    """Reads the rows as units, and knows the cell behind each key."""

    def __init__(self, table: Table, pollutants: Sequence[str], ignore: Sequence[str]) -> None:
        self.table = table
        self.columns: dict[KeyPath, int] = {}
        keys = column_keys(pollutants)
        known = {_bare(title): path for title, path in keys.items()}
        if table.find("name") is None:
            known["unit"] = ("name",)
        known.setdefault("zones", ("prohibited_zones",))
        skipped = {folded(title) for title in (*ignore, *_REMARKS, "")}
        for column, title in enumerate(table.header):
            if folded(title) in skipped:
                continue
            if (path := known.get(_bare(title))) is None:
                usual = [key for key in keys if not re.search(r"_(0|[2-9]|\d\d)$", key)]
                way_out = f'{choices(title, usual, "titles")} To pass it over, list it in "ignore" beside the file'
                raise table.fault(None, column, f"no key of a unit has this title; {way_out}")
            if path in self.columns:
                raise table.fault(None, column, f"it means the same as column {self.columns[path] + 1}; keep one")
            self.columns[path] = column
        for key in REQUIRED:
            if (key,) not in self.columns:
                raise table.fault(None, None, f'there is no column "{key}"; add it')
        table.names(self.columns["name",])

    def place(self, row: int, path: KeyPath) -> str:
        """The cell of the key at `path` below a unit, or else the unit's row."""
        columns = (self.columns.get(path[:end]) for end in range(len(path), 0, -1))
        return self.table.place(row, next((column for column in columns if column is not None), None))

    def unit(self, row: int) -> dict[str, Any]:
        """An empty cell leaves its key out."""
        unit: dict[Any, Any] = {}
        for path, column in self.columns.items():
            if self.table.cell(row, column) != "":
                _put(unit, path, self._value(row, column, path))
            elif path[0] in REQUIRED:
                raise self.table.fault(row, column, "the cell is empty; every unit needs one")
        if burn := unit.pop("burn", None):
            self._add_burn(unit, burn, row)
        return unit

    def _value(self, row: int, column: int, path: KeyPath) -> Any:
        if path in _TEXTS:
            return self.table.text(row, column)
        if path[-1] in ("points", "prohibited_zones") and path[0] != "burn":
            return self._pairs(row, column)
        return self.table.number(row, column, switches=path == ("online",))

    def _pairs(self, row: int, column: int) -> list[list[float]]:
        text = self.table.text(row, column)
        # As in a scenario, or as a frame prints a list: [[150, 165], [448, 453]].
        spelt = _BRACKETED.sub(r"\1:\2;", text).strip("[]() ") if text[0] in "[(" else text
        pairs = [_PAIR.split(part.strip(), maxsplit=1) for part in re.split(r";,?|[|\n]|, ", spelt) if part.strip()]
        if any(len(pair) != 2 or not all(pair) for pair in pairs):
            examples = '"150 to 165; 448 to 453" for zones, or "50: 1200; 100: 2100" for points'
            raise self.table.fault(row, column, f'"{text[:60]}" is not a list of pairs; write {examples}')
        return [[self.table.parse(number, row, column) for number in pair] for pair in pairs]

    def _add_burn(self, unit: dict[Any, Any], burn: dict[Any, Any], row: int) -> None:
        """Curves from a heat-rate table: fuel per hour is MW times the average heat rate there."""
        outputs, rates = burn.get("mw", {}), burn.get("heat_rate", {})
        for point in sorted(outputs.keys() ^ rates.keys()):
            raise self.table.fault(row, None, f"mw_{point} and heat_rate_{point} go together; give both, or neither")
        if not rates:
            if burn.keys() - {"variable_cost"}:
                raise self.table.fault(row, None, "a fuel price or factor needs heat rates; add mw_1 and heat_rate_1")
            self._add_curve(unit, ("cost",), {"linear": burn["variable_cost"]}, row)
            return
        if "fuel_price" not in burn:
            raise self.table.fault(row, None, "heat rates need a fuel_price; add it")
        fuel = [(outputs[point], outputs[point] * rates[point]) for point in sorted(rates)]
        price, extra = burn["fuel_price"], burn.get("variable_cost", 0.0)
        curves: dict[KeyPath, Any] = {("cost",): [[mw, price * heat + extra * mw] for mw, heat in fuel]}
        factors = burn.get("factor", {})
        for name, factor in factors.items():
            curves[_curve_key(name)] = [[mw, factor * heat] for mw, heat in fuel]
        for path, points in curves.items():
            self._add_curve(unit, path, {"points": points}, row)

    def _add_curve(self, unit: dict[Any, Any], path: KeyPath, curve: dict[str, Any], row: int) -> None:
        if not _put(unit, path, curve):
            fact = f"{path[-1]} is given twice, by its own columns and by heat rates or a variable cost; keep one"
            raise self.table.fault(row, None, fact)


def _put(holder: dict[Any, Any], path: KeyPath, value: Any) -> bool:
    """Set a nested key, unless it is taken."""
    for key in path[:-1]:
        holder = holder.setdefault(key, {})
    return holder.setdefault(path[-1], value) is value
