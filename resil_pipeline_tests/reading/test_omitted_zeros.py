"""Snapshots that list a town only while it is out, and come a little early or late."""

import json
import tomllib

import pytest

from resil_pipeline.home.inbox import list_files
from resil_pipeline.stages.records.configuring import configure
from resil_pipeline_tests.homes import (
    at,
    build,
    build_storm,
    make_home,
    warnings,
    working,
    write_file,
)
from resil_pipeline_tests.reading.reading import proposed
from resil_pipeline_tests.reading.storm_feeds import name

pytestmark = pytest.mark.slow

SNAPSHOTS = {
    0: {"Alder": 120},
    62: {"Alder": 120, "Birch": 30},
    119: {"Alder": 60, "Birch": 30},
    183: {"Birch": 30, "Cedar": 115},
    238: {"Birch": 70, "Cedar": 115},
    295: {"Birch": 70},
}
HEADER = ("Polled", "Town", "Customers out")
HOURS = "select territory, customer_hours from event_metrics order by all"
SETTINGS = '[columns]\ntime = true\ncustomers_out = "out"\nterritory = "town"\n[snapshots]\n'


def snapshot(counts):
    return json.dumps([{"town": town, "out": count} for town, count in counts.items()])


def files(snapshots):
    return {name(minute, "json"): snapshot(counts) for minute, counts in snapshots.items()}


def out_now(home):
    listed = build_storm(home)["territories"]
    return {each["territory"]: each["customers_out"] for each in listed if each["customers_out"]}


def test_a_town_is_restored_at_the_first_snapshot_that_lacks_it(tmp_path):
    home = make_home(tmp_path / "live", "", files(SNAPSHOTS))
    read_back = configure(home, list_files(home.inbox)).totals
    # The last reading counts for one usual step.
    assert read_back.ended == "305 customers, 740 customer hours"
    assert read_back.out_now == "70 customers, as of 2024-06-01 04:55"
    assert out_now(home) == {"Birch": 70}

    write_file(home.inbox / name(376, "json"), "[]")  # Later than any before it.
    assert out_now(home) == {}
    hours = {"Alder": 120 * 119 + 60 * 64, "Birch": 30 * 176 + 70 * 138, "Cedar": 115 * 112}
    hours = {town: minutes / 60 for town, minutes in hours.items()}
    assert dict(working(build(home, "event_metrics"), HOURS)) == pytest.approx(hours)
    assert working(home, "select distinct as_of from as_of_times") == [(at(376),)]
    assert configure(home, list_files(home.inbox), anew=True).totals == (
        f"305 customers, {sum(hours.values()):.0f} customer hours",
        "0 customers, as of 2024-06-01 06:16",
    )


@pytest.mark.parametrize("minutes_a_row", [0, 0.05])
def test_one_table_of_snapshots_is_read_back_alike(minutes_a_row, tmp_path):
    rows = [
        (at(minute + number * minutes_a_row), *each)
        for minute, own in SNAPSHOTS.items()
        for number, each in enumerate(own.items())
    ]
    home = make_home(tmp_path, "", {"a.csv": [HEADER, *rows]})
    assert configure(home, list_files(home.inbox)).totals.out_now.startswith("70 customers")
    written = tomllib.loads(home.config_file.read_text("utf-8"))["snapshots"]
    assert (written["step_min"], written["omits_zeros"]) == (59, True)


@pytest.mark.parametrize(("leaving", "out_now"), [(2, "18"), (1, "20")])
def test_several_towns_that_leave_only_after_the_sampled_files_are_restored(
    leaving, out_now, tmp_path
):
    towns = [f"Town {letter}" for letter in "ABCDEFGHIJKLMNOPQRST"]
    snapshots = {60 * h: dict.fromkeys(towns[leaving * (h > 9) :], 1) for h in range(14)}
    home = make_home(tmp_path, SETTINGS, files(snapshots))
    assert configure(home, list_files(home.inbox)).totals.out_now.split()[0] == out_now


def test_towns_that_are_read_in_turn_do_not_restore_each_other(tmp_path):
    towns = {0: "Alder", 5: "Birch", 10: "Cedar"}
    rows = [(at(minute), towns[minute % 15], 900 - minute) for minute in range(0, 120, 5)]
    step = proposed(tmp_path, "a.csv", [HEADER, *rows]).step
    assert (step.minutes, step.lists_all) == (15, False)


def test_a_blank_count_and_a_snapshot_from_the_future_restore_nobody(tmp_path):
    snapshots = {0: {"Alder": 9, "Birch": 8, "Cedar": 7}, 58: {"Alder": None, "Birch": 8}}
    early = {"map_2098-01-01T0000.json": "[]"}
    settings = f"{SETTINGS}step_min = 60\nomits_zeros = true"
    home = build(make_home(tmp_path, settings, files(snapshots) | early), "as_of_times")
    zeros = "select territory, started_at from snapshot_readings where customers_out = 0"
    assert working(home, zeros) == [("Cedar", at(58))]
    assert working(home, "select distinct as_of from as_of_times") == [(at(58),)]


def test_a_line_with_only_a_town_is_a_blank_count_and_a_remark_is_no_row(tmp_path):
    feet = "Source: the outage map\nAll figures on this list are preliminary\n"
    lists = {0: "Alder,9\nBirch,8\nSt. Mary's Bay,7\n", 58: "Alder,\nBirch,8\nSt. Mary's Bay\n"}
    given = {name(minute, "csv"): f"town,out\n{rows}{feet}" for minute, rows in lists.items()}
    settings = f"{SETTINGS}step_min = 60\nomits_zeros = true"
    home = build(make_home(tmp_path, settings, given), "as_of_times", "rejected_outages")
    assert working(home, "from snapshot_readings where customers_out = 0") == []
    assert working(home, "select reason from rejected_outages") == [("bad_number",)] * 2


def test_without_the_settings_an_empty_snapshot_ends_nothing_and_is_warned_of(tmp_path):
    home = make_home(tmp_path, SETTINGS, files({0: {"Alder": 9}, 58: {}}))
    assert "Alder" in warnings(build(home, "as_of_times"))["snapshots_state_their_zeros"]
    assert working(home, "select as_of from as_of_times") == [(at(0),)]
