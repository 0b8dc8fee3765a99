"""Which columns hold an outage's start and its end or duration."""

import re
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from resil_pipeline.reading import words
from resil_pipeline.reading.mapping.profile import Profile
from resil_pipeline.reading.mapping.proposal import Line, Proposal

_START, _END = frozenset({"start"}), frozenset({"end"})


@dataclass(frozen=True)
class Time:
    """A column of times, or a date and a clock."""

    columns: tuple[Profile, ...]
    roles: frozenset[str]
    is_paired_by_guess: bool = False

    def says(self, *patterns: words.Words) -> bool:
        return any(column.says(*patterns) for column in self.columns)

    def line(self, field: str) -> Line:
        return Line(field, tuple(column.header for column in self.columns))

    @property
    def is_doubtful(self) -> bool:
        return self.is_paired_by_guess or any(column.is_doubtful for column in self.columns)

    @property
    def is_empty(self) -> bool:
        return self.columns[-1].cells.empty

    @property
    def is_even(self) -> bool:
        """Whether its times come at about one step, as outages' starts never do."""
        steps = self.moments.drop_duplicates().sort_values().diff().dropna().dt.total_seconds()
        return len(steps) > 2 and bool(((steps / steps.median() - 1).abs() < 0.15).mean() > 0.6)

    @property
    def moments(self) -> "pd.Series[Any]":
        moments = self.columns[0].cells["moment"]
        if len(self.columns) == 1:
            return moments
        clocks = pd.to_timedelta(self.columns[1].cells["clock_s"], unit="s")
        return pd.Series(moments.dt.normalize() + clocks)


def roles_of(column: Profile) -> frozenset[str]:
    if column.says(words.ESTIMATED_END):
        return _END
    for start, end in [(words.START, words.END), (words.SMALL_START, words.SMALL_END)]:
        if found := {role for role, said in [("start", start), ("end", end)] if column.says(said)}:
            # "Reported on" and "Updated on" are no ends.
            is_mere_word = end is words.SMALL_END and column.says(words.UPDATED, words.POLL)
            return frozenset() if is_mere_word else frozenset(found)
    return frozenset()


def find_estimates(columns: list[Profile]) -> list[Profile]:
    """The times and durations that are foreseen. Beside a real start, so is a planned end."""
    timed = [c for c in columns if c.is_dated or c.is_clock or c.cells.empty]
    has_real_start = any(roles_of(c) == _START and not c.says(words.PLANNED) for c in timed)
    return [
        column
        for column in columns
        if roles_of(column) != _START
        and (column in timed or column.says(words.DURATION, words.END) or column.has_unit)
        and (column.says(words.ESTIMATE) or (has_real_start and column.says(words.PLANNED)))
    ]


def propose_estimate(estimates: list[Profile], proposal: Proposal) -> None:
    """The utility's estimated end and, by its header, the time at which that was given."""
    dated = [c for c in estimates if c.is_dated and not c.is_date_alone and not c.says(words.START)]
    given = [column for column in dated if _says_when_given(column.header)]
    ends = [Time((c,), _END) for c in estimates if c in dated and c not in given]
    dates, clocks = [c for c in estimates if c.is_date_alone], [c for c in estimates if c.is_clock]
    if not ends and len(dates) == len(clocks) == 1:
        ends = [Time((dates[0], clocks[0]), _END)]
    # An estimate that no outage has yet is still the estimate.
    ends = ends or [
        Time((column,), _END)
        for column in estimates
        if column.cells.empty and roles_of(column) == _END and not _says_when_given(column.header)
    ]
    # A crew's ETA is when it arrives.
    ends = [
        time
        for time in ends
        if not time.says(words.CREW) or time.roles <= roles_of(time.columns[0])
    ]
    lines = [time.line("estimate") for time in ends]
    proposal.chosen += lines[:1]
    proposal.suggestions += lines[1:]
    if lines and given:
        proposal.chosen.append(Line("estimated_at", (given[0].header,)))


def _says_when_given(header: str) -> bool:
    is_bare = words.words_of(header) in ("estimated at", "estimated on")
    return is_bare or words.says(header, words.UPDATED, words.GIVEN)


def find_times(columns: list[Profile]) -> list[Time]:
    dates = [column for column in columns if column.is_date_alone]
    if ranges := _ranges(columns, dates):
        return ranges
    times = [Time((c,), roles_of(c)) for c in columns if c.is_dated and c not in dates]
    clocks = [column for column in columns if column.is_clock]
    times += _in_two_pairs(dates, clocks) or [
        time for clock in clocks if (time := _with_its_date(clock, dates, columns))
    ]
    used = {column for time in times for column in time.columns}
    taken = {time.roles for time in times if not time.is_doubtful}
    times += [
        Time((date,), roles_of(date))
        for date in dates
        if date not in used and (roles_of(date) not in taken or date.midnight_share < 1)
    ]
    # An end that no outage has reached yet is still the end.
    filled = {time.roles for time in times if not time.is_doubtful}
    empty = [Time((c,), roles_of(c)) for c in columns if c.cells.empty and _names_a_time(c)]
    times += [time for time in empty if time.roles not in filled]
    return sorted(times, key=lambda time: time.is_doubtful)


def _ranges(columns: list[Profile], dates: list[Profile]) -> list[Time]:
    """A cell such as 09:00-13:30 is both the start and the end."""
    ranges = [column for column in columns if column.is_range and not column.is_doubtful]
    days = [date for date in dates if not date.is_doubtful]
    others = [column for column in columns if column not in (*dates, *ranges)]
    if len(ranges) != 1 or any((c.is_dated or c.is_clock) and not c.is_doubtful for c in others):
        return []
    is_whole = ranges[0].cells["cell"].str.len().min() > 18 and not days
    if not is_whole and len(days) != 1:
        return []
    return [Time((*days, ranges[0]), role) for role in (_START, _END)]


def _with_its_date(clock: Profile, dates: list[Profile], columns: list[Profile]) -> Time | None:
    roles = roles_of(clock)
    own = [d for d in dates if roles_of(d) == roles or (not roles and d.index == clock.index - 1)]
    shared = [date for date in dates if not roles_of(date)] or [
        column for column in columns if column.is_dated and roles_of(column) == _START
    ]
    if not (fitting := own or shared or (dates if not roles else [])):
        return None
    date = min(fitting, key=lambda date: (date.is_doubtful, _apart(date, clock)))
    is_guess = sum(not each.is_doubtful for each in fitting) > 1 and _apart(date, clock) > 2
    return Time((date, clock), roles or roles_of(date), is_guess)


def _in_two_pairs(dates: list[Profile], clocks: list[Profile]) -> list[Time]:
    """Two dates that say no role, side by side, go with two clocks if the values bear that out."""
    dates = [date for date in dates if not date.is_doubtful]
    if len(dates) != 2 or len(clocks) != 2 or dates[1].index - dates[0].index != 1:
        return []
    if any(map(roles_of, dates)) or list(map(roles_of, clocks)) != [_START, _END]:
        return []
    start, end = Time((dates[0], clocks[0]), _START), Time((dates[1], clocks[1]), _END)
    spans = (end.moments - start.moments).dropna().dt.total_seconds()
    is_borne_out = (spans >= 0).mean() > 0.95 and (spans < 86_400).mean() > 0.3
    return [start, end] if is_borne_out else [Time(t.columns, t.roles, True) for t in (start, end)]


def _apart(date: Profile, clock: Profile) -> int:
    return clock.index - date.index if date.index < clock.index else 1000 + date.index


def _names_a_time(column: Profile) -> bool:
    is_amount = column.says(words.CUSTOMERS, words.ID, words.CAUSE) or column.has_unit
    return (column.says(words.START) or column.says(words.END)) and not is_amount


@dataclass(frozen=True)
class Duration:
    column: Profile
    line: Line

    @property
    def may_exceed_a_day(self) -> bool:
        day = {"duration_s": 86_400, "duration_min": 1440}.get(self.line.field, 24)
        spans = self.column.cells["cell"].str.match(
            r"(2[4-9]|[3-9]\d|\d{3,}) ?[:h]|\+?0*[1-9]\d*(?: ?[djtg]|[. ]\d+:)|P.*[1-9]\d*D"
        )
        return bool((self.column.cells["amount"] >= day).any() or spans.any())


def find_durations(columns: list[Profile]) -> list[Duration]:
    found = []
    units = {
        "duration_s": words.SECONDS,
        "duration_min": words.MINUTES,
        "duration_hours": words.HOURS,
    }
    for column in columns:
        is_worded = column.is_span and not column.cells["cell"].str.contains(":").any()
        is_named = column.says(words.DURATION) or column.has_unit or is_worded
        is_other = column.says(words.NOT_DURATION, words.CUSTOMERS) and not (
            column.is_span and column.says(words.DURATION)
        )
        is_short = re.search("(?<!h )mm ss", words.words_of(f"{column.header} {column.unit}"))
        if is_named and not is_other and not is_short and not column.is_dated:
            named = [field for field, unit in units.items() if column.says(unit)]
            # Among 1h 30m and 2:15, a bare number needs the unit.
            fields = (
                (named[:1] or ["duration_hours"]) if column.is_span else named or list(units)[1:]
            )
            if column.is_span or column.is_number:
                found += [Duration(column, Line(field, (column.header,))) for field in fields]
    return found


def name_by_order(times: list[Time]) -> list[Time]:
    """With no header to go by, of two times the one that always comes first is the start."""
    for start, end in (times, times[::-1]) if len(times) == 2 else ():
        spans = (end.moments - start.moments).dropna().dt.total_seconds()
        if start.columns[0] is not end.columns[0] and (spans >= 0).mean() > 0.9:
            return [Time(start.columns, _START), Time(end.columns, _END)]
    return times


def as_told(times: list[Time], told: dict[str, Line], columns: list[Profile]) -> list[Time]:
    """Without the times that the user has mapped, and with a stand-in for such a start."""
    used = [line.headers for line in told.values() if line.field != "start"]
    times = [
        time for time in times if time.line("").headers not in used or time.columns[-1].is_range
    ]
    if "start" not in told or not columns:
        return times
    own = [time for time in times if time.line("start") == told["start"]][:1]
    blank = replace(columns[0], header="start", cells=columns[0].cells[:0])
    start = Time(own[0].columns if own else (blank,), _START)
    return [start, *(time for time in times if time not in own and time.roles != _START)]


def propose_times(times: list[Time], columns: list[Profile], proposal: Proposal) -> None:
    durations = find_durations(columns)
    named_starts = [time for time in times if "start" in time.roles]
    named_ends = [time for time in times if "end" in time.roles]
    if durations and all(time.is_empty for time in named_ends):
        named_ends = []
    unnamed = [time for time in times if not time.roles]
    plain = [time for time in unnamed if not time.is_doubtful]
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
                *(words.DURATION, words.SECONDS, words.MINUTES, words.HOURS),
                *(words.TIME, words.END, words.OUT, words.SMALL_END, words.SMALL_START),
            )
            and not _mixes_bare_numbers(durations[0].column)
        )
        others = [time for time in unnamed if not is_start_certain or time != starts[0]]
        end_lines = [each.line for each in durations] + [time.line("end") for time in others]
    if not is_end_certain:
        empty = [time.line("end") for time in times if time.is_empty]
        end_lines = [line for line in end_lines if line not in empty] or end_lines
    if not is_start_certain:
        starts = [time for time in starts if not time.is_empty] or starts
    proposal.settle("start", [time.line("start") for time in starts], is_certain=is_start_certain)
    proposal.settle("end", end_lines, is_certain=is_end_certain)


def _mixes_bare_numbers(column: Profile) -> bool:
    return column.is_span and not column.has_unit and bool((column.cells["amount"] > 0).any())


def _is_plainly(time: Time, role: str, unnamed: list[Time]) -> bool:
    """Beside a time with no role, only a header that says the role and no more will do."""
    said = words.START if role == "start" else words.END
    is_exact = time.says(said) and all(c.says_only(said, words.TIME) for c in time.columns)
    lacks_clock = len(time.columns) == 1 and time.columns[0].midnight_share == 1
    return (
        time.roles <= {role}
        and not (time.is_doubtful or lacks_clock)
        and (is_exact or all(other == time for other in unnamed))
    )


def _has_its_own_day(start: Time, end: Time, durations: list[Duration]) -> bool:
    """An end on the start's date cannot tell a long outage, and may be a duration in h:mm."""
    day = start.columns[0]
    return end.columns[0] is not day or (
        (day.is_date_alone or day.is_range) and not any(each.may_exceed_a_day for each in durations)
    )


def _is_in_order(start: Time, end: Time) -> bool:
    began, ended = start.columns[0].cells["moment"], end.columns[0].cells["moment"]
    spans = (ended - began).dropna()
    return spans.empty or bool((spans.dt.total_seconds() < 0).mean() < 0.5)
