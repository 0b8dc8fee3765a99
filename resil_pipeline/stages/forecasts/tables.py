"""The paper's formulas and the calibrated forecast, by event size."""

from resil_pipeline.engine.expectations import between
from resil_pipeline.engine.tables import Check, Table
from resil_pipeline.schema import Column
from resil_pipeline.stages import columns as shared
from resil_pipeline.stages.forecasts.forecasting import (
    score_backtest,
    tabulate_calibrated,
    tabulate_formulas,
)
from resil_pipeline.stages.partitions import BY_TERRITORY, BY_TERRITORY_OR_POOL

CONFIDENCE = Column("confidence", "double", "The share of events that a bound is meant to cover.")
FIGURES = [
    *shared.TERRITORY_OR_POOL,
    shared.OUTAGE_COUNT,
    CONFIDENCE,
    Column("restore_duration_mean_min", "double", "Mean minutes from first restore to last."),
    Column(
        "restore_duration_sd_min", "double", "Their standard deviation, where the model has one."
    ),
    Column(
        "restore_duration_bound_min",
        "double",
        "Upper bound on the minutes from first restore to last.",
    ),
    Column("event_duration_mean_min", "double", "Mean minutes from first outage to last restore."),
    Column("event_duration_sd_min", "double", "Their standard deviation, where the model has one."),
    Column(
        "event_duration_bound_min",
        "double",
        "Upper bound on the minutes from first outage to last restore.",
    ),
    Column(
        "customer_hours_mean",
        "double",
        "Mean customer hours; null with no customers, or where the paper's formula turns negative.",
    ),
    Column(
        "customer_hours_bound", "double", "Upper bound on customer hours, where the model has one."
    ),
    Column("energy_not_served_mean_mwh", "double", "Mean energy not served, in megawatt hours."),
    shared.OUTAGE_RATE_PER_H,
    shared.RESTORE_RATE_PER_H,
    Column("is_extrapolated", "boolean", "Whether n is above the supported outage count."),
]

resilience_metrics = Table(
    "One row per territory or pool and n, from 2 to 250 and on to its largest event: the "
    "paper's formulas and gamma bound at 95%.",
    columns=FIGURES,
    compute=tabulate_formulas,
    partitioning=BY_TERRITORY,
    checks=[
        Check(
            "customer_hours_are_not_negative",
            "The paper's formula for customer hours and energy does not turn negative.",
            query="negative_areas",
            expectations=[between("negative_count", max_value=0)],
            finding=(
                "In {territory}, the paper's formula for customer hours or energy turns negative, "
                "first at {first_outage_count:,} outages."
            ),
            remedy="resilience_metrics has null there; the calibrated forecast is not affected.",
        ),
    ],
)

forecasts = Table(
    "One row per territory or pool and n, as in resilience_metrics: the calibrated forecast at "
    "95%. Bounds are null where there are too few events.",
    columns=[
        *FIGURES,
        Column("similar_event_count", "bigint", "Past events of about this size."),
    ],
    compute=tabulate_calibrated,
    partitioning=BY_TERRITORY_OR_POOL,
)

forecast_backtest = Table(
    "One row per territory or pool, model, metric and size band: how bounds and means learned "
    "from earlier events did on later ones.",
    columns=[
        *shared.TERRITORY_OR_POOL,
        Column("model", "varchar", "calibrated or gamma."),
        Column("metric", "varchar", "restore_duration, event_duration or customer_hours."),
        Column("size_band", "varchar", "Outages in the event: 2-9, 10-29 or 30+."),
        CONFIDENCE,
        shared.EVENT_COUNT,
        Column("coverage", "double", "The share of test events at or under their bound."),
        Column("pinball_loss", "double", "The bound's mean pinball loss. Lower is better."),
        Column("mean_over_observed", "double", "Predicted means over observed values, summed."),
    ],
    compute=score_backtest,
    partitioning=BY_TERRITORY_OR_POOL,
    checks=[
        Check(
            "bounds_held_in_the_backtest",
            "In no band is the calibrated bound's coverage significantly (1%) below 95%.",
            query="backtest_shortfalls",
            expectations=[between("chance", min_value=0.01)],
            finding=(
                "In {territory}, the 95% bound on {metric} covered only {coverage:.0%} of "
                "{event_count:,} past events of {size_band} outages."
            ),
            remedy="Announce such bounds with care.",
        ),
    ],
)
