"""The ways in which a time, a clock or no end may be written."""

import random
from datetime import date, datetime, time, timedelta

import pytest

from resil_pipeline.engine.database import connect
from resil_pipeline_tests.homes import COLUMNS
from resil_pipeline_tests.reading.reading import (
    MINUTES,
    kept,
    read_each,
    rejected,
    table,
    workbook,
)

CLOCKS = '[columns]\nstart = ["date", "off"]\nend = ["date", "on"]\n'
CASES = {}
"""For the one home that most tests share: each file's content and settings, by its name."""


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    return read_each(tmp_path_factory.mktemp("times"), CASES)


CASES["shared date"] = (
    [
        ("date", "off", "on"),
        ("2024-06-01", "17:50", "00:00"),
        ("2024-06-01", "17:50", "24:00"),
        ("2024-06-01", "5:50 PM", "12:10 AM"),
        ("2024-06-01", "0.75", "1"),
        ("2024-11-03", "01:50", "01:10"),
        ("2024-03-09", "23:00", "04:00"),
        ("2024-06-02", "17:50", ""),
        ("2024-06-03", "", "18:00"),
    ],
    f'timezone = "America/New_York"\n{CLOCKS}',
)


def test_an_earlier_clock_on_a_shared_date_is_the_next_day(home):
    assert kept(home, MINUTES, "shared date") == [370, 370, 380, 360, 20, 240]
    assert rejected(home, file="shared date") == [(8, "not_restored"), (9, "bad_start")]


CASES["hhmm"] = "date,off,on\n20240601,1750,1\n20240601,930,2400\n", CLOCKS
CASES["hhmmss"] = "date,off,on\n20240601,93000,113000\n20240601,1500,10000\n", CLOCKS


def test_clocks_as_bare_numbers_with_or_without_seconds(home):
    assert kept(home, MINUTES, "hhmm") == [371, 870]
    assert kept(home, MINUTES, "hhmmss") == [120, 45]


BOOK = workbook(
    data=[
        ("date", "off", "on", "lasted"),
        (date(2024, 6, 1), time(17, 50), timedelta(hours=24), timedelta(hours=30, minutes=5)),
        (date(2024, 6, 1), time(9, 59, 59, 900_000), time(11), time(1, 30)),
    ]
)
CASES["clocks.xlsx"] = BOOK, CLOCKS
CASES["durations.xlsx"] = BOOK, '[columns]\nstart = ["date", "off"]\nduration_hours = "lasted"'


def test_clocks_and_durations_of_a_workbook(home):
    assert kept(home, MINUTES, "clocks.xlsx") == [370, 60]
    assert kept(home, MINUTES, "durations.xlsx") == [1805, 90]


SPELLINGS = [
    *("2024-03-25 14:05:00", "2024-03-25T14:05", "2024/3/25 14:05", "2024.03.25 14:05:00.000"),
    *("3/25/2024 2:05 PM", "03/25/24 14:05", "3-25-2024 2:05:00pm", "03.25.2024, 14.05"),
    *("25 Mar 2024 14:05", "25-MAR-24 02.05.00.000000 PM", "March 25, 2024 at 2:05 p.m."),
    *("Mon, 25 March 2024 14:05", "Mar 25th 2024 14h05", "25MAR2024:14:05:00"),
    *("Mon Mar 25 14:05:00 2024", "20240325T140500", "202403251405", "20240325140500"),
    *("45376.586805556", "45376,586805556", "2024-03-25\xa014:05", "2024-Mar-25 1405"),
    *("1711375500", "1711375500000", "1711375500.0", "2024-03-25T14:05:00Z"),
    *("2024-03-25 10:05-04", "2024-03-25T19:35:00+0530", "2024-03-25 14:05 UTC"),
    *("lundi 25 mars 2024 à 14 h 05", "Montag, 25. März 2024 um 14:05 Uhr", "2024-03-24 38:05"),
    *("25 de marzo de 2024 a las 14:05", "segunda-feira, 25 de março de 2024 às 14h05"),
    *("lunedì 25 marzo 2024 alle 14:05", "mar 25 2024 14:05 hrs", "25-mrz-2024 14:05"),
    *("2024-03-25 10:05 EDT", "3/25/2024 7:05 AM PDT", "2024-03-25 15:05 (MEZ)"),
    *("Mon Mar 25 09:05:00 CDT 2024", "26 Mar 2024 00:35 ACDT", "2024-03-24 38:05:00"),
    *("/Date(1711375500000)/", "/Date(1711375500000-0500)/"),
]
CASES["spellings"] = (
    table(*((each, "2024-03-25 24:00") for each in SPELLINGS)),
    f'timezone = "UTC"\n{COLUMNS}',
)


def test_many_spellings_of_one_time_in_one_column(home):
    assert rejected(home, "detail", "spellings") == []
    assert set(kept(home, "started_at, restored_at", "spellings")) == {
        (datetime(2024, 3, 25, 14, 5), datetime(2024, 3, 26))
    }


def test_every_month_in_six_languages():
    years = [
        "janv. févr. mars avr. mai juin juil. août sept. oct. nov. déc.",
        "Januar Februar März April Mai Juni Juli August September Oktober November Dezember",
        "ene feb mar abr may jun jul ago septiembre oct nov dic",
        "janeiro fev março abril maio junho julho agosto set out nov dez",
        "gen febbraio mar aprile mag giugno lug ago settembre ott nov dicembre",
    ]
    cells = [f"1 {name} 2024 10:00" for year in years for name in year.split()]
    with connect() as database:
        query = "select list(month(read_time(cell, null).wall)) from (select unnest(?) as cell)"
        assert database.value(database.with_macros(query), cells) == [*range(1, 13)] * len(years)


NO_ENDS = [
    *("12/31/9999 11:59:59 PM", "1899-12-30", "2099-12-31 23:59", "0001-01-01T00:00:00", "0"),
    *("0000-00-00 00:00:00", "1969-12-31 19:00", "/Date(-62135596800000)/", "1/0/1900"),
    *("253402300799000", "2024-06-01 12:00 (est.)", "ETR 2024-06-01 12:00"),
    "2024-06-01 12:00 (est)",
]
CASES["no ends"] = table(*(("2024-06-01 10:00", end) for end in NO_ENDS)), COLUMNS


def test_a_placeholder_or_an_estimate_is_no_end(home):
    details = [("not_restored", f"end: {end}") for end in NO_ENDS]
    assert rejected(home, "reason, detail", "no ends") == details


NONSENSE = [
    *("2024-02-30 10:00", "2024-03-25 48:00", "2024-03-25 10:61", "2024-03-25 2530"),
    *("Mar 25 14:05:00", "2024", "14:05", "2024-03-25 10", "1900-01-01 00:00:00"),
    *("9999-12-31 00:00:00", "1.71E+12", "2024-03-25 14:05 XYT", "2024-03-25 14:05 AM"),
    *("infinity", "Mayhem 25 2024", "2024-13-25 10:00:00", "0"),
]
CASES["nonsense"] = table(*((each, "2030-01-01 00:00") for each in NONSENSE)), COLUMNS


def test_what_is_no_time_is_never_guessed_at(home):
    assert kept(home, file="nonsense") == []
    details = [("bad_start", f"start: {each}") for each in NONSENSE]
    assert rejected(home, "reason, detail", "nonsense") == details


@pytest.mark.parametrize("day_first", [True, False])
def test_the_quick_readings_of_usual_times_agree_with_the_patterns(day_first):
    chance = random.Random(1)

    def number(most):
        return str(chance.randint(0, most)).zfill(chance.randint(1, 2))

    days, clocks = [], []
    for _ in range(5000):
        year, mark = chance.choice(["2023", "2024"]), chance.choice("-/.")
        parts = chance.choice([[number(32), number(32), year], [year, number(13), number(32)]])
        days.append(mark.join(parts))
        seconds = chance.choice(["", f":{number(61)}", f":{number(61)}.{number(9999)}"])
        clocks.append(f"{number(25)}:{number(61)}{seconds}{chance.choice(['', ' AM', ' PM', 'Z'])}")
    # Only the patterns take a word before the clock, or a point after the day.
    query = """
        select
            read_time(day || ' ' || clock, $1), read_time(day || ' at ' || clock, $1),
            read_time(day, $1), read_time(day || '.', $1),
            read_lone_clock(clock, null), read_clock(lower(clock))
        from (select unnest($2) as day, unnest($3) as clock)
    """
    with connect() as database:
        database.with_macros(query)
        rows = database.connection.execute(query, [day_first, days, clocks]).fetchall()
    assert [row[0::2] for row in rows] == [row[1::2] for row in rows]
    assert sum(row[0]["wall"] is not None for row in rows) > 1000


CASES["clock first"] = (
    table(
        ("2:05 PM, 25 Mar 2024", "15:05 03/25/2024"),
        ("14:05:30 on 2024-03-25", "14:15:30 2024-03-25"),
    ),
    COLUMNS,
)


def test_a_clock_may_stand_before_its_date(home):
    assert kept(home, f"started_at::varchar, {MINUTES}", "clock first") == [
        ("2024-03-25 14:05:00", 60),
        ("2024-03-25 14:05:30", 10),
    ]


CASES["ongoing"] = (
    table(*(("2024-06-01 10:00", end) for end in ("Ongoing", "TBD", "en cours", "noon"))),
    COLUMNS,
)


def test_an_end_that_says_ongoing_is_still_out(home):
    assert rejected(home, "reason", "ongoing") == [*[("not_restored",)] * 3, ("bad_end",)]
