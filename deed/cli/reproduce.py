"""`deed reproduce`."""

from dataclasses import asdict
from itertools import groupby
from typing import TYPE_CHECKING, Annotated

import typer

from deed.cli import options, terminal

if TYPE_CHECKING:
    from deed.studies.reproduce import Comparison


def command(
    papers: Annotated[
        list[str] | None,
        typer.Argument(help="First authors: papageorgiou, somasundaram, sayah, srikrishna, torchani. [default: all]"),
    ] = None,
    runs: Annotated[int, typer.Option(metavar="N", help="Seeds for each stochastic method.")] = 1,
    seed: Annotated[int, typer.Option(metavar="N", min=0, help="The first seed.")] = 0,
    as_json: options.AsJson = False,
) -> None:
    """Run the five papers' cases, and audit the schedules that they print."""
    from deed.cli.progress import progress_display
    from deed.studies.reproduce import reproduce

    with progress_display() as progress:
        comparisons = reproduce(papers or (), runs=runs, seed=seed, progress=progress)
    if as_json:
        terminal.say_json([asdict(comparison) for comparison in comparisons])
        return
    for paper, rows in groupby(comparisons, key=lambda row: row.paper):
        terminal.say(paper, "bold")
        _show(list(rows))
    terminal.say("Method: deed running the paper's method. Auto: deed's default. Both have passed the audit.")
    terminal.say("Printed: the audit's verdict, at 0.001 MW, on the schedule in the paper, where there is one.")


def _show(rows: list["Comparison"]) -> None:
    """Statistics get rows of their own, as more columns would not fit a terminal."""
    several_methods, table = len({row.method for row in rows}) > 1, []
    for row in rows:
        runs = len(row.values)
        name = [row.case, row.method if several_methods else "", "" if row.total == "cost" else row.total]
        name.append(f"best of {runs}" if runs > 1 else "")
        figures = [f"{value:,.2f}" for value in (row.published, min(row.values), row.auto)]
        table.append([", ".join(filter(None, name)), row.verdict or "", *figures])
        if runs > 1:
            table.append(["  mean", "", "", f"{sum(row.values) / runs:,.2f}", ""])
            table.append(["  worst", "", "", f"{max(row.values):,.2f}", ""])
    terminal.say_table(["Case", "Printed", "Paper", "Method", "Auto"], table, text_columns=2)
