"""Filling one step's tables, and checking them."""

import time
from datetime import UTC, datetime
from typing import TYPE_CHECKING

from resil_pipeline.engine.bookkeeping import BuildRecord
from resil_pipeline.engine.checks import run_checks
from resil_pipeline.engine.database import Database
from resil_pipeline.engine.pipeline import Step, inputs_of
from resil_pipeline.engine.queries import PARTS
from resil_pipeline.engine.tables import Function, Table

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


def check(
    table: Table, step: Step, fingerprint: str, began: float, database: Database
) -> BuildRecord:
    checks = tuple(run_checks(table, database))
    return BuildRecord(
        table_name=table.name,
        fingerprint=fingerprint,
        built_at=datetime.now(UTC).replace(tzinfo=None),
        build_duration_s=time.perf_counter() - began,
        row_count=database.value(f"select count(*) from {table.name}"),
        code_version=step.code_version,
        suite_digest=None,
        checks=checks,
    )


def _call(function: Function, database: Database) -> "pd.DataFrame":
    frames = {
        name: database.frame(PARTS[name]) if name in PARTS else database.connection.table(name).df()
        for name in inputs_of(function)
    }
    return function(**frames)
