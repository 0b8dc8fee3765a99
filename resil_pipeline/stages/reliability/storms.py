"""How customers were restored in each event, and how often it gets that bad."""

import numpy as np
import pandas as pd

from resil_pipeline.engine.tables import Partitioning, Table
from resil_pipeline.method.risk import poisson_interval
from resil_pipeline.schema import Column
from resil_pipeline.stages import columns as shared

event_restoration = Table(
    "One row per event with customers: how quickly they were restored.",
    columns=[
        shared.EVENT_ID,
        shared.TERRITORY,
        Column("peak_at", "timestamp", "The first peak of customers out, on the `_at` clock."),
        Column("peak_customers_out", "double", "The most customers out at once."),
        *(
            Column(
                f"restored_{percent}_min",
                "double",
                f"Minutes from the peak until at most {100 - percent}% as many are out; for "
                "snapshots, for an hour on end.",
            )
            for percent in (50, 90, 95)
        ),
        *(
            Column(
                f"customers_over_{hours}h",
                "double",
                f"Customers whose own outage lasted over {hours} hours; null for snapshots.",
            )
            for hours in (8, 12, 24, 48)
        ),
        Column("is_ongoing", "boolean", "Whether it may not be over, so these may yet grow."),
        Column(
            "is_soon_resumed",
            "boolean",
            "Whether its snapshots show customers out again within an hour of its end, so that a "
            "time which runs to that end may be too short.",
        ),
    ],
    partitioning=Partitioning("event", lookback="resumed_lookback"),
)


def poisson_bounds() -> pd.DataFrame:
    """The ranks of event_risk, each with the 90% interval of such a count."""
    rank = np.arange(1, 201)
    low, high = poisson_interval(rank, 0.9)
    return pd.DataFrame({"rank": rank, "count_low": low, "count_high": high})


event_risk = Table(
    "One row for each of a territory's 200 worst finished events: how often it gets that bad.",
    columns=[
        shared.EVENT_ID,
        shared.TERRITORY,
        Column("rank", "integer", "1 for the most customer hours; of equals, the earlier first."),
        Column("customer_hours", "double", "The event's customer hours."),
        Column("years", "double", "The years of the territory's history, less its record gaps."),
        Column("times_per_year", "double", "How often it is reached or passed: rank / years."),
        Column("times_per_year_low", "double", "The low end of its 90% Poisson interval."),
        Column("times_per_year_high", "double", "The high end of that interval."),
    ],
    uses=[poisson_bounds],
)
