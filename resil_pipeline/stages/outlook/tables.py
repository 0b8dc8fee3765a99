"""The outlook of the outages that are still out, and how such outlooks did."""

from resil_pipeline.engine.expectations import between
from resil_pipeline.engine.tables import Check, Partitioning, Table
from resil_pipeline.schema import Column
from resil_pipeline.stages import columns as shared
from resil_pipeline.stages.outlook.forecasting import tabulate_outlooks, tabulate_trials
from resil_pipeline.stages.partitions import BY_TERRITORY

CONFIDENCE = Column("confidence", "double", "The share of moments that a bound is meant to cover.")
BACKLOG = (
    Column("open_outages", "bigint", "Outages that are out; null for snapshots."),
    Column("customers_out", "double", "Customers who are out; null with no customer counts."),
)
LEARNED_FROM = Column(
    "learned_from", "varchar", "Whose past it learned from: own, pools or home; null if none."
)
IS_HISTORY_SHORT = Column(
    "is_history_short", "boolean", "Whether it learned from few backlogs like this."
)

outlooks = Table(
    "One row per territory with customers out (or whose feed may have just dropped out) and share "
    "0.5, 0.9 and 0.99: how long until that share of them is restored, at 95%.",
    columns=[
        shared.TERRITORY,
        Column("as_of", "timestamp", "Its as-of time, on the clock of started_at."),
        Column("as_of_local", "timestamp", "The same on the local clock."),
        shared.TIMEZONE,
        *BACKLOG,
        Column("customers_share", "double", "The share of those customers that is to be restored."),
        CONFIDENCE,
        Column("remaining_median_min", "double", "Median minutes from as_of until it is."),
        Column("remaining_bound_min", "double", "Upper bound on them; null with too little past."),
        Column("restored_median_local", "timestamp", "The median, as a time on the local clock."),
        Column("restored_bound_local", "timestamp", "The bound, as a time on the local clock."),
        Column("is_extrapolated", "boolean", "Whether the backlog is above any it learned from."),
        LEARNED_FROM,
        IS_HISTORY_SHORT,
        Column("is_possible_dropout", "boolean", "Whether the newest data may be a dropout."),
        Column("has_unconfirmed_outages", "boolean", "Whether some may be gone: so no bound."),
    ],
    compute=tabulate_outlooks,
    checks=[
        Check(
            "outlook_bounds_are_in_order",
            "No bound lies under its median, or under the bound for a smaller share.",
            query="outlook_order",
            expectations=[between("margin_min", min_value=0)],
            finding="In {territory}, the bound for a share of {customers_share} is out of order.",
            is_blocking=True,
        ),
        Check(
            "timezone_is_set",
            "A home with customers out has a time zone.",
            query="zoneless_territories",
            expectations=[between("territory_count", max_value=0)],
            finding="Customers are out, and resil.toml has no timezone.",
            remedy=(
                "Set it for a live feed. Without it, an estimate in the end column or a planned "
                "outage is taken as real unless it lies over 15 hours ahead."
            ),
        ),
    ],
)

outlook_trials = Table(
    "One row per moment of the outlook's backtest: the outlook for 90% of the customers out, from "
    "a model that knew only earlier outcomes, beside what happened.",
    columns=[
        shared.TERRITORY,
        Column("moment_at", "timestamp", "0:00, 3:00 and so on, on the clock of started_at."),
        *BACKLOG,
        CONFIDENCE,
        Column("observed_min", "double", "Minutes until 90% of those customers were restored."),
        Column("median_min", "double", "The outlook's median."),
        Column("bound_min", "double", "The outlook's bound."),
        Column("fold", "integer", "Which split its model was trained at: 1, 2 or 3."),
        LEARNED_FROM,
        IS_HISTORY_SHORT,
    ],
    compute=tabulate_trials,
    partitioning=Partitioning(
        "territory",
        lookback="trial_lookback",
        exact=("territory_members",),
        whole=(
            "as_of_times",
            "territories",
            "validated_outages",
            "rejected_outages",
            "snapshot_readings",
        ),
    ),
)

outlook_backtest = Table(
    "One row per territory and size band: the scores of its outlook_trials, on the logarithm of "
    "the minutes plus 30.",
    columns=[
        shared.TERRITORY,
        Column("size_band", "varchar", "Open outages: 10-29, 30-99 or 100+. For snapshots, all."),
        CONFIDENCE,
        Column("moment_count", "bigint", "Number of moments."),
        Column("coverage", "double", "The share of them at or under their bound."),
        Column("pinball_loss", "double", "The bound's mean pinball loss. Lower is better."),
        Column("miss_factor", "double", "The usual factor between the median and what happened."),
    ],
    partitioning=BY_TERRITORY,
)
