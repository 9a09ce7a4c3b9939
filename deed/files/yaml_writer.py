"""A scenario's data as YAML that is pleasant to read and to edit."""

import textwrap
from collections.abc import Iterable, Mapping
from typing import Any

import yaml


class _Dumper(yaml.SafeDumper):
    def ignore_aliases(self, data: Any) -> bool:
        return True

    def write_single_quoted(self, text: str, split: bool = True) -> None:
        """A timestamp stays on one line."""
        super().write_single_quoted(text, split=False)


def _number(dumper: _Dumper, value: float) -> yaml.Node:
    whole = value.is_integer() and abs(value) < 1e15
    return dumper.represent_int(int(value)) if whole else dumper.represent_float(value)


def _list(dumper: _Dumper, values: list[Any]) -> yaml.Node:
    inline = not any(isinstance(value, Mapping) for value in values)
    return dumper.represent_sequence("tag:yaml.org,2002:seq", values, flow_style=inline)


_Dumper.add_representer(float, _number)
_Dumper.add_representer(list, _list)


def scenario_yaml(data: Mapping[str, Any], remarks: Iterable[str] = ()) -> str:
    """`remarks` open the file as comments."""
    printable = ("".join(c if c.isprintable() else " " for c in remark) for remark in remarks)
    comments = [f"# {line}\n" for remark in printable for line in textwrap.wrap(remark, 110, subsequent_indent="  ")]
    body = yaml.dump(
        dict(data), Dumper=_Dumper, sort_keys=False, default_flow_style=None, allow_unicode=True, width=110
    )
    return "".join(comments) + body
