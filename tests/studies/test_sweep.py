import json
from pathlib import Path

import numpy as np
import pytest

from deed.model.audit import audit
from deed.model.errors import InputError, NoScheduleError
from deed.model.static import single_period
from deed.studies.sweep import sweep
from tests.studies.fleets import rows, small, small_data, unit, write
from tests.systems import SCENARIOS, system


def test_one_run_gives_the_optimum_for_each_demand():
    swept = sweep(system("lin_viviani_10"), low=2400, high=2700, step=100)
    assert swept.total("cost") == pytest.approx([481.7226, 526.2388, 574.3808, 623.8092], abs=0.02)


def test_by_default_it_covers_every_megawatt_and_the_marginal_cost_is_the_curves_slope():
    swept = sweep(small([100], units=[unit("coal", 10)], period_minutes=30))
    assert swept.demands.tolist() == list(range(10, 201))
    assert swept.marginal_cost()[1:] == pytest.approx(10 + 0.02 * (swept.demands[1:] - 0.5))
    assert swept.frame().loc[100, "cost"] == pytest.approx((10 * 100 + 0.01 * 100**2) / 2)
    assert swept.figure().data[0].y[1] == pytest.approx(10.21)


def test_areas_keep_their_shares_and_the_range_ends_where_the_tie_line_fills():
    frame = sweep(system("two_area_4"), step=10).frame()
    assert frame.loc[[800, 1030, 1120], "cost"].tolist() == pytest.approx([7812.2016, 9874.6635, 10700.7887], abs=0.01)
    assert frame.loc[1120, "flow A1 to A2"] == pytest.approx(-90)
    assert frame.index[-1] == 1270  # 70% of it is all that A1 can make and import


@pytest.mark.parametrize(("kind", "cost"), [("per-unit", 37190.30), ("merit-order", 37500.93)])
def test_ceed_takes_each_demands_own_penalty_factors(kind, cost):
    swept = sweep(system("ceed_6"), low=400, high=700, step=300, objective="ceed", penalty_factor=kind)
    assert swept.total("cost")[1] == pytest.approx(cost, rel=2e-4)


def test_a_period_brings_its_own_commitment():
    scenario = small(units=[unit("coal", 10), unit("gas", 14, online=[1, 0, 1])])
    assert [sweep(scenario, step=50, period=period).demands[-1] for period in (1, 2)] == [400, 200]


def test_the_command_writes_rows_that_pass_the_audit(deed_cli):
    done = deed_cli("sweep", SCENARIOS / "gaing_6.yaml", "--step", 50, "--json")
    summary, scenario = json.loads(done.out), system("gaing_6")
    table = rows(summary["table"])
    assert len(table) == summary["dispatched"] > 10
    for row in table:
        output = [[float(row[name]) for name in scenario.unit_names]]
        verdict = audit(single_period(scenario, float(row["demand"])), output)
        assert verdict.feasible and verdict.totals["cost"] == float(row["cost"])


def test_a_demand_that_falls_in_a_zone_is_left_empty_and_named(deed_cli):
    write("one.yaml", small_data([50], units=[unit("=<b>", 10, prohibited_zones=[[100, 130]])]))
    done = deed_cli("sweep", "one.yaml", "--step", 10, "--out", "out")
    assert done.code == 0 and "No dispatch was found for 110 to 120 MW." in done.out
    assert [row["demand"] for row in rows("out/sweep.csv") if not row["'=<b>"]] == ["110", "120"]
    page = Path("out/sweep.html").read_text(encoding="utf-8")
    assert 'id="supply"' in page and '"name":"=&lt;b&gt;"' in page


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"step": 0}, "more than 0"),
        ({"step": 1e-6}, "limit of 100,000"),
        ({"low": np.nan}, "finite number"),
        ({"low": 900}, "units span 30 to 600 MW"),
        ({"period": 4}, "no period 4"),
        ({"objective": "profit"}, "choose from cost, emission, ceed"),
    ],
)
def test_bad_options_are_explained(options, words):
    with pytest.raises(InputError, match=words):
        sweep(small(), **options)


def test_a_cap_is_declined_and_an_impossible_range_has_no_result():
    with pytest.raises(InputError, match="cannot hold the cap on CO2"):
        sweep(small(pollutants=[{"name": "CO2", "cap": 5}]))
    with pytest.raises(NoScheduleError, match="any demand from 700 to 800"):
        sweep(small(), low=700, high=800, step=50)
