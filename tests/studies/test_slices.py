import pandas as pd
import pytest

from deed.files.scenario import from_data
from deed.model import formulas
from deed.model.audit import audit
from deed.model.errors import InputError
from deed.studies import slices
from tests.planted import mix, planted
from tests.studies.fleets import small


def test_parts_are_valid_scenarios_whose_totals_add_up():
    for seed in range(40):
        scenario, output = planted(seed, **mix(seed, periods=7, cyclic=False, caps=False))
        costs = []
        for start, stop in ((0, 3), (3, 4), (4, 7)):
            part = from_data(slices.part(scenario, start, stop).model_dump())
            assert audit(part, output[start:stop]).feasible
            costs.append(formulas.totals(part, output[start:stop])["cost"])
        assert sum(costs) == pytest.approx(formulas.totals(scenario, output)["cost"])


def lengths(stamps):
    return {day.label: day.stop - day.start for day in slices.days(small([100] * len(stamps), timestamps=stamps))}


def test_without_dates_a_day_is_24_hours_and_the_rest_is_kept():
    assert slices.days(small([100] * 100, period_minutes=30)) == [
        ("day-001", 0, 48),
        ("day-002", 48, 96),
        ("day-003", 96, 100),
    ]
    assert lengths([f"{hour % 24}:00" for hour in range(48)]) == {"day-001": 24, "day-002": 24}


@pytest.mark.parametrize(("first", "hours"), [("2025-03-29", 23), ("2025-10-25", 25)])
def test_days_follow_the_clock_changes(first, hours):
    times = pd.date_range(first, periods=48 + hours, freq="h", tz="Europe/Berlin")
    assert list(lengths([time.isoformat() for time in times]).values()) == [24, hours, 24]


@pytest.mark.parametrize("spelling", ["%d.%m.%Y %H:%M", "%m/%d/%Y %I:%M %p", "%d %b %Y %H:%M:%S", "%Y-%m-%dT%H:%MZ"])
@pytest.mark.parametrize("first", ["00:00", "01:00"])
def test_periods_may_be_named_by_their_start_or_their_end(spelling, first):
    times = pd.date_range(f"2025-01-03 {first}", periods=48, freq="h")
    assert lengths(list(times.strftime(spelling))) == {"2025-01-03": 24, "2025-01-04": 24}


def test_periods_that_do_not_make_days_are_refused():
    with pytest.raises(InputError, match="7 minutes do not make whole days"):
        slices.days(small(period_minutes=7))
