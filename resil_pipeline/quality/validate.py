"""Running the checks with Great Expectations, in batches of rows."""

import json
import os
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, field
from functools import cache
from typing import TYPE_CHECKING, Any

from resil_pipeline.config import Config
from resil_pipeline.quality.suites import Check, checks_of
from resil_pipeline.warehouse.database import Database
from resil_pipeline.warehouse.records import CheckResult

if TYPE_CHECKING:
    import pandas as pd
    from great_expectations.core.batch_definition import BatchDefinition

_VECTORS_PER_BATCH = 1000  # About two million rows.
_ROWS_KEPT = 20
_ROWS_TOLD = 3


@dataclass
class _Findings:
    count: int = 0
    rows: list[dict[str, Any]] = field(default_factory=list)


def run_checks(table: str, database: Database, config: Config) -> list[CheckResult]:
    checks = checks_of(table)
    findings = {check.name: _Findings() for check in checks}
    for query in dict.fromkeys(check.query for check in checks):
        suite = [check for check in checks if check.query == query]
        for frame in _batches(query, database, config):
            for name, count, positions in _validate(frame, query, suite):
                findings[name].count += count
                findings[name].rows += frame.loc[positions].to_dict("records")  # type: ignore[arg-type]
    return [_result(check, findings[check.name], database) for check in checks]


def _batches(query: str, database: Database, config: Config) -> Iterator["pd.DataFrame"]:
    result = database.connection.execute(
        database.query(
            f"checks/{query}",
            repeated_ids=config.records.repeated_ids,
            exclude_causes=list(config.records.exclude_causes),
            cap_hours=config.events.cap_hours,
            within_km=config.events.within_km,
            served_territories=list(config.customers_served),
        )
    )
    while len(frame := result.fetch_df_chunk(_VECTORS_PER_BATCH)):
        yield frame


@cache
def start_loading() -> "Future[BatchDefinition[Any]]":
    """Great Expectations takes seconds to import, which it can do while DuckDB reads the files."""
    # Both threads need pandas, and two threads must not import one package at once.
    import pandas  # noqa: F401

    return ThreadPoolExecutor(max_workers=1).submit(_batch_definition)


def _batch_definition() -> "BatchDefinition[Any]":
    # Outage data are sensitive: nothing about them may leave the machine.
    os.environ["GX_ANALYTICS_ENABLED"] = "false"
    import great_expectations as gx
    from great_expectations.data_context.types import base

    context = gx.get_context(
        mode="ephemeral",
        project_config=base.DataContextConfig(
            store_backend_defaults=base.InMemoryStoreBackendDefaults(init_temp_docs_sites=False),
            progress_bars=base.ProgressBarsConfig(globally=False),
            analytics_enabled=False,
        ),
    )
    asset = context.data_sources.add_pandas("resil").add_dataframe_asset("rows")
    return asset.add_batch_definition_whole_dataframe("batch")


def _validate(
    frame: "pd.DataFrame", name: str, checks: list[Check]
) -> Iterator[tuple[str, int, list[int]]]:
    """For each expectation that fails: its check, how many rows fail it, and the first of them."""
    batch = start_loading().result().get_batch({"dataframe": frame})
    import great_expectations as gx

    suite = gx.ExpectationSuite(
        name,
        [
            getattr(gx.expectations, kind)(**arguments, meta={"check": check.name})
            for check in checks
            for kind, arguments in check.expectations
        ],
    )
    for outcome in batch.validate(suite, result_format="SUMMARY").results:
        if outcome.success or outcome.expectation_config is None:
            continue
        if "unexpected_count" not in outcome.result:
            raise RuntimeError(f"The suite {name} could not be run: {outcome.exception_info}")
        yield (
            outcome.expectation_config.meta["check"],
            outcome.result["unexpected_count"],
            outcome.result["partial_unexpected_index_list"],
        )


def _result(check: Check, findings: _Findings, database: Database) -> CheckResult:
    if not findings.count:
        return CheckResult(check.table, check.name, check.is_blocking, True, None, None)
    rows = findings.rows[:_ROWS_KEPT]
    if "rowid" in rows[0]:
        # Long frames carry only numbers, for speed. The table has the rest.
        rows = database.select(
            f"from {check.table} where rowid in (select unnest(?))",
            [int(row["rowid"]) for row in rows],
        )
    told = [check.finding.format(**row) for row in rows[:_ROWS_TOLD]]
    if findings.count > _ROWS_TOLD:
        told.append(f"There are {findings.count - _ROWS_TOLD:,} more like this.")
    message = " ".join([*told, check.remedy]).strip()
    shown = [{key: str(value) for key, value in row.items()} for row in rows]
    return CheckResult(
        check.table, check.name, check.is_blocking, False, message, json.dumps(shown)
    )
