"""Holding the contest for the kind of file, and then one for each field of that kind."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace

from resil_pipeline.errors import listed, quoted
from resil_pipeline.home.fields import END_FIELDS, FIELDS, LOAD_FIELDS, SNAPSHOT_FIELDS, TIME_FIELDS
from resil_pipeline.home.section import Expression
from resil_pipeline.reading import words
from resil_pipeline.reading.cautions import may_count_customers
from resil_pipeline.reading.mapping import kinds, snapshots, traits
from resil_pipeline.reading.mapping.evidence import candidates, is_plain_count
from resil_pipeline.reading.mapping.profile import Profile
from resil_pipeline.reading.mapping.proposal import Proposal
from resil_pipeline.reading.mapping.sample import Sample
from resil_pipeline.reading.mapping.scoring import CLEAR, Candidate, Line, ranked, winner
from resil_pipeline.reading.mapping.times import find_times

_DEGREES = ("latitude", "longitude")
_POINT = r"\D{0,8}\d+\.\d+[, ]+-?\d+\.\d+\D?"  # Both coordinates in one cell, as in GeoJSON.
_ORDER = [*TIME_FIELDS, *(field.name for field in FIELDS)]


def hold_contests(sample: Sample, told: list[Line]) -> Proposal:
    proposal = Proposal(sample, told)
    starts = candidates("start", sample.times, sample)
    start = proposal.time(proposal.line("start") or winner(starts))
    sample = replace(sample, start=start, names=_names(proposal, sample))
    kind = proposal.line(*SNAPSHOT_FIELDS, "polled") or proposal.line(*END_FIELDS)
    kind = kind or _settle_kind(proposal, sample)
    if kind and kind.field in SNAPSHOT_FIELDS:
        _for_snapshots(proposal, sample)
    else:
        proposal.chosen += [kind] if kind and kind not in proposal.chosen else []
        ended = [row for c in proposal.columns(kind)[:1] for row in c.cells.index]
        in_polls = proposal.has("polled")
        sample = replace(sample, in_polls=in_polls, ended_rows=[] if in_polls else ended)
        for contests in (_for_times, _for_names, _for_counts, _for_labels):
            contests(proposal, sample)
    proposal.chosen.sort(key=lambda line: _ORDER.index(line.field))
    if "end" in proposal.questions:
        proposal.questions["end"] = proposal.questions.pop("end")  # It is asked after the start.
    return proposal


def _names(proposal: Proposal, s: Sample) -> list[Profile]:
    """The columns that tell one outage from another: its id, or else its start and place."""
    ids = candidates("id", s.having(traits.is_id), s)
    if line := proposal.line("id") or (ids[0].line if ids else None):
        return proposal.columns(line)
    times = [time for time in s.times if not time.says(words.POLL)]
    starts = [t for t in times if t.role == "start" or t.says(words.OUTAGE, words.REPORTED)]
    place = proposal.columns(*(winner(candidates(field, s.columns, s)) for field in _DEGREES))
    points = [column for column in s.columns if column.looks_like(_POINT)]
    return [*starts[:1], *(place or points[:1])]


def _times(s: Sample) -> list[Profile]:
    return [*s.times, *(column for column in s.columns if column.is_unreadable_time)]


def _settle_kind(proposal: Proposal, s: Sample) -> Line | None:
    ends, polls = _ends(proposal, s), ranked(kinds.score_polls(s))
    proposal.could_be_records = bool(ends)
    # An empty end is a weak sign of records, once outages have left the list.
    empty = [time.headers for time in s.times if time.is_empty]
    have_left = (s.followed(s.seen_at.moments).max() < s.seen_at.moments.max()).any()
    found = [replace(e, score=6) if e.line.headers in empty and have_left else e for e in ends]
    if not any(each.score > 8 and each.line.headers not in empty for each in ends):
        found += polls
    found += [] if ends else _customer_minutes(s)
    found += [] if proposal.has("start") else kinds.score_snapshots(s)
    if kind := winner(found):
        return kind
    # An end that is in doubt does not rule polls out.
    lines = [each.line for each in ranked(found)] + [e.line for e in polls if e.line.headers]
    filled = [line for line in lines if s.is_timed or line.headers not in empty]
    proposal.questions["end"] = list(dict.fromkeys(filled or lines))
    return None


def _ends(proposal: Proposal, s: Sample) -> list[Candidate]:
    """The ways in which the table could be records. A lone time must be the start."""
    time_count = len(s.times) + proposal.has("start")
    found = candidates("end", (t for t in _times(s) if time_count > 1 or t not in s.times), s)
    for field in traits.UNITS:
        found += candidates(field, s.columns, s)
    # A clock beside a start that has its own may be a duration in h:mm.
    clocks = [t.parts[1] for t in s.times if t.parts and t.parts[0] is s.start]
    found += [Candidate(Line("duration_hours", clock.headers), 1) for clock in clocks]
    return ranked(found) if time_count else []


def _customer_minutes(s: Sample) -> Iterator[Candidate]:
    """Over the customers, they give the duration."""
    short = {"duration_min": words.CUSTOMER_MINUTES, "duration_hours": words.CUSTOMER_HOURS}
    counts = s.having(is_plain_count)
    for c in (column for column in s.columns if counts and column.is_number):
        for field, name in short.items():
            if c.says(name) or (c.says(words.CUSTOMERS) and c.says(traits.UNITS[field])):
                sql = f"number({c.sql_name}) / number({counts[0].sql_name})"
                yield Candidate(Line(field, (Expression(sql=sql),)), 7)


def _for_times(proposal: Proposal, s: Sample) -> None:
    used = [line.headers for line in proposal.chosen]
    times = [t for t in _times(s) if t.headers not in used or (t.parts or [t])[-1].is_range]
    foreseen = [t for t in times if s.in_polls and t.role == "end" and traits.is_foreseen(t, s)]
    proposal.settle("start", candidates("start", (t for t in times if t not in foreseen), s))
    proposal.estimates = [h for c in (*s.estimates, *foreseen) if not c.is_empty for h in c.headers]
    stated = [*s.estimates, *(time for time in find_times(s.estimates) if time.parts)]
    found = candidates("estimate", stated, s) or candidates("estimate", foreseen, s)
    proposal.settle("estimate", found)
    if proposal.has("estimate"):
        proposal.settle("estimated_at", candidates("estimated_at", s.estimates, s))


def _for_names(proposal: Proposal, s: Sample) -> None:
    for field in _DEGREES:
        proposal.settle(field, candidates(field, s.columns, s))
    for field in () if all(map(proposal.has, _DEGREES)) else _DEGREES:
        proposal.withdraw(field)
    ids = candidates("id", s.columns, s)
    if s.in_polls and proposal.needs("id"):
        ids += [Candidate(Line("id", c.headers), CLEAR) for c in s.columns if c.looks_like(_POINT)]
        ids += _last_resorts(proposal.could_be("id"))
    proposal.settle("id", ids, asks=s.in_polls)
    if not s.in_polls and (line := proposal.line("id")):
        proposal.settle("updated", candidates("updated", s.columns, s))
        for column in proposal.columns(line) if line not in proposal.told else ():
            if not s.having(traits.is_id) or traits.variety(column) <= 0.5:
                proposal.doubtful_id = line


def _for_counts(proposal: Proposal, s: Sample) -> None:
    s = replace(s, seen_at=proposal.time(proposal.line("polled", "updated")) or s.seen_at)
    if not s.in_polls and proposal.columns(proposal.line(*END_FIELDS)):
        proposal.settle("customers_still_out", candidates("customers_still_out", s.columns, s))
    used = proposal.columns(*(line for line in proposal.chosen if line != proposal.doubtful_id))
    still_out = proposal.columns(proposal.line("customers_still_out"))
    s = replace(s, columns=[c for c in s.columns if c not in used], counts=still_out)
    counts = candidates("customers", s.columns, s)
    if not any(each.score >= CLEAR for each in counts):
        counts += _sums_of_customers(s)
    if not still_out or any(each.score > 6 for each in counts):
        proposal.settle("customers", counts)
    proposal.settle("load_mw", [each for f in LOAD_FIELDS for each in candidates(f, s.columns, s)])


def _sums_of_customers(s: Sample) -> Iterator[Candidate]:
    """Classes of customers are all of them, if they are all that stands under one heading. A
    record may also list its areas, each with its customers, and such a cell is the list as text."""
    classes = [c for c in s.having(traits.names_customers) if c.says(words.CUSTOMER_CLASS)]
    if classes[1:]:
        upper = s.table.headings.upper
        under = [
            i for i, heading in enumerate(upper) if heading and heading == upper[classes[0].index]
        ]
        is_whole = under == [column.index for column in classes]
        yield Candidate(Line("customers", tuple(c.header for c in classes)), 10 if is_whole else 7)
    for column in s.columns:
        listing = "".join(cell for cell in column.labels[:20] if cell.startswith("[{"))
        keys = dict.fromkeys(re.findall(r"'(\w+)': '?\d", listing))
        for key in filter(may_count_customers, keys):
            sql = (
                rf"list_sum(regexp_extract_all({column.sql_name}, '\W{key}\W+(\d+)', 1)::bigint[])"
            )
            yield Candidate(Line("customers", (Expression(sql=sql),)), 5)


def _for_labels(proposal: Proposal, s: Sample) -> None:
    proposal.settle("status", candidates("status", s.columns, s))
    proposal.settle("crew", candidates("crew", s.columns, s), asks=False)
    proposal.settle("end_type", candidates("end_type", [] if s.in_polls else s.every, s))
    # Of two columns that name the same territories, the shorter names, unless they are ids.
    short = sorted(s.columns, key=lambda c: (c.says(words.ID), max(map(len, c.labels), default=0)))
    proposal.settle("territory", candidates("territory", short, s), asks=False)
    proposal.settle("cause", candidates("cause", s.columns, s))
    for name, said in words.DIMENSIONS.items():
        named = [c for c in s.columns if c.is_called(said, words.NAME, words.DIMENSION_FILLER)]
        if fitting := [column for column in named if not (column.is_empty or column.is_dated)]:
            proposal.dimensions[name] = max(fitting, key=lambda column: column.is_text).header
    for column in s.columns if "status" not in proposal.questions else ():
        if column in proposal.columns(proposal.line("status")):
            answers = column.labels if column.says(words.CANCELLED) else []
            proposal.cancelled_statuses = list(filter(traits.says_yes, answers))
            proposal.status_lists = traits.restoring_answers(column, s)
        elif cells := traits.cancelling(column):
            proposal.remarks.append(
                f"has {quoted(cells[0])} in {quoted(column.header)}, which is not read as the "
                "status. If such rows are no outages, leave them out with where in resil.toml."
            )


def _for_snapshots(proposal: Proposal, s: Sample) -> None:
    scores = kinds.score_times(s)
    proposal.settle("time", [Candidate(Line("time", t.headers), n) for t, n in scores.items()])
    time = proposal.time(proposal.line("time")) or max(scores, key=lambda time: scores[time])
    found = snapshots.score_counts(time, s) or _last_resorts(proposal.could_be("customers_out"))
    proposal.settle("customers_out", found)
    counts = proposal.columns(line := proposal.line("customers_out"))
    others = [column for column in s.columns if column not in counts]
    if len(counts) < 2:
        proposal.settle("territory", snapshots.score_places(time, others, s))
    s = replace(s, names=proposal.columns(proposal.line("territory")), seen_at=time, counts=counts)
    proposal.step = snapshots.find_step(s)
    said = (words.CUSTOMERS, words.PLACE, words.BARE_COUNT, words.AFFECTED, words.OUT, words.STILL)
    if line and line not in proposal.told and not all(count.says(*said) for count in counts):
        proposal.remarks.append(
            f"is taken for readings of customers out, in {listed(line.named, 3)}."
        )


def _last_resorts(lines: Iterable[Line]) -> list[Candidate]:
    return [Candidate(line, 1) for line in lines]
