"""Events, their curves and their measures."""

from resil_pipeline.engine.expectations import absent, between, equal, within
from resil_pipeline.engine.tables import Check, Partitioning, Table
from resil_pipeline.schema import Column
from resil_pipeline.stages import columns as shared
from resil_pipeline.stages.events.linking import link_groups, unchaining_rule
from resil_pipeline.stages.partitions import BY_EVENT

HAS_GAP = Column("has_gap", "boolean", "Whether a feed fell silent for over four median steps.")
RECORD_COUNT = Column("record_count", "bigint", 'Its outages before any cancel under "net".')
ENDED_AT = Column("ended_at", "timestamp", "The event's last restore, on the clock of started_at.")
IS_ONGOING = Column("is_ongoing", "boolean", "Whether it may not be over, and feeds no fit.")

event_outages = Table(
    "One row per accepted row, with its event. A snapshot is restored when it stops holding, "
    "and has no event if it counts as 0.",
    columns=[
        shared.EVENT_ID,
        *shared.INPUT_ROW,
        shared.TERRITORY,
        shared.STARTED_AT,
        shared.RESTORED_AT,
        shared.STARTED_LOCAL,
        shared.CUSTOMERS,
        shared.IS_CUSTOMERS_BLANK,
        shared.LOAD_MW,
        shared.CAUSE,
        Column("is_first_step", "boolean", "Whether it begins an outage; null for snapshots."),
        Column("is_last_step", "boolean", "Whether it ends an outage; null for snapshots."),
        HAS_GAP,
    ],
    partitioning=Partitioning("time", lookback="event_lookback"),
    uses=[link_groups],
    checks=[
        Check(
            "every_outage_has_an_event",
            "Each validated outage is in exactly one event.",
            query="grouped_rows",
            expectations=[equal("validated_rows", "grouped_rows")],
            finding=(
                "{territory} has {validated_rows:,} rows, but its events hold {grouped_rows:,}."
            ),
            is_blocking=True,
            is_local=True,
        ),
    ],
)

events = Table(
    "One row per event: a time in which a territory always had something out.",
    columns=[
        shared.EVENT_ID,
        shared.TERRITORY,
        shared.OUTAGE_COUNT,
        RECORD_COUNT,
        shared.STARTED_AT,
        ENDED_AT,
        shared.STARTED_LOCAL,
        IS_ONGOING,
        HAS_GAP,
    ],
    partitioning=Partitioning(
        "event", lookback="ongoing_lookback", followed=("open_outages", "as_of_times")
    ),
    checks=[
        Check(
            "events_are_valid",
            "Each event has its own id, an outage, and no end before its start.",
            query="event_values",
            expectations=[
                between("events_with_this_id", max_value=1),
                *within("duration_min", min_value=0),
                between("outage_count", min_value=1),
            ],
            finding="{event_id} is no valid event.",
            is_blocking=True,
            is_local=True,
        ),
        Check(
            "no_event_swallows_the_history",
            "No event of 10 outages or more lasts 60 days or a fifth of the history, and no "
            "territory's outages chain into events of over 14 days.",
            query="swallowing_events",
            uses=[unchaining_rule],
            expectations=[absent("longest_outages")],
            finding=(
                "One event swallows {history_share:.0%} of the history of {territory}: "
                "{outage_count:,} outages over {days:,.1f} days, held together by "
                "{longest_outages}; try {setting} under [events]."
            ),
            remedy="Unless it is one real storm, it distorts fits and forecasts.",
        ),
    ],
)

event_curves = Table(
    "One row per event and moment of change: the outage process, the restore process and the "
    "resilience curve from that moment on, for components, customers and load.",
    columns=[
        shared.EVENT_ID,
        Column("changed_at", "timestamp", "The moment of change, on the clock of started_at."),
        Column(
            "held_min",
            "double",
            "Minutes until the event's next change; 0 at its last.",
            repeats=False,
        ),
        Column("outage_process", "bigint", "O(t): outages begun at or before this moment."),
        Column("restore_process", "bigint", "R(t): outages restored at or before this moment."),
        Column("resilience_curve", "bigint", "C(t) = R(t) − O(t): minus the outages now out."),
        Column("customer_outage_process", "double", "Customers interrupted by this moment."),
        Column("customer_restore_process", "double", "Customers restored by this moment."),
        Column("customer_resilience_curve", "double", "Minus the customers now out."),
        Column(
            "load_outage_process",
            "double",
            "Megawatts lost at or before this moment.",
            needs=("load_text",),
        ),
        Column(
            "load_restore_process",
            "double",
            "Megawatts restored at or before this moment.",
            needs=("load_text",),
        ),
        Column(
            "load_resilience_curve", "double", "Minus the megawatts now out.", needs=("load_text",)
        ),
    ],
    partitioning=BY_EVENT,
    checks=[
        Check(
            "curves_end_at_zero",
            "Every resilience curve ends at 0, and never rises above it.",
            query="curve_ends",
            expectations=[
                *within("last_value", max_value=0),
                between("highest_value", max_value=0),
            ],
            finding="The curve of {event_id} does not end at 0, or rises above it.",
            is_blocking=True,
            is_local=True,
        ),
    ],
)

event_metrics = Table(
    "One row per event, with its durations, rates, peaks and customer hours.",
    columns=[
        shared.EVENT_ID,
        shared.TERRITORY,
        shared.STARTED_AT,
        ENDED_AT,
        shared.STARTED_LOCAL,
        shared.OUTAGE_COUNT,
        RECORD_COUNT,
        Column("first_restore_delay_min", "double", "From the first outage to the first restore."),
        Column("outage_duration_min", "double", "Minutes from the first outage to the last."),
        Column("restore_duration_min", "double", "Minutes from the first restore to the last."),
        Column("event_duration_min", "double", "From the first outage to the last restore."),
        Column(
            "overlap_fraction",
            "double",
            "First restore to last outage, as a share of the event; negative if they do not "
            "overlap.",
        ),
        shared.OUTAGE_RATE_PER_H,
        shared.RESTORE_RATE_PER_H,
        Column("peak_outages", "bigint", "The most outages out at once."),
        Column("customers_interrupted", "double", "The sum of customers over all outages."),
        Column("peak_customers_out", "double", "The most customers out at once."),
        Column("customer_hours", "double", "The area between the two customer processes."),
        Column("blank_customer_count", "bigint", "Rows whose customer count was blank, so 0."),
        Column("load_interrupted_mw", "double", "The sum of load over all outages, in megawatts."),
        Column("peak_load_mw", "double", "The most megawatts out at once."),
        Column("energy_not_served_mwh", "double", "The area between the two load processes."),
        Column("main_cause", "varchar", "The most frequent cause; of equals, the first by name."),
        IS_ONGOING,
        HAS_GAP,
    ],
    partitioning=BY_EVENT,
    checks=[
        Check(
            "area_equals_sum",
            "The area between the processes is the sum of customers (or load) × duration.",
            query="areas",
            expectations=[
                *within("error_over_tolerance", max_value=1),
            ],
            finding="The area of {event_id} differs from the sum over its outages.",
            is_blocking=True,
            is_local=True,
        ),
    ],
)
