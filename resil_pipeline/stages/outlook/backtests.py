"""How the outlook would have done in the settled history, and the utility's own estimates did."""

from resil_pipeline.engine.tables import Partitioning, Table
from resil_pipeline.schema import Column
from resil_pipeline.stages import columns as shared
from resil_pipeline.stages.outlook.columns import (
    BACKLOG,
    CONFIDENCE,
    IS_HISTORY_SHORT,
    LEARNED_FROM,
)
from resil_pipeline.stages.outlook.forecasting import tabulate_estimate_trials, tabulate_moments
from resil_pipeline.stages.partitions import BY_TERRITORY

# The trials read the records, but are run again only where settled_histories changes.
WHERE_UNSETTLED = Partitioning(
    "territory",
    lookback="trial_lookback",
    whole=("territories",),
    followed=("input_files", "raw_outages"),
)

settled_histories = Table(
    "One row per territory: the history that its backtests see, which is what an export made at "
    "the start of its as-of time's month would have held.",
    columns=[
        shared.TERRITORY,
        Column("settled_at", "timestamp", "The start of that month, on the clock of started_at."),
        Column("record_count", "bigint", "Records that had ended by then, or readings."),
        Column("digest", "varchar", "A hash of them. The backtests run again when it changes."),
    ],
)

TRIAL = (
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
)
STANDING_COUNT = Column(
    "standing_count", "bigint", "Those with a standing estimate of the utility's."
)

backtest_moments = Table(
    "One row per third hour that the backtest tries: all with ten outages or more open, for the "
    "outlook and the ETRs, and a sample of the others for the ETRs. A miss is in the logarithm of "
    "the minutes plus 30.",
    columns=[
        *TRIAL,
        Column("stands_for", "double", "How many hours: 1, but in the sample of quiet ones."),
        Column("etr_count", "bigint", "Outages that got an ETR; null for snapshots."),
        Column("kept_count", "bigint", "Those that ended by it."),
        Column("miss_sum", "double", "The sum of the misses of their expected times."),
        Column("rank_correlation", "double", "Spearman's, between expected and true times."),
        STANDING_COUNT,
        Column("standing_miss_sum", "double", "The sum of resil's misses on those."),
        Column("own_miss_sum", "double", "The sum of the utility's."),
    ],
    compute=tabulate_moments,
    partitioning=WHERE_UNSETTLED,
)

outlook_trials = Table(
    "One row per moment of the outlook's backtest: the outlook for 90% of the customers out, from "
    "a model that knew only earlier outcomes, beside what happened.",
    columns=TRIAL,
    partitioning=BY_TERRITORY,
)

etr_backtest = Table(
    "One row per territory and size band: how the ETRs of all outages that were open at every "
    "third hour did, from a model that knew only earlier outcomes.",
    columns=[
        shared.TERRITORY,
        Column("size_band", "varchar", "`all`, or `100+` for the hours with so many open."),
        CONFIDENCE,
        Column("forecast_count", "bigint", "Number of ETRs tested."),
        Column("kept_share", "double", "The share that ended by their ETR."),
        Column("miss_factor", "double", "The usual factor between expected and true time."),
        Column("rank_correlation", "double", "How well they were put in order: 1 is perfectly."),
        STANDING_COUNT,
        Column("standing_miss_factor", "double", "resil's miss factor on those."),
        Column("own_miss_factor", "double", "That of the utility's standing estimates."),
    ],
    partitioning=BY_TERRITORY,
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
        Column("bound_factor", "double", "The geometric mean of the bound over what happened."),
        Column("storm_count", "bigint", "Number of weeks that the moments fall in."),
    ],
    partitioning=BY_TERRITORY,
)

estimate_trials = Table(
    "One row per first estimate of the utility's own that the backtest tests, beside the ETR that "
    "resil would have given at that time. All minutes run from estimated_at.",
    columns=[
        shared.TERRITORY,
        shared.OUTAGE_ID,
        Column("estimated_at", "timestamp", "When it was given, on the clock of started_at."),
        Column("open_outages", "bigint", "Outages that were out in the territory then."),
        CONFIDENCE,
        Column("observed_min", "double", "Minutes until the outage was restored."),
        Column("estimate_min", "double", "The utility's estimate of them."),
        Column("median_min", "double", "The median of resil's ETR."),
        Column("bound_min", "double", "Its bound."),
    ],
    compute=tabulate_estimate_trials,
    partitioning=WHERE_UNSETTLED,
)

estimate_scores = Table(
    "One row per territory and size band: the scores of its estimate_trials. Estimates are often "
    "padded on purpose, so read a miss factor beside its kept share.",
    columns=[
        shared.TERRITORY,
        Column("size_band", "varchar", "`all`, or `100+` for those given with so many open."),
        CONFIDENCE,
        Column("outage_count", "bigint", "Number of estimates."),
        Column("own_kept_share", "double", "The share that ended by the utility's estimate."),
        Column("own_miss_factor", "double", "The usual factor between that and what happened."),
        Column("kept_share", "double", "The share that ended by resil's bound."),
        Column("miss_factor", "double", "The usual factor between its median and what happened."),
    ],
    partitioning=BY_TERRITORY,
)
