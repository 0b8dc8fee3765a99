"""The Dagster instance that keeps a home's run history."""

import shutil
import sqlite3
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path

import dagster as dg
from dagster._core.storage.event_log.sqlite import sqlite_event_log
from filelock import FileLock

from resil_pipeline.home import Home, replacing
from resil_pipeline.shipped import DAGSTER_SETTINGS


def instance_folder(home: Home) -> Path:
    """The folder, ready for use. History that is half made or damaged is started afresh."""
    folder = home.private / "dagster"
    ready = folder / "ready"
    home.private.mkdir(parents=True, exist_ok=True)
    with FileLock(home.private / "dagster.lock"):
        if not ready.exists() or not _is_readable(folder):
            shutil.rmtree(folder, ignore_errors=True)
        settings = folder / "dagster.yaml"
        if not settings.exists() or settings.read_bytes() != DAGSTER_SETTINGS.read_bytes():
            with replacing(settings) as draft:
                shutil.copyfile(DAGSTER_SETTINGS, draft)
        if not ready.exists():
            with dg.DagsterInstance.from_config(str(folder)) as instance:
                # Each store is made on first use.
                instance.get_runs(limit=1)
                instance.get_asset_keys()
                instance.all_instigator_state()
            ready.touch()
    return folder


@contextmanager
def kept_open(folder: Path, run_id: str) -> Iterator[None]:
    """Dagster connects anew for each event, and SQLite syncs to disk each time that its last
    connection closes. One idle connection to each store saves seconds in a run."""
    with ExitStack() as stack:
        for store in ("runs.db", "runs/index.db", f"runs/{run_id}.db"):
            connection = stack.enter_context(closing(sqlite3.connect(folder / "history" / store)))
            connection.execute("pragma journal_mode = wal").fetchall()
            connection.execute("select name from sqlite_master").fetchall()
        yield


@contextmanager
def reusing_engines() -> Iterator[None]:
    """Dagster also makes an SQLAlchemy engine for each event, and so compiles its SQL anew."""
    make: Callable[..., object] = vars(sqlite_event_log)["create_engine"]
    engines: dict[str, object] = {}

    def reuse(address: str, **options: object) -> object:
        if address not in engines:
            engines[address] = make(address, **options)
        return engines[address]

    vars(sqlite_event_log)["create_engine"] = reuse
    try:
        yield
    finally:
        vars(sqlite_event_log)["create_engine"] = make


def _is_readable(folder: Path) -> bool:
    for store in ("history/runs.db", "history/runs/index.db", "schedules/schedules.db"):
        try:
            with closing(sqlite3.connect(folder / store)) as connection:
                if not connection.execute("select name from sqlite_master").fetchall():
                    return False
        except sqlite3.DatabaseError as error:
            if error.sqlite_errorname in ("SQLITE_NOTADB", "SQLITE_CORRUPT", "SQLITE_CANTOPEN"):
                return False
    return True
