import hashlib
import json
import shutil
import subprocess
from contextlib import closing
from datetime import timedelta
from pathlib import Path

import pytest

from resil_pipeline.engine import publish
from resil_pipeline.engine.database import connect
from resil_pipeline.engine.refresh import Refresh
from resil_pipeline.engine.views import OUTAGE_FACTS, VIEWS
from resil_pipeline.home.folder import Home
from resil_pipeline.stages.order import PIPELINE
from resil_pipeline.version import FORMAT_VERSION, __version__
from resil_pipeline_tests.homes import HEADER, TABLES, build, make_home, published, working
from resil_pipeline_tests.old_duckdb import PYTHON_WITH_DUCKDB_1_0

pytestmark = pytest.mark.slow


def test_every_table_and_column_is_as_declared_and_has_a_comment(demo_home):
    tables = published(demo_home, "from duckdb_tables() where not internal")
    assert {(t["schema_name"], t["table_name"], t["comment"]) for t in tables} == {
        ("main", table.name, table.description) for table in TABLES.values()
    }
    columns = published(demo_home, "from duckdb_columns() where not internal")
    facts = [c for c in columns if c["table_name"] == "outage_facts"]
    columns = [c for c in columns if c not in facts[len(OUTAGE_FACTS.columns) :]]
    assert "feeder" in [c["column_name"] for c in facts] and facts[-1]["comment"]
    assert {
        (c["table_name"], c["column_name"], c["data_type"].lower(), c["comment"]) for c in columns
    } == {
        (table.name, c.name, c.type, c.description)
        for table in (*TABLES.values(), *VIEWS)
        for c in table.columns
    }
    assert all(column["comment"] for column in columns)


def test_it_says_what_made_it(demo_home):
    [made] = published(demo_home, "from publication")
    assert (made["format_version"], made["package_version"]) == (FORMAT_VERSION, __version__)
    assert json.loads(made["settings"])["columns"]["start"] == ["started_at"]
    [file] = published(demo_home, "from input_files")
    content = (demo_home.inbox / file["file_name"]).read_bytes()
    assert file["file_digest"] == hashlib.sha256(content).hexdigest()


def test_a_large_file_is_published_by_copy_and_the_working_one_stays_usable(
    small_home, monkeypatch
):
    monkeypatch.setattr(publish, "_LARGE_BYTES", 0)
    monkeypatch.setattr(publish, "_MOST_WASTE", 1)
    home = small_home
    with home.held("a test", print), closing(Refresh(home)) as refresh:
        publish.publish(refresh.working, [*PIPELINE.tables.values()], ("", ""), is_known_sound=True)
    assert home.published_file.read_bytes() == home.working_file.read_bytes()
    working(home, "delete from events")
    assert published(home, "select outage_count from events") == [{"outage_count": 1}] * 2
    assert published(home, "from duckdb_columns() where not internal and comment is null") == []
    assert len(published(home, "from outage_facts")) == 2


@pytest.mark.soak
def test_it_does_not_grow_from_one_refresh_to_the_next(demo_copy):
    first = demo_copy.published_file.stat().st_size
    [file] = demo_copy.inbox.iterdir()
    for name in "abc":
        file = file.rename(file.with_name(f"{name}.csv"))
        build(demo_copy)
        assert demo_copy.published_file.stat().st_size <= first * 1.05


@pytest.mark.parametrize("is_empty", [False, True])
def test_duckdb_1_0_0_reads_every_table(is_empty, demo_home, tmp_path):
    home = build(make_home(tmp_path, files={"a.csv": HEADER})) if is_empty else demo_home
    script = """
import duckdb, json, sys
file = duckdb.connect(sys.argv[1], read_only=True)
tables = file.sql("select table_name from duckdb_tables() where comment is not null").fetchall()
tables += file.sql("select view_name from duckdb_views() where not internal").fetchall()
counts = {name: len(file.sql(f"from {name}").fetchall()) for (name,) in tables}
hours = file.sql("select max(customer_hours) from event_metrics").fetchone()[0]
print(json.dumps([duckdb.__version__, counts, hours]))
"""
    command = [*PYTHON_WITH_DUCKDB_1_0, "-c", script, home.published_file]
    assert json.loads(subprocess.check_output(command)) == [
        "1.0.0",
        {
            name: published(home, f"select count(*) as n from {name}")[0]["n"]
            for name in (*TABLES, *(view.name for view in VIEWS))
        },
        published(home, "select max(customer_hours) as h from event_metrics")[0]["h"],
    ]


@pytest.mark.parametrize("words", [["run"], ["run", "--force"], ["predict", "5"], ["ui"]])
def test_a_home_of_a_newer_format_is_refused(words, demo_copy, resil):
    with connect(demo_copy.published_file) as database:
        database.connection.execute("update publication set format_version = format_version + 1")
    before = demo_copy.published_file.read_bytes()
    outcome = resil(*words, "--home", demo_copy.root)
    assert outcome.status == 1
    assert "Upgrade resil" in outcome.err
    assert demo_copy.published_file.read_bytes() == before


@pytest.mark.parametrize("version", range(1, FORMAT_VERSION + 1))
def test_a_home_of_every_released_format_opens_whole(version, resil, tmp_path):
    shutil.unpack_archive(
        Path(__file__).parents[1] / f"released_homes/format_{version}.zip", tmp_path
    )
    home = Home(tmp_path)
    layout = "select table_name, column_name, data_type from duckdb_columns() where not internal"
    events = "select event_id, outage_count, customer_hours from event_metrics order by event_id"
    columns, rows = published(home, layout), published(home, events)
    assert resil("predict", 5, "--home", home.root).status == 0
    # The home of format 2 was made before that format had replays.
    if version > 2:
        [largest] = published(home, "from event_metrics order by outage_count desc limit 1")
        hour = f"{largest['started_at'] + timedelta(hours=3):%Y-%m-%d %H:%MZ}"
        replay = resil("outlook", "--json", "--at", hour, "--home", home.root)
        assert largest["territory"] in [each["territory"] for each in json.loads(replay.out)]
    assert resil("export", tmp_path / "export", "--home", home.root).status == 0
    assert resil("run", "--home", home.root).status == 0
    now = published(home, layout)
    assert [column for column in columns if column not in now] == []
    assert len(rows) > 100
    assert published(home, events) == rows


@pytest.mark.parametrize("release", ["b873142", "cf59e17"])
def test_a_releases_own_home_replays_a_storm_before_a_refresh(release, real_data, resil, tmp_path):
    if not (packed := real_data.parent / "released" / f"{release}.tar.xz").is_file():
        pytest.skip("there is no folder of released homes beside RESIL_REAL_DATA")
    shutil.unpack_archive(packed, tmp_path)
    replay = resil("outlook", "--json", "--at", "2018-03-08 09:00", "--home", tmp_path)
    [found] = [each for each in json.loads(replay.out) if each["territory"] == "FG&E"]
    assert (found["open_outages"], found["customers_out"], found["observed_min"]) == (1, 7, 72)
