"""Which columns hold an outage's start and its end or duration."""

import re
from dataclasses import dataclass

from resil_pipeline.mapping import words
from resil_pipeline.mapping.profile import Profile
from resil_pipeline.mapping.proposal import Line, Proposal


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
    return (column.says(words.START) or column.says(words.END)) and not column.says(words.CUSTOMERS)


def find_durations(columns: list[Profile]) -> list[Line]:
    lines = []
    for column in columns:
        if column.says(words.DURATION) and not column.says(words.NOT_DURATION):
            units = [("duration_min", words.MINUTES), ("duration_hours", words.HOURS)]
            named = [field for field, unit in units if column.says(unit)]
            if column.is_span:
                lines.append(Line("duration_hours", (column.header,)))
            elif column.is_number:
                lines += [Line(field, (column.header,)) for field in named or dict(units)]
    return lines


def propose_times(times: list[Time], durations: list[Line], proposal: Proposal) -> None:
    named_starts = [time for time in times if "start" in time.roles]
    named_ends = [time for time in times if "end" in time.roles]
    unnamed = [time for time in times if not time.roles]
    plain = [time for time in unnamed if not time.says(words.DOUBTFUL)]
    starts = named_starts + plain if named_starts else unnamed or times
    # "Report date" cannot be the start where a column says that it is, but "Outage time" can.
    start_rivals = [t for t in starts[1:] if t.roles or not starts[0].says(words.START)]
    is_start_certain = not start_rivals and _is_plainly(starts[0], "start")
    ends = named_ends or [time for time in unnamed if not is_start_certain or time != starts[0]]
    if named_ends and not named_ends[0].says(words.END):
        ends = named_ends + [time for time in plain if time != starts[0]]
    if len(named_ends) == 1 and len(ends) == 1 and _is_plainly(ends[0], "end"):
        is_end_certain = is_in_order = _is_in_order(starts[0], ends[0])
        end_lines = [ends[0].line("end")]
        if not is_in_order:
            is_start_certain = False
            starts = [*starts, ends[0]]
            end_lines += [starts[0].line("end"), *durations]
    else:
        is_end_certain = not named_ends and len(durations) == 1
        end_lines = [time.line("end") for time in ends]
        end_lines = end_lines + durations if named_ends else durations + end_lines
    proposal.settle("start", [time.line("start") for time in starts], is_certain=is_start_certain)
    proposal.settle("end", end_lines, is_certain=is_end_certain)


def _is_plainly(time: Time, role: str) -> bool:
    return time.roles <= {role} and not time.says(words.DOUBTFUL)


def _is_in_order(start: Time, end: Time) -> bool:
    began, ended = start.columns[0].cells["moment"], end.columns[0].cells["moment"]
    spans = (ended - began).dropna()
    return spans.empty or bool((spans.dt.total_seconds() < 0).mean() < 0.5)
