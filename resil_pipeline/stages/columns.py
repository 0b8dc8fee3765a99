"""The columns that several stages share."""

from resil_pipeline.home.fields import VALUE_COLUMNS
from resil_pipeline.schema import Column

SOURCE_FILE = Column(
    "source_file",
    "varchar",
    "The input file; with #sheet where it has several, and @version for an earlier version.",
)
SOURCE_ROW = Column("source_row", "bigint", "The row within the file, as a spreadsheet numbers it.")
FIRST_TIME_AT = Column("first_time_at", "timestamp", "The earliest start.")
LAST_TIME_AT = Column("last_time_at", "timestamp", "The newest start or end.")
IS_SNAPSHOTS = Column("is_snapshots", "boolean", "Whether rows are snapshots, not outages.")
HAS_CUSTOMERS = Column("has_customers", "boolean", "Whether customer counts are given.")
HAS_LOAD = Column("has_load", "boolean", "Whether load is given.")
TIMEZONE = Column("timezone", "varchar", "The zone of local times; null unless there is one.")
TERRITORY = Column("territory", "varchar", "The area within which events form, or a pool.")
STARTED_AT = Column(
    "started_at", "timestamp", "When it began: UTC where the zone is known, else as written."
)
RESTORED_AT = Column("restored_at", "timestamp", "When it was restored, on the same clock.")
STARTED_LOCAL = Column("started_local", "timestamp", "When it began, on the local clock.")
CUSTOMERS = Column(
    "customers",
    "double",
    "Customers interrupted, or out at a snapshot. 0 if blank; null with no such column.",
)
IS_CUSTOMERS_BLANK = Column(
    "is_customers_blank", "boolean", "Whether the customer count was blank, and so taken as 0."
)
CAUSE, LOAD_MW, OUTAGE_ID = (VALUE_COLUMNS[name] for name in ("cause", "load_mw", "outage_id"))
STATUS = Column("status", "varchar", "The status, in the utility's words.", needs=("status_text",))
CREW = Column("crew", "varchar", "The crew's status, in the utility's words.", needs=("crew_text",))
ESTIMATE_AT, ESTIMATED_AT = VALUE_COLUMNS["estimate_at"], VALUE_COLUMNS["estimated_at"]
FEED = Column("feed", "varchar", "The files' name, with * in place of any date or time.")
REASON = Column("reason", "varchar", "Why the row was set aside.")
WINNER = (
    Column("winner_file", "varchar", "The file of the row that supersedes it."),
    Column("winner_row", "bigint", "That row."),
)
HAS_GAP = Column("has_gap", "boolean", "Whether polls were silent for long before its end.")
IS_POOL = Column("is_pool", "boolean", "Whether the territory is a pool of others.")
EVENT_ID = Column("event_id", "varchar", "Its territory and start, which survive a refresh.")
OUTAGE_COUNT = Column("outage_count", "bigint", "n, an event's outages; null for snapshots.")
OUTAGE_RATE_PER_H = Column("outage_rate_per_h", "double", "Outages an hour while they occur.")
RESTORE_RATE_PER_H = Column("restore_rate_per_h", "double", "Restores an hour while they occur.")
EVENT_COUNT = Column("event_count", "bigint", "Number of events.")

INPUT_ROW = (SOURCE_FILE, SOURCE_ROW)
TERRITORY_OR_POOL = (TERRITORY, IS_POOL)
OUTAGE_KEY = Column("outage_key", "varchar", "Rows of a territory that share it are one outage.")
OUTAGE = (
    *(TERRITORY, STARTED_AT, RESTORED_AT, STARTED_LOCAL, CUSTOMERS, IS_CUSTOMERS_BLANK),
    *dict.fromkeys([CAUSE, *VALUE_COLUMNS.values()]),
    IS_SNAPSHOTS,
)
LABEL = (
    Column("dimension", "varchar", "Its name under [dimensions]."),
    Column("label", "varchar", "The row's cell in that column; `unknown` if it is blank."),
)
