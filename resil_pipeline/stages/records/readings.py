"""The rows as they were understood, and the files that were left out."""

from resil_pipeline.engine.expectations import absent
from resil_pipeline.engine.inputs import HOLD_CHECK
from resil_pipeline.engine.tables import Check, Table
from resil_pipeline.schema import Column
from resil_pipeline.stages import columns as shared
from resil_pipeline.stages.records.intake import INBOX

parsed_rows = Table(
    "One row per input row, with its cells read as times and numbers; null where they cannot be.",
    columns=[
        *shared.INPUT_ROW,
        *shared.OUTAGE,
        Column("is_end_blank", "boolean", "Whether it gives no end."),
        shared.STATUS,
        Column(
            "revision",
            "double",
            "Its revision, or the Unix time of its last change.",
            needs=("updated_text",),
        ),
        Column("polled_at", "timestamp", "The time of its poll, on the clock of started_at."),
        Column("has_instant", "boolean", "Whether a time of it has a known zone."),
        Column("has_wall_clock", "boolean", "Whether a time of it has none."),
        Column("duplicate_of", "varchar", "The earlier row of its file that it equals."),
        Column("fault", "varchar", "The reason to set it aside that its own cells give."),
        Column("offending_cell", "varchar", "The cell that has that fault."),
        Column("is_left_out", "boolean", "Whether the setting `where` is false for it."),
        Column(
            "customers_still_out",
            "double",
            "That field; null if it is blank or not mapped.",
            needs=("still_out_text",),
        ),
        Column("has_affected_count", "boolean", "Whether `customers` is not taken from that."),
        shared.CREW,
        Column("lacks_start", "boolean", "Whether it states no start, and starts at its poll."),
        Column(
            "updated_at",
            "timestamp",
            "The time of its last change, if `updated` is a time.",
            needs=("updated_text",),
        ),
        Column("second_at", "timestamp", "Its poll or change again, if that hour occurred twice."),
    ],
    source=INBOX,
    checks=[
        Check(
            "statuses_are_known",
            "Each status of the rows that count is a usual one, or is named in resil.toml.",
            query="unknown_statuses",
            expectations=[absent("statuses")],
            finding="Rows count as outages although their status may mean otherwise: {statuses}.",
            remedy=(
                "Under [records] in resil.toml, list each under cancelled_statuses if nobody lost "
                "power, or else under counted_statuses."
            ),
        ),
        Check(
            "restored_rows_are_not_out",
            "No poll lists an outage as restored, unless restored_statuses is set.",
            query="unset_restored_statuses",
            expectations=[absent("status")],
            finding='Outages that polls list as "{status}" count as still out.',
            remedy=(
                "Under [records] in resil.toml, list that status under restored_statuses, or under "
                "counted_statuses if they are still out."
            ),
        ),
        Check(
            "crews_have_their_stages",
            "Each crew status that tells of a crew at work or on its way is in [crew_stages].",
            query="unlisted_crews",
            expectations=[absent("crew")],
            finding='The crew status "{crew}" counts as no crew yet, but seems to mean {stage}.',
            remedy="Under [crew_stages] in resil.toml, list it under the stage that it means.",
        ),
    ],
)

recent_versions = Table(
    "One row per version of the last seven hours of a file that replaces itself, and the one "
    "before. They show whether the newest has lost its open outages.",
    columns=[
        Column("file_name", "varchar", "Its name in the inbox."),
        Column("export_number", "integer", "Its place among these versions, from 1."),
        shared.LAST_TIME_AT,
        Column("arrived_at", "timestamp", "When it reached the home, in UTC."),
        Column("open_outages", "varchar", "JSON: the outages that it listed as still out."),
    ],
    source=INBOX,
)

skipped_files = Table(
    "One row per file in the inbox whose newest version is not in the tables.",
    columns=[
        Column("file_name", "varchar", "Its name in the inbox, or `inbox` for all of it."),
        Column("is_held", "boolean", "Whether it is held. If not, it is plainly no table."),
        Column("cause", "varchar", "What is wrong, and what to do."),
        Column("consequence", "varchar", "What stands in for it."),
    ],
    source=INBOX,
    checks=[
        Check(
            HOLD_CHECK,
            "The newest version of every file was read, and loses no history.",
            query="held_files",
            expectations=[absent("cause")],
            finding="Held: {place} {cause} {consequence}",
            remedy="",
        ),
        Check(
            "every_file_is_a_table",
            "No file in the inbox had to be passed over.",
            query="other_files",
            expectations=[absent("cause")],
            finding="inbox/{file_name} was passed over, since it {cause}.",
            remedy="",
        ),
    ],
)
