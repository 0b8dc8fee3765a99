"""The signs of each kind of file, in a time `c` of a sample `s`.

The kind is told by the line that says how outages end. Records have an end or a duration, polls
have `polled`, and snapshots have `customers_out`. A log of changes is records whose ids repeat,
which only a trial of the whole files can show.
"""

from dataclasses import replace

from resil_pipeline.reading import words as w
from resil_pipeline.reading.mapping import snapshots, traits
from resil_pipeline.reading.mapping.evidence import is_plain_count
from resil_pipeline.reading.mapping.profile import Profile
from resil_pipeline.reading.mapping.sample import Sample
from resil_pipeline.reading.mapping.scoring import (
    CLEAR,
    Candidate,
    Line,
    at_most,
    fits,
    plus,
    score,
)
from resil_pipeline.reading.mapping.snapshots import has_zeros, interval_min

_POLLS_BY_FILE = [
    fits(10, lambda c, s: s.is_timed and s.names),
    fits(4, lambda c, s: s.times or s.names),
    at_most(6, lambda c, s: _lists_places(s)),
]
_POLLS_BY_COLUMN = [
    fits(16, lambda c, s: c.says(w.POLL) and _has_start(s)),
    fits(16, lambda c, s: c.says(w.POLL) and _names_outages(s) and c.moments.nunique() == 1),
    fits(16, lambda c, s: _has_id(s) and _sees_outages_again(c, s)),
    fits(10, lambda c, s: s.names and _sees_outages_again(c, s)),
    fits(5, lambda c, s: s.times[1:] or (_has_id(s) and not c.moments.is_unique)),
    at_most(10, lambda c, s: any(t.role == "end" and _may_be_real(t, s) for t in s.times)),
    at_most(9, lambda c, s: _lists_places(s)),
    # A file's own time comes before a column that repeats it. If they differ, ask.
    at_most(11, lambda c, s: _minutes_from_file(c, s) >= 15),
    at_most(4, lambda c, s: _minutes_from_file(c, s) < 15),
    at_most(0, lambda c, s: c.is_empty or (c.role and not c.says(w.POLL))),
]
_TIME_OF_SNAPSHOTS = [
    fits(16, lambda c, s: c.says(w.POLL)),
    fits(13, lambda c, s: c.role not in ("end", "both")),
    at_most(11, lambda c, s: _minutes_from_file(c, s) >= 15 and _has_a_file_each(s)),
    at_most(10, lambda c, s: c is s.file_time),
    at_most(7, lambda c, s: c.is_doubtful and not c.says(w.POLL) and _other_times(c, s)),
    at_most(4, lambda c, s: _minutes_from_file(c, s) < 15 and _has_a_file_each(s)),
    # When a place's count last changed is not when it was read.
    at_most(4, lambda c, s: c.is_doubtful and _has_a_file_each(s)),
    at_most(1, lambda c, s: c is s.file_time and not _has_a_file_each(s)),
    at_most(0, lambda c, s: c is not s.file_time and (c.is_empty or c.role == "end")),
]
_SNAPSHOTS = [
    fits(13, lambda c, s: s.counts and _are_readings(c, s) and not _is_of_outages(c, s)),
    fits(9, lambda c, s: c.is_even and has_zeros(s) and not (c.role or s.names)),
    fits(6, lambda c, s: c.is_even and not (s.names or _other_times(c, s))),
    fits(3, lambda c, s: not (c.role or _other_times(c, s))),
    plus(1, lambda c, s: interval_min(c, s)),
    at_most(9, lambda c, s: _may_be_outages(s)),
    at_most(3, lambda c, s: _may_be_outages(s) and not _names_places(s)),
]


def score_polls(sample: Sample) -> list[Candidate]:
    sample = replace(sample, counts=sample.having(is_plain_count))
    signs = {**dict.fromkeys(sample.times, _POLLS_BY_COLUMN), sample.file_time: _POLLS_BY_FILE}
    return [Candidate(Line("polled", c.headers), score(signs[c], c, sample)) for c in signs]


def score_times(sample: Sample) -> dict[Profile, int]:
    """Of snapshots."""
    return {c: score(_TIME_OF_SNAPSHOTS, c, sample) for c in (*sample.times, sample.file_time)}


def score_snapshots(sample: Sample) -> list[Candidate]:
    """Which of several columns is the count is a contest of its own."""
    time, points = max(score_times(sample).items(), key=lambda each: each[1])
    if points == 1 or not (counts := snapshots.score_counts(time, sample)):
        return []
    best = [column for column in sample.columns if column.header in counts[0].line.headers]
    plain = best if counts[0].score >= CLEAR else sample.having(is_plain_count)
    points = score(_SNAPSHOTS, time, replace(sample, counts=plain))
    likely = [each for each in counts if each.score > 2] or counts
    return [Candidate(each.line, points, meaning="snapshots") for each in likely[:4]]


def _has_start(s: Sample) -> bool:
    return any(c.role == "start" and not (c.is_empty or c.says(w.POLL)) for c in s.times)


def _may_be_real(end: Profile, s: Sample) -> bool:
    """An end that lies ahead of its poll may have been filled in later."""
    return traits.lies_ahead(end, s) and not traits.repeats_an_estimate(end, s)


def _labels(s: Sample) -> list[Profile]:
    return [c for c in s.names if c not in s.times]


def _has_id(s: Sample) -> bool:
    return any(c.says(w.OUTAGE, w.ID) for c in _labels(s))


def _names_outages(s: Sample) -> bool:
    return any(c.says(w.OUTAGE) for c in _labels(s))


def _names_places(s: Sample) -> bool:
    return any(c.says(w.PLACE, w.NAME) and c not in s.names for c in s.columns)


def _lists_places(s: Sample) -> bool:
    """A map of places lists them all at every poll, those with nobody out too."""
    return has_zeros(s, share=0.1) and not (_has_start(s) or _names_outages(s))


def _may_be_outages(s: Sample) -> bool:
    """They have coordinates or an id, and hardly ever nobody out."""
    return bool(_labels(s)) and not has_zeros(s, share=0.1)


def _other_times(c: Profile, s: Sample) -> list[Profile]:
    """Those that may be of an outage."""
    others = [t for t in s.times if t is not c and not (t.is_doubtful or t.is_empty)]
    return [t for t in others if not t.says(w.POLL) and (t.role or not t.is_stamp)]


def _sees_outages_again(c: Profile, s: Sample) -> bool:
    """At a time that says that it is a poll's, or says nothing and is shared by several rows."""
    rows_at_once = len(c.moments) / max(c.moments.nunique(), 1)
    is_grid = 1 < s.subject.nunique() == rows_at_once
    # Where files are polls, the time of an outage's last change is not that of its poll.
    is_bare = c.says_only(w.TIME, w.REPLY_TIME) and not (s.is_timed and c.is_doubtful)
    is_poll = not is_grid if c.says(w.POLL) else is_bare and (c.is_even or rows_at_once > 1.2)
    return is_poll and replace(s, seen_at=c).recurs


def _minutes_from_file(c: Profile, s: Sample) -> float:
    """NaN unless this is one time for the whole file, which also has a time of its own."""
    is_rival = c.is_stamp and not c.says(w.POLL) and s.file_time.says(w.POLL)
    return float(c.minutes_after(s.file_time).abs().max() if is_rival else "nan")


def _has_a_file_each(s: Sample) -> bool:
    """Whether files are timed, and no place is in one of them twice."""
    has_no_time = all(c.is_empty or c.role == "end" for c in s.times)
    places = snapshots.find_places(s.file_time, s.columns) if s.is_timed else []
    return s.is_timed and (has_no_time or snapshots.tell_apart(s.file_time, places))


def _are_readings(c: Profile, s: Sample) -> bool:
    """The headers say so, or the times are evenly spaced."""
    say_out = all(count.says(w.OUT) for count in s.counts)
    if interval_min(c, s) and _other_times(c, s):
        return say_out or has_zeros(s)
    if c.role or c.says(w.OUTAGE):
        return c.says(w.POLL) or (say_out and has_zeros(s) and c.is_even)
    if s.counts[1:]:
        are_places = all(count.says(w.PLACE, w.CUSTOMERS) for count in s.counts)
        return c.says(w.POLL) or say_out or are_places or c.is_even or has_zeros(s)
    # Customers affected on each day are a day's sum, and no reading.
    return c.says(w.POLL) or say_out or (c.is_even and not c.is_date_alone)


def _is_of_outages(c: Profile, s: Sample) -> bool:
    durations = s.having(traits.is_duration)
    # Uneven times that differ within each of several timed files are more likely starts.
    spread = c.moments.groupby(s.file_time.moments).nunique()
    return (
        (len(spread) > 1 and spread.median() > 1 and not (c.is_even or c.says(w.POLL)))
        or len(_other_times(c, s)) > bool(interval_min(c, s))
        or any(d.says(w.DURATION) or traits.is_plain_duration(d, s) for d in durations)
        or _names_outages(s)
        or (any(not estimate.is_empty for estimate in s.estimates) and not has_zeros(s))
    )
