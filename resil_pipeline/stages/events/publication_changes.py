"""What a publication changes in the one before it."""

from resil_pipeline.engine.expectations import between
from resil_pipeline.engine.tables import Check, Table
from resil_pipeline.schema import Column
from resil_pipeline.stages import columns as shared

changes = Table(
    "One row per territory and local year that the newest publication changed.",
    columns=[
        shared.TERRITORY,
        Column("year", "integer", "The local calendar year in which the outages began."),
        Column("outages_before", "bigint", "Outages as last published; null for snapshots."),
        Column("outages_after", "bigint", "Outages now."),
        Column("customer_hours_before", "double", "Customer hours as last published."),
        Column("customer_hours_after", "double", "Customer hours now."),
        Column("last_year_before", "integer", "The newest year of the last publication, if any."),
    ],
    checks=[
        Check(
            "few_outages_are_lost",
            "No territory has lost over 2% of its outages since the last publication.",
            query="lost_outages",
            expectations=[between("lost_share", max_value=0.02)],
            finding=(
                "{territory} has lost {lost_share:.0%} of its records since the last publication: "
                "{count_before:,} then, {count_after:,} now."
            ),
            remedy="If that was not meant, put back the file or the setting, or use `resil undo`.",
        ),
    ],
)
