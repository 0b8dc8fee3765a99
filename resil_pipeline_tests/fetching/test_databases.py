import gzip
import sqlite3
import sys
from contextlib import closing
from datetime import datetime

import pytest

from resil_pipeline.fetching.delivery import since
from resil_pipeline.home.settings_file import load_config
from resil_pipeline_tests.homes import COLUMNS, build, make_home, resil_here, working

CHANGES = "select * from outages where updated >= :since and start != ' :odd';"


def home_of(folder, database, query, name="oms.csv", more=""):
    fetch = f'[[fetch]]\nname = "{name}"\ndatabase = "{database}"\nquery = """{query}"""\n{more}'
    return make_home(folder, f'timezone = "America/New_York"\n{COLUMNS}{fetch}')


def fetched(home):
    return resil_here("fetch", "--home", home.root)


@pytest.fixture
def oms(tmp_path):
    with closing(sqlite3.connect(tmp_path / "oms.db", isolation_level=None)) as database:
        database.execute('create table outages (start, "end", customers, updated)')
        yield database


def test_no_change_is_lost_between_fetches_that_no_refresh_saw(oms, tmp_path):
    home = home_of(tmp_path / "home", f"sqlite:///{tmp_path}/oms.db", CHANGES)
    for day, updated in [(1, "2001"), (2, "2999"), (3, "2999"), (None, None)]:
        oms.execute("update outages set updated = '2001-01-01'")
        if day:
            times = [f"2024-06-0{day} 10:00", f"2024-06-0{day} 11:00", f"{updated}-01-01"]
            oms.execute("insert into outages values (?, ?, 5, ?)", times)
        assert fetched(home).status == 0
        assert len((home.inbox / "oms.csv").read_text().splitlines()) == (2 if day else 1)
    build(home, "validated_outages")
    assert working(home, "select count(*) from validated_outages") == [(3,)]
    assert working(home, "select count(*) from skipped_files") == [(0,)]


def test_the_same_rows_give_the_same_packed_bytes(oms, tmp_path):
    home = home_of(tmp_path / "home", f"sqlite:///{tmp_path}/oms.db", "select 1 as a", "a.csv.gz")
    assert [fetched(home).status, fetched(home).status] == [0, 0]
    [version] = home.archive.rglob("0*.gz")
    assert gzip.decompress(version.read_bytes()) == b"a\r\n1\r\n"


@pytest.mark.parametrize(
    ("database", "query", "cause"),
    [
        ("sqlite:///{}/none.db", "select 1", "There is no SQLite file"),
        ("sqlite:///{}/oms.db", "select * from outage", "no such table"),
        ("sqlite:///{}/oms.db", "drop table outages", "readonly"),
        (
            "sqlite:///{}/oms.db",
            "with recursive n(i) as (select 1 union all select i from n) select max(i) from n",
            "timeout_s",
        ),
        ("hunter2", "select 1", "no address that SQLAlchemy knows"),
        ("${{NOT_SET_ANYWHERE}}", "select 1", "NOT_SET_ANYWHERE is not set"),
        ("mssql+pymssql://u:hunter2@127.0.0.1:1/d", "select 1", 'pip install ".[mssql]"'),
    ],
)
def test_a_failure_names_its_cause(database, query, cause, oms, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "pymssql", None)
    home = home_of(tmp_path / "home", database.format(tmp_path), query, more="timeout_s = 0.3")
    outcome = fetched(home)
    assert outcome.status == 1
    assert cause in outcome.err
    assert "hunter2" not in outcome.err + load_config(home.config_file).model_dump_json()
    assert list(home.inbox.iterdir()) == []
    assert sorted(file.name for file in tmp_path.iterdir()) == ["home", "oms.db"]


@pytest.mark.parametrize("name", ["../oms.csv", "/oms.csv", ".oms.csv", "oms.parquet"])
def test_a_name_that_the_inbox_cannot_have_is_refused(name, tmp_path):
    outcome = fetched(home_of(tmp_path, "sqlite://", "select 1", name))
    assert outcome.status == 1
    assert "resil.toml" in outcome.err and name in outcome.err


@pytest.mark.parametrize(
    ("last_good", "zone", "expected"),
    [
        (None, "UTC", "1970-01-01 00:00"),
        ("2024-06-01 16:00", "America/New_York", "2024-06-01 11:50"),
        ("2024-11-03 05:55", "America/New_York", "2024-11-02 23:45"),
        ("2024-06-01 16:00", None, "2024-06-01 01:00"),
    ],
)
def test_since_is_a_little_before_the_last_good_fetch(last_good, zone, expected):
    found = since(last_good and datetime.fromisoformat(last_good), zone)
    assert found == datetime.fromisoformat(expected)


def test_postgres_keeps_times_and_their_zones(postgres_address, tmp_path):
    query = """select timestamptz '2024-11-03 06:30Z' as zoned, '2024-11-03 01:30'::timestamp as
        plain, interval '26:05:00' as lasted, 1e-7::numeric as small, null as nothing,
        'Lévis, 5%' as town, :since::date as since"""
    home = home_of(tmp_path, postgres_address, query)
    assert fetched(home).status == 0
    assert (home.inbox / "oms.csv").read_text(encoding="utf-8").splitlines()[1] == (
        '2024-11-03 01:30:00-05:00,2024-11-03 01:30:00,26:05:00,0.0000001,,"Lévis, 5%",1970-01-01'
    )


def test_a_postgres_query_that_fails_midway_writes_nothing(postgres_address, tmp_path, monkeypatch):
    home = home_of(tmp_path, postgres_address, "select 1 / (25000 - generate_series(1, 30000))")
    assert "division by zero" in fetched(home).err
    monkeypatch.setenv("OMS_PASSWORD", "hunter2")
    refused = fetched(home).err
    assert "authentication failed" in refused and "hunter2" not in refused
    assert list(home.inbox.iterdir()) == []
