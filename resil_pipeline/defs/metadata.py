"""What Dagster's UI shows of an asset."""

import json
from pathlib import Path
from typing import Any

import dagster as dg

from resil_pipeline.defs.fit_plot import fit_plot
from resil_pipeline.engine.bookkeeping import BuildRecord, CheckResult
from resil_pipeline.engine.database import Database
from resil_pipeline.engine.fingerprints import all_code
from resil_pipeline.engine.lineage import column_lineage, in_words
from resil_pipeline.engine.pipeline import Step
from resil_pipeline.engine.queries import sql_text
from resil_pipeline.engine.remembering import remembered
from resil_pipeline.engine.tables import Table
from resil_pipeline.stages.order import PIPELINE

_PREVIEW_ROWS = 5


def of_definition(table: Table, step: Step) -> dict[str, Any]:
    columns = [dg.TableColumn(c.name, c.type, c.description) for c in table.columns]
    facts: dict[str, Any] = {
        "dagster/table_name": table.name,
        "dagster/column_schema": dg.TableSchema(columns),
    }
    if step.building_queries:
        listings = [
            f"`sql/{name}.sql`\n```sql\n{sql_text(name)}```" for name in step.building_queries
        ]
        facts["sql"] = dg.MetadataValue.md("\n\n".join(reversed(listings)))
    return facts


def of_build(
    record: BuildRecord, database: Database, *, has_worked: bool, is_afresh: bool
) -> dict[str, Any]:
    """Dagster writes and reads these facts several times in each run, so the bulky ones are given
    only where they can have changed."""
    table = PIPELINE.tables[record.table_name]
    lineage = remembered(table.name + all_code(), lambda: column_lineage(PIPELINE, table))
    rebuilt_count = record.rebuilt_row_count if has_worked else 0
    facts: dict[str, Any] = {"dagster/row_count": record.row_count, "rebuilt_rows": rebuilt_count}
    if lineage:
        # The open-source UI does not draw dagster/column_lineage.
        facts["columns_made_from"] = dg.MetadataValue.md(
            "\n".join(f"- `{name}`: {in_words(origins)}" for name, origins in lineage.items())
        )
    if is_afresh:
        facts["dagster/column_lineage"] = dg.TableColumnLineage(
            {
                name: [dg.TableColumnDep(dg.AssetKey(parent), column) for parent, column in origins]
                for name, origins in lineage.items()
            }
        )
    if is_afresh or rebuilt_count:
        facts["preview"] = rows(database.select(f"from {table.name} limit {_PREVIEW_ROWS}"))
    if table.name == "fitted_coefficients" and record.row_count:
        facts["plot"] = dg.MetadataValue.md(fit_plot(database))
    return facts


def of_check(result: CheckResult) -> dg.AssetCheckResult:
    facts: dict[str, Any] = {}
    if not result.is_passed:
        facts["message"] = dg.MetadataValue.text(result.message or "")
        facts["offending_rows"] = rows(json.loads(result.offending_rows or "[]"))
    return dg.AssetCheckResult(
        asset_key=result.table_name,
        check_name=result.check_name,
        passed=result.is_passed,
        severity=dg.AssetCheckSeverity.ERROR if result.is_blocking else dg.AssetCheckSeverity.WARN,
        metadata=facts,
    )


def of_file(path: Path) -> dict[str, Any]:
    return {"path": dg.MetadataValue.path(path), "megabytes": round(path.stat().st_size / 1e6, 1)}


def rows(given: list[dict[str, Any]]) -> dg.MetadataValue[Any]:
    """Rows as a table, and not as Markdown, in which users' text would not stay text."""
    if not given:
        return dg.MetadataValue.text("No rows.")
    records = [
        dg.TableRecord({key: "" if value is None else str(value)[:200] for key, value in r.items()})
        for r in given
    ]
    schema = dg.TableSchema([dg.TableColumn(key) for key in given[0]])
    return dg.MetadataValue.table(records, schema)
