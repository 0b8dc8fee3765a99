"""Time zones, and the changes of the clocks."""

from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest

from resil_pipeline.reading.zones import offset_text
from resil_pipeline_tests.homes import COLUMNS
from resil_pipeline_tests.reading.reading import (
    MINUTES,
    held,
    kept,
    read_each,
    refusal,
    table,
)

NEW_YORK = f'timezone = "America/New_York"\n{COLUMNS}'
CASES = {}
"""For the one home that most tests share: each file's content and settings, by its name."""


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    return read_each(tmp_path_factory.mktemp("zones"), CASES)


CASES["changes"] = (
    table(
        ("2024-03-10 01:30", "2024-03-10 03:30"),
        ("2024-11-03 00:30", "2024-11-03 02:30"),
        ("2024-11-03 01:50", "2024-11-03 01:10"),
        ("2024-06-01T10:00:00-04:00", "2024-06-01T15:00:00Z"),
        ("2024-06-01 10:00:50", "2024-06-01 10:01:10"),
        ("2024-03-10 02:30", "2024-03-10 04:00"),
        ("2024-11-03 01:10", "2024-11-03 01:50"),
    ),
    NEW_YORK,
)


def test_minutes_across_clock_changes_and_offsets(home):
    assert kept(home, MINUTES, "changes") == pytest.approx([60, 180, 20, 60, 1 / 3, 30, 40])
    assert kept(home, "started_at::varchar, started_local::varchar", "changes")[3] == (
        "2024-06-01 14:00:00",
        "2024-06-01 10:00:00",
    )


ZONES = ["Australia/Lord_Howe", "America/Sao_Paulo", "Europe/London"]
WALLS = [datetime(2018, 1, 1) + timedelta(minutes=25 * k) for k in range(21_000)]
ALL_YEAR = table(*((wall, wall + timedelta(days=1)) for wall in WALLS))
CASES |= {zone: (ALL_YEAR, f'timezone = "{zone}"\n{COLUMNS}') for zone in ZONES}


@pytest.mark.parametrize("zone", ZONES)
def test_local_times_agree_with_zoneinfo_all_year(zone, home):
    instants = [wall.replace(tzinfo=ZoneInfo(zone)).astimezone(UTC) for wall in WALLS]
    assert kept(home, "started_at, started_local", zone) == [
        (each.replace(tzinfo=None), each.astimezone(ZoneInfo(zone)).replace(tzinfo=None))
        for each in instants
    ]


@pytest.mark.parametrize(
    ("zone", "name", "offset"),
    [
        ("America/Chicago", "CST", "-06:00"),
        ("Asia/Shanghai", "CST", "+08:00"),
        ("Australia/Adelaide", "CST", "+09:30"),
        ("Europe/Dublin", "IST", "+01:00"),
        ("Asia/Kolkata", "IST", "+05:30"),
        ("America/New_York", "ET", ""),
        ("America/Denver", "ET", None),
        (None, "NST", "-03:30"),
        (None, "CST", None),
    ],
)
def test_an_abbreviation_that_zones_share_follows_the_timezone(zone, name, offset):
    assert offset_text(name, zone, {name}) == offset


CASES["shared"] = table(("2024-06-01 10:00 IST", "2024-06-01 11:00 IST")), COLUMNS


def test_a_shared_abbreviation_asks_for_the_timezone(home):
    assert "IST" in held(home, "shared")
    assert "timezone" in held(home, "shared")


CASES["stated"] = (
    [("offUtc", "On (GMT+2)"), ("2024-06-01 10:00", "2024-06-01 13:00")],
    'timezone = "Asia/Tokyo"\n[columns]\nstart = "offUtc"\nend = "On (GMT+2)"',
)


def test_a_header_may_state_its_zone(home):
    assert kept(home, f"started_at, started_local, {MINUTES}", "stated") == [
        (datetime(2024, 6, 1, 10), datetime(2024, 6, 1, 19), 60)
    ]


def test_a_territory_may_not_mix_instants_and_bare_clocks(tmp_path):
    rows = table(
        ("2024-06-01 10:00Z", "2024-06-01 11:00Z"), ("2024-06-02 10:00", "2024-06-02 11:00")
    )
    assert "timezone" in refusal(tmp_path, rows)
