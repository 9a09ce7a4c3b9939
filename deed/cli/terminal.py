"""The two output streams. Text is printed as it is: no markup, and no control characters."""

import json
import unicodedata
from collections.abc import Iterable, Sequence

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

out = Console(markup=False, emoji=False, highlight=False)
err = Console(markup=False, emoji=False, highlight=False, stderr=True)


def visible(text: str) -> str:
    """`text` with control characters spelt out, so that a name cannot steer the terminal."""
    hidden = ("Cc", "Cf", "Cs")
    return "".join(ascii(c)[1:-1] if c != "\n" and unicodedata.category(c) in hidden else c for c in text)


def say(text: str = "", style: str = "") -> None:
    """Print part of the answer."""
    out.print(Text(visible(text), style), soft_wrap=True)


def note(text: str, style: str = "") -> None:
    """Print a remark or an error, on stderr."""
    err.print(Text(visible(text), style), soft_wrap=True)


def say_table(header: Sequence[str], rows: Iterable[Sequence[str]], text_columns: int = 1) -> None:
    """Print a table whose first `text_columns` are words and whose others are numbers."""
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False)
    for index, title in enumerate(header):
        table.add_column(Text(visible(title)), justify="left" if index < text_columns else "right", overflow="fold")
    for row in rows:
        table.add_row(*(Text(visible(cell)) for cell in row))
    out.print(table)


def say_json(summary: object) -> None:
    print(json.dumps(summary, indent=2, allow_nan=False))
