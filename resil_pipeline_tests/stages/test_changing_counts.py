"""Outages told in several rows, whose count changes as they go: polls, and logs cut at midnight."""

import random
from itertools import groupby, pairwise

import pytest
from pytest import approx

from resil_pipeline_tests.homes import at, build, make_home, warnings, working
from resil_pipeline_tests.stages.nights import DAY, WITH_IDS, night, reasons, ticket

POLLS = """[columns]
polled = "seen"
start = "start"
id = "id"
customers = "customers"
territory = "territory"
"""
HEADER = ("seen", "id", "territory", "start", "customers")
STEP = 180
TOTALS = (
    "select sum(outage_count), sum(customers_interrupted), sum(customer_hours) from event_metrics"
)


def polls(folder, files, settings=POLLS):
    """Rows of the poll's minute, id, territory, the start's minute and customers."""
    written = {
        name: [HEADER, *((at(t), i, place, at(start), n) for t, i, place, start, n in rows)]
        for name, rows in files.items()
    }
    return build(make_home(folder, settings, written), "event_metrics")


def test_random_polls_give_the_outages_of_a_plain_walk_through_them(tmp_path):
    chance, rows, expected = random.Random(3), [], [0, 0, 0]
    for number in range(40):
        counts = [chance.choice([None, None, None, 0, 5, 5, 20, 70, 300]) for _ in range(30)]
        first = next(k for k, count in enumerate(counts) if count is not None)
        start = STEP * first - chance.randrange(10)
        rows += [(STEP * k, number, "A", start, n) for k, n in enumerate(counts) if n is not None]
        # One that is back within six hours, so after two polls at most, was out all the while.
        for before, after in pairwise([k for k, n in enumerate(counts) if n is not None]):
            if after - before <= 3:
                counts[before:after] = [counts[before]] * (after - before)
        for is_out, run in groupby(enumerate(counts), lambda seen: seen[1] is not None):
            if is_out:
                steps, sizes = zip(*run, strict=True)
                early = STEP * first - start if steps[0] == first else 0
                expected[0] += 1
                expected[1] += sum(max(b - a, 0) for a, b in pairwise([0, *sizes]))
                expected[2] += (STEP * sum(sizes) + early * sizes[0]) / 60
    assert expected[0] > 50
    chance.shuffle(rows)
    home = polls(tmp_path, {"a.csv": [*rows, (30 * STEP, "last", "B", 30 * STEP - 1, 7)]})
    assert working(home, TOTALS) == [approx(tuple(expected))]
    still_out = "select outage_id, customers from rejected_outages where reason = 'not_restored'"
    assert working(home, still_out) == [("last", 7)]
    assert not warnings(home).keys() & {"ids_are_not_repeated", "few_rows_are_rejected"}


def test_a_slip_or_a_blank_leaves_the_last_count_in_force_and_a_silence_is_marked(tmp_path):
    counts = [10, "", "many", 9999999, 10]
    rows = [(15 * k, "a", "A", 0, count) for k, count in enumerate(counts)]
    home = polls(tmp_path, {"a.csv": [*rows, (600, "b", "A", 590, 1), (615, "b", "A", 590, 2)]})
    assert working(home, TOTALS) == [(1, 10, 100)]
    assert working(home, "select has_gap, is_ongoing from events") == [(True, True)]
    assert reasons(home) == {"superseded": 3, "bad_number": 1, "implausible": 1, "not_restored": 1}


def test_one_feeds_polls_do_not_end_anothers_outages_and_ids_are_not_needed(tmp_path):
    files = {
        "east_01.csv": [(0, "", "East", 0, 6), (0, "", "East", 0, 60), (60, "", "East", 0, 60)],
        "east_02.csv": [(60, "", "East", 0, 60), (120, "", "Far east", 100, 1)],
        "west.csv": [(5, "", "West", 0, 1), (10, "", "West", 0, 1)],
    }
    home = polls(tmp_path, files, POLLS.replace('id = "id"\n', ""))
    assert working(home, TOTALS) == [(2, 66, 126)]


@pytest.mark.slow
def test_a_log_cut_at_midnight_counts_each_outage_once(tmp_path):
    settings = f'{WITH_IDS}[records]\nrepeated_ids = "continued"\nsame_name = "accumulate"'
    days = [
        [ticket(1, start=DAY - 60, customers=100), ticket(2, start=0)],
        [ticket(1, start=DAY, minutes=DAY, customers=40), ticket(2, start=4 * DAY)],
        [ticket(1, start=2 * DAY, customers=50)],
    ]
    for rows in days:
        home = night(tmp_path, settings, *rows, upto="event_metrics")
    assert working(home, TOTALS) == [(3, 110 + 20, 100 + 40 * 24 + 50 + 20)]


def test_polls_with_unrelated_names_are_one_feed_even_if_empty(tmp_path):
    header, row = ("id", "start", "customers"), ("a", at(0), 6)
    files = {
        "map_20240601T0100_ab.csv": [header, row],
        "map_20240601T0200_cd.csv": [header, row],
        "map_20240601T0300_ef.csv": [header],
    }
    settings = '[columns]\npolled = true\nid = "id"\nstart = "start"\ncustomers = "customers"'
    assert working(build(make_home(tmp_path, settings, files), "event_metrics"), TOTALS) == [
        (1, 6, 18)
    ]


def test_districts_that_are_polled_side_by_side_do_not_end_each_others_outages(tmp_path):
    header = ("id", "start", "customers")
    files = {
        f"district_{k}_20240601T0{hour}0{k}.csv": [header, (f"D{k}", at(0), k)]
        for k in (1, 2)
        for hour in (1, 2)
    }
    settings = '[columns]\npolled = true\nid = "id"\nstart = "start"\ncustomers = "customers"'
    home = build(make_home(tmp_path, settings, files), "open_outages")
    assert working(home, "select outage_id from open_outages order by 1") == [("D1",), ("D2",)]
