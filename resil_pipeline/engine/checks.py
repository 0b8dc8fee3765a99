"""Running a table's checks with Great Expectations, which takes frames and not DuckDB."""

import json
from collections.abc import Iterable
from copy import copy
from functools import cache
from typing import Any

import great_expectations as gx
import pandas as pd
from great_expectations.core import ExpectationValidationResult
from great_expectations.core.batch_definition import BatchDefinition
from great_expectations.data_context.types import base

from resil_pipeline.engine.bookkeeping import CheckResult
from resil_pipeline.engine.database import Database
from resil_pipeline.engine.functions import offer
from resil_pipeline.engine.pipeline import query_of
from resil_pipeline.engine.tables import Check, Table

_VECTORS_PER_BATCH = 1000  # About two million rows.
_ROWS_KEPT = 20
_ROWS_TOLD = 3


def run_checks(table: Table, database: Database) -> list[CheckResult]:
    counts = dict.fromkeys((check.name for check in table.checks), 0)
    rows: dict[str, list[Any]] = {name: [] for name in counts}
    for query in dict.fromkeys(query_of(table, check) for check in table.checks):
        suite = [check for check in table.checks if query_of(table, check) == query]
        offer([function for check in suite for function in check.uses], database)
        result = database.connection.execute(database.query(query))
        while len(frame := result.fetch_df_chunk(_VECTORS_PER_BATCH)):
            for name, count, positions in failures(frame, suite):
                counts[name] += count
                rows[name] += frame.loc[positions].to_dict("records")
    return [_result(table, c, counts[c.name], rows[c.name], database) for c in table.checks]


def failures(frame: pd.DataFrame, checks: list[Check]) -> Iterable[tuple[str, int, list[int]]]:
    """For each expectation that fails: its check, how many rows fail it, and the first of them."""
    named = [
        each.copy(update={"meta": {"check": check.name}})
        for check in checks
        for each in check.expectations
    ]
    for outcome in validate(frame, named):
        if outcome.success:
            continue
        if outcome.expectation_config is None or "unexpected_count" not in outcome.result:
            raise RuntimeError(f"{checks[0].query} could not be run: {outcome.exception_info}")
        yield (
            outcome.expectation_config.meta["check"],
            outcome.result["unexpected_count"],
            outcome.result["partial_unexpected_index_list"],
        )


def validate(
    frame: pd.DataFrame,
    expectations: Iterable[gx.expectations.Expectation],
    parameters: dict[str, Any] | None = None,
) -> list[ExpectationValidationResult]:
    batch = _batches().get_batch({"dataframe": frame})
    suite = gx.ExpectationSuite("resil", [copy(each) for each in expectations])
    return batch.validate(suite, result_format="SUMMARY", expectation_parameters=parameters).results


@cache
def _batches() -> "BatchDefinition[Any]":
    context = gx.get_context(
        mode="ephemeral",
        project_config=base.DataContextConfig(
            store_backend_defaults=base.InMemoryStoreBackendDefaults(init_temp_docs_sites=False),
            progress_bars=base.ProgressBarsConfig(globally=False),
            # Outage data are sensitive: nothing about them may leave the machine.
            analytics_enabled=False,
        ),
    )
    asset = context.data_sources.add_pandas("resil").add_dataframe_asset("rows")
    return asset.add_batch_definition_whole_dataframe("batch")


def _result(
    table: Table, check: Check, count: int, rows: list[dict[str, Any]], database: Database
) -> CheckResult:
    if not count:
        return CheckResult(table.name, check.name, check.is_blocking, True, None, None)
    rows = rows[:_ROWS_KEPT]
    if "rowid" in rows[0]:
        # Long frames carry only numbers, for speed. The table has the rest.
        rows = database.select(
            f"from {table.name} where rowid in (select unnest(?))",
            [int(row["rowid"]) for row in rows],
        )
    told = [check.finding.format(**row) for row in rows[:_ROWS_TOLD]]
    if count > _ROWS_TOLD:
        told.append(f"There are {count - _ROWS_TOLD:,} more like this.")
    message = " ".join([*told, check.remedy]).strip()
    shown = [{key: str(value) for key, value in row.items()} for row in rows]
    return CheckResult(table.name, check.name, check.is_blocking, False, message, json.dumps(shown))
