"""Making homes and asking them things."""

import csv
import io
import json
import os
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager, nullcontext, redirect_stderr, redirect_stdout
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import cache
from pathlib import Path
from unittest import mock

import dagster as dg
import duckdb
import pytest

from resil_pipeline.cli.app import main
from resil_pipeline.engine.database import CONFIG, Database, literal
from resil_pipeline.engine.pipeline import REPORT, STORM
from resil_pipeline.engine.publish import OWN_TABLES
from resil_pipeline.engine.refresh import Refresh
from resil_pipeline.home.folder import Home
from resil_pipeline.report.file import write_report
from resil_pipeline.stages.order import PIPELINE
from resil_pipeline.storm.publishing import publish_storm

ROOT = Path(__file__).parents[1]
RESIL = [sys.executable, "-m", "resil_pipeline"]
COLUMNS = '[columns]\nstart = "start"\nend = "end"\ncustomers = "customers"\n'
HEADER = "start,end,customers\n"
TWO_OUTAGES = {
    "a.csv": f"{HEADER}2024-06-01 10:00,2024-06-01 11:00,5\n2024-06-02 10:00,2024-06-02 11:00,7\n"
}
TABLES = {**PIPELINE.tables, **{table.name: table for table in OWN_TABLES}}
ORIGIN = datetime(2024, 6, 1)


def at(minutes):
    return ORIGIN + timedelta(minutes=minutes)


def make_home(folder, settings=COLUMNS, files=None):
    """A home with these files in its inbox: text, bytes, or rows with the header first."""
    home = Home(Path(folder))
    home.inbox.mkdir(parents=True, exist_ok=True)
    home.config_file.write_text(settings, encoding="utf-8")
    for name, content in (files or {}).items():
        write_file(home.inbox / name, content)
    return home


def copied(home, folder, *left_out):
    return Home(shutil.copytree(home.root, folder, ignore=shutil.ignore_patterns(*left_out)))


def write_file(path, content):
    path.parent.mkdir(parents=True, exist_ok=True)
    if isinstance(content, list):
        with path.open("w", encoding="utf-8", newline="") as file:
            csv.writer(file).writerows(content)
    else:
        path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def build(home, *tables, accept=False, pipeline=PIPELINE):
    """Build these tables and what they need, or else all and publish. No Dagster: it is quicker."""
    needed = set(tables or pipeline.tables)
    for step in reversed(pipeline.steps):
        if needed & set(step.names):
            needed |= set(step.parents)
    with home.held("a test", print), closing(Refresh(home, accept=accept)) as refresh:
        for step in pipeline.steps:
            if needed & set(step.names):
                records = refresh.build(step, reuse=True)
                broken = [check for record in records for check in record.broken_invariants]
                assert not broken, broken
        if not tables:
            refresh.publish(pipeline, reuse=True)
    return home


def build_storm(home):
    """A refresh as far as the storm folder and its alerts. Gives storm.json."""
    with home.held("a test", print), closing(Refresh(home)) as refresh:
        for step in PIPELINE.storm_steps:
            refresh.build(step, reuse=True)
        publish_storm(refresh, PIPELINE, reuse=True)
    return json.loads((home.storm_folder / "storm.json").read_bytes())


@cache
def _duckdb():
    """Starting DuckDB takes longer than most queries do."""
    config = CONFIG | {"threads": 1}
    return Database(duckdb.connect(config=config).execute("set timezone = 'UTC'"))


@contextmanager
def _attached(file, mode="read_only", name="stored"):
    execute = _duckdb().connection.execute
    execute(f"attach {literal(file)} as {name} ({mode}); use {name}")
    try:
        yield _duckdb()
    finally:
        execute(f"use memory; detach {name}")


def working(home, query, *parameters):
    """Rows from the working database. The query may change it."""
    with _attached(home.working_file, "read_write") as database:
        return database.connection.execute(query, parameters).fetchall()


@contextmanager
def opened(home):
    """The working database, ready for the queries of the sql folder."""
    with closing(Refresh(home)) as refresh, refresh.working.use() as database:
        yield database


def built_rows(home, query, *parameters):
    """Rows from the working database, as dictionaries."""
    with _attached(home.working_file) as database:
        return database.select(query, *parameters)


def published(home, query, *parameters):
    """Rows from resil.duckdb, as dictionaries."""
    with _attached(home.published_file) as database:
        return database.select(query, *parameters)


def differences(file, other_file, sources):
    """Some rows that only one of two databases has, for each table, perhaps with a condition."""
    query = "from {0}.{2} except all from {1}.{2} limit 3"
    with _attached(file), _attached(other_file, name="other") as database:
        found = {
            (source, one): database.select(query.format(one, two, source))
            for source in sources
            for one, two in [("stored", "other"), ("other", "stored")]
        }
    return {place: rows for place, rows in found.items() if rows}


def differences_from_a_first_build(home, folder):
    """In the tables that the home has built. `changes` tells of the publication before."""
    built = {name for (name,) in working(home, "select table_name from build_records")} - {
        "changes"
    }
    first = build(copied(home, folder, ".resil", "*.duckdb"), *built)
    checks = "check_results where table_name != 'changes'"
    return differences(home.working_file, first.working_file, [*built, checks])


def warnings(home):
    """The message of each check that failed, by its name."""
    return dict(working(home, "select check_name, message from check_results where not is_passed"))


@dataclass
class Outcome:
    status: int
    out: str
    err: str


def ephemeral():
    return dg.DagsterInstance.ephemeral(settings={"telemetry": {"enabled": False}})


def launch_directly(refresh, instance, *, only, reuse):
    """What the refresh job does, in half the time, for tests that are about something else."""
    if not only:
        refresh.take_inbox()
    for step in PIPELINE.steps:
        if only in (None, *step.names):
            refresh.build(step, reuse=reuse)
        if step is PIPELINE.storm_steps[-1] and only in (None, STORM):
            refresh.raise_fault()
            publish_storm(refresh, PIPELINE, reuse=reuse)
    refresh.raise_fault()
    if not only:
        refresh.publish(PIPELINE, reuse=reuse)
        refresh.on_build(REPORT)
        write_report(refresh.home)


def resil_here(*words, dagster=False, history=False):
    """Run the command in this process, which saves seconds of imports. With `dagster`, a refresh is
    a real run that is recorded in memory. With `history`, it is recorded in the home."""
    in_memory = mock.patch("resil_pipeline.defs.launch.open_instance", lambda home: ephemeral())
    directly = mock.patch.multiple(
        "resil_pipeline.defs.launch",
        launch=launch_directly,
        keeping_history=lambda refresh: nullcontext(),
    )
    with (
        nullcontext() if history else in_memory if dagster else directly,
        mock.patch.object(sys, "argv", ["resil", *map(str, words)]),
        redirect_stdout(io.StringIO()) as out,
        redirect_stderr(io.StringIO()) as err,
        ThreadPoolExecutor(1) as thread,
        pytest.raises(SystemExit) as exited,
    ):
        # Beside a browser, this thread's event loop would keep Dagster from closing its own.
        thread.submit(main).result()
    return Outcome(exited.value.code or 0, out.getvalue(), err.getvalue())


def resil_process(*words, env=None, **options):
    """Run the command in a process of its own."""
    done = subprocess.run(
        [*RESIL, *map(str, words)],
        capture_output=True,
        encoding="utf-8",
        env=os.environ | (env or {}),
        timeout=300,
        check=False,
        **options,
    )
    return Outcome(done.returncode, done.stdout, done.stderr)
