"""What a table may be that has no end, and what else could answer a question."""

import re

from resil_pipeline.home.section import Expression
from resil_pipeline.reading import words
from resil_pipeline.reading.mapping.amounts import find_customers, lines, sql_name
from resil_pipeline.reading.mapping.labels import find_id
from resil_pipeline.reading.mapping.profile import Profile
from resil_pipeline.reading.mapping.proposal import Line
from resil_pipeline.reading.mapping.snapshots import may_be_readings
from resil_pipeline.reading.mapping.times import Time, roles_of

_NO_YEAR = re.compile(
    r"(?:[^\W\d]{3,9}\.?[ -]\d\d?|\d\d?\.?[ -][^\W\d]{3,9}|\d\d?[-/.]\d\d?)[., ]+\d\d?:\d\d\b.{0,9}"
)


def in_place_of_an_end(times: list[Time], columns: list[Profile]) -> list[Line]:
    """Customer minutes, polls or snapshots, the likeliest first."""
    times = [time for time in times if not time.is_empty]
    ids = find_id(columns)
    polls = [
        time.line("polled")
        for time in times
        if "start" not in time.roles and (times[1:] or (ids and not time.moments.is_unique))
    ]
    polls += [Line("polled", ())] if times or ids else []
    is_even = any(time.is_even for time in times)
    may_be_snapshots = is_even or (len(times) == 1 and not times[0].roles)
    counts = may_be_readings(times[0], columns) if may_be_snapshots else []
    snapshots = [Line("customers_out", tuple(c.header for c in each)) for each in counts]
    feeds = [*snapshots, *polls] if is_even and not ids else [*polls, *snapshots]
    return [*_from_customer_minutes(columns), *feeds]


def _from_customer_minutes(columns: list[Profile]) -> list[Line]:
    plain, _ = find_customers(columns)
    units = {
        "duration_min": (words.CUSTOMER_MINUTES, words.MINUTES),
        "duration_hours": (words.CUSTOMER_HOURS, words.HOURS),
    }
    return [
        Line(field, (Expression(sql=f"number({sql_name(c)}) / number({sql_name(customers)})"),))
        for customers in plain[:1]
        for c in columns
        for field, (short, unit) in units.items()
        if c.is_number and (c.says(short) or (c.says(words.CUSTOMERS) and c.says(unit)))
    ]


def with_a_year(columns: list[Profile]) -> list[Line]:
    """For times that have no year, lines in which the user can write it."""
    found = [
        c for c in columns if c.is_text and c.cells["cell"].str.fullmatch(_NO_YEAR).mean() > 0.6
    ]
    found.sort(key=lambda column: (column.is_doubtful, "start" not in roles_of(column)))
    return [
        Line(
            field, (Expression(sql=rf"regexp_replace({sql_name(c)}, '[., ]+(\d+:)', '/YYYY \1')"),)
        )
        for field, c in zip(("start", "end"), found, strict=False)
    ]


def could_also_be(field: str, columns: list[Profile]) -> list[Line]:
    """Every column whose values could be this field, whatever its header."""
    filled = [column for column in columns if not column.cells.empty]
    dated = [column for column in filled if column.is_dated]
    if field == "end":
        lengths = [
            column
            for column in filled
            if (column.is_number or column.is_span)
            and not (column.is_dated or column.says(words.NOT_DURATION, words.CUSTOMERS, words.ID))
        ]
        units = ("duration_min", "duration_hours")
        return [*lines(field, dated), *(line for unit in units for line in lines(unit, lengths))]
    if field in ("start", "time"):
        return lines(field, dated)
    is_count = field.startswith("customers")
    return lines(field, [c for c in filled if c not in dated and (c.is_number or not is_count)])
