"""Real processes that are killed, race each other, or meet a full disk or a damaged file."""

import random
import subprocess
import sys
import time
from pathlib import Path

import dagster as dg
import pytest

from resil_pipeline.defs.instance import instance_folder
from resil_pipeline_tests.homes import (
    COLUMNS,
    RESIL,
    at,
    build,
    copied,
    differences,
    make_home,
    published,
    resil_process,
    working,
    write_file,
)

pytestmark = pytest.mark.slow

HEADER = ("start", "end", "customers")


def outages(first, count):
    return [HEADER] + [
        (at(50 * k), at(50 * k + 20 + k % 70), k) for k in range(first, first + count)
    ]


def row_counts(home):
    tables = ("raw_outages", "validated_outages", "event_outages")
    return {published(home, f"select count(*) as n from {table}")[0]["n"] for table in tables}


def start(home, *files):
    command = [*RESIL, "run", "--home", home.root, *files]
    return subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)


def run_statuses(home):
    with dg.DagsterInstance.from_config(str(instance_folder(home))) as instance:
        return [run.status.value for run in instance.get_runs()]


@pytest.fixture
def home(copy_of, resil):
    def make(home):
        return resil("run", "--home", make_home(home.root, files={"0.csv": outages(0, 100)}).root)

    return copy_of("hundred", make)


def ten_moments():
    """Each is a delay after some lines of progress, or after the line that names an asset."""
    chance = random.Random(7)
    moments = [("resil_duckdb", 0.05), (2, 0), (0, chance.uniform(1, 3)), (1, 0.3)]
    moments += [("resil_duckdb", 0), ("report_html", 0)]
    return moments + [(chance.randrange(1, 7), chance.uniform(0, 0.2)) for _ in range(4)]


@pytest.mark.parametrize(
    "moments",
    [ten_moments()[:1], pytest.param(ten_moments(), marks=pytest.mark.soak)],
    ids=["one moment", "ten moments"],
)
def test_a_killed_run_loses_nothing(moments, home, resil_with_history, tmp_path):
    given = {"0.csv": (home.inbox / "0.csv").read_bytes()}
    for number, (after, delay) in enumerate(moments, 1):
        file = write_file(tmp_path / f"{number}.csv", outages(100 * number, 100))
        given[file.name] = file.read_bytes()
        with start(home, file) as process:
            if isinstance(after, str):
                assert any(after in line for line in process.stderr)
            else:
                assert all("building" in process.stderr.readline() for _ in range(after))
            time.sleep(delay)
            process.kill()
        assert row_counts(home) in ({100 * number}, {100 * number + 100})
        assert home.config_file.read_text() == COLUMNS
        assert all(kept.read_bytes() == given[kept.name] for kept in home.inbox.iterdir())
        assert all(v.read_bytes() == given[v.parent.name] for v in home.archive.glob("*/*.csv"))
        assert resil_with_history("run", "--home", home.root, file).status == 0
        assert row_counts(home) == {100 * number + 100}
    assert set(run_statuses(home)) == {"SUCCESS", "FAILURE"}


@pytest.mark.soak
def test_two_runs_started_at_once_take_turns(home, tmp_path):
    files = [write_file(tmp_path / f"{k}.csv", outages(100 * k, 100)) for k in (1, 2)]
    processes = [start(home, file) for file in files]
    told = [process.communicate(timeout=200)[1] for process in processes]
    assert [process.returncode for process in processes] == [0, 0]
    assert sum("Waiting for" in text for text in told) == 1
    assert row_counts(home) == {300}
    assert run_statuses(home) == ["SUCCESS", "SUCCESS"]


@pytest.mark.soak
@pytest.mark.parametrize("room", [3_000, 1_000_000])
def test_a_full_disk_loses_nothing(room, home, resil_with_history, tmp_path):
    resource = pytest.importorskip("resource", reason="file sizes can be limited only on Unix")
    file = write_file(tmp_path / "1.csv", outages(100, 100))
    outcome = resil_process(
        *("run", "--home", home.root, file),
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (room, room)),
    )
    assert outcome.status == 1
    assert outcome.err.endswith(
        "cannot be written. Free some space and run again; nothing was lost.\n"
    )
    assert "Traceback" not in outcome.err
    assert row_counts(home) == {100}
    assert resil_with_history("run", "--home", home.root, file).status == 0
    assert row_counts(home) == {200}


@pytest.mark.parametrize(
    "damage",
    [
        lambda content: b"no database",
        lambda content: content[: len(content) // 2],
        lambda content: (
            content[:20_000] + bytes(b ^ (k % 9973 == 0) for k, b in enumerate(content[20_000:]))
        ),
    ],
    ids=["overwritten", "cut short", "bits flipped"],
)
def test_a_damaged_working_database_is_rebuilt(damage, home, resil):
    home.working_file.write_bytes(damage(home.working_file.read_bytes()))
    assert resil("run", "--home", home.root).status == 0
    assert row_counts(home) == {100}
    assert working(home, "select count(*) from validated_outages") == [(100,)]


def test_settings_inbox_and_archive_are_all_that_a_home_needs(resil_with_history, tmp_path):
    settings = f'{COLUMNS}[records]\nsame_name = "accumulate"'
    for first, table in [(0, "raw_outages"), (100, "event_metrics")]:
        home = build(make_home(tmp_path / "home", settings, {"a.csv": outages(first, 100)}), table)
    moved = copied(home, tmp_path / "moved", ".resil")
    moved.published_file.write_bytes(b"damaged")
    write_file(moved.private / "dagster/ready", "")
    write_file(moved.private / "dagster/history/runs.db", "damaged" * 100)
    assert resil_with_history("run", "--home", moved.root, history=False).status == 0
    assert resil_with_history("run", "--home", moved.root, "--only", "territories").status == 0
    assert differences(moved.published_file, home.working_file, ["event_metrics"]) == {}


def test_a_file_that_cannot_be_replaced_stays_until_the_next_refresh(home, resil, monkeypatch):
    write_file(home.inbox / "1.csv", outages(100, 100))
    replace = Path.replace

    def as_on_windows(source, target):
        if target == home.published_file:
            raise PermissionError(13, "Access is denied")
        return replace(source, target)

    with monkeypatch.context() as patch:
        patch.setattr(Path, "replace", as_on_windows)
        outcome = resil("run", "--home", home.root)
    assert outcome.status == 1
    assert "a program has it open" in outcome.err
    assert row_counts(home) == {100}
    assert resil("run", "--home", home.root).status == 0
    assert row_counts(home) == {200}


def test_a_client_that_opened_the_file_for_writing_blocks_nothing(home, resil):
    client = (
        "import duckdb, sys; c = duckdb.connect(sys.argv[1]); c.sql('create table mine (n int)');"
        "print(flush=True); input()"
    )
    command = [sys.executable, "-c", client, home.published_file]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        try:
            process.stdout.readline()
            assert resil("predict", 3, "--model", "gamma", "--home", home.root).status == 0
            write_file(home.inbox / "1.csv", outages(100, 100))
            assert resil("run", "--home", home.root).status == 0
        finally:
            process.kill()
    assert row_counts(home) == {200}


@pytest.mark.parametrize("has_new_file", [False, True])
def test_a_damaged_block_of_the_published_file_is_found_and_mended(has_new_file, home, resil):
    [(block,)] = [
        row.values()
        for row in published(
            home, "select max(block_id) from pragma_storage_info('event_outages') where persistent"
        )
    ]
    with home.published_file.open("r+b") as file:
        file.seek(3 * 4096 + block * 262_144 + 100)
        file.write(b"damage")
    status = resil("status", "--home", home.root)
    assert (status.status, "resil.duckdb is damaged" in status.out) == (1, True)
    if has_new_file:
        write_file(home.inbox / "1.csv", outages(100, 100))
    assert resil("run", "--home", home.root).status == 0
    assert len(published(home, "from event_outages")) == 100 + 100 * has_new_file
    assert resil("status", "--home", home.root).status == 0
