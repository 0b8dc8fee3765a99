"""The checks. Each is a few expectations of the rows that a query in sql/checks gives."""

from dataclasses import dataclass
from typing import Any

Expectation = tuple[str, dict[str, Any]]
"""The name of a Great Expectations class and its arguments, so that importing this is quick."""


@dataclass(frozen=True)
class Check:
    name: str
    table: str
    query: str
    is_blocking: bool
    description: str
    expectations: tuple[Expectation, ...]
    finding: str
    """What to say of one offending row, with its columns in braces."""
    remedy: str


def _within(column: str, **bounds: float) -> tuple[Expectation, ...]:
    # A range passes over nulls, so they need an expectation of their own.
    return (*_filled(column), *_between(column, **bounds))


def _filled(column: str) -> tuple[Expectation, ...]:
    return (("ExpectColumnValuesToNotBeNull", {"column": column}),)


def _equal(one: str, other: str) -> tuple[Expectation, ...]:
    return (("ExpectColumnPairValuesToBeEqual", {"column_A": one, "column_B": other}),)


def _absent(column: str) -> tuple[Expectation, ...]:
    return (("ExpectColumnValuesToBeNull", {"column": column}),)


def _between(column: str, **bounds: float) -> tuple[Expectation, ...]:
    return (("ExpectColumnValuesToBeBetween", {"column": column, **bounds}),)


_REBUILD = "Rebuild with `resil run --force`; if it fails again, the fault is in resil."

INVARIANTS = (
    Check(
        name="rows_are_conserved",
        table="validated_outages",
        query="row_counts",
        is_blocking=True,
        description="In each file, rows in = validated + rejected.",
        expectations=_equal("rows_in", "rows_out"),
        finding="{source_file} has {rows_in:,} rows, but {rows_out:,} are validated or rejected.",
        remedy=_REBUILD,
    ),
    Check(
        name="outages_are_valid",
        table="validated_outages",
        query="outage_values",
        is_blocking=True,
        description="Each outage has a territory, a start and a later end, and no negative amount.",
        expectations=(
            *_within("duration_min", min_value=0, strict_min=True),
            *_between("least_amount", min_value=0),
        ),
        finding="{source_file} row {source_row} is no valid outage.",
        remedy=_REBUILD,
    ),
    Check(
        name="customers_are_filled",
        table="validated_outages",
        query="outage_values",
        is_blocking=True,
        description="No blank customer count is left null.",
        expectations=_filled("customers"),
        finding="{source_file} row {source_row} has no customer count.",
        remedy=_REBUILD,
    ),
    Check(
        name="every_outage_has_an_event",
        table="event_outages",
        query="grouped_rows",
        is_blocking=True,
        description="Each validated outage is in exactly one event.",
        expectations=_equal("validated_rows", "grouped_rows"),
        finding="{territory} has {validated_rows:,} rows, but its events hold {grouped_rows:,}.",
        remedy=_REBUILD,
    ),
    Check(
        name="events_are_valid",
        table="events",
        query="event_values",
        is_blocking=True,
        description="Each event has its own id, an outage, and no end before its start.",
        expectations=(
            *_between("events_with_this_id", max_value=1),
            *_within("duration_min", min_value=0),
            *_between("outage_count", min_value=1),
        ),
        finding="{event_id} is no valid event.",
        remedy=_REBUILD,
    ),
    Check(
        name="curves_end_at_zero",
        table="event_curves",
        query="curve_ends",
        is_blocking=True,
        description="Every resilience curve ends at 0, and never rises above it.",
        expectations=(*_within("last_value", max_value=0), *_between("highest_value", max_value=0)),
        finding="The curve of {event_id} does not end at 0, or rises above it.",
        remedy=_REBUILD,
    ),
    Check(
        name="area_equals_sum",
        table="event_metrics",
        query="areas",
        is_blocking=True,
        description="The area between the processes is the sum of customers (or load) × duration.",
        expectations=_within("error_over_tolerance", max_value=1),
        finding="The area of {event_id} differs from the sum over its outages.",
        remedy=_REBUILD,
    ),
    Check(
        name="samples_are_complete",
        table="process_samples",
        query="sample_counts",
        is_blocking=True,
        description="An event of n outages gives n − 1 gaps of each kind, none negative.",
        expectations=_equal("expected_gaps", "sampled_gaps"),
        finding="{territory} has {sampled_gaps:,} sound gaps in place of {expected_gaps:,}.",
        remedy=_REBUILD,
    ),
    Check(
        name="coefficients_are_valid",
        table="fitted_coefficients",
        query="coefficient_values",
        is_blocking=True,
        description="Terms are finite and not negative, and 1 ≥ decay_1 > decay_2 ≥ 0.",
        expectations=(
            *_within("least_term", min_value=0),
            *_between("decay_1", min_value=0, max_value=1),
            *_between("decay_2", min_value=0),
            *_within("decay_spread", min_value=0, strict_min=True),
        ),
        finding="The fit of {quantity} in {territory} is out of bounds.",
        remedy=_REBUILD,
    ),
)

WARNINGS = (
    Check(
        name="files_are_read_without_doubt",
        table="input_files",
        query="file_notes",
        is_blocking=False,
        description="Nothing had to be assumed or left out to read a file.",
        expectations=_absent("reading_note"),
        finding="{source_file} {reading_note}",
        remedy="",
    ),
    Check(
        name="excluded_causes_occur",
        table="rejected_outages",
        query="excluded_causes",
        is_blocking=False,
        description="Each cause in exclude_causes is that of some row.",
        expectations=_between("row_count", min_value=1),
        finding='No row has the cause "{cause}", which exclude_causes names.',
        remedy="If it is misspelt, those outages are counted.",
    ),
    Check(
        name="few_rows_are_rejected",
        table="validated_outages",
        query="row_counts",
        is_blocking=False,
        description="At most 10% of a file's rows are faulty or duplicates.",
        expectations=_between("faulty_share", max_value=0.1),
        finding="{source_file} has many rows set aside: {faulty_rows:,} ({faulty_share:.0%}).",
        remedy="The table rejected_outages gives each with its reason.",
    ),
    Check(
        name="few_customer_counts_are_blank",
        table="validated_outages",
        query="blank_customers",
        is_blocking=False,
        description="At most 5% of a territory's customer counts are blank.",
        expectations=_between("blank_share", max_value=0.05),
        finding="{territory} has many blank customer counts: {blank_count:,} ({blank_share:.0%}).",
        remedy="They count as 0, so customer figures may be too low.",
    ),
    Check(
        name="ids_are_not_repeated",
        table="validated_outages",
        query="repeated_ids",
        is_blocking=False,
        description="Unless repeated_ids says what it means, no id occurs twice in a territory.",
        expectations=_between("repeated_count", max_value=0),
        finding='{territory} has repeated ids: {repeated_count:,}, such as "{example_id}".',
        remedy=(
            'Each row counts as an outage (repeated_ids = "separate"). Under [records], set '
            '"steps" if they are one outage restored in steps, or "latest" if they are updates.'
        ),
    ),
    Check(
        name="exports_agree",
        table="validated_outages",
        query="likely_corrections",
        is_blocking=False,
        description="No outage or snapshot seems to be counted from two files or sheets.",
        expectations=_between("file_count", max_value=1),
        finding="{one_row} and {other_row} seem to tell of the same thing.",
        remedy="Both count. If so, map an id that they share, or take out the older file.",
    ),
    Check(
        name="snapshots_are_unambiguous",
        table="validated_outages",
        query="repeated_hours",
        is_blocking=False,
        description="No snapshots add up at a local time that occurs twice.",
        expectations=_between("row_count", max_value=1),
        finding="{territory} has {row_count} readings at {started_local}, which occurs twice.",
        remedy="They were added up. If they are an hour apart, export times with offsets.",
    ),
    Check(
        name="territories_are_distinct",
        table="territories",
        query="similar_names",
        is_blocking=False,
        description="No two territories differ only in letter case, accents or spacing.",
        expectations=_between("spelling_count", max_value=1),
        finding="{spellings} count as separate territories.",
        remedy="If they are one, spell it alike in the files, or set territory under [[sources]].",
    ),
    Check(
        name="records_have_no_long_gap",
        table="record_gaps",
        query="silences",
        is_blocking=False,
        description="No territory has a long stretch with no records.",
        expectations=_between("silent_days", max_value=0),
        finding=(
            "{territory} has no records for {silent_days:,} days, between {last_day_before} and "
            "{first_day_after}."
        ),
        remedy="Is an export missing?",
    ),
    Check(
        name="no_event_swallows_the_history",
        table="events",
        query="swallowing_events",
        is_blocking=False,
        description="No event of 10 outages or more lasts 60 days, or a fifth of the history.",
        expectations=_absent("longest_outages"),
        finding=(
            "One event swallows {history_share:.0%} of the history of {territory}: "
            "{outage_count:,} outages over {days:,.1f} days, held together by {longest_outages}; "
            "try {setting} under [events]."
        ),
        remedy="Unless it is one real storm, it distorts fits and forecasts.",
    ),
    Check(
        name="enough_events_to_fit",
        table="fitted_coefficients",
        query="event_counts",
        is_blocking=False,
        description="Each territory has at least 20 finished events of two outages or more.",
        expectations=_between("event_count", min_value=20),
        finding=(
            "{territory} has too few events of two outages or more ({event_count}), so "
            "{consequence}."
        ),
        remedy="Add more years, or join similar territories under [pools].",
    ),
    Check(
        name="customer_hours_are_not_negative",
        table="resilience_metrics",
        query="negative_areas",
        is_blocking=False,
        description="The paper's formula for customer hours and energy does not turn negative.",
        expectations=_between("negative_count", max_value=0),
        finding=(
            "In {territory}, the paper's formula for customer hours or energy turns negative, "
            "first at {first_outage_count:,} outages."
        ),
        remedy="resilience_metrics has null there; the calibrated forecast is not affected.",
    ),
    Check(
        name="bounds_held_in_the_backtest",
        table="forecast_backtest",
        query="backtest_shortfalls",
        is_blocking=False,
        description="In no band is the calibrated bound's coverage significantly (1%) below 95%.",
        expectations=_between("chance", min_value=0.01),
        finding=(
            "In {territory}, the 95% bound on {metric} covered only {coverage:.0%} of "
            "{event_count:,} past events of {size_band} outages."
        ),
        remedy="Announce such bounds with care.",
    ),
    Check(
        name="every_year_has_indices",
        table="reliability_indices",
        query="years_without_indices",
        is_blocking=False,
        description="Each year of a territory under [customers_served] has indices.",
        expectations=_filled("saidi_min"),
        finding="{territory} has no reliability indices for {year}.",
        remedy="They need outage records with customers, and that year under [customers_served].",
    ),
)

CHECKS = INVARIANTS + WARNINGS


def checks_of(table: str) -> list[Check]:
    return [check for check in CHECKS if check.table == table]
