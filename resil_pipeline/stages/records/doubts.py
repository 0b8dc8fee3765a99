"""The rows that count, though they may be wrong."""

from resil_pipeline.engine.expectations import absent
from resil_pipeline.engine.tables import Check, Table
from resil_pipeline.schema import Column
from resil_pipeline.stages import columns as shared

doubtful_outages = Table(
    "One row per accepted row and doubt. It counts until a decision in resil.toml says otherwise.",
    columns=[
        *shared.INPUT_ROW,
        shared.TERRITORY,
        shared.OUTAGE_ID,
        shared.STARTED_AT,
        shared.STARTED_LOCAL,
        Column(
            "doubt",
            "varchar",
            "dominant, long, vanished, counted_twice, customers_fell or contradicted.",
        ),
        Column("detail", "varchar", "What was seen."),
    ],
    checks=[
        Check(
            "no_outage_is_in_doubt",
            "No outage is outsized, has vanished, or is told of differently elsewhere.",
            query="doubts",
            expectations=[absent("doubts")],
            finding="{source_file} row {source_row} {doubts}.",
            remedy="Such a row counts. Correct it, or settle it under [[decisions]] in resil.toml.",
        ),
    ],
)
