"""However a file is damaged, a command ends in an answer, or in a message with exit code 2."""

import json
import random
import re
from pathlib import Path

import pytest

from deed.files.scenario import from_data
from deed.model.errors import InputError
from deed.model.slips import likely_slips
from tests.files import samples
from tests.files.samples import write, write_workbook
from tests.planted import mix, planted
from tests.systems import ROOT

ROUNDS = 40
FORMAT_1 = ROOT / "tests" / "fixtures" / "format_1"
PIECES = [*",;\t\n\"'[]{}:-&*#|%. \xa0é\0", "", "0", "-1", "1e308", "1e-320", "9" * 400, "nan", "null", "true", "1,036"]
PIECES += ["[]", "{}", "{file: x}", "24:00", "0001-01-01 00:00", "9999-12-31 23:00", "G1", "\\ud800", "²"]
VALUES = [None, True, -1, 0, 1e-320, 1e14, 1e308, 10**400, float("nan"), "", "G1", "\ud800", [], [[]], [0, 1], [[1, 2]]]
VALUES += [{}, {"file": 1}, {"file": "\0"}, {1: 2}, [None], [{}]]

TWO = "units: [{name: G1, p_min: 0, p_max: 2000}, {name: G2, p_min: 0, p_max: 9}]\n"
TIMED = "time,demand\n2027-03-28 00:00,900\n2027-03-28 01:00,950.5\n2027-03-28 03:00,990\n"
OTHERS = {
    "plain.yaml": samples.SCENARIO,
    "full.yaml": (FORMAT_1 / "scenario.yaml").read_text(),
    "load.yaml": "demand: {file: load.csv}\n" + TWO,
    "book.yaml": "demand: {file: book.xlsx}\n" + TWO,
    "units.yaml": "demand: 200\nunits: {file: units.csv}\n",
    "b.yaml": "demand: 200\nlosses: {B: {file: b.csv}}\n" + TWO,
    "gen.csv": samples.GEN_CSV,
}
CASES = {
    "scenario": ("s.yaml", OTHERS["full.yaml"], "check s.yaml"),
    "series": ("load.csv", samples.LOAD_CSV, "check load.yaml"),
    "timed series": ("load.csv", TIMED, "check load.yaml"),
    "workbook": ("book.xlsx", TIMED, "check book.yaml"),
    "units": ("units.csv", samples.UNITS_CSV, "check units.yaml"),
    "heat rates": ("units.csv", (FORMAT_1 / "units.csv").read_text().replace("owner", "note"), "check units.yaml"),
    "matrix": ("b.csv", ",G1,G2\nG1,1e-5,0\nG2,0,0.0002\n", "check b.yaml"),
    "schedule": ("s.csv", "period,G1,G2\n1,200,100\n2,250,150\n", "check plain.yaml s.csv --json"),
    "result": ("r.json", (FORMAT_1 / "result.json").read_text(), "check full.yaml r.json"),
    "matpower": ("c.m", samples.MATPOWER, "import c.m --force"),
    "pglib": ("c.json", json.dumps(samples.PGLIB), "import c.json --force"),
    "gen": ("c.csv", samples.GEN_CSV, "import c.csv --force"),
    "import series": ("load.csv", TIMED, "import gen.csv --demand load.csv --force"),
    "calendar": (
        "load.csv",
        "Year,Month,Day,Period,MW\n2027,1,1,1,90\n2027,1,1,2,95\n",
        "import gen.csv --demand load.csv --force",
    ),
}


def damaged(text, rng):
    tokens = re.findall(r"[\w.]+|\W", text)
    for _ in range(rng.randint(1, 3)):
        at = rng.randrange(len(tokens))
        numbers = [index for index, token in enumerate(tokens) if token[:1].isdigit()]
        at = rng.choice(numbers) if numbers and rng.random() < 0.5 else at
        tokens[at] = rng.choice([rng.choice(PIECES), rng.choice(PIECES) + tokens[at], rng.choice(tokens)])
    return "".join(tokens if rng.random() < 0.9 else tokens[: rng.randrange(len(tokens))])


@pytest.mark.parametrize("case", CASES)
def test_damaged_files(deed_cli, case):
    name, original, command = CASES[case]
    for other, content in OTHERS.items():
        write(Path(other), content)
    rng, codes = random.Random(case), []
    for text in (original, *(damaged(original, rng) for _ in range(ROUNDS))):
        if name.endswith(".xlsx"):
            write_workbook(Path(name), load=[line.split(",") for line in text.replace("\0", "").split("\n")])
        else:
            write(Path(name), text.encode(rng.choice(["utf-8", "utf-8", "utf-16", "cp1252"])))
        finished = deed_cli(*command.split())
        codes.append(finished.code)
        assert finished.code != 2 or re.search(r"\w\.(yaml|csv|xlsx|json|m)\b", finished.err), text
    assert codes[0] == 0
    assert {2} <= set(codes) <= {0, 1, 2}


def places(data):
    for key, value in data.items() if isinstance(data, dict) else enumerate(data):
        yield data, key
        if isinstance(value, dict | list):
            yield from places(value)


def test_any_value_in_any_place():
    rng, refused = random.Random(0), 0
    for seed in range(ROUNDS):
        data = planted(seed, **mix(seed))[0].model_dump(mode="json")
        for holder, key in rng.sample(list(places(data)), 12):
            kept, holder[key] = holder[key], rng.choice(VALUES)
            try:
                likely_slips(from_data(data))
            except InputError:
                refused += 1
            holder[key] = kept
    assert ROUNDS < refused < 12 * ROUNDS
