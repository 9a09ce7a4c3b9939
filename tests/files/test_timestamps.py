import pandas as pd
import pytest

from deed.files.scenario import from_data
from deed.model.errors import InputError
from tests.files.samples import units, with_load, write

SPELLINGS = [
    "%Y-%m-%d %H:%M",
    "%Y-%m-%dT%H:%M:%SZ",
    "%Y-%m-%d %H:%M:%S.000-05:00",
    "%Y/%m/%d %H:%M",
    "%d.%m.%Y %H:%M",
    "%d/%m/%y %H:%M",
    "%m/%d/%Y %I:%M %p",
    "%d-%b-%Y %H:%M",
    "%a %d %B %Y %H:%M UTC",
    "%b %d, %Y %I %p",
    "%H:%M",
    "%Hh%M",
    "%d.%m.%Y %H:%M - %d.%m.%Y %H:59",
]


def table(labels):
    return "time;demand\n" + "".join(f"{label};100\n" for label in labels)


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_each_spelling_is_kept_and_its_spacing_is_checked(tmp_path, spelling):
    labels = tuple(pd.date_range("2027-02-01 10:00", periods=20, freq="h").strftime(spelling))
    assert with_load(tmp_path, table(labels)).timestamps == labels
    with pytest.raises(InputError, match=r'row 3, column "time": .* period_minutes is 15; set period_minutes: 60'):
        with_load(tmp_path, table(labels), minutes=15)
    with pytest.raises(InputError, match=r"row 7, .* is 120 minutes after .* add any row that is missing"):
        with_load(tmp_path, table(labels[:5] + labels[6:]))


@pytest.mark.parametrize("spelling", ["%Y-%m-%d %H:%M%z", "%d.%m.%Y %H:%M", "%H:%M"])
@pytest.mark.parametrize(
    ("zone", "day", "minutes", "periods"),
    [
        ("Europe/Berlin", "2026-03-29", 60, 23),
        ("Europe/Berlin", "2026-10-25", 60, 25),
        ("America/Chicago", "2026-03-08", 15, 92),
        ("America/Chicago", "2026-11-01", 15, 100),
    ],
)
def test_days_on_which_the_clocks_change(tmp_path, zone, day, minutes, periods, spelling):
    times = pd.date_range(day, f"{day} 23:59", freq=f"{minutes}min", tz=zone)
    assert with_load(tmp_path, table(times.strftime(spelling)), minutes).periods == periods


def test_a_missing_night_hour_is_a_gap_on_a_day_when_no_clock_changes(tmp_path):
    with pytest.raises(InputError, match="120 minutes after"):
        with_load(tmp_path, table(f"2026-07-15 {hour:02}:00" for hour in range(24) if hour != 2))


@pytest.mark.parametrize("hours", [[1, 2, *range(4, 25)], [1, 2, *range(2, 25)], [*range(1, 25)] * 2, range(1, 26)])
def test_numbered_hours_may_show_a_clock_change_or_a_new_day(tmp_path, hours):
    assert with_load(tmp_path, "hour,MW\n" + "".join(f"{hour},5\n" for hour in hours)).periods == len(hours)


@pytest.mark.parametrize(
    ("content", "labels"),
    [
        ("date,time,MW\n1.2.2027,23:00,5\n1.2.2027,24:00,6\n", ("1.2.2027 23:00", "1.2.2027 24:00")),
        ("time,MW\n46419,5\n46419.041667,6\n", ("2027-02-01 00:00", "2027-02-01 01:00")),
        ("slot,MW\n00:00-01:00,5\n01:00-02:00,6\n", ("00:00-01:00", "01:00-02:00")),
        ("date,hour,MW\n2027-02-01,1,5\n2027-02-01,2,6\n", None),
    ],
)
def test_other_layouts_of_time(tmp_path, content, labels):
    scenario = with_load(tmp_path, content)
    assert (scenario.demand, scenario.timestamps) == ((5, 6), labels)


@pytest.mark.parametrize(
    ("labels", "message"),
    [
        (["10:00", "11:00", "11:00"], "does not come after"),
        (["2027-02-01 10:00", "2027-02-01 10:00", "2027-02-01 11:00"], "does not come after"),
        (["2027-02-01 11:00", "2027-02-01 10:00"], "does not come after"),
        (["10:00", "", "12:00"], "the time is missing"),
    ],
)
def test_times_out_of_order_or_missing_are_refused(tmp_path, labels, message):
    with pytest.raises(InputError, match=message):
        with_load(tmp_path, table(labels))


def test_inline_labels_are_checked_only_if_they_are_times():
    data = {"demand": [5, 6], "units": units("G")}
    assert from_data(data | {"timestamps": ["night", "day"]}).timestamps == ("night", "day")
    with pytest.raises(InputError, match="set period_minutes: 30"):
        from_data(data | {"timestamps": ["12:00", "12:30"]})


def test_labels_may_come_from_any_column(tmp_path):
    path = write(tmp_path / "shifts.csv", "shift,MW\nearly,5\nlate,6\n")
    data = {"demand": [5, 6], "timestamps": {"file": path, "column": "shift"}, "units": units("G")}
    assert from_data(data).timestamps == ("early", "late")


def test_tables_for_different_days_earn_a_warning(tmp_path, caplog):
    today = write(tmp_path / "a.csv", "time,MW\n2027-02-01 10:00,5\n2027-02-01 11:00,5\n")
    for day, warned in (("01.02.2027", False), ("03.02.2027", True)):
        other = write(tmp_path / "b.csv", f"time,MW\n{day} 10:00,1\n{day} 11:00,1\n")
        from_data({"demand": {"file": today}, "reserve": {"file": other}, "units": units("G")})
        assert ("b.csv starts at" in caplog.text) == warned
