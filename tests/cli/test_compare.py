import json
from pathlib import Path

import pytest

from tests.fronts import coal_and_gas


@pytest.fixture(autouse=True)
def _saved(deed_cli):
    coal_and_gas().save("base")
    coal_and_gas(gas_price=40).save("dear")


def test_two_results_give_one_page_and_the_differences(deed_cli):
    done = deed_cli("compare", "base/result.json", "dear", "--out", "both")
    assert done.code == 0
    assert "the recommended schedule of dear has $500 (20%) more cost and the same emission" in done.out
    assert [path.name for path in Path("both").iterdir()] == ["report.html"]


def test_files_of_the_same_name_stay_apart(deed_cli):
    coal_and_gas().save("old/base")
    done = deed_cli("compare", "base", "old/base", "base", "--json")
    assert list(json.loads(done.out)["totals"]) == ["base", str(Path("old/base")), "base 2"]


def test_a_schedule_is_audited_and_set_against_the_front(deed_cli):
    Path("today.csv").write_text("period;coal;gas\n1;0,0;100,0\n")
    done = deed_cli("compare", "base", "--schedule", "today.csv")
    assert "With no more emission than today, schedule 3 of base saves $200 (6.67%)." in done.out
    assert (done.code, done.err) == (0, "")


def test_a_schedule_that_fails_the_audit_is_marked_everywhere(deed_cli):
    Path("short.csv").write_text("period,coal,gas\n1,50,49\n")
    done = deed_cli("compare", "base", "--schedule", "short.csv")
    assert "FAILED" in done.out
    for text in (done.err, Path("reports/compare/report.html").read_text(encoding="utf-8")):
        assert "short fails the audit" in text
        assert "receives 99 MW" in text
    assert deed_cli("compare", "base", "--schedule", "short.csv", "--tolerance", 2).err == ""


def test_it_keeps_the_report_of_a_run(deed_cli):
    before = Path("base/report.html").read_bytes()
    assert deed_cli("compare", "base", "dear", "--out", "base").code == 2
    assert Path("base/report.html").read_bytes() == before


def test_mixed_currencies_exit_2(deed_cli):
    coal_and_gas(currency="EUR").save("euro")
    assert deed_cli("compare", "base", "euro").code == 2
    assert not Path("reports").exists()
