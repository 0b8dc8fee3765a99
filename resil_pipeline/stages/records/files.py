"""The rows as they were written, and how each file was understood."""

from resil_pipeline.engine.expectations import absent
from resil_pipeline.engine.tables import Check, Table
from resil_pipeline.home.fields import TEXT_COLUMNS, optional
from resil_pipeline.schema import Column
from resil_pipeline.stages import columns as shared
from resil_pipeline.stages.records.intake import INBOX

raw_outages = Table(
    "One row per input row, with its mapped cells as trimmed text. For the order of the files, "
    "sort by source_file and source_row.",
    columns=[
        *shared.INPUT_ROW,
        *TEXT_COLUMNS,
        optional(Column("label_texts", "varchar", "JSON: its cell in each of the [dimensions].")),
        optional(Column("total_text", "varchar", "Any cell that could mark it as a total.")),
        optional(
            Column("is_end_estimated", "boolean", "Whether its end_type calls the end an estimate.")
        ),
        Column("has_extra_cells", "boolean", "Whether it has more cells than the header."),
        Column("cells_without_start", "varchar", "JSON: its cells, if its start is no time."),
        Column(
            "row_digest", "ubigint", "A hash of all the row's cells, mapped or not.", repeats=False
        ),
        Column("is_left_out", "boolean", "Whether the setting `where` is false for it."),
    ],
    source=INBOX,
)

input_files = Table(
    "One row per file or sheet that was read, with its digest and how it was understood.",
    columns=[
        shared.SOURCE_FILE,
        Column("file_name", "varchar", "The file's name in the inbox."),
        Column("file_version", "integer", "Which version of that name in the archive, from 1."),
        Column("file_digest", "varchar", "SHA-256 of the file's bytes."),
        Column("zip_member", "varchar", "Its name inside a zip; else empty."),
        Column("time_kinds", "varchar", "JSON: the territories with instants, and with clocks."),
        Column("reading_key", "varchar", "A hash of its name, bytes and settings."),
        Column("version_note", "varchar", "Why the version before it was passed over, if it was."),
        Column("arrived_at", "timestamp", "When it reached the home, in UTC."),
        Column("is_correcting", "boolean", "Whether its source corrects other files."),
        Column("file_rank", "integer", "A file of higher rank corrects one of lower rank."),
        Column("row_count", "bigint", "Number of rows."),
        Column("layout_row_count", "bigint", "Rows of units, headers, totals and notes."),
        Column("territories", "varchar", "JSON: the territories of its rows."),
        shared.FIRST_TIME_AT,
        shared.LAST_TIME_AT,
        Column("mapped_headers", "varchar", "JSON: the headers that were read for each field."),
        shared.IS_SNAPSHOTS,
        shared.HAS_CUSTOMERS,
        shared.HAS_LOAD,
        Column("fixed_territory", "varchar", "Its territory, where no column gives one."),
        shared.TIMEZONE,
        Column("day_first", "boolean", "Whether 03/04 is 3 April; null if no date needs it."),
        Column("headers_key", "varchar", "A hash of its headers, which files of one kind share."),
        Column("shown_day_first", "boolean", "The order that its own dates show, if they do."),
        Column("is_order_borrowed", "boolean", "Whether day_first comes from files of its kind."),
        Column("decimal_comma_fields", "varchar", "Fields with a decimal comma, by spaces."),
        Column("duration_unit_min", "double", "Minutes in a unit of its durations, if any."),
        Column("load_unit_mw", "double", "Megawatts in a unit of its load."),
        Column("start_offset_s", "integer", "The offset from UTC that the start's header states."),
        Column("end_offset_s", "integer", "The same for its ends, or the times of its polls."),
        Column("zone_offsets", "varchar", "JSON: the offset of each zone abbreviation in it."),
        Column("has_start_clock", "boolean", "Whether the start's clock has a column of its own."),
        Column("has_end_clock", "boolean", "Whether the end's clock has a column of its own."),
        Column("clock_digits", "integer", "4 or 6 for bare clocks, such as 1750 or 175000."),
        Column("is_date_shared", "boolean", "Whether start and end share a date column."),
        Column("is_polls", "boolean", "Whether it lists the outages that were out at each poll."),
        Column("polled_at", "timestamp", "The time of its poll or snapshot, if it is just one."),
        Column("reading_note", "varchar", "Anything assumed or left out in reading it."),
        Column("feed", "varchar", "Its name, with * in place of any date or time."),
        Column("export_number", "integer", "Its place among the exports of that feed, from 1."),
        Column("changes_only", "boolean", "That setting, for its feed."),
        Column("open_statuses", "varchar", "JSON: that setting, for its feed."),
        Column("has_estimates", "boolean", "Whether any of its rows has an estimated end."),
        Column("is_clock_ahead", "boolean", "Whether many of its times are after its arrival."),
        Column("is_timed_by_arrival", "boolean", "Whether it is a poll that tells no time itself."),
        Column("estimate_offset_s", "integer", "The offset that the estimate's header states."),
        Column("estimated_offset_s", "integer", "The same for the time when that was given."),
        Column("unread_headers", "varchar", "JSON: the headers of the columns that were not read."),
        Column("has_still_out", "boolean", "Whether customers_still_out is mapped."),
        Column("restored_statuses", "varchar", "JSON: that setting, for its feed."),
        Column(
            "restored_offset_s", "integer", "The offset that the end's header states, in polls."
        ),
        Column("updated_offset_s", "integer", "The same for the time of the last change."),
        Column("second_polled_at", "timestamp", "polled_at again, if that hour occurred twice."),
        Column(
            "stated_at", "timestamp", "The time of its poll as settled, or the one in its name."
        ),
        Column("changes_from", "timestamp", "Its first `updated`, if it is a file of changes."),
        Column("last_updated_at", "timestamp", "Its newest `updated` that is not ahead."),
        Column("is_incremental", "boolean", "Whether it comes from a fetch with :since."),
        Column("is_trusted", "boolean", "Whether it is believed however many outages it lost."),
    ],
    source=INBOX,
    checks=[
        Check(
            "files_are_read_without_doubt",
            "Nothing had to be assumed or left out to read a file.",
            query="file_notes",
            expectations=[absent("reading_note")],
            finding="{source_file} {reading_note}",
            remedy="",
        ),
        Check(
            "few_times_are_ahead",
            "The newest export of a feed does not have many starts or polls after its own arrival.",
            query="clocks_ahead",
            expectations=[absent("source_file")],
            finding="{source_file} has many times after its own arrival, read {clock}.",
            remedy=(
                "Those outages do not count yet. Unless they are planned work, timezone in "
                "resil.toml is wrong."
            ),
        ),
    ],
)
