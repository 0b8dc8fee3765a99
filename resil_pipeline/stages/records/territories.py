"""The territories and pools, and where their records fall silent."""

from resil_pipeline.engine.expectations import between
from resil_pipeline.engine.tables import Check, Table
from resil_pipeline.schema import Column
from resil_pipeline.stages import columns as shared
from resil_pipeline.stages.partitions import BY_TERRITORY

territories = Table(
    "One row per territory and per pool.",
    columns=[
        *shared.TERRITORY_OR_POOL,
        Column("members", "varchar[]", "The territories of a pool; for a territory, itself."),
        shared.TIMEZONE,
        shared.FIRST_TIME_AT,
        shared.LAST_TIME_AT,
        shared.IS_SNAPSHOTS,
        shared.HAS_CUSTOMERS,
        shared.HAS_LOAD,
    ],
    checks=[
        Check(
            "territories_are_distinct",
            "No two territories differ only in letter case, accents or spacing.",
            query="similar_names",
            expectations=[between("spelling_count", max_value=1)],
            finding="{spellings} count as separate territories.",
            remedy=(
                "If they are one, spell it alike in the files, or set territory under [[sources]]."
            ),
        ),
    ],
)

territory_members = Table(
    "One row per pool and member, and one per territory with itself.",
    columns=[
        *shared.TERRITORY_OR_POOL,
        Column("member", "varchar", "A territory whose events count toward this one."),
    ],
)

record_gaps = Table(
    "One row per stretch in which a territory has no records: over 30 days, and over ten times "
    "its usual spacing of days with records.",
    columns=[
        shared.TERRITORY,
        Column("last_day_before", "date", "The last local day with a record before the stretch."),
        Column("first_day_after", "date", "The first local day with a record after it."),
        Column("silent_days", "integer", "Days with no record."),
    ],
    partitioning=BY_TERRITORY,
    checks=[
        Check(
            "records_have_no_long_gap",
            "No territory has a long stretch with no records.",
            query="silences",
            expectations=[between("silent_days", max_value=0)],
            finding=(
                "{territory} has no records for {silent_days:,} days, between {last_day_before} "
                "and {first_day_after}."
            ),
            remedy="Is an export missing?",
        ),
    ],
)
