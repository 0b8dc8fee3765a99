"""The columns that several of the outlook's tables have."""

from resil_pipeline.schema import Column
from resil_pipeline.stages import columns as shared

CONFIDENCE = Column("confidence", "double", "The share of cases that a bound is meant to cover.")
BACKLOG = (
    Column("open_outages", "bigint", "Outages that are out; null for snapshots."),
    Column("customers_out", "double", "Customers who are out; null with no customer counts."),
)
LEARNED_FROM = Column(
    "learned_from",
    "varchar",
    "Whose past it rests on: own, or prior if only other utilities had backlogs like this. For "
    "snapshots own, pools or home; null if none.",
)
IS_HISTORY_SHORT = Column(
    "is_history_short", "boolean", "Whether the records hold few backlogs like this."
)
AS_OF = Column("as_of", "timestamp", "Its as-of time, on the clock of started_at.")
REMAINING = (
    Column("remaining_median_min", "double", "Median minutes from as_of; null if over 30 days."),
    Column("remaining_bound_min", "double", "Upper bound on them; null if none can be given."),
)
IS_GROWING = Column(
    "is_growing", "boolean", "Whether the storm is still growing, so that no time is announced."
)
OUTLOOK = (
    AS_OF,
    Column("as_of_local", "timestamp", "The same on the local clock."),
    shared.TIMEZONE,
    *BACKLOG,
    Column("customers_share", "double", "The share of those customers that is to be restored."),
    CONFIDENCE,
    *REMAINING,
    Column("restored_median_local", "timestamp", "The median, as a time on the local clock."),
    Column("restored_bound_local", "timestamp", "The bound, as a time on the local clock."),
    Column("is_extrapolated", "boolean", "Whether the backlog is above any in the records."),
    LEARNED_FROM,
    IS_HISTORY_SHORT,
    Column("is_possible_dropout", "boolean", "Whether the newest data may be a dropout."),
    Column("has_unconfirmed_outages", "boolean", "Whether some may be gone: so no bound."),
    IS_GROWING,
)
