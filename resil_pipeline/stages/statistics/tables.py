"""Samples of the two processes, their statistics and their fits."""

from resil_pipeline.engine.expectations import between, equal, positive, within
from resil_pipeline.engine.tables import Check, Table
from resil_pipeline.schema import Column
from resil_pipeline.stages import columns as shared
from resil_pipeline.stages.partitions import BY_EVENT, BY_TERRITORY, BY_TERRITORY_OR_POOL
from resil_pipeline.stages.statistics.fitting import fit_gaps

QUANTITY = Column(
    "quantity",
    "varchar",
    "Mean or sd of the outage gap, restore gap or first restore delay (minutes), or "
    "of customers or load (megawatts) per outage.",
)

process_samples = Table(
    "One row per finished event and k from 1 to n − 1: its k-th outage gap and restore gap.",
    columns=[
        shared.EVENT_ID,
        shared.TERRITORY,
        shared.OUTAGE_COUNT,
        Column("position", "bigint", "k: the gap follows the k-th outage or restore."),
        Column("outage_gap_min", "double", "Minutes from one outage to the next."),
        Column("restore_gap_min", "double", "Minutes from one restore to the next.", repeats=False),
    ],
    partitioning=BY_EVENT,
    checks=[
        Check(
            "samples_are_complete",
            "An event of n outages gives n − 1 gaps of each kind, none negative.",
            query="sample_counts",
            expectations=[equal("expected_gaps", "sampled_gaps")],
            finding="{territory} has {sampled_gaps:,} sound gaps in place of {expected_gaps:,}.",
            is_blocking=True,
            is_local=True,
        ),
    ],
)

process_statistics = Table(
    "One row per territory or pool and event size n: the mean and sd of both gaps.",
    columns=[
        *shared.TERRITORY_OR_POOL,
        shared.OUTAGE_COUNT,
        shared.EVENT_COUNT,
        Column("sample_count", "bigint", "Number of gaps of each kind."),
        Column("outage_gap_mean_min", "double", "Mean minutes between outages."),
        Column("outage_gap_sd_min", "double", "Their sample sd; null for one sample."),
        Column("restore_gap_mean_min", "double", "Mean minutes between restores."),
        Column("restore_gap_sd_min", "double", "Their sample sd; null for one sample."),
    ],
    partitioning=BY_TERRITORY_OR_POOL,
)

process_constants = Table(
    "One row per territory or pool and quantity that does not depend on n, over finished events "
    "of two outages or more.",
    columns=[
        *shared.TERRITORY_OR_POOL,
        QUANTITY,
        Column("value", "double", "The quantity's value."),
    ],
    partitioning=BY_TERRITORY_OR_POOL,
)

fitted_coefficients = Table(
    "One row per territory or pool and quantity: its curve in n, or its constant.",
    columns=[
        *shared.TERRITORY_OR_POOL,
        QUANTITY,
        Column("constant", "double", "In f(n) = constant + Σ amplitude_k·exp(−decay_k·n)."),
        Column("amplitude_1", "double", "Amplitude of the faster exponential; 0 if unused."),
        Column("decay_1", "double", "Its decay per outage; 0 if unused."),
        Column("amplitude_2", "double", "Amplitude of the slower exponential; 0 if unused."),
        Column("decay_2", "double", "Its decay per outage; 0 if unused."),
        Column("rmse", "double", "Sample-weighted error of the fit; null if nothing is fitted."),
        Column("supported_outage_count", "bigint", "The tenth-largest event's size, or 0."),
        Column("largest_outage_count", "bigint", "The largest event's size. Curves stop there."),
    ],
    partitioning=BY_TERRITORY,
    compute=fit_gaps,
    checks=[
        Check(
            "coefficients_are_valid",
            "Terms are finite and not negative, and 1 ≥ decay_1 > decay_2 ≥ 0.",
            query="coefficient_values",
            expectations=[
                *within("least_term", min_value=0),
                between("decay_1", min_value=0, max_value=1),
                between("decay_2", min_value=0),
                *positive("decay_spread"),
            ],
            finding="The fit of {quantity} in {territory} is out of bounds.",
            is_blocking=True,
        ),
        Check(
            "enough_events_to_fit",
            "Each territory has at least 20 finished events of two outages or more.",
            query="event_counts",
            expectations=[between("event_count", min_value=20)],
            finding=(
                "{territory} has too few events of two outages or more ({event_count}), so "
                "{consequence}."
            ),
            remedy="Add more years, or join similar territories under [pools].",
        ),
    ],
)
