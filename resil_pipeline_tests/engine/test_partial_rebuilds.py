"""After any change, every table is what a first build would make of the same home."""

import random
from dataclasses import replace
from datetime import timedelta

import pytest

from resil_pipeline.engine.queries import sql_text
from resil_pipeline.stages.order import PIPELINE
from resil_pipeline_tests.homes import (
    at,
    build,
    differences_from_a_first_build,
    make_home,
    working,
    write_file,
)

pytestmark = pytest.mark.slow

DAY = 1440
PLACES = ("North", "South", "West")
RECORDS = """[columns]
start = "start"
end = "end"
customers = "customers"
territory = "territory"
id = "id"
cause = "cause"
latitude = "north"
longitude = "east"
[dimensions]
kind = "cause"
[pools]
Both = ["North", "South"]
[customers_served]
North = 5000
South = 8000
[[sources]]
files = "fixes.csv"
corrects = true
[records]
same_name = "accumulate"
"""
SNAPSHOTS = """[columns]
time = "start"
customers_out = "customers"
territory = "territory"
[records]
same_name = "accumulate"
[snapshots]
"""
POLLS = RECORDS.replace('end = "end"', 'polled = "end"')
HEADER = ("id", "territory", "start", "end", "customers", "cause", "north", "east")


class Feed:
    """Rows of one kind of home, for any stretch of time."""

    def __init__(self, chance, settings):
        self.chance, self.settings, self.number = chance, settings, 0

    def row(self, place, start, end, customers, outage=None):
        chance = self.chance
        self.number += 1
        outage = outage or self.number - chance.choice([0, 0, 0, 1, 3])
        cause, north = chance.choice(["Tree", "Ice"]), 45 + chance.random() / 2
        return (outage, place, at(start), end and at(end), customers, cause, north, 7)

    def rows(self, first, last, places=PLACES):
        chance, rows = self.chance, []
        for place in places:
            if "[snapshots]" in self.settings:
                times = [t for t in range(first, last, 30) if t % (9 * DAY) < 600 or t > last - 300]
                counts = [0, 0, 40, 90, 2000, 2500]
                rows += [self.row(place, t, "", chance.choice(counts)) for t in times]
                continue
            for _ in range(3 + (last - first) // DAY // 2):
                storm = chance.randrange(first, last, 30)
                for start in range(storm, storm + 30 * chance.choice([1, 2, 4, 12]), 30):
                    end = start + chance.choice([30, 60, 420])
                    if "polled" in self.settings:
                        rows += [
                            self.row(place, start, poll, chance.choice([5, 50]), f"P{start}")
                            for poll in range(start + 30, end + 1, 120)
                        ]
                    else:
                        is_open = start > last - 400 and chance.random() < 0.5
                        rows.append(
                            self.row(place, start, "" if is_open else end, chance.randrange(99))
                        )
        return [row for row in rows if row[4] or "omits_zeros" not in self.settings]


def change(kind, home, feed, history, today):
    chance = feed.chance

    def drop(name, rows):
        write_file(home.inbox / name, [HEADER, *rows])

    if kind == "new day":
        drop("nightly.csv", feed.rows(today, today + DAY, chance.sample(PLACES, 2)))
    elif kind == "late rows":
        late = chance.randrange(0, today - DAY, 30)
        drop("late.csv", feed.rows(late, late + 600, [chance.choice(PLACES)]))
    elif kind == "corrections":
        old = chance.sample(sorted(history, key=lambda row: row[2])[-40:], 4)
        fixed = [(*row[:4], 7, *row[5:]) for row in old[:2]]
        moved = [(row[0], chance.choice(PLACES), *row[2:]) for row in old[2:]]
        drop("fixes.csv", fixed + moved)
    elif kind == "corrected start":
        old = max([row for row in history if row[3]] or history, key=lambda row: row[2])
        later = [time and time + timedelta(hours=40) for time in old[2:4]]
        drop("fixes.csv", [(*old[:2], *later, *old[4:])])
    elif kind == "repeated rows":
        again = [row for row in history if chance.random() < 0.05]
        drop("again.csv", again + feed.rows(today, today + DAY))
    elif kind == "bridge":
        start = chance.randrange(0, today - 9 * DAY, 30)
        drop("bridge.csv", [feed.row("North", start, start + 8 * DAY, 3)])
    elif kind == "removed file":
        chance.choice([f for f in sorted(home.inbox.iterdir()) if f.name != "history.csv"]).unlink()
    else:
        voided = chance.choice(history)
        with home.config_file.open("a") as file:
            file.write(f'\n[[decisions]]\nstart = "{voided[2]}"\nverdict = "void"\n')


BY_DISTANCE = "[events]\ncap_hours = 3\nwithin_km = 16"
HOMES = {
    "paper": RECORDS,
    "cap and net": f'{RECORDS}[events]\ncap_hours = 1\nsimultaneous = "net"',
    "distance and steps": f'{RECORDS}repeated_ids = "steps"\n{BY_DISTANCE}',
    "latest": f'{RECORDS}repeated_ids = "latest"',
    "continued": f'{RECORDS}repeated_ids = "continued"',
    "snapshots": SNAPSHOTS,
    "stepped snapshots": f"{SNAPSHOTS}step_min = 30\ndropout_min = 90",
    "omitted zeros": f"{SNAPSHOTS}step_min = 25\nomits_zeros = true",
    "polls": POLLS,
}
CHANGES = [
    "new day",
    "late rows",
    "corrections",
    "corrected start",
    "repeated rows",
    "bridge",
    "removed file",
    "setting",
]


def assert_equal_to_first_builds(kind, changes, folder, pipeline=PIPELINE):
    """Each step is published, as a night is. Until then its changes would be rebuilt again."""
    feed, today = Feed(random.Random(f"{kind} {len(changes)}"), HOMES[kind]), 90 * DAY
    history = feed.rows(0, today)
    home = make_home(folder / "home", HOMES[kind], {"history.csv": [HEADER, *history]})
    build(home, pipeline=pipeline)
    for number, step in enumerate(changes):
        change(step, home, feed, history, today)
        today += DAY
        build(home, pipeline=pipeline)
        assert differences_from_a_first_build(home, folder / f"first {number}") == {}, step


@pytest.mark.parametrize(
    ("kind", "changes"),
    [
        ("distance and steps", ["new day", "late rows"]),
        ("stepped snapshots", ["new day", "repeated rows"]),
        pytest.param("paper", ["corrected start"], marks=pytest.mark.threads),
        *(
            pytest.param(
                kind,
                ["new day", *random.Random(kind).sample(CHANGES, len(CHANGES))],
                marks=pytest.mark.soak,
            )
            for kind in HOMES
        ),
    ],
)
def test_a_rebuilt_part_equals_a_first_build(kind, changes, tmp_path):
    assert_equal_to_first_builds(kind, changes, tmp_path)


@pytest.mark.soak
def test_a_lookback_that_is_too_narrow_is_caught(pipeline_with, tmp_path):
    span = sql_text("records/parts/linked_span").replace("correction_window()", "interval 1 day")
    text = sql_text("records/lookbacks/outage_lookback")
    narrow = {"records/lookbacks/narrow": text.replace("linked_span", f"({span})")}
    table = PIPELINE.tables["sightings"]
    table = replace(table, partitioning=replace(table.partitioning, lookback="narrow"))
    pipeline = pipeline_with("records.history.sightings", table, narrow)
    with pytest.raises(AssertionError, match="corrected start"):
        assert_equal_to_first_builds("paper", ["corrected start"], tmp_path, pipeline)


def test_a_new_day_costs_its_own_rows_and_territory(tmp_path):
    feed = Feed(random.Random(1), RECORDS)
    home = build(make_home(tmp_path, RECORDS, {"history.csv": [HEADER, *feed.rows(0, 90 * DAY)]}))
    write_file(home.inbox / "new.csv", [HEADER, feed.row("West", 99 * DAY, 99 * DAY + 9, 5)])
    build(home)
    rebuilt = dict(working(home, "select table_name, rebuilt_row_count from build_records"))
    assert rebuilt["raw_outages"] == rebuilt["validated_outages"] == rebuilt["event_outages"] == 1
    assert rebuilt["event_curves"] == 2
    assert rebuilt["forecasts"] <= 249
    assert rebuilt["reliability_indices"] == 0


def test_an_event_whose_rows_only_move_is_still_measured_against_the_next(tmp_path):
    rows = [(at(30 * step), out, "North") for step, out in enumerate([90, 0, 40, 0, 0, 0, 0])]
    header = ("start", "customers", "territory")
    home = build(make_home(tmp_path, SNAPSHOTS, {"history.csv": [header, *rows]}))
    write_file(home.inbox / "again.csv", [header, rows[0], (at(600), 0, "North")])
    build(home)
    resumed = working(home, "select is_soon_resumed from event_restoration order by peak_at")
    assert resumed == [(True,), (False,)]
