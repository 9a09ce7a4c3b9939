"""A batch as one table. It holds no timings, so the same cases always give the same file."""

from collections.abc import Sequence

from deed.files.tables.writing import Sheet, distinct
from deed.report.overview import CaseSummary


def summary_table(cases: Sequence[CaseSummary]) -> Sheet:
    solved = [case.figures for case in cases if case.figures]
    settings = list(dict.fromkeys(key for case in cases for key in case.settings))
    totals = list(dict.fromkeys(name for figures in solved for name in figures.totals))
    least = list(dict.fromkeys(name for figures in solved for name in figures.least))
    before = ["case", "status", "source", *settings]
    after = ["gap", "solutions", "energy_mwh", "currency", "emission_unit", "stopped", "message"]
    header = [*before, *distinct([*totals, *(f"least_{name}" for name in least)], [*before, *after]), *after]
    rows = []
    for case in cases:
        row: list[object] = [case.name, case.status, case.source, *map(case.settings.get, settings)]
        if figures := case.figures:
            row += [*map(figures.totals.get, totals), *map(figures.least.get, least)]
            row += [figures.gap, figures.solutions, figures.energy_mwh]
            row += [figures.units["cost"], figures.units.get("emission", ""), figures.stopped, " ".join(figures.notes)]
        else:
            row += [*[None] * (len(header) - len(row) - 1), case.failure]
        rows.append(row)
    return Sheet(header, rows)
