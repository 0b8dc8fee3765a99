import csv
import sqlite3
from contextlib import closing
from datetime import UTC, datetime, timedelta

import pytest

from resil_pipeline.home.archive import Archive
from resil_pipeline_tests.homes import COLUMNS, build, make_home, resil_here, working

FETCH = """id = "id"
[[fetch]]
name = "oms.csv"
database = "sqlite:///{folder}/oms.db"
query = 'select *, :since as asked from outages where updated >= :since or "end" is null'
"""


class Feed:
    def __init__(self, folder, database, column="updated", zone="America/New_York"):
        fetch = FETCH.format(folder=folder.as_posix())
        fetch += f'since_column = "{column}"' if column else ""
        self.home = make_home(folder, f'timezone = "{zone}"\n{COLUMNS}{fetch}')
        self.execute = database.execute
        self.execute('create table outages (id primary key, start, "end", customers, updated)')
        self.change("open", None, "2024-06-01 08:00")

    def change(self, name, end, updated=None):
        row = [name, "2024-06-01 08:00", end, updated or end]
        self.execute("replace into outages values (?, ?, ?, 5, ?)", row)

    def fetch(self):
        """Gives the :since that it asked with."""
        outcome = resil_here("fetch", "--home", self.home.root)
        assert outcome.status == 0, outcome.err
        with (self.home.inbox / "oms.csv").open() as file:
            return next(csv.DictReader(file))["asked"][:16]

    def accept(self):
        for version in Archive(self.home).files["oms.csv"]:
            version.note.is_accepted = True
            version.save_note()


@pytest.fixture
def feed_of(tmp_path):
    with closing(sqlite3.connect(tmp_path / "oms.db", isolation_level=None)) as database:
        yield lambda **settings: Feed(tmp_path, database, **settings)


@pytest.mark.parametrize(
    ("newest", "since"),
    [
        ("2024-06-01 12:00:00", "2024-06-01 11:50"),
        ("2024-06-01T16:00:00+00:00", "2024-06-01 15:50"),
        ("2024-11-03 01:55:00", "2024-11-02 23:45"),
        ("2999-01-01 00:00:00", "2024-06-01 07:50"),
        (f"{datetime.now(UTC) + timedelta(hours=2)}", "2024-06-01 07:50"),
    ],
    ids=["plain", "offset", "clock change", "far ahead", "ahead"],
)
def test_since_is_a_little_before_the_newest_accepted_value(newest, since, feed_of):
    feed = feed_of()
    feed.change("a", "2024-06-01 09:00", newest)
    assert [feed.fetch(), feed.fetch()] == ["1970-01-01 00:00"] * 2
    feed.accept()
    assert feed.fetch() == since


def test_with_no_since_column_it_is_a_little_before_the_last_accepted_fetch(feed_of):
    feed = feed_of(column=None, zone="UTC")
    began = datetime.now(UTC).replace(tzinfo=None)
    assert feed.fetch() == "1970-01-01 00:00"
    feed.accept()
    assert 9 < (began - datetime.fromisoformat(feed.fetch())) / timedelta(minutes=1) < 11


def test_what_a_replica_gets_half_an_hour_late_is_still_fetched(feed_of):
    feed, now = feed_of(zone="UTC"), datetime.now(UTC).replace(tzinfo=None, microsecond=0)
    for name, minutes_ago in [("early", 31), ("late", 29)]:
        feed.change(name, str(now - timedelta(minutes=minutes_ago)))
        feed.fetch()
        feed.accept()
    assert "late" in (feed.home.inbox / "oms.csv").read_text()


def test_a_replica_that_has_gone_back_is_refused_but_a_deleted_row_is_not(feed_of):
    feed = feed_of()
    feed.change("a", "2024-06-01 12:00")
    feed.fetch()
    feed.accept()
    feed.change("a", None, "2024-06-01 11:00")
    assert "gone back in time" in resil_here("fetch", "--home", feed.home.root).err
    feed.execute("delete from outages where id = 'a'")
    assert [feed.fetch(), feed.fetch()] == ["2024-06-01 11:50", "2024-06-01 07:50"]


@pytest.mark.slow
def test_nothing_is_lost_in_a_version_that_is_held_or_withdrawn(feed_of):
    feed = feed_of()

    def refresh(name, hour):
        feed.change(name, f"2024-06-01 {hour}:00")
        feed.fetch()
        build(feed.home, "parsed_rows")

    refresh("a", 10)
    feed.execute("alter table outages rename customers to meters")
    refresh("b", 11)
    assert working(feed.home, "select is_held from skipped_files") == [(True,)]
    feed.execute("alter table outages rename meters to customers")
    refresh("c", 12)
    with feed.home.held("a test", print):
        Archive(feed.home).withdraw("oms.csv")
    refresh("d", 13)
    build(feed.home, "validated_outages")
    found = working(feed.home, "select outage_id from validated_outages order by 1")
    assert found == [("a",), ("b",), ("c",), ("d",)]


@pytest.mark.parametrize(
    ("column", "cause"), [("update", 'The nearest are "updated"'), ("customers", "no time")]
)
def test_a_since_column_that_is_missing_or_has_no_times_is_refused(column, cause, feed_of):
    assert cause in resil_here("fetch", "--home", feed_of(column=column).home.root).err
