"""`deed example`."""

import shlex
from pathlib import Path
from typing import Annotated

import typer

from deed.cli import terminal


def command(
    name: Annotated[str | None, typer.Argument(help="The example to write. Without it, all are listed.")] = None,
    out: Annotated[Path, typer.Option(metavar="DIR", help="The folder to write into.")] = Path(),
    workbook: Annotated[
        bool, typer.Option("--workbook", help="Put the numbers in an .xlsx file, as a template for your own.")
    ] = False,
    force: Annotated[bool, typer.Option("--force", help="Replace files that exist.")] = False,
) -> None:
    """List the bundled scenarios, or write one here."""
    from deed.files.atomic import write_new_files
    from deed.files.examples import example_files

    if name is None and not workbook:
        _list_examples()
        return
    files = example_files(name or "mixed_fleet", workbook)
    write_new_files(out, files, force)
    paths = [str(out / file) for file in files]
    terminal.say(f"Wrote {', '.join(paths)}. Next: deed run {shlex.quote(paths[-1])}")


def _list_examples() -> None:
    from deed.files.examples import example_paths
    from deed.files.scenario import load

    scenarios = {name: load(path) for name, path in example_paths().items()}
    rows = [(name, s.name, str(len(s.units)), str(s.periods)) for name, s in scenarios.items()]
    terminal.say_table(("Example", "What it is", "Units", "Periods"), rows, text_columns=2)
    terminal.say("To write one here: deed example day")
