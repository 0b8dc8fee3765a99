"""Which part of a date is the day, the month and the year."""

from datetime import datetime

import pytest

from resil_pipeline_tests.homes import COLUMNS, build, make_home, write_file
from resil_pipeline_tests.reading.reading import (
    held,
    kept,
    read_each,
    table,
    workbook,
)

CASES = {}
"""For the one home that most tests share: each file's content and settings, by its name."""


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    return read_each(tmp_path_factory.mktemp("orders"), CASES)


SWAPPED = [(datetime(2024, day, 3, 10), datetime(2024, day, 3, 11)) for day in range(7, 13)]
CASES["swapped"] = workbook(data=table(*SWAPPED, ("13/03/2024 10:00", "13/03/2024 11:00"))), COLUMNS


def test_dates_that_a_spreadsheet_half_swapped_are_refused(home):
    assert "swapped day and month" in held(home, "swapped")


CASES["thai"] = (
    table(("25/12/68 10:00", "25/12/68 11:00"), ("02/01/69 10:00", "02/01/69 11:00")),
    COLUMNS,
)


def test_years_of_another_calendar_are_refused(home):
    assert "another calendar" in held(home, "thai")


def with_header(extra, rows):
    """Files with the same headers would take the order of their dates from each other."""
    return [[*rows[0], extra], *([*row, ""] for row in rows[1:])]


SETTLED = table(("03/04/2024 10:00", "03/04/2024 11:00"), ("12/04/2024 10:00", "13/04/2024 11:00"))
CASES["settled"] = with_header("a", SETTLED), COLUMNS


def test_one_date_settles_the_order_for_the_whole_file(home):
    assert kept(home, "started_at::date::varchar", "settled") == ["2024-04-03", "2024-04-12"]


OPEN = table(("03/04/2024 10:00", "03/04/2024 11:00"))
DAY_FIRST = table(("25/04/2024 10:00", "25/04/2024 11:00"))
MONTH_FIRST = table(("04/26/2024 10:00", "04/26/2024 11:00"))


SET_MONTH_FIRST = f"{COLUMNS}[records]\nday_first = false"
CASES["set"] = with_header("b", OPEN), SET_MONTH_FIRST
CASES["beside"] = with_header("c", OPEN), COLUMNS
CASES["its like"] = with_header("c", DAY_FIRST), COLUMNS


def test_an_open_order_follows_the_setting_or_files_with_the_same_headers(home):
    days = [kept(home, "started_at::date::varchar", n) for n in ("set", "beside", "its like")]
    assert days == [["2024-03-04"], ["2024-04-03"], ["2024-04-25"]]


@pytest.mark.slow
def test_a_nightly_file_takes_its_order_from_a_history_that_is_not_read_again(tmp_path):
    home = build(make_home(tmp_path, files={"history.csv": DAY_FIRST}), "validated_outages")
    write_file(home.inbox / "night.csv", OPEN)
    build(home, "validated_outages")
    assert kept(home, "started_at::date::varchar") == ["2024-04-25", "2024-04-03"]


UNSETTLED = {
    "no other has its headers": (with_header("d", OPEN), COLUMNS),
    "contradicts itself": (with_header("e", DAY_FIRST + MONTH_FIRST[1:]), COLUMNS),
    "others disagree": (with_header("f", OPEN), COLUMNS),
    "against the setting": (with_header("g", OPEN + DAY_FIRST[1:]), SET_MONTH_FIRST),
}
CASES |= UNSETTLED
CASES["one way"] = with_header("f", DAY_FIRST), COLUMNS
CASES["other way"] = with_header("f", MONTH_FIRST), COLUMNS


@pytest.mark.parametrize("name", UNSETTLED)
def test_an_unsettled_order_is_refused(name, home):
    assert "day_first" in held(home, name)


CASES["year first"] = (
    table(*((f"24-03-{day} 10:00", f"24-03-{day} 11:00") for day in range(10, 20))),
    COLUMNS,
)


def test_two_digit_years_in_front_are_not_taken_for_days(home):
    assert "four-digit years" in held(home, "year first")
