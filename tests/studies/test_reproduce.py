import json

import numpy as np
import pytest

from deed.model import formulas
from deed.studies.published import papers

CASES = [case for paper in papers().values() for case in paper.cases]


def test_each_printed_schedule_recomputes_to_its_published_figures():
    printed = [case for case in CASES if case.schedule]
    assert len(printed) == 16
    for case in printed:
        totals = formulas.totals(case.load(), np.array(case.schedule))
        assert {name: totals[name] for name in case.figures} == pytest.approx(case.figures, rel=5e-5), case.system


def test_the_audit_finds_the_papers_errors():
    verdicts = {case.system: case.verdict() for case in CASES}
    assert verdicts["gaing_6"] == "0.080 MW short"
    assert verdicts["gaing_15"] == "0.671 MW short"
    assert verdicts["day"] == "G4 breaks its ramp down by 21.52 MW in period 24"
    assert verdicts["two_area_4, 1120 MW, tie 200"] == verdicts["somasundaram_5, no zones"] == "feasible"
    assert verdicts["taipower_40, 9000 MW"] is None


def test_the_command_sets_deeds_values_beside_the_papers(deed_cli):
    rows = json.loads(deed_cli("reproduce", "Somasundaram", "papageorgiou", "--runs", 2, "--json").out)
    assert [len(row["values"]) for row in rows] == [2, 2, 2, 1, 1, 1]
    for row in rows:
        assert [*row["values"], row["auto"]] == pytest.approx([row["published"]] * (len(row["values"]) + 1), abs=0.01)


def test_runs_add_the_best_mean_and_worst(deed_cli):
    done = deed_cli("reproduce", "sayah", "--runs", 2)
    assert done.code == 0 and done.out.count("15,449.90") == 4
    assert all(word in done.out for word in ("15,448.82", "0.080", "best", "mean", "worst"))


def test_an_unknown_paper_gets_a_suggestion(deed_cli):
    done = deed_cli("reproduce", "torchany")
    assert done.code == 2 and 'did you mean "torchani"' in done.err
