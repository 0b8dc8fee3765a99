"""Filling one step's tables, and checking them."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from typing import TYPE_CHECKING

from resil_pipeline.engine.bookkeeping import BuildRecord, write_records
from resil_pipeline.engine.checks import run_checks
from resil_pipeline.engine.database import Database
from resil_pipeline.engine.pipeline import inputs_of
from resil_pipeline.engine.queries import PARTS
from resil_pipeline.engine.tables import Function, Table
from resil_pipeline.errors import Refusal

if TYPE_CHECKING:
    import pandas as pd


def fill(table: Table, database: Database) -> None:
    database.create(table)
    for function in table.uses:
        database.connection.register(function.__name__, _call(function, database))
    if table.compute:
        database.insert_frame(table.name, _call(table.compute, database))
    else:
        database.insert(table.name, database.query(f"{table.stage}/{table.name}"))


def check(table: Table, fingerprint: str, began: float, database: Database) -> BuildRecord:
    checks = tuple(run_checks(table, database))
    return BuildRecord(
        table_name=table.name,
        fingerprint=fingerprint,
        built_at=datetime.now(UTC).replace(tzinfo=None),
        build_duration_s=time.perf_counter() - began,
        row_count=database.value(f"select count(*) from {table.name}"),
        checks=checks,
    )


def _call(function: Function, database: Database) -> "pd.DataFrame":
    frames = {
        name: database.frame(PARTS[name]) if name in PARTS else database.connection.table(name).df()
        for name in inputs_of(function)
    }
    return function(**frames)


@contextmanager
def restoring_on_refusal(database: Database, stored: list[BuildRecord]) -> Iterator[None]:
    """Reading goes on after DuckDB's errors, so it cannot use a transaction: they would end it."""
    execute = database.connection.execute
    names = [record.table_name for record in stored]
    for name in names:
        execute(f"drop table if exists earlier_{name}; alter table {name} rename to earlier_{name}")
    try:
        yield
    except Refusal:
        for name in names:
            execute(f"drop table if exists {name}; alter table earlier_{name} rename to {name}")
        write_records(database, stored)
        raise
    for name in names:
        execute(f"drop table earlier_{name}")
