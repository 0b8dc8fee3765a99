"""Which columns hold an outage's start and its end or duration."""

import re
from dataclasses import dataclass

from resil_pipeline.reading.mapping import words
from resil_pipeline.reading.mapping.profile import Profile
from resil_pipeline.reading.mapping.proposal import Line, Proposal


@dataclass(frozen=True)
class Time:
    """A column of times, or a date and a clock."""

    columns: tuple[Profile, ...]
    roles: frozenset[str]

    def says(self, pattern: re.Pattern[str]) -> bool:
        return any(column.says(pattern) for column in self.columns)

    def line(self, field: str) -> Line:
        return Line(field, tuple(column.header for column in self.columns))


def _roles(column: Profile) -> frozenset[str]:
    if column.says(words.ESTIMATED_END):
        return frozenset({"end"})
    for start, end in [(words.START, words.END), (words.SMALL_START, words.SMALL_END)]:
        if found := {role for role, said in [("start", start), ("end", end)] if column.says(said)}:
            return frozenset(found)
    return frozenset()


def find_times(columns: list[Profile]) -> list[Time]:
    dates = [column for column in columns if column.is_date_alone]
    times = [Time((c,), _roles(c)) for c in columns if c.is_dated and c not in dates]
    for clock in (column for column in columns if column.is_clock):
        roles = _roles(clock)
        own = [date for date in dates if _roles(date) == roles]
        shared = [date for date in dates if not _roles(date)] or [
            column for column in columns if column.is_dated and _roles(column) == {"start"}
        ]
        if fitting := own or shared or (dates if not roles else []):
            date = min(fitting, key=lambda date: (date.says(words.DOUBTFUL), _apart(date, clock)))
            times.append(Time((date, clock), roles or _roles(date)))
    used = {column for time in times for column in time.columns}
    taken = {time.roles for time in times if not time.says(words.DOUBTFUL)}
    times += [Time((d,), _roles(d)) for d in dates if d not in used and _roles(d) not in taken]
    # An end that no outage has reached yet is still the end.
    times += [Time((c,), _roles(c)) for c in columns if c.cells.empty and _names_a_time(c)]
    return sorted(times, key=lambda time: time.says(words.DOUBTFUL))


def _apart(date: Profile, clock: Profile) -> int:
    return clock.index - date.index if date.index < clock.index else 1000 + date.index


def _names_a_time(column: Profile) -> bool:
    is_amount = column.says(words.CUSTOMERS) or column.has_unit
    return (column.says(words.START) or column.says(words.END)) and not is_amount


@dataclass(frozen=True)
class Duration:
    column: Profile
    line: Line

    @property
    def may_exceed_a_day(self) -> bool:
        day = 1440 if self.line.field == "duration_min" else 24
        spans = self.column.cells["cell"].str.match(r"(2[4-9]|[3-9]\d|\d{3,}):")
        return bool((self.column.cells["amount"] >= day).any() or spans.any())


def find_durations(columns: list[Profile]) -> list[Duration]:
    found = []
    units = {"duration_min": words.MINUTES, "duration_hours": words.HOURS}
    for column in columns:
        said = words.words_of(column.header)
        is_named = column.says(words.DURATION) or column.has_unit
        if is_named and not column.says(words.NOT_DURATION) and not re.search("(?<!h )mm ss", said):
            named = [field for field, unit in units.items() if column.says(unit)]
            fields = ["duration_hours"] if column.is_span else named or list(units)
            if column.is_span or column.is_number:
                found += [Duration(column, Line(field, (column.header,))) for field in fields]
    return found


def propose_times(times: list[Time], columns: list[Profile], proposal: Proposal) -> None:
    durations = find_durations(columns)
    named_starts = [time for time in times if "start" in time.roles]
    named_ends = [time for time in times if "end" in time.roles]
    unnamed = [time for time in times if not time.roles]
    plain = [time for time in unnamed if not time.says(words.DOUBTFUL)]
    starts = named_starts + unnamed if named_starts else unnamed or times
    ends = named_ends + [time for time in plain if time != starts[0]]
    is_start_certain = len(named_starts or starts) == 1 and _is_plainly(starts[0], "start", plain)
    end_lines = [time.line("end") for time in ends] + [each.line for each in durations]
    if named_ends:
        is_end_certain = (
            len(named_ends) == 1
            and _is_plainly(ends[0], "end", [time for time in plain if time != starts[0]])
            and _has_its_own_day(starts[0], ends[0], durations)
        )
        if not _is_in_order(starts[0], ends[0]):
            is_start_certain = is_end_certain = False
            starts = [*starts, ends[0]]
            end_lines.append(starts[0].line("end"))
        if len(ends[0].columns) == 2 and not ends[0].columns[0].is_date_alone:
            end_lines.append(Line("duration_hours", (ends[0].columns[1].header,)))
    else:
        # "Duration days" beside "Duration hours" may be the two parts of one duration.
        is_end_certain = (
            len(durations) == 1
            and sum(column.says(words.DURATION) for column in columns) <= 1
            and durations[0].column.says_only(
                words.DURATION, words.MINUTES, words.HOURS, words.TIME, words.END, words.OUT
            )
        )
        others = [time for time in unnamed if not is_start_certain or time != starts[0]]
        end_lines = [each.line for each in durations] + [time.line("end") for time in others]
    proposal.settle("start", [time.line("start") for time in starts], is_certain=is_start_certain)
    proposal.settle("end", end_lines, is_certain=is_end_certain)


def _is_plainly(time: Time, role: str, unnamed: list[Time]) -> bool:
    """Beside a time with no role, only a header that says the role and no more will do."""
    said = words.START if role == "start" else words.END
    is_exact = time.says(said) and all(c.says_only(said, words.TIME) for c in time.columns)
    lacks_clock = len(time.columns) == 1 and time.columns[0].is_date_alone
    return (
        time.roles <= {role}
        and not (time.says(words.DOUBTFUL) or lacks_clock)
        and (is_exact or all(other == time for other in unnamed))
    )


def _has_its_own_day(start: Time, end: Time, durations: list[Duration]) -> bool:
    """An end on the start's date cannot tell a long outage, and may be a duration in h:mm."""
    return end.columns[0] is not start.columns[0] or (
        start.columns[0].is_date_alone and not any(each.may_exceed_a_day for each in durations)
    )


def _is_in_order(start: Time, end: Time) -> bool:
    began, ended = start.columns[0].cells["moment"], end.columns[0].cells["moment"]
    spans = (ended - began).dropna()
    return spans.empty or bool((spans.dt.total_seconds() < 0).mean() < 0.5)
