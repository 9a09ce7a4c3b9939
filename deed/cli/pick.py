"""`deed pick`."""

import re
from pathlib import Path
from typing import Annotated

import typer

from deed.model.errors import InputError

_WRITTEN = ("result.json", "report.html", "schedule.csv", "front.csv")
# A comma ends an entry only after its number, so that a name may hold one.
_ENTRY = re.compile(r"(.+?=[^,=]*|.+)(?:,|$)")


def command(
    path: Annotated[Path, typer.Argument(metavar="RESULT", help="A result.json, or its folder.")],
    max_emission: Annotated[float | None, typer.Option(metavar="X", help="The cheapest that emits at most X.")] = None,
    max_cost: Annotated[float | None, typer.Option(metavar="X", help="The cleanest that costs at most X.")] = None,
    emission_price: Annotated[float | None, typer.Option(metavar="X", help="The least cost + X × emission.")] = None,
    cap: Annotated[list[str] | None, typer.Option(metavar="NAME=X", help="As --max-emission, for a pollutant.")] = None,
    price: Annotated[
        list[str] | None, typer.Option(metavar="NAME=X", help="As --emission-price, for a pollutant.")
    ] = None,
    weights: Annotated[
        str | None, typer.Option(metavar="NAME=X,…", help="A weighted compromise, such as cost=2,emission=1.")
    ] = None,
    rule: Annotated[
        str | None, typer.Option(metavar="sum|max-min", help="The best sum of memberships, or the best least one.")
    ] = None,
    index: Annotated[int | None, typer.Option(metavar="K", help="Schedule K; the cheapest is 0.")] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Where to write. The default is picked/ beside the result.")
    ] = None,
    workbook: Annotated[bool, typer.Option("--workbook", help="Also write result.xlsx.")] = False,
    as_json: Annotated[bool, typer.Option("--json", help="Print the summary as JSON.")] = False,
) -> None:
    """Choose a schedule from a saved front, without solving again."""
    from deed.cli import summary
    from deed.studies.choices import pick

    source = path / "result.json" if path.is_dir() else path
    out = out or source.parent / "picked"
    targets = [out.resolve() / name for name in _WRITTEN]
    if source.exists() and any(target.exists() and source.samefile(target) for target in targets):
        raise InputError(f"Writing into {out} would replace {source}, which is the input; give another --out.")
    result = pick(
        source,
        max_emission=max_emission,
        max_cost=max_cost,
        emission_price=emission_price,
        caps=_named_numbers("--cap", cap or []),
        prices=_named_numbers("--price", price or []),
        weights=None if weights is None else _named_numbers("--weights", _ENTRY.findall(weights)),
        rule=rule,
        index=index,
    )
    summary.show(result, result.save(out, workbook), as_json)


def _named_numbers(option: str, entries: list[str]) -> dict[str, float]:
    numbers = {}
    for entry in entries:
        name, _, number = (part.strip() for part in entry.rpartition("="))
        if name in numbers:
            raise InputError(f'{option} gives "{name}" twice; give it once.')
        try:
            numbers[name] = float(number if name else "")
        except ValueError:
            raise InputError(f'{option} has "{entry}"; write a name and a number, as in emission=2.5.') from None
    return numbers
