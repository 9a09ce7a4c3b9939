"""`deed reproduce`."""

from dataclasses import asdict
from itertools import groupby
from typing import TYPE_CHECKING, Annotated

import typer

from deed.cli import options, terminal

if TYPE_CHECKING:
    from deed.studies.reproduce import Reproduction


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
        figures = reproduce(papers or (), runs=runs, seed=seed, progress=progress)
    if as_json:
        terminal.say_json([asdict(figure) for figure in figures])
        return
    for paper, rows in groupby(figures, key=lambda row: row.paper):
        terminal.say(paper, "bold")
        _show(list(rows))
    terminal.say("Method: deed running the paper's method. Auto: deed's default. Both have passed the audit.")
    terminal.say("Printed: the audit's verdict, at 0.001 MW, on the schedule in the paper, where there is one.")


def _show(rows: list["Reproduction"]) -> None:
    several_methods, table = len({row.method for row in rows}) > 1, []
    for (scenario, method), members in groupby(rows, key=lambda row: (row.scenario, row.method)):
        lines = [line for row in members for line in _lines(row)]
        heading = f"{scenario}, {method}" if several_methods else scenario
        if lines[0][0]:
            table.append([heading, "", "", "", ""])
        table += [[f"  {name}" if name else heading, *cells] for name, *cells in lines]
    terminal.say_table(["Case", "Printed", "Paper", "Method", "Auto"], table, text_columns=2)


def _lines(row: "Reproduction") -> list[list[str]]:
    """Statistics get rows of their own, as more columns would not fit a terminal."""
    runs = len(row.values)
    name = [
        row.case,
        "" if row.total == "cost" or row.total in row.case else row.total,
        f"best of {runs}" if runs > 1 else "",
    ]
    figures = [f"{value:,.2f}" for value in (row.published, min(row.values), row.auto)]
    spread = {"mean": sum(row.values) / runs, "worst": max(row.values)} if runs > 1 else {}
    return [
        [", ".join(filter(None, name)), row.verdict or "", *figures],
        *([f"  {word}", "", "", f"{value:,.2f}", ""] for word, value in spread.items()),
    ]
