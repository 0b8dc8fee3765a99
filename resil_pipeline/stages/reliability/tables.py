"""The indices of IEEE 1366."""

from resil_pipeline.engine.expectations import filled
from resil_pipeline.engine.tables import Check, Column, Table
from resil_pipeline.stages import columns as shared

CUSTOMERS_SERVED = Column("customers_served", "double", "Customers served, from the settings.")
SAIDI_MIN = Column("saidi_min", "double", "SAIDI: sustained minutes out per customer served.")
SAIFI = Column("saifi", "double", "SAIFI: sustained interruptions per customer served.")
MAJOR_EVENT_THRESHOLD_MIN = Column(
    "major_event_threshold_min",
    "double",
    "Daily SAIDI above which a day is a major event day; null with under 30 days of history.",
)

daily_reliability = Table(
    "One row per territory and local day with an interruption of over five minutes. Empty "
    "without [customers_served].",
    columns=[
        shared.TERRITORY,
        Column("day", "date", "The local day on which the interruptions began."),
        CUSTOMERS_SERVED,
        SAIDI_MIN,
        SAIFI,
        MAJOR_EVENT_THRESHOLD_MIN,
        Column("is_major_event_day", "boolean", "Whether its SAIDI is above a known threshold."),
    ],
)

reliability_indices = Table(
    "One row per territory and local year with records: the indices of IEEE 1366, with and "
    "without major event days. Empty without [customers_served].",
    columns=[
        shared.TERRITORY,
        Column("year", "integer", "The local calendar year."),
        Column("is_partial_year", "boolean", "Whether part is missing, so it looks too good."),
        CUSTOMERS_SERVED,
        SAIDI_MIN,
        SAIFI,
        Column("caidi_min", "double", "CAIDI: SAIDI / SAIFI, the minutes of an interruption."),
        Column("asai", "double", "ASAI: 1 − SAIDI over the minutes of the whole year."),
        MAJOR_EVENT_THRESHOLD_MIN,
        Column("major_event_days", "bigint", "Number of major event days; null with no threshold."),
        Column("saidi_without_major_days_min", "double", "SAIDI of the other days, if known."),
        Column("saifi_without_major_days", "double", "SAIFI of the other days, if known."),
        Column("caidi_without_major_days_min", "double", "CAIDI of the other days, if known."),
        Column("asai_without_major_days", "double", "ASAI of the other days' minutes, if known."),
    ],
    checks=[
        Check(
            "every_year_has_indices",
            "Each year of a territory under [customers_served] has indices.",
            query="years_without_indices",
            expectations=[filled("saidi_min")],
            finding="{territory} has no reliability indices for {year}.",
            remedy=(
                "They need outage records with customers, and that year under [customers_served]."
            ),
        ),
    ],
)
