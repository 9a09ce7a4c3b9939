import json
from pathlib import Path

import pytest

from deed.files.scenario import load
from tests.files.samples import GEN_CSV, MATPOWER, PGLIB, write


def imported(deed_cli, name, content, *options):
    finished = deed_cli("import", write(Path(name), content), *options)
    assert finished.code == 0, finished.err
    return load(Path(name).with_suffix(".yaml")), finished


@pytest.mark.parametrize(
    "content",
    [
        MATPOWER,
        MATPOWER.replace(";\n\t", "; "),
        MATPOWER.replace("\t0\t", ", 0, ...\n"),
        f"% Zürich\n{MATPOWER}".encode("cp1252"),
    ],
)
def test_matpower_with_polynomial_and_piecewise_costs(deed_cli, content):
    scenario, finished = imported(deed_cli, "case.m", content)
    first, second = scenario.units
    assert scenario.demand == 210.5
    assert (first.p_min, first.p_max, first.ramp_up) == (10, 250, 60)
    assert (first.cost.constant, first.cost.linear, first.cost.quadratic) == (150, 5, 0.11)
    assert second.cost.points == ((0, 0), (50, 600), (120, 1860))
    for omission in ("the network", "start-up", "out of service (1): G3", "dispatchable loads (1): G4", "isolated"):
        assert omission in finished.out
        assert omission in Path("case.yaml").read_text(encoding="utf-8")


def test_matpower_names_are_kept(deed_cli):
    names = "mpc.gen_name = {\n\t'North'\t'CT';\n\t'South'\t'ST';\n\t'C';\n\t'D';\n};\n"
    assert imported(deed_cli, "case.m", MATPOWER + names)[0].unit_names == ["North", "South"]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("mpc.gencost", "mpc.other", "has no mpc.gencost"),
        ("mpc.gencost", "mpc.bus(:, PD) = mpc.bus(:, PD) / 1e3;\nmpc.gencost", "code changes mpc.bus"),
        ("90.5", "181/2", 'mpc.bus row 1, column 3: "181/2" is not a number'),
        ("90.5", "90,5", "mpc.bus row 2: it has 6 columns, and must have 7"),
        ("0\t3\t0.11", "0\t5\t0.11", "row 1: the polynomial is above the third degree"),
        ("0\t3\t0.11", "0\t9\t0.11", "row 1: NCOST is 9"),
        ("250", "Inf", "G1's p_max must be a finite number"),
    ],
)
def test_a_case_that_cannot_be_carried_over_is_refused(deed_cli, old, new, message):
    finished = deed_cli("import", write(Path("case.m"), MATPOWER.replace(old, new)))
    assert (finished.code, message in finished.err, Path("case.yaml").exists()) == (2, True, False)


def test_pglib_keeps_ramps_reserve_and_what_must_be_taken(deed_cli):
    write(Path("on.csv"), "period,coal,gas\n1,1,0\n2,1,1\n")
    scenario, finished = imported(deed_cli, "uc.json", json.dumps(PGLIB), "--commitment", "on.csv")
    coal, gas, wind, river = scenario.units
    assert (scenario.demand, scenario.reserve) == ((142, 171), (5, 6))
    assert (coal.ramp_up, coal.ramp_down, coal.initial_output, coal.cost.points) == (
        50,
        60,
        90,
        ((40, 900), (200, 4100)),
    )
    assert (gas.initial_output, gas.online) == (None, (0, 1))
    assert (wind.available, wind.reserve_max, river.available) == ((20, 30), 0, (0, 3))
    assert "subtracted from the demand, for river" in finished.out


@pytest.fixture
def series(deed_cli):
    """Two days of commitment, and three of wind and load."""
    hours = [(day, hour) for day in (1, 2, 3) for hour in range(24)]
    on = "".join(f"2027-03-0{day} {hour:02}:00:00,1,{int(day == 3)},0\n" for day, hour in hours[24:])
    write(Path("on.csv"), f"time,Steam,Turbine,Ridge\n{on}")
    wind = "".join(f"2027,3,{day},{hour + 1},{day + hour}\n" for day, hour in hours)
    write(Path("wind.csv"), f"Year,Month,Day,Period,Ridge\n{wind}")
    demand = "".join(f"2027,3,{day},{hour + 1},50,{day * 10}\n" for day, hour in hours)
    write(Path("load.csv"), f"Year,Month,Day,Period,1,2\n{demand}")
    return ["--commitment", "on.csv", "--wind", "wind.csv", "--demand", "load.csv"]


def test_heat_rates_commitment_wind_and_load_for_one_day(deed_cli, series):
    scenario, finished = imported(deed_cli, "gen.csv", GEN_CSV, *series, "--day", "2027-03-03")
    steam, turbine, ridge = scenario.units
    assert steam.cost.points == ((40, 3 * 480 + 40), (70, 3 * 720 + 70), (100, 3 * 990 + 100))
    assert steam.emission.points[0][1] == pytest.approx(480 * 200 / 2204.6226)
    assert (steam.ramp_up, turbine.cost.points, turbine.online) == (120, ((10, 700), (30, 1700)), (1,) * 24)
    assert (ridge.available, ridge.online) == (tuple(range(3, 27)), 1)
    assert (scenario.demand, scenario.timestamps[0]) == ((80,) * 24, "2027-03-03 00:00")
    assert "(1): Roof" in finished.out
    assert "(1): Battery" in finished.out


def test_without_a_day_the_shortest_table_sets_the_horizon(deed_cli, series):
    assert imported(deed_cli, "gen.csv", GEN_CSV, *series)[0].demand == (70,) * 24 + (80,) * 24


def test_tables_that_do_not_cover_the_horizon_are_refused(deed_cli, series):
    write(Path("gen.csv"), GEN_CSV)
    assert "covers 2027-03-02 to 2027-03-03" in deed_cli("import", "gen.csv", *series, "--day", "2027-03-01").err
    assert "add --demand" in deed_cli("import", "gen.csv", *series[:4]).err
    write(Path("wind.csv"), Path("wind.csv").read_text().replace("2027,3,2,6,7\n", ""))
    assert "wind.csv: it has no row for 2027-03-02 05:00" in deed_cli("import", "gen.csv", *series).err


def test_an_edited_scenario_is_replaced_only_with_force(deed_cli):
    write(Path("case.m"), MATPOWER)
    write(Path("case.yaml"), "mine")
    assert (deed_cli("import", "case.m").code, Path("case.yaml").read_text()) == (2, "mine")
    assert deed_cli("import", "case.m", "--force").code == 0
