"""The signs of each field, in a column `c` of a sample `s`. scoring.py says how they add up.

For example, "Crew on" fits the end with 8 and "Restored" with 11, which is a clear lead. If
"Restored" always equals an estimate it gets at most 8, and the user is asked.
"""

from collections.abc import Hashable, Iterable
from dataclasses import replace

from resil_pipeline.reading import words as w
from resil_pipeline.reading.mapping import scoring
from resil_pipeline.reading.mapping import traits as t
from resil_pipeline.reading.mapping.profile import Profile
from resil_pipeline.reading.mapping.sample import Sample
from resil_pipeline.reading.mapping.scoring import Candidate, Line, Sign, at_most, fits, plus, score

_LABELS = ("id", "territory", "status", "crew", "end_type")


def _time(role: str, name: w.Words) -> list[Sign]:
    """A header that says no role (8) is too close to a plain one (10), but not to an exact (11)."""
    return [
        fits(11, lambda c, s: c.role == role and c.is_called(name, w.TIME)),
        fits(10, lambda c, s: c.role == role and not c.is_doubtful),
        fits(9, lambda c, s: c.role in (role, "both") and c.says(name)),
        fits(8, lambda c, s: c.role in (role, "both") or t.is_nameless(c)),
        fits(4, lambda c, s: not c.role),
        fits(1, lambda c, s: t.are_reversed(s)),
        at_most(9, lambda c, s: t.are_reversed(s) or c.is_paired_by_guess or c.lacks_clock),
    ]


def _duration(field: str) -> list[Sign]:
    return [
        fits(11, lambda c, s: t.is_duration(c, s) and t.is_plain_duration(c, s)),
        fits(9, t.is_duration),
        at_most(7, lambda c, s: any(e.role == "end" and scored("end", e, s) > 6 for e in s.times)),
        # One that grows from poll to poll is how long the outage has lasted so far.
        at_most(4, lambda c, s: (s.changes(c.amounts) > 0).mean() > 0.5),
        at_most(0, lambda c, s: field not in t.duration_fields(c)),
    ]


def _load(unit: w.Words) -> list[Sign]:
    return [
        fits(10, lambda c, s: c.is_number and c.is_called(unit, w.LOAD, w.AFFECTED)),
        fits(6, lambda c, s: c.is_number and c.says(unit)),
    ]


def _degrees(name: w.Words, axis: str, most: int) -> list[Sign]:
    """A point has an x and a y, which are degrees unless the map is projected."""
    return [
        fits(13, lambda c, s: c.is_number and c.says(name)),
        fits(10, lambda c, s: c.header.lower() in (axis, f"geometry.{axis}") and c.is_number),
        at_most(0, lambda c, s: not c.says(name) and c.amounts.abs().max() > most),
    ]


_COUNT = [
    fits(16, t.is_total),
    # "Customers" beside "Customers out" is those served, and a total may be a running one.
    fits(13, lambda c, s: t.names_those_affected(c, s) and not c.says(w.TOTAL)),
    fits(12, t.names_those_affected),
    fits(10, t.names_all_customers),
    fits(10, t.is_one_of_several_figures),
    fits(6, t.names_customers),
    fits(2, lambda c, s: t.is_unexplained(c, s) and c.says(w.CUSTOMERS, w.AFFECTED)),
    fits(1, t.is_unexplained),
    at_most(10, t.is_one_of_several_figures),
    # Beside a column of customers, "Number out" may count outages.
    at_most(8, lambda c, s: c.is_called(w.OUT) and t.has_customers_by_name(s)),
]

EVIDENCE: dict[str, list[Sign]] = {
    "start": [
        *_time("start", w.START),
        fits(10, lambda c, s: t.is_nameless(c) and not t.has_other_start(c, s)),
        # A map's outage begins when it is reported, unless the map knows better.
        fits(10, lambda c, s: s.in_polls and c.says(w.REPORTED) and not t.has_other_start(c, s)),
        # In polls the start may be missing, so any time that is left unread must be asked about.
        fits(1, lambda c, s: not t.has_other_start(c, s)),
        at_most(1, lambda c, s: c.is_unreadable_time or c.role == "end"),
        at_most(0, lambda c, s: c.is_unreadable_time and (c.says(w.ESTIMATE) or not s.in_polls)),
        at_most(0, lambda c, s: s.in_polls and (c.is_empty or c.says(w.REPLY_TIME))),
        at_most(0, lambda c, s: s.in_polls and c.is_stamp and not c.role),
    ],
    "end": [
        *_time("end", w.END),
        at_most(9, t.is_on_the_starts_date),
        at_most(8, lambda c, s: c.is_unreadable_time or t.is_foreseen(c, s)),
        at_most(6, lambda c, s: t.repeats_an_estimate(c, s) and t.lies_ahead(c, s)),
        # Some maps give each open outage the present time as its end.
        at_most(6, lambda c, s: c.says(w.POLL) or (c.is_stamp and s.is_timed and s.recurs)),
        at_most(0, lambda c, s: c.is_unreadable_time and (c.is_doubtful or not c.says(w.END))),
        at_most(0, lambda c, s: c is s.start or (c.is_empty and s.having(t.is_duration))),
    ],
    **{field: _duration(field) for field in t.UNITS},
    "estimate": [
        fits(16, lambda c, s: c.is_dated),
        # One that no outage has yet is still the estimate.
        fits(10, lambda c, s: c.is_empty and (c.role == "end" or c.says(w.TIME))),
        plus(3, lambda c, s: c.says_only(w.ESTIMATE, w.END, w.SMALL_END, w.TIME, w.STILL)),
        at_most(0, lambda c, s: c.is_date_alone or c.says(w.START) or t.says_when_given(c)),
        # A crew's ETA is when it arrives.
        at_most(0, lambda c, s: c.says(w.CREW) and c.role != "end"),
    ],
    "estimated_at": [
        fits(10, lambda c, s: c.is_dated and not c.is_date_alone and t.says_when_given(c)),
    ],
    "updated": [
        fits(16, t.is_revision),
        fits(13, lambda c, s: c.is_called(w.UPDATED, w.TIME, w.STATISTIC, w.SMALL_END)),
        fits(10, lambda c, s: t.says_changed(c)),
        fits(10, lambda c, s: t.times_changes(c, s) and not any(map(t.says_changed, s.columns))),
        at_most(0, lambda c, s: not (t.is_revision(c, s) or (c.is_dated and s.having(t.is_id)))),
    ],
    "customers": [
        *_COUNT,
        fits(6, t.falls_unnamed),
        at_most(9, t.is_no_peak),
        at_most(8, lambda c, s: s.having(is_count)[1:] and t.is_running_total(c, s)),
        at_most(7, t.stays_while_another_falls),
        at_most(0, lambda c, s: c.is_empty and not is_plain_count(c, s)),
    ],
    "customers_still_out": [
        fits(7, lambda c, s: is_plain_count(c, s) and t.falls_while_open(c, s)),
        fits(10, lambda c, s: is_plain_count(c, s) and t.ends_at_zero(c, s)),
        plus(3, lambda c, s: c.says(w.OUT, w.STILL)),
    ],
    "customers_out": [
        *_COUNT,
        fits(10, lambda c, s: t.is_bare_count(c, s) and t.has_only_readings(s)),
        fits(7, t.is_called_outages),
        fits(5, t.is_bare_count),
        plus(1, t.falls),
        at_most(6, lambda c, s: t.stays(c, s) and (_has_rival(c, s) or not c.says(w.AFFECTED))),
    ],
    "load_mw": _load(w.MEGAWATTS),
    "load_kw": _load(w.KILOWATTS),
    "latitude": _degrees(w.LATITUDE, "y", 90),
    "longitude": _degrees(w.LONGITUDE, "x", 180),
    "id": [
        fits(19, lambda c, s: t.is_id(c, s) and c.says(w.OUTAGE)),
        fits(13, t.is_id),
        plus(3, lambda c, s: t.is_id(c, s) and _tells_the_most_apart(c, s)),
        # In records a code matters only if some repeat, and is then tried as the id.
        fits(10, lambda c, s: not s.in_polls and t.is_code(c, s) and 1 / 3 < t.variety(c) < 1),
        fits(5, lambda c, s: s.in_polls and t.is_code(c, s) and c.says(w.ID)),
        fits(4, lambda c, s: s.in_polls and t.is_code(c, s)),
    ],
    # Whether events form by region is a choice of method, and so the user's.
    "territory": [
        fits(10, lambda c, s: c.is_text and c.is_called(w.UTILITY, w.NAME)),
        fits(6, lambda c, s: c.is_text and c.says(w.UTILITY)),
        fits(5, lambda c, s: c.is_text and c.says(w.REGION, w.STATE)),
    ],
    "cause": [fits(10, lambda c, s: c.is_text and c.says(w.CAUSE)), at_most(0, t.is_notice)],
    # A plain header outranks what a few cells hold, unless they would end a polled outage.
    "status": [
        fits(19, lambda c, s: c.is_called(w.CANCELLED) and not c.is_dated),
        fits(16, lambda c, s: t.is_called_status(c) and (t.restores(c, s) or t.cancelling(c))),
        fits(16, t.restoring_answers),
        fits(13, lambda c, s: t.is_called_status(c) and not s.in_polls),
        fits(11, lambda c, s: t.is_called_status(c)),
        fits(10, lambda c, s: t.cancelling(c) or (t.restores(c, s) and c.says_only())),
        # "Complete" under "Assessment" restores nobody.
        fits(9, t.restores),
    ],
    # The ticket's own status will do, if it tells where the crew is.
    "crew": [
        fits(16, lambda c, s: c.says(w.CREW) and c.says(w.STATUS, w.STATE) and not c.is_number),
        fits(13, lambda c, s: c.says(w.CREW) and c.cells["crew_stage"].notna().any()),
        fits(10, lambda c, s: c.says(w.STATUS, w.STATE) and t.tells_of_a_crew(c)),
        plus(3, lambda c, s: c.is_called(w.CREW, w.STATUS)),
    ],
    "end_type": [
        fits(13, t.tells_estimates),
        fits(10, t.tells_ongoing),
        at_most(0, lambda c, s: c.says(w.CUSTOMERS, w.START, w.CAUSE, w.LOAD, w.NUMBER)),
    ],
}


def scored(field: str, column: Profile, sample: Sample) -> int:
    return score(EVIDENCE[field], column, sample)


def candidates(field: str, columns: Iterable[Profile], sample: Sample) -> list[Candidate]:
    """The best first."""
    scores = {column: scored(field, column, sample) for column in columns}
    return scoring.ranked(
        Candidate(Line(field, column.headers), points, _meaning(field, column))
        for column, points in scores.items()
        if points
    )


def _meaning(field: str, c: Profile) -> Hashable:
    """Labels may be given at length and in short, and a time as a number and as text."""
    if field in _LABELS:
        return tuple(zip(c.cells.index, c.texts.factorize()[0], strict=True))
    is_telling = field == "estimate" or (field in ("start", "end") and c.moments.nunique() > 3)
    return (field, *c.moments.items()) if is_telling else None


def is_count(c: Profile, s: Sample) -> bool:
    return score(_COUNT, c, s) > 0 or t.is_called_outages(c, s)


def is_plain_count(c: Profile, s: Sample) -> bool:
    """Of customers, by its header."""
    return score(_COUNT, c, s) >= scoring.CLEAR


def _has_rival(c: Profile, s: Sample) -> bool:
    return s.having(is_count) != [c]


def _tells_the_most_apart(c: Profile, s: Sample) -> bool:
    """Among the ids, unless some are seen again in a later file."""
    ids = s.having(t.is_id)
    if recurring := [each for each in ids if replace(s, names=[each]).recurs]:
        return c in recurring
    return len(c.labels) == max(len(each.labels) for each in ids)
