"""Running a table's checks, in batches of rows."""

import json
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from resil_pipeline.config import Config
from resil_pipeline.quality.suites import Check, checks_of
from resil_pipeline.quality.validator_process import VALIDATOR
from resil_pipeline.warehouse.database import Database
from resil_pipeline.warehouse.records import CheckResult

if TYPE_CHECKING:
    import pandas as pd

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

    def validate(frame: "pd.DataFrame", suite: list[Check]) -> None:
        for name, count, positions in VALIDATOR.failures(frame, suite):
            findings[name].count += count
            findings[name].rows += frame.loc[positions].to_dict("records")  # type: ignore[arg-type]

    # One batch is validated while DuckDB makes the next.
    with ThreadPoolExecutor(max_workers=1) as thread:
        under_way = thread.submit(lambda: None)
        for query in dict.fromkeys(check.query for check in checks):
            suite = [check for check in checks if check.query == query]
            for frame in _batches(query, database, config):
                under_way.result()
                under_way = thread.submit(validate, frame, suite)
        under_way.result()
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
