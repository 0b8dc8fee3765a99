"""Good news needs evidence: what the storm page says when a feed lies. Minutes are from now."""

import json
import os
import time
from datetime import timedelta

import pytest

from resil_pipeline.home import journal
from resil_pipeline.home.versions import Note
from resil_pipeline.results.status import status_of
from resil_pipeline.storm.watch import end_old_doubts
from resil_pipeline_tests.homes import build, build_storm, built_rows, write_file
from resil_pipeline_tests.stages.feeds import POLLS, SETTINGS, Feed, ahead, row
from resil_pipeline_tests.stages.nights import DAY
from resil_pipeline_tests.storm.storms import page_text, promise

pytestmark = pytest.mark.slow

COMPLETE = f"{SETTINGS}changes_only = false\n"
REPLACE = SETTINGS.replace("accumulate", "replace")
OVER = [row(f"old {k}", -3000 + k, -2000) for k in range(40)]
OUT = [row(k, -700 + k, customers=100) for k in range(40)]


def feed_of(folder, settings, is_dated=True):
    feed = Feed(folder, is_dated)
    feed.set(settings)
    return feed


def promised(feed, minute, for_minute, rows=OUT):
    outages = [(str(each[0]), each[2], None, each[4]) for each in rows]
    promise(feed.home, ahead(minute), ahead(for_minute), outages, territory="North")


def verdict(feed, *keys):
    [found] = built_rows(feed.built("announcements"), "from announcements")
    return tuple(found[key] for key in keys or ("state", "restored_share"))


def arrived(feed, version, minutes):
    """As if the machine's clock had said so when that version came."""
    file = feed.home.archive / f"oms.csv/{version:04}.note"
    note = Note.model_validate_json(file.read_bytes())
    note.arrived_at = ahead(minutes)
    file.write_text(note.model_dump_json(), encoding="utf-8")
    written = time.time() + 60 * minutes - 3600
    os.utime(feed.home.inbox / "oms.csv", (written, written))


def test_on_day_14_of_a_storm_those_whom_the_poll_lists_are_still_out(tmp_path):
    feed = feed_of(tmp_path, POLLS)
    rows = [row(k, -15 * DAY, customers=1000) for k in range(5)]
    for minute in (-14 * DAY, -7 * DAY, 0):
        feed.drop(minute, *rows)
    promised(feed, -14 * DAY, DAY, rows)
    [north] = build_storm(feed.home)["territories"]
    assert (north["customers_out"], verdict(feed)[1]) == (5000, 0)
    assert "All is calm" not in page_text(feed.home)


def test_a_dump_that_replaces_the_last_less_its_open_rows_is_in_doubt(tmp_path):
    feed = feed_of(tmp_path, REPLACE, is_dated=False)
    closed = [*OVER, row("newest", -600, -590)]
    feed.drop(0, *closed, *OUT)
    build_storm(feed.home)
    promised(feed, -590, 600)
    for more in (0, 1):
        feed.drop(0, *closed, *(row(f"new {k}", -580, -570 + more) for k in range(40)))
        found = build_storm(feed.home)
        [north] = found["territories"]
        assert (north["is_possible_dropout"], north["trusted_customers_out"]) == (True, 4000)
        assert verdict(feed, "state", "restored_share", "vanished_customers") == ("at_risk", 0, 0)
    assert "All is calm" not in page_text(feed.home)
    assert "4,000" in page_text(feed.home)
    build(feed.home, "as_of_times", accept=True)
    assert build_storm(feed.home)["problems"] == []


def test_a_dump_that_replaces_the_last_with_ends_is_believed(tmp_path):
    feed = feed_of(tmp_path, REPLACE, is_dated=False)
    feed.drop(0, *OUT)
    build_storm(feed.home)
    feed.drop(0, *(row(k, -700 + k, -600, customers=100) for k in range(40)))
    assert build_storm(feed.home)["territories"] == []


@pytest.mark.parametrize(
    ("settings", "counts"),
    [pytest.param(POLLS, (0, 0), marks=pytest.mark.soak), (POLLS, (5, 3)), (COMPLETE, (0, 0))],
    ids=["empty polls", "cut polls", "empty dumps"],
)
def test_a_feed_that_is_cut_twice_stays_in_doubt_for_six_hours(settings, counts, tmp_path):
    feed = feed_of(tmp_path, f'{settings}[alerts]\ncustomers_out = 2000\nto = ["${{NOWHERE}}"]')
    feed.drop(-600, *OUT)
    build_storm(feed.home)
    promised(feed, -600, 600)
    for minute, count in zip((-585, -400), counts, strict=True):
        feed.drop(minute, *OUT[:count])
    [north] = build_storm(feed.home)["territories"]
    assert (north["customers_out"], north["trusted_customers_out"]) == (100 * counts[1], 4000)
    assert verdict(feed) == ("at_risk", 0)
    assert "Cannot be judged now" in page_text(feed.home)
    alerts = json.dumps(journal.entries(feed.home, "alerts"))
    assert "has begun" in alerts and "is over" not in alerts
    feed.drop(-225, *OUT[: counts[1]])
    assert build_storm(feed.home)["problems"] == []


def test_a_doubt_ends_when_half_are_back_and_a_small_one_with_the_next_export(tmp_path):
    query = "select is_possible_dropout as doubted from as_of_times"
    for counts, doubted in [((40, 2, 15, 22), [1, 1, 0]), ((12, 0, 0), [1, 0])]:
        feed, found = feed_of(tmp_path / str(counts[0]), POLLS), []
        for step, count in enumerate(counts):
            feed.drop(-600 + 15 * step, *OUT[:count])
            found += [each["doubted"] for each in built_rows(feed.built("as_of_times"), query)]
        assert found == [0, *doubted]


def test_the_same_empty_export_again_is_believed_after_six_hours(tmp_path):
    feed = feed_of(tmp_path, COMPLETE, is_dated=False)
    for version, rows in enumerate([OUT, []], 1):
        feed.drop(0, *rows)
        arrived(feed, version, -400 + version)
    for written, is_doubted in [(-90, True), (0, False)]:
        build_storm(feed.home)
        os.utime(feed.home.inbox / "oms.csv", (time.time() + 60 * written,) * 2)
        end_old_doubts(feed.home)
        assert bool(build_storm(feed.home)["problems"]) == is_doubted


@pytest.mark.parametrize(
    ("settings", "start"),
    [
        pytest.param(POLLS, -700, id="polls, old start", marks=pytest.mark.soak),
        pytest.param(POLLS, -590, id="polls, new start"),
        pytest.param(COMPLETE, -700, id="dumps, old start"),
        pytest.param(COMPLETE, -590, id="dumps, new start", marks=pytest.mark.soak),
        pytest.param(REPLACE, -700, id="replace, old start", marks=pytest.mark.soak),
        pytest.param(REPLACE, -590, id="replace, new start", marks=pytest.mark.soak),
    ],
)
def test_tickets_that_are_merged_into_a_new_id_are_not_back(settings, start, tmp_path):
    feed = feed_of(tmp_path, settings, is_dated=settings != REPLACE)
    feed.drop(-600, *OUT)
    feed.built()
    promised(feed, -600, -300)
    merged = [*OUT[38:], row("parent", start, customers=3800)]
    feed.drop(-585, *merged)
    feed.drop(-500, *merged, row("later", -501))
    assert verdict(feed, "restored_share", "customers", "restored_at") == (0, 4000, None)
    assert build_storm(feed.home)["problems"] == []


@pytest.mark.parametrize(
    "settings",
    [POLLS, COMPLETE.replace('customers = "', 'customers_still_out = "')],
    ids=["polls", "dumps"],
)
def test_counts_that_fall_in_steps_keep_a_promise(settings, tmp_path):
    feed = feed_of(tmp_path, settings)
    for minute, count in [(-600, 100), (-500, 50), (-400, 5), (-100, 5)]:
        feed.drop(minute, *(row(k, -700 + k, customers=count) for k in range(40)))
    promised(feed, -600, -300)
    assert verdict(feed, "state", "restored_share", "restored_at") == ("kept", 0.95, ahead(-400))

    build_storm(feed.home)
    write_file(feed.home.inbox / "broken.csv", "")
    assert "is held" in build_storm(feed.home)["problems"][0]
    assert ">Kept<" in page_text(feed.home)


def test_a_clerical_gap_stays_among_those_left(tmp_path):
    feed = feed_of(tmp_path, COMPLETE)
    rows = [row("a", -20 * DAY, customers=50), row("ancient", -90 * DAY, customers=900)]
    for minute in (-20 * DAY, 0):
        feed.drop(minute, *rows, row(f"new {minute}", minute - 2 * DAY, minute - 2 * DAY + 5))
    promised(feed, -20 * DAY, -19 * DAY, rows[:1])
    assert verdict(feed) == ("missed", 0)


@pytest.mark.parametrize(
    ("settings", "age", "count", "has_stopped"),
    [
        (POLLS, 360, 10, True),
        (POLLS, 5, 10, False),
        (REPLACE, 3 * DAY, 30, True),
        (REPLACE, 3 * DAY, 29, False),
    ],
    ids=["old copy", "fresh copy", "frozen", "few open"],
)
def test_a_feed_that_repeats_itself_has_stopped(settings, age, count, has_stopped, resil, tmp_path):
    feed = feed_of(tmp_path, f"expect_every_min = 20\n{settings}", is_dated=False)
    feed.drop(-age, *(row(k, -age - k) for k in range(count)), tells_time=settings == POLLS)
    build(feed.home)
    outcome = resil("announce", ahead(20 * DAY), "--home", feed.home.root)
    found = build_storm(feed.home)
    assert {
        "feed has stopped" in "".join(found["problems"]),
        "has stopped" in outcome.err,
        "On track" not in outcome.out,
        found["announcements"][0]["state"] != "on_track",
        not status_of(feed.home).is_healthy,
    } == {has_stopped}


@pytest.mark.parametrize(
    "settings",
    [REPLACE, pytest.param(COMPLETE, marks=pytest.mark.soak)],
    ids=["replace", "accumulate"],
)
def test_a_count_that_changes_shows_that_the_feed_is_alive(settings, tmp_path):
    feed = feed_of(tmp_path, f"expect_every_min = 5\n{settings}", is_dated=False)
    feed.drop(0, *OUT)
    assert build_storm(feed.home)["problems"]
    feed.drop(0, row(0, -700, customers=60), *OUT[1:])
    assert build_storm(feed.home)["problems"] == []


@pytest.mark.parametrize("wrong_by", [DAY, pytest.param(-DAY, marks=pytest.mark.soak)])
def test_the_newest_poll_counts_whatever_the_clock_said_at_one(wrong_by, tmp_path):
    feed = feed_of(tmp_path, POLLS, is_dated=False)
    for version, (count, minute) in enumerate([(12, -40), (13, -30), (14, wrong_by), (40, -10)], 1):
        feed.drop(0, *(row(k, -2 * DAY, customers=100) for k in range(count)))
        arrived(feed, version, minute)
        found = build_storm(feed.home)
        assert found["territories"][0]["customers_out"] == 100 * count
        assert bool(found["problems"]) == (minute == DAY)
    assert feed.as_of() == {"North": ahead(-10)}


def test_a_change_of_settings_does_not_make_old_figures_fresh(tmp_path):
    feed = feed_of(tmp_path, COMPLETE, is_dated=False)
    feed.drop(0, *OUT)
    arrived(feed, 1, -300)
    before = build_storm(feed.home)
    feed.set(f"keep_runs = 5\n{COMPLETE}")
    after = build_storm(feed.home)
    assert after["published_at"] > before["published_at"]
    assert after["checked_at"] == f"{ahead(-300).isoformat()}+00:00"
    assert after["territories"][0]["moved_min"] is None


def test_the_peak_on_the_page_is_the_true_one(tmp_path):
    feed = feed_of(tmp_path, COMPLETE, is_dated=False)
    brief = list(row("brief", -500, customers=1234))
    brief[3] = ahead(-500) + timedelta(seconds=5)
    feed.drop(0, *OUT, brief, row("newest", 0))
    build_storm(feed.home)
    assert "Peak 5,234" in page_text(feed.home)
