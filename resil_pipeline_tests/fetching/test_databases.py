import gzip
import sqlite3
import sys
from contextlib import closing
from datetime import datetime

import pytest
import sqlalchemy as sa
from filelock import FileLock

from resil_pipeline.fetching.databases import statement
from resil_pipeline.home.fetch_log import fetch_log_file, last_fetch
from resil_pipeline.home.secrets import Secrets
from resil_pipeline.home.settings_file import load_config
from resil_pipeline_tests.homes import COLUMNS, build, make_home, resil_here, working
from resil_pipeline_tests.loopback import link_to
from resil_pipeline_tests.servers import wait_for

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


def test_no_version_is_lost_while_a_refresh_holds_the_home(oms, tmp_path):
    home = home_of(tmp_path / "home", f"sqlite:///{tmp_path.as_posix()}/oms.db", CHANGES)
    with home.held("a long refresh", print):
        for day in (1, 2, 3):
            oms.execute("delete from outages")
            times = [f"2024-06-0{day} 10:00", f"2024-06-0{day} 11:00", "2999-01-01"]
            oms.execute("insert into outages values (?, ?, 5, ?)", times)
            assert fetched(home).status == 0
            assert times[0] in (home.inbox / "oms.csv").read_text()
    build(home, "validated_outages")
    assert working(home, "select count(*) from validated_outages") == [(3,)]
    assert working(home, "select count(*) from skipped_files") == [(0,)]
    assert len(list(home.archive.rglob("0*.csv"))) == 3


def test_a_fetch_that_is_turned_away_counts_as_a_failure(oms, tmp_path):
    home = home_of(tmp_path / "home", f"sqlite:///{tmp_path.as_posix()}/oms.db", CHANGES)
    assert fetched(home).status == 0
    with FileLock(fetch_log_file(home, "oms.csv").with_suffix(".lock")):
        assert "still under way" in fetched(home).err
    assert last_fetch(home, "oms.csv").failure_count == 1


def test_the_same_rows_give_the_same_packed_bytes(oms, tmp_path):
    home = home_of(
        tmp_path / "home", f"sqlite:///{tmp_path.as_posix()}/oms.db", "select 1 as a", "a.csv.gz"
    )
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
    more = "timeout_s = 0.3" if cause == "timeout_s" else ""
    home = home_of(tmp_path / "home", database.format(tmp_path.as_posix()), query, more=more)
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


def test_sql_server_gets_since_in_a_form_that_no_language_swaps():
    text = statement("select :since", datetime(2026, 6, 9, 15, 30), "pymssql")
    assert text.compile().params == {"since": "2026-06-09T15:30:00"}


def test_oracles_thick_mode_is_asked_for_in_the_address(tmp_path, monkeypatch):
    asked = []

    def with_no_driver(url, **options):
        asked.append((dict(url.query), options.get("thick_mode")))
        raise ImportError

    monkeypatch.setattr(sa, "create_engine", with_no_driver)
    address = "oracle+oracledb://u:p@127.0.0.1/?service_name=oms&thick_mode=true"
    fetched(home_of(tmp_path, address, "select 1 from dual"))
    assert asked == [({"service_name": "oms"}, True)]


@pytest.mark.parametrize("user", ["resil@corp", "${LOGIN}"])
def test_a_password_stays_one_whatever_the_user_is_called(user, monkeypatch):
    monkeypatch.setenv("LOGIN", "resil@corp")
    monkeypatch.setenv("WORD", "a@b/c:d?e#f%41")
    url = sa.make_url(Secrets().fill_address(f"postgresql://{user}:${{WORD}}@oms/outages"))
    assert (url.username, url.password, url.host) == ("resil@corp", "a@b/c:d?e#f%41", "oms")


@pytest.mark.parametrize(
    "query", ["select nothing, '${KEY}'", "select ${KEY}", "select 1 1 ${KEY}"]
)
def test_no_piece_of_a_secret_is_in_what_postgres_says(
    query, postgres_address, tmp_path, monkeypatch
):
    key = "Zq7Xw9Kv3Jp5Hy8Tn2Rb6Md4Lc1Gf0" * 2 + "Us8Ve3Wi5"
    monkeypatch.setenv("KEY", key)
    said = fetched(home_of(tmp_path, postgres_address, query)).err.lower()
    assert "the database says" in said
    assert [n for n in range(len(key) - 3) if key[n : n + 4].lower() in said] == []


def test_timeout_s_bounds_a_link_that_goes_silent(postgres, postgres_address, tmp_path):
    with link_to(postgres.info.port) as link:
        address = postgres_address.replace(str(postgres.info.port), str(link.port))
        home = home_of(tmp_path, address, "select 'last words'", more="timeout_s = 1.5")
        link.dies_at = b"last words"
        assert "took over 1.5 seconds" in fetched(home).err
        link.dies_at = None
        home_of(tmp_path, address, "select 'last words'")
        assert fetched(home).status == 0
        left = "select from pg_stat_activity where state = 'idle in transaction'"
        wait_for(lambda: not postgres.execute(left).rowcount)
    assert [file.name for file in home.inbox.iterdir()] == ["oms.csv"]


def test_an_old_database_is_read_whatever_its_encoding_styles_and_times(
    postgres, postgres_address, tmp_path
):
    postgres.execute("create database old encoding 'SQL_ASCII' template template0")
    postgres.execute("alter database old set datestyle = 'SQL, DMY'")
    postgres.execute("alter database old set intervalstyle = 'iso_8601'")
    query = """select timestamptz '09/06/2024 19:30Z' as début, 'infinity'::timestamp, interval
        '90 min', '-infinity'::date, 'Peñasco', 'Pe' || chr(241) || 'asco'"""
    home = home_of(tmp_path, postgres_address.removesuffix("postgres") + "old", query)
    assert fetched(home).status == 0
    header, row = (home.inbox / "oms.csv").read_text(encoding="utf-8").splitlines()
    assert header.startswith("début,")
    assert row == "2024-06-09 15:30:00-04:00,,1:30:00,-infinity,Peñasco,Peñasco"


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
