"""The numbers that change with the selected schedule, and how a chart refers to them.

A chart is described once, here in Python. Where its values depend on the selection it holds a reference
in their place, which the page's script, or `bind`, fills in.
"""

import base64
import zlib
from typing import Any

import numpy as np
from numpy.typing import NDArray

from deed.model.arrays import Floats
from deed.model.result import ResultData

Json = dict[str, Any]


class Series:
    """Named tables of solutions × rows × columns. A table with one solution serves them all."""

    def __init__(self, result: ResultData) -> None:
        self.output: Floats = np.stack([solution.output for solution in result.solutions])
        self._tables: dict[str, NDArray[Any]] = {"output": self.output}

    def add(self, name: str, table: NDArray[Any]) -> list[Json]:
        """Keep a table, and return a reference to each of its columns."""
        self._tables[name] = table
        return [{"table": name, "column": column} for column in range(table.shape[2])]

    def bind(self, chart: Json, index: int) -> Json:
        """A chart with one solution's columns in place of its references."""

        def filled(value: Any) -> Any:
            if not (isinstance(value, dict) and "table" in value):
                return value
            table = self._tables[value["table"]]
            return table[index if len(table) > 1 else 0, :, value["column"]].tolist()

        return chart | {"data": [{key: filled(value) for key, value in trace.items()} for trace in chart["data"]]}

    def packed(self) -> Json:
        """Every table, bit for bit, as compressed text."""
        return {name: _pack(table) for name, table in self._tables.items()}


def _pack(table: NDArray[Any]) -> Json:
    kind = "<f8" if table.dtype.kind == "f" else "<u2"
    packed = zlib.compress(table.astype(kind).tobytes(), level=1)
    return {"shape": table.shape, "whole": kind == "<u2", "bytes": base64.b64encode(packed).decode()}
