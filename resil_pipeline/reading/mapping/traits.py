"""What a column shows by its values, or beside the others: the longer tests of evidence.py."""

import re
from dataclasses import replace
from typing import Any

import pandas as pd

from resil_pipeline.reading import words as w
from resil_pipeline.reading.cautions import counts_restored, may_count_customers
from resil_pipeline.reading.mapping.profile import Profile
from resil_pipeline.reading.mapping.sample import Sample

UNITS = {"duration_s": w.SECONDS, "duration_min": w.MINUTES, "duration_hours": w.HOURS}
_DAY = {"duration_s": 86_400, "duration_min": 1440, "duration_hours": 24}
_OVER_A_DAY = r"(2[4-9]|[3-9]\d|\d{3,}) ?[:h]|\+?0*[1-9]\d*(?: ?[djtg]|[. ]\d+:)|P.*[1-9]\d*D"
_ANSWERS = (("true", "false"), ("yes", "no"), ("y", "n"), ("1", "0"))
_MEASURES = (w.OTHER_MEASURE, w.DURATION, w.REVISION, w.LOAD, w.CAUSE, *w.DIMENSIONS.values())
_ALL_CUSTOMERS = (w.CUSTOMERS, w.AFFECTED, w.OUT, w.STILL, w.ESTIMATE)
_NOT_COUNTS = (*_MEASURES, w.STEP, w.MEGAWATTS, w.KILOWATTS, w.STATUS, w.NOT_CUSTOMERS, w.CREW)

# Times


def is_nameless(c: Profile) -> bool:
    return not (c.role or c.is_doubtful or c.is_stamp)


def has_other_start(c: Profile, s: Sample) -> bool:
    return any(time.role in ("start", "both") for time in s.times if time is not c)


def are_reversed(s: Sample) -> bool:
    """Whether what is called the end mostly comes before what is called the start."""
    first = {time.role: time for time in reversed(s.times)}
    start, end = first.get("start"), first.get("end")
    # On a date that they share, an earlier clock is the next day's.
    return bool(
        start and end and start.index != end.index and end.minutes_after(start).median() < 0
    )


def repeats_an_estimate(c: Profile, s: Sample) -> bool:
    return len(c.moments) > 0 and any(c.moments.equals(each.moments) for each in s.estimates)


def lies_ahead(c: Profile, s: Sample) -> bool:
    """Whether many outages that had begun when they were listed had yet to reach this time."""
    polls = [time for time in s.times if time.says(w.POLL) and not time.role]
    listed_at = next((time for time in polls if replace(s, seen_at=time).recurs), s.file_time)
    ahead = c.minutes_after(listed_at) > 0
    if s.start and s.start is not listed_at:
        ahead &= (s.start.minutes_after(listed_at) <= 0).reindex(ahead.index, fill_value=False)
    return bool(ahead.sum() > 2 and ahead.mean() > 0.25)


def is_foreseen(c: Profile, s: Sample) -> bool:
    return repeats_an_estimate(c, s) or lies_ahead(c, s)


def is_on_the_starts_date(c: Profile, s: Sample) -> bool:
    """Where that is in doubt: beside a duration of days, or where the clock may be a duration."""
    if not (s.start and c.parts and c.index == s.start.index):
        return False
    return not c.parts[0].is_date_alone or any(
        (each.amounts >= _DAY[field]).any() or each.texts.str.match(_OVER_A_DAY).any()
        for each in s.having(is_duration)
        for field in duration_fields(each)
    )


def is_duration(c: Profile, _: Sample) -> bool:
    is_named = c.says(w.DURATION) or c.has_unit or (c.is_span and c.looks_like("[^:]*"))
    is_other = c.says(w.NOT_DURATION, w.CUSTOMERS) and not (c.is_span and c.says(w.DURATION))
    is_short = re.search("(?<!h )mm ss", w.words_of(f"{c.header} {c.unit}"))
    return is_named and (c.is_span or c.is_number) and not (c.is_dated or is_other or is_short)


def duration_fields(c: Profile) -> list[str]:
    """Those that its unit allows. Cells such as 1h 30m are read in the same way by each."""
    said = [field for field, unit in UNITS.items() if c.says(unit)]
    return (said or ["duration_hours"])[:1] if c.is_span else said or [*UNITS][1:]


def is_plain_duration(c: Profile, s: Sample) -> bool:
    """Among 1h 30m and 2:15 a bare number needs a unit, and two durations may be parts of one."""
    plain = (w.DURATION, *UNITS.values(), w.TIME, w.END, w.OUT, w.SMALL_END, w.SMALL_START)
    lacks_unit = c.is_span and not c.has_unit and (c.amounts > 0).any()
    is_alone = sum(each.says(w.DURATION) for each in s.columns) <= 1
    return c.says_only(*plain) and is_alone and not lacks_unit


def says_when_given(c: Profile) -> bool:
    return w.words_of(c.header) in ("estimated at", "estimated on") or c.says(w.UPDATED, w.GIVEN)


def says_changed(c: Profile) -> bool:
    return c.says(w.UPDATED, w.POLL, w.REVISION)


def times_changes(c: Profile, s: Sample) -> bool:
    """In a log, each row of an outage has a time of its own, and all but one have no end."""
    if c.role or not c.is_dated:
        return False
    rows = pd.DataFrame({"subject": s.subject, "at": c.moments})
    rows["has_end"] = rows.index.isin(s.ended_rows)
    each = rows[rows["subject"].duplicated(keep=False)].groupby("subject")
    return bool(((each["at"].nunique() == each.size()) & (each["has_end"].sum() <= 1)).mean() > 0.8)


# Counts


def names_customers(c: Profile, _: Sample) -> bool:
    says_out = c.says(w.OUT, w.STILL) and c.says_only(w.OUT, w.STILL, w.CUSTOMERS)
    is_named = may_count_customers(c.header) or (says_out and c.is_count)
    return is_named and not (c.is_time or c.amounts.notna().mean() <= 0.3)


def names_all_customers(c: Profile, s: Sample) -> bool:
    """As "Key customers" does not."""
    return names_customers(c, s) and c.says_only(*_ALL_CUSTOMERS)


def names_those_affected(c: Profile, s: Sample) -> bool:
    return names_all_customers(c, s) and c.says(w.AFFECTED, w.STILL) and not c.says(w.ESTIMATE)


def has_customers_by_name(s: Sample) -> bool:
    return any(column.says(w.CUSTOMERS) for column in s.having(names_customers))


def is_unexplained(c: Profile, _: Sample) -> bool:
    """A count of nothing that we know. Of nested keys, those around the last say little."""
    own = c.header.rpartition(".")[2] or c.header
    is_numbering = len(c.amounts) > 4 and c.amounts.is_monotonic_increasing
    is_known = w.says(own, *_NOT_COUNTS) or c.has_unit or is_numbering
    return c.is_count and (counts_restored(own) or not is_known)


def is_bare_count(c: Profile, _: Sample) -> bool:
    return c.is_count and c.is_called(w.BARE_COUNT) and not c.says(w.OUTAGE)


def has_only_readings(s: Sample) -> bool:
    """Whether the time says that it is that of a reading, and no header says of what."""
    return s.seen_at.says(w.POLL) and not s.having(names_customers)


def is_called_outages(c: Profile, _: Sample) -> bool:
    """Some maps mean customers by it, and some outages."""
    return c.is_count and c.is_called(w.OUTAGE) and not c.says(w.ID)


def is_one_of_several_figures(c: Profile, s: Sample) -> bool:
    """Of a count that changes, any could be meant: the first, the peak or the mean."""
    kinds = (w.CUSTOMERS, w.AFFECTED, w.STATISTIC, w.STILL)
    figures = [each for each in s.having(names_customers) if each.says_only(*kinds)]
    return c in figures and len(figures) > 1 and any(each.says(w.STATISTIC) for each in figures)


def is_total(c: Profile, s: Sample) -> bool:
    """Whether it is called Total, and is the sum of the counts of customers before it."""
    if not (c.is_count and c.is_called(w.TOTAL, w.CUSTOMERS)):
        return False
    sums, is_named = 0 * c.amounts, False
    before = [each for each in s.columns if each.index < c.index and each.is_count]
    parts = [each for each in before if names_customers(each, s) or is_unexplained(each, s)]
    for count, part in enumerate(reversed(parts), 1):
        sums = sums.add(part.amounts, fill_value=0)
        is_named |= names_customers(part, s) or part.says(w.CUSTOMER_CLASS)
        if count > 1 and is_named and sums.eq(c.amounts).mean() > 0.9:
            return True
    return False


def falls(c: Profile, s: Sample) -> bool:
    """As who is out does. A running total never falls, and those served only drift."""
    return c.is_number and _often_falls(c.amounts, s)


def stays(c: Profile, s: Sample) -> bool:
    return len(s.changes(c.amounts)) > 1 and not falls(c, s)


def _often_falls(amounts: "pd.Series[Any]", s: Sample) -> bool:
    return bool((s.changes(amounts) < -0.05).mean() > 0.01)


def falls_unnamed(c: Profile, s: Sample) -> bool:
    return (is_unexplained(c, s) or is_called_outages(c, s)) and falls(c, s)


def is_running_total(c: Profile, s: Sample) -> bool:
    """It climbs down the rows, or it keeps rising for each outage."""
    down_the_rows = c.cells.groupby("file")["amount"].diff().dropna()
    climbs = len(down_the_rows) > 4 and (down_the_rows >= 0).all()
    rises = s.having(names_customers)[1:] and (s.changes(c.amounts) > 0).mean() > 0.3
    return bool(climbs or (rises and not falls(c, s)))


def stays_while_another_falls(c: Profile, s: Sample) -> bool:
    """Only a header that does not say "affected" is put in doubt by a count with no name."""
    rivals = [each for each in s.having(names_customers) if each is not c and falls(each, s)]
    return bool(rivals or (not c.says(w.AFFECTED) and s.having(falls_unnamed))) and not falls(c, s)


def is_no_peak(c: Profile, s: Sample) -> bool:
    """Those whom an outage affected are mostly those who were out at its peak."""
    peaks = [out.amounts[out.amounts > 0].groupby(s.subject).transform("max") for out in s.counts]
    return any(each.eq(c.amounts.reindex(each.index)).mean() < 0.5 for each in peaks)


def falls_while_open(c: Profile, s: Sample) -> bool:
    return _often_falls(c.amounts.drop(list(s.ended_rows), errors="ignore"), s)


def ends_at_zero(c: Profile, s: Sample) -> bool:
    before = c.amounts.drop(list(s.ended_rows), errors="ignore")
    is_zero = (c.amounts.drop(before.index) == 0).mean() > 0.9
    return bool(is_zero and (c.says(w.STILL) or (before > 0).any()))


# Labels


def is_id(c: Profile, _: Sample) -> bool:
    name = c.header.rpartition(".")[2] if c.header.count(".") == 1 else c.header
    if c.is_empty or c.is_dated or not (w.says_only(name, w.ID) and c.says_only(w.ID)):
        return False
    # Row numbers begin again in each export or poll, and would join unrelated outages.
    if (first := c.amounts.iloc[0]) in (0, 1) and (
        c.amounts.diff().eq(1) | c.amounts.eq(first)
    ).all():
        return False
    if c.says(w.OUTAGE) and not c.says(w.COUNTED):
        return c.says(w.ID) or c.looks_like(r".*\d.*")
    return c.says(w.ID) and not c.says(w.NUMBER)


def is_code(c: Profile, s: Sample) -> bool:
    """In a table with no id by name: whatever its header, a column with codes of one length."""
    is_time = c.is_time or c.is_range or c.has_unit
    if s.having(is_id) or is_time or c.says(*_MEASURES, w.CUSTOMERS, w.AFFECTED, w.PLACE):
        return False
    cells = first_file(c)
    is_even = not cells.empty and 3 <= cells.str.len().min() >= cells.str.len().max() - 1
    return bool(is_even and cells.str.fullmatch(r"[\w/-]*\d[\w/-]*").all())


def first_file(c: Profile) -> "pd.Series[str]":
    return c.texts[c.cells["file"] == 0]


def variety(c: Profile) -> float:
    """1 if no cell of the first file repeats another."""
    return first_file(c).nunique() / max(len(first_file(c)), 1)


def is_revision(c: Profile, _: Sample) -> bool:
    return c.is_called(w.REVISION, w.ID) and not c.is_dated


def is_notice(c: Profile, _: Sample) -> bool:
    """To the public. Two signs make one: its header, its length and its sameness."""
    is_long = bool(c.texts.str.count(" ").median() > 5)
    return c.says(w.MESSAGE) + is_long + (len(c.labels) == 1 and len(c.cells) > 3) > 1


def is_called_status(c: Profile) -> bool:
    is_named = c.says(w.STATUS) or (c.says(w.STATE) and c.holds(w.STAGE_OF_WORK))
    return c.is_text and is_named and c.says_only(w.STATUS, w.STATE, w.NAME)


def cancelling(c: Profile) -> list[str]:
    """Its cells that say that an outage never happened, unless they are remarks or about a crew."""
    if not c.is_text or c.says(w.MESSAGE, w.CREW) or (c.says(w.CLERICAL) and not c.says(w.STATUS)):
        return []
    return [cell for cell in c.texts[c.cells["is_cancelled"]].unique() if len(cell.split()) <= 4]


def restores(c: Profile, s: Sample) -> bool:
    """Whether some of its cells would end a polled outage."""
    return s.in_polls and not c.says(w.MESSAGE, w.CREW) and bool(c.cells["is_restored"].any())


def restoring_answers(c: Profile, s: Sample) -> dict[str, list[str]]:
    """The lists of statuses for polls with a yes or a no under "Restored" or "Active". A number
    under "Restored" is more likely a count."""
    header = w.words_of(c.header.rpartition(".")[2])
    name, cells = header.removeprefix("is "), {cell.lower() for cell in c.labels[:9]}
    pair = next((pair for pair in _ANSWERS if cells and cells <= set(pair)), None)
    is_named = w.is_called(name, w.OVER) or w.is_called(name, w.ONGOING)
    if not (s.in_polls and pair and is_named) or (c.is_number and name == header):
        return {}
    out, over = pair if w.says(name, w.ONGOING) else reversed(pair)
    return {"restored_statuses": [over], "counted_statuses": [out]}


def tells_of_a_crew(c: Profile) -> bool:
    return bool(c.cells["crew_stage"].isin(["assigned", "on_way", "on_site"]).any())


def says_yes(cell: str) -> bool:
    return bool(w.YES.fullmatch(w.words_of(cell) or cell))


def tells_estimates(c: Profile, _: Sample) -> bool:
    """Row by row, it says yes or no to "Estimated?", or calls the end actual or estimated."""
    answers = [w.words_of(cell) or cell for cell in c.labels] if len(c.labels) <= 8 else []
    are_yes_or_no = answers and all(says_yes(a) or w.NO.fullmatch(a) for a in answers)
    kinds = " ".join(a for a in answers if w.says_only(a, w.ESTIMATE, w.END, w.TIME))
    is_about_end = c.says(w.END, w.TIME, w.STATUS, w.ESTIMATE)
    return (
        (bool(are_yes_or_no) and c.says(w.ESTIMATE, w.ACTUAL))
        or w.says(kinds, w.ACTUAL)
        or (is_about_end and (set(answers) == {"a", "e"} or w.says(kinds, w.ESTIMATE)))
    )


def tells_ongoing(c: Profile, _: Sample) -> bool:
    """Whatever end an outage has that is not over can only be an estimate."""
    is_status = c.says(w.STATUS, w.STATE) and not c.says(w.CREW) and len(c.labels) <= 8
    ongoing = [cell for cell in c.labels if is_status and w.says(cell, w.ONGOING)]
    return bool(ongoing) and c.holds(w.OVER) and c.texts.isin(ongoing).mean() <= 0.5
