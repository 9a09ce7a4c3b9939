"""Units, commitments and B matrices from tables."""

import numpy as np
import pandas as pd
import pytest

from deed.files.scenario import from_data, load
from deed.model.errors import InputError
from tests.files.samples import UNITS_CSV, units, write

INLINE = [
    {"name": "G1", "p_min": 50, "p_max": 300, "cost": {"linear": 20, "quadratic": 0.01}},
    {"name": "G2", "p_min": 40, "p_max": 250, "cost": {"linear": 25}, "ramp_up": 80}
    | {"prohibited_zones": [[100, 120.5], [200, 210]]},
]
B = ((1e-4, 2e-5), (3e-5, 4e-4))


def fleet(folder, content, keys=(), **link):
    write(folder / "units.csv", content)
    return from_data({"demand": [100, 200], "units": {"file": "units.csv", **link}, **dict(keys)}, folder).units


@pytest.mark.parametrize(
    "content",
    [
        UNITS_CSV,
        UNITS_CSV.replace("100 to 120.5; 200-210", '"[[100, 120.5], [200,210]]"'),
        UNITS_CSV.replace("name,p_min,p_max,cost_linear", "Fleet of 2027\nUnit,Pmin (MW),P max [MW],cost.linear"),
        UNITS_CSV.replace("100 to 120.5; 200-210", '"100 to 120.5; 200-210"').translate(str.maketrans(",.", ";,")),
    ],
)
def test_a_table_gives_the_same_units_as_inline_keys(tmp_path, content):
    assert fleet(tmp_path, content) == from_data({"demand": 1, "units": INLINE}).units


def test_a_frame_gives_the_same_units_with_or_without_its_index(tmp_path):
    frame = pd.read_csv(write(tmp_path / "units.csv", UNITS_CSV))
    for given in (frame, frame.set_index("name")):
        assert from_data({"demand": 1, "units": given}) == from_data({"demand": 1, "units": INLINE})


def test_names_stay_as_they_are_written(tmp_path):
    content = "name,p_min,p_max\nNA,0,1\n007,0,1\n1e3,0,1\nSüd,0,1\n".encode() + "Côte,0,1\n".encode("cp1252")
    assert [unit.name for unit in fleet(tmp_path, content)] == ["NA", "007", "1e3", "Süd", "Côte"]


def test_heat_rates_become_curves_of_cost_and_of_each_pollutant(tmp_path):
    content = "name,p_min,p_max,fuel_price,variable_cost,SO2_factor,mw_1,heat_rate_1,mw_2,heat_rate_2,emission_points\n"
    content += "G,50,100,3,2,0.5,50,12,100,10,50: 7; 100: 9\n"
    (unit,) = fleet(tmp_path, content, {"pollutants": [{"name": "SO2"}]})
    assert unit.cost.points == ((50, 1900), (100, 3200))
    assert unit.pollutants["SO2"].points == ((50, 300), (100, 500))
    assert unit.emission.points == ((50, 7), (100, 9))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (UNITS_CSV.replace("ramp_up", "ramp_upp"), 'column "ramp_upp": .*did you mean "ramp_up"'),
        (UNITS_CSV.replace("ramp_up", "Pmax"), 'column "Pmax": it means the same as column 3'),
        (UNITS_CSV.replace("G2,40", "G2,400"), 'row 3, column "p_min": G2\'s p_min is 400, above p_max'),
        (UNITS_CSV.replace("G2,40", "G2,"), 'row 3, column "p_min": the cell is empty'),
        (UNITS_CSV.replace("G2", "G1"), 'row 3, column "name": .*repeats "G1"'),
        (UNITS_CSV.replace("200-210", "200"), 'row 3, column "prohibited_zones": .* is not a list of pairs'),
        (UNITS_CSV + "Total,90,550,,,,\n", 'row 4, column "name": this looks like a row of totals'),
        ("name,p_max\nG,5\n", 'there is no column "p_min"'),
        ("name,p_min,p_max,mw_1,heat_rate_1\nG,5,5,5,10\n", "row 2: heat rates need a fuel_price"),
        ("name,p_min,p_max,mw_1,fuel_price\nG,5,5,5,10\n", "row 2: mw_1 and heat_rate_1 go together"),
        ("name,p_min,p_max,cost_linear,variable_cost\nG,5,5,5,10\n", "row 2: cost is given twice"),
    ],
)
def test_a_fault_in_a_unit_names_its_cell(tmp_path, content, message):
    with pytest.raises(InputError, match=f"units.csv.*{message}"):
        fleet(tmp_path, content)


def test_a_column_is_passed_over_only_on_request(tmp_path):
    content = "name,p_min,p_max,Owner\nG,0,5,the city\n"
    with pytest.raises(InputError, match='list it in "ignore"'):
        fleet(tmp_path, content)
    assert fleet(tmp_path, content, ignore=["owner"])[0].p_max == 5


def test_series_are_matched_to_units_by_name(tmp_path):
    write(tmp_path / "on.csv", "hour,g2\n1,yes\n2,OFF\n")
    write(tmp_path / "most.csv", "hour,G2,G1\n1,200,300\n2,210,150\n")
    first, second = fleet(tmp_path, UNITS_CSV, online={"file": "on.csv"}, available={"file": "most.csv"})
    assert (first.online, first.available, second.online, second.available) == (1, (300, 150), (1, 0), (200, 210))
    write(tmp_path / "on.csv", "hour,G22\n1,1\n2,0\n")
    with pytest.raises(InputError, match='column "G22": no unit has this name; did you mean "G2"'):
        fleet(tmp_path, UNITS_CSV, online={"file": "on.csv"})
    write(tmp_path / "on.csv", "hour,G2\n1,1\n2,2\n")
    with pytest.raises(InputError, match=r'on.csv, row 3, column "G2": .*must be 0 or 1'):
        fleet(tmp_path, UNITS_CSV, online={"file": "on.csv"})


def test_tables_and_inline_units_mix_and_keep_their_places(tmp_path):
    (tmp_path / "data").mkdir()
    write(tmp_path / "data" / "units.csv", UNITS_CSV)
    write(tmp_path / "wind.csv", "hour,Sun,Wind\n1,0,7\n")
    text = (
        "demand: 99\nunits:\n- file: data\\units.csv\n- {name: Wind, p_min: 0, p_max: 9, available: {file: wind.csv}}\n"
    )
    scenario = load(write(tmp_path / "s.yaml", text))
    assert (scenario.unit_names, scenario.units[2].available) == (["G1", "G2", "Wind"], (7,))
    with pytest.raises(InputError, match=r"s.yaml:4: Wind's p_min is 10"):
        load(write(tmp_path / "s.yaml", text.replace("p_min: 0", "p_min: 10")))


def matrix(given):
    return from_data({"demand": 1, "units": units("G1", "G2"), "losses": {"B": given}}).losses.B


@pytest.mark.parametrize(
    "content",
    [
        "1e-4,2e-5\n3e-5,4e-4\n",
        "  0.0001  0.00002\n  0.00003  0.0004\n",
        "Loss coefficients\n0,0001;0,00002\n0,00003;0,0004\n",
        "G1,G2\n1e-4,2e-5\n3e-5,4e-4\n",
        "G2,G1\n4e-4,3e-5\n2e-5,1e-4\n",
        ",G1,G2\nG2,3e-5,4e-4\nG1,1e-4,2e-5\n",
        "G1,1e-4,2e-5\nG2,3e-5,4e-4\n",
        ",0,1\n0,1e-4,2e-5\n1,3e-5,4e-4\n",
        "B,1,2\n1,1e-4,2e-5\n2,3e-5,4e-4\n",
    ],
)
def test_b_is_read_with_or_without_labels_in_any_order(tmp_path, content):
    assert matrix({"file": write(tmp_path / "b.csv", content)}) == B


def test_b_from_an_array_or_a_frame():
    labelled = pd.DataFrame(B, index=["G1", "G2"], columns=["G1", "G2"])
    assert matrix(np.array(B)) == matrix(pd.DataFrame(B)) == matrix(labelled.iloc[::-1, ::-1]) == B


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("0.1,0.2\n", "B is 1 × 2, but there are 2 units"),
        ("0.1,0.2\n0.3,\n", "row 2, column 2: the cell is empty"),
        ("0.1,\n0.3,0.4\n", "B is 1 × 2"),
        ("G1,G3\n0.1,0.2\n0.3,0.4\n", 'B has no column "G2"'),
    ],
)
def test_a_wrong_b_is_refused(tmp_path, content, message):
    with pytest.raises(InputError, match=f"b.csv.*{message}"):
        matrix({"file": write(tmp_path / "b.csv", content)})
