"""The indices of IEEE 1366."""

from resil_pipeline.engine.expectations import between, filled, within
from resil_pipeline.engine.tables import Check, Table
from resil_pipeline.schema import Column
from resil_pipeline.stages import columns as shared
from resil_pipeline.stages.partitions import BY_TERRITORY, BY_TERRITORY_OR_POOL

CUSTOMERS_SERVED = Column("customers_served", "double", "Customers served, from the settings.")
SAIDI_MIN = Column("saidi_min", "double", "SAIDI: sustained minutes out per customer served.")
SAIFI = Column("saifi", "double", "SAIFI: sustained interruptions per customer served.")
MAJOR_EVENT_THRESHOLD_MIN = Column(
    "major_event_threshold_min",
    "double",
    "Daily SAIDI above which a day is a major event day; null with under 30 days of history.",
)

YEAR = Column("year", "integer", "The local reporting year, named after the year of its start.")
IS_PARTIAL_YEAR = Column(
    "is_partial_year", "boolean", "Whether part of the year is missing, so it looks too good."
)
CAIDI_MIN = Column("caidi_min", "double", "CAIDI: SAIDI / SAIFI, the minutes of an interruption.")
DAY_COLUMNS = [
    shared.TERRITORY,
    Column("day", "date", "The local day on which the interruptions began."),
    CUSTOMERS_SERVED,
    SAIDI_MIN,
    SAIFI,
    MAJOR_EVENT_THRESHOLD_MIN,
    Column("is_major_event_day", "boolean", "Whether its SAIDI is above a known threshold."),
    YEAR,
]

daily_reliability = Table(
    "One row per territory and local day with a sustained interruption. Empty without "
    "[customers_served].",
    columns=DAY_COLUMNS,
    partitioning=BY_TERRITORY_OR_POOL,
)

pool_daily_reliability = Table(
    "One row per pool and local day with a sustained interruption, where its members all have "
    "customers served. A pool has major event days of its own.",
    columns=DAY_COLUMNS,
    partitioning=BY_TERRITORY_OR_POOL,
)

reliability_indices = Table(
    "One row per territory and reporting year with records: the indices of IEEE 1366, with and "
    "without major event days. Empty without [customers_served].",
    columns=[
        shared.TERRITORY,
        YEAR,
        IS_PARTIAL_YEAR,
        CUSTOMERS_SERVED,
        SAIDI_MIN,
        SAIFI,
        CAIDI_MIN,
        Column("asai", "double", "ASAI: 1 − SAIDI over the minutes of the whole year."),
        MAJOR_EVENT_THRESHOLD_MIN,
        Column("major_event_days", "bigint", "Number of major event days; null with no threshold."),
        Column("saidi_without_major_days_min", "double", "SAIDI of the other days, if known."),
        Column("saifi_without_major_days", "double", "SAIFI of the other days, if known."),
        Column("caidi_without_major_days_min", "double", "CAIDI of the other days, if known."),
        Column("asai_without_major_days", "double", "ASAI of the other days' minutes, if known."),
    ],
    partitioning=BY_TERRITORY_OR_POOL,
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

outage_labels = Table(
    "One row per accepted row and dimension of [dimensions], with its label.",
    columns=[
        *shared.INPUT_ROW,
        shared.TERRITORY,
        *shared.LABEL,
    ],
    partitioning=BY_TERRITORY,
    checks=[
        Check(
            "dimensions_have_labels",
            "Each of the [dimensions] labels some row.",
            query="labelled_rows",
            expectations=[between("labelled_count", min_value=1)],
            finding='No outage has a {dimension}: the column "{header}" is missing or blank.',
            remedy="Check the header under [dimensions] in resil.toml.",
        ),
    ],
)

reliability_breakdown = Table(
    "One row per territory or pool, year, basis, dimension and label: the indices in parts that "
    "add up. Filter on basis, dimension and is_pool before adding. Empty without "
    "[customers_served].",
    columns=[
        *shared.TERRITORY_OR_POOL,
        YEAR,
        Column(
            "basis",
            "varchar",
            "`all`; `without_major_days`, in a year with a threshold; and with supply_causes, "
            "`without_supply_loss` and `without_both`.",
        ),
        Column(
            "dimension", "varchar", "`all`, `month`, `cause`, `class` or one of the [dimensions]."
        ),
        Column("label", "varchar", "`all`, a month such as `2024-03`, or the utility's own."),
        Column("outage_count", "bigint", "Sustained outages. One of several rows counts once."),
        SAIDI_MIN,
        SAIFI,
        CAIDI_MIN,
        Column("maifi", "double", "MAIFI: shorter interruptions per customer served."),
        Column("customers_interrupted", "double", "Customers of the sustained interruptions."),
        Column("customer_minutes", "double", "Their customer minutes."),
        Column("customers_served", "double", "Customers served in the whole territory or pool."),
        IS_PARTIAL_YEAR,
    ],
    partitioning=BY_TERRITORY_OR_POOL,
    checks=[
        Check(
            "parts_add_up",
            "In each dimension, the parts add up to the SAIDI of reliability_indices.",
            query="summed_parts",
            expectations=within("error", max_value=1e-6),
            finding="The SAIDI of {territory} in {year} differs from its sum by {dimension}.",
            is_blocking=True,
        ),
        Check(
            "supply_causes_occur",
            "Each cause in supply_causes and planned_causes is that of some accepted row.",
            query="supply_rows",
            expectations=[between("row_count", min_value=1)],
            finding='No outage has the cause "{named_cause}", which {setting} names.',
            remedy="If it is misspelt, those outages count as ordinary ones in the indices.",
        ),
    ],
)
