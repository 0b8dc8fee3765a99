"""The times that a table holds: each in one column, or in a date and a clock."""

from dataclasses import replace

import pandas as pd

from resil_pipeline.reading import words
from resil_pipeline.reading.mapping.profile import Profile


def find_estimates(columns: list[Profile]) -> list[Profile]:
    """The times and durations that are foreseen. Beside a real start, so is a planned end."""
    timed = [c for c in columns if c.is_time or c.is_empty]
    has_real_start = any(c.role == "start" and not c.says(words.PLANNED) for c in timed)
    return [
        column
        for column in columns
        if column.role != "start"
        and (column in timed or column.says(words.DURATION, words.END) or column.has_unit)
        and (column.says(words.ESTIMATE) or (has_real_start and column.says(words.PLANNED)))
    ]


def find_times(columns: list[Profile]) -> list[Profile]:
    dates = [column for column in columns if column.is_date_alone]
    if ranges := _ranges(columns, dates):
        return ranges
    times = [column for column in columns if column.is_dated and column not in dates]
    clocks = [column for column in columns if column.is_clock]
    times += _in_two_pairs(dates, clocks) or [
        time for clock in clocks if (time := _with_its_date(clock, dates, columns))
    ]
    used = {part for time in times for part in time.parts}
    taken = {time.role for time in times if not time.is_doubtful}
    times += [d for d in dates if d not in used and (d.role not in taken or not d.lacks_clock)]
    # An end that no outage has reached yet is still the end.
    taken = {time.role for time in times if not time.is_doubtful}
    times += [c for c in columns if c.is_empty and _names_a_time(c) and c.role not in taken]
    return sorted(times, key=lambda time: time.is_doubtful)


def name_by_order(times: list[Profile]) -> list[Profile]:
    """With no header to go by, of two times the one that always comes first is the start."""
    for start, end in (times, times[::-1]) if len(times) == 2 else ():
        if start.index != end.index and (end.minutes_after(start) >= 0).mean() > 0.9:
            return [replace(start, given_role="start"), replace(end, given_role="end")]
    return times


def _paired(date: Profile, clock: Profile, role: str, *, is_guess: bool = False) -> Profile:
    moments = date.moments.dt.normalize() + pd.to_timedelta(clock.cells["clock_s"], unit="s")
    header = f"{words.words_of(date.header)} {words.words_of(clock.header)}"
    days, clocks = date.texts.align(clock.texts, fill_value="")
    cells = date.cells.assign(moment=moments, cell=days + clocks)
    return Profile(date.index, header, "", cells, (date, clock), role, is_guess)


def _ranges(columns: list[Profile], dates: list[Profile]) -> list[Profile]:
    """A cell such as 09:00-13:30 is both the start and the end."""
    sure = [column for column in columns if not column.is_doubtful]
    ranges, days = [c for c in sure if c.is_range], [date for date in dates if date in sure]
    others = [c for c in sure if c.is_time and c not in (*days, *ranges)]
    if len(ranges) != 1 or others or days[1:] or not (days or ranges[0].texts.str.len().min() > 18):
        return []
    time = _paired(days[0], ranges[0], "") if days else ranges[0]
    return [replace(time, given_role=role) for role in ("start", "end")]


def _with_its_date(clock: Profile, dates: list[Profile], columns: list[Profile]) -> Profile | None:
    def apart(date: Profile) -> int:
        return clock.index - date.index if date.index < clock.index else 1000 + date.index

    role = clock.role
    own = [date for date in dates if date.role == role or (not role and apart(date) == 1)]
    shared = [date for date in dates if not date.role]
    starts = [column for column in columns if column.is_dated and column.role == "start"]
    if not (fitting := own or shared or starts or (dates if not role else [])):
        return None
    date = min(fitting, key=lambda date: (date.is_doubtful, apart(date)))
    is_guess = sum(not each.is_doubtful for each in fitting) > 1 and apart(date) > 2
    return _paired(date, clock, role or date.role, is_guess=is_guess)


def _in_two_pairs(dates: list[Profile], clocks: list[Profile]) -> list[Profile]:
    """Two dates that say no role, side by side, go with two clocks if the values bear that out."""
    dates = [date for date in dates if not date.is_doubtful]
    roles = [column.role for column in (*dates, *clocks)]
    if roles != ["", "", "start", "end"] or len(dates) != 2 or dates[1].index > dates[0].index + 1:
        return []
    start, end = map(_paired, dates, clocks, ("start", "end"))
    spans = end.minutes_after(start)
    is_borne_out = (spans >= 0).mean() > 0.95 and (spans < 1440).mean() > 0.3
    return [replace(time, is_paired_by_guess=not is_borne_out) for time in (start, end)]


def _names_a_time(column: Profile) -> bool:
    is_amount = column.says(words.CUSTOMERS, words.ID, words.CAUSE) or column.has_unit
    return column.says(words.START, words.END) and not is_amount
