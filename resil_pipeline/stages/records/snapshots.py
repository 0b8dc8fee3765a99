"""Snapshots of customers out, added up by time."""

from resil_pipeline.engine.expectations import absent
from resil_pipeline.engine.tables import Check, Partitioning, Table
from resil_pipeline.schema import Column
from resil_pipeline.stages import columns as shared

snapshot_readings = Table(
    "One row per territory and time with snapshots that are accepted, or set aside as a dropout.",
    columns=[
        shared.TERRITORY,
        shared.STARTED_AT,
        Column("customers_out", "double", "Their sum; 0 where omits_zeros ends a reading."),
        Column("customers_after", "double", "Within a dip, the reading that ends it; else null."),
        Column("is_before_dip", "boolean", "Whether a dip or silence of over step_min follows."),
        Column("is_dropout", "boolean", "Whether it lies within a dip that dropout_min bridges."),
    ],
    partitioning=Partitioning("time", lookback="reading_lookback"),
    checks=[
        Check(
            "feeds_do_not_drop_out",
            "Unless dropout_min is set, no feed falls by nine tenths and is back within an hour.",
            query="unbridged_dips",
            expectations=[absent("first_dip_at")],
            finding="The feed of {territory} drops out and comes back, first at {first_dip_at}.",
            remedy=(
                "Each such dip counts as customers restored and lost again. Under [snapshots], set "
                "dropout_min = 60."
            ),
        ),
        Check(
            "snapshots_state_their_zeros",
            "Unless step_min is set, no feed without zeros stops listing a territory.",
            query="unlisted_territories",
            expectations=[absent("last_listed_at")],
            finding=(
                "{territory} was last listed at {last_listed_at}, with {customers_out:,.0f} out. "
                "Its feed goes on and has no zeros, but that count holds for ever."
            ),
            remedy=(
                "If a territory is listed only while it is out, set step_min under [snapshots] to "
                "the minutes between snapshots, and omits_zeros = true if each lists all."
            ),
        ),
    ],
)
