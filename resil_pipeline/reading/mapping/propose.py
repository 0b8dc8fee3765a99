"""Proposing a mapping for one file."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path

from resil_pipeline.engine.database import Database
from resil_pipeline.errors import listed
from resil_pipeline.home.fields import END_FIELDS, SNAPSHOT_FIELDS, TIME_FIELDS
from resil_pipeline.home.settings import Reading
from resil_pipeline.reading import words
from resil_pipeline.reading.cautions import unmapped_end
from resil_pipeline.reading.choosing import choose_tables, refuse_what_has_no_table, shown_sheets
from resil_pipeline.reading.formats.opening import blaming_the_file, open_sheets
from resil_pipeline.reading.headings import Headings, guess_headings, header_key
from resil_pipeline.reading.mapping.amounts import propose_customers, propose_load
from resil_pipeline.reading.mapping.answers import as_word
from resil_pipeline.reading.mapping.joins import remark_on_joins
from resil_pipeline.reading.mapping.labels import propose_end_type, propose_id, propose_labels
from resil_pipeline.reading.mapping.near_misses import (
    could_also_be,
    in_place_of_an_end,
    with_a_year,
)
from resil_pipeline.reading.mapping.polls import propose_polls, propose_start_of_polls
from resil_pipeline.reading.mapping.profile import Profile, profile_columns
from resil_pipeline.reading.mapping.proposal import MEANINGS, Line, Proposal
from resil_pipeline.reading.mapping.snapshots import (
    find_readings,
    propose_snapshots,
    time_of_readings,
)
from resil_pipeline.reading.mapping.times import (
    Time,
    as_told,
    find_durations,
    find_estimates,
    find_times,
    name_by_order,
    propose_estimate,
    propose_times,
)
from resil_pipeline.reading.mapping.toml_text import set_flag, toml_line
from resil_pipeline.reading.poll_time import find_poll_time
from resil_pipeline.reading.sheet import Sheet, Unreadable, holds_time


class NearMiss(Unreadable):
    """The table has no end, but an answer to the proposal's question would read it."""

    def __init__(self, message: str, proposal: Proposal) -> None:
        super().__init__(message)
        self.proposal = proposal


@blaming_the_file()
def propose(
    path: Path,
    name: str,
    given: Reading,
    earlier: Iterable[Proposal],
    database: Database,
    spare: Path,
    told: Iterable[Line] = (),
) -> Proposal:
    """An earlier proposal itself, if it fits the file. `given` has what the user set already.

    Of the lines that the user has `told`, those apply whose columns the file has.
    """
    sheets = open_sheets(path, name, given.encoding, database, spare, given.list)
    if fitting := next((each for each in earlier if _fits(each, given, sheets)), None):
        return fitting
    shown, notes = shown_sheets(sheets, given.sheet)
    refuse_what_has_no_table(shown, notes)
    faults = []
    for sheet in sorted(shown, key=lambda sheet: -sum(map(holds_time, sheet.head))):
        try:
            headings = guess_headings(sheet)
            columns = profile_columns(sheet, headings, database)
            table = _Table(sheet, headings, columns, name, given, database)
            return _propose(table, [line for line in told if table.has(line)])
        except Unreadable as fault:
            faults.append(fault)
    faults[0].args = (" It ".join([str(faults[0]), *notes]),)
    raise faults[0]


def _fits(proposal: Proposal, given: Reading, sheets: list[Sheet]) -> bool:
    """Whether the file has the proposal's columns, and no new one that would change it."""
    reading = proposal.reading(given)
    try:
        tables, _ = choose_tables(sheets, reading)
    except Unreadable:
        return False
    if reading.is_polls:
        return not any(unmapped_end(*table) for table in tables)
    new = {name for _, header in tables for name in header.cells} - proposal.headers
    telling = [words.STATUS, words.CANCELLED, words.REVISION]
    telling += [] if proposal.has("customers") or proposal.has("time") else [words.CUSTOMERS]
    return not any(words.says(name, *telling) for name in new)


@dataclass(frozen=True)
class _Table:
    sheet: Sheet
    headings: Headings
    columns: list[Profile]
    file_name: str
    given: Reading
    database: Database

    def has(self, line: Line) -> bool:
        return all(header_key(header) in self.headings.columns for header in line.named)

    def as_written(self, line: Line) -> Line:
        """With the letter case and spacing of the table's own headers."""
        own = {header_key(column.header): column.header for column in self.columns}
        headers = (own.get(header_key(h), h) if isinstance(h, str) else h for h in line.headers)
        return replace(line, headers=tuple(headers))


def _propose(table: _Table, lines: list[Line]) -> Proposal:
    told = {line.field: table.as_written(line) for line in lines}
    estimates = find_estimates(table.columns)
    columns = [column for column in table.columns if column not in estimates]
    times = find_times(columns) if table.headings.rows else name_by_order(find_times(columns))
    proposal = Proposal(estimates=[column.header for column in estimates if len(column.cells)])
    snapshots = _propose_kind(table, times, columns, told, proposal)
    if snapshots is None:
        propose_estimate(estimates, proposal)
        propose_id(columns, proposal)
        propose_customers(columns, table.headings.upper, proposal)
        propose_load(columns, proposal)
        propose_labels(columns, proposal)
    proposal = snapshots or proposal
    proposal.take(list(told.values()))
    proposal.join_remark = remark_on_joins(table.columns, proposal)
    return _with_samples(proposal, table)


def _with_samples(proposal: Proposal, table: _Table) -> Proposal:
    proposal.headers = set(table.headings.names)
    proposal.samples = {column.header: column.sample for column in table.columns}
    times = {
        header for line in proposal.chosen if line.field in TIME_FIELDS for header in line.headers
    }
    free = [column for column in table.columns if column.header not in times]
    proposal.others = {name: could_also_be(name, free) for name in proposal.questions}
    return proposal


def _propose_kind(
    table: _Table,
    times: list[Time],
    columns: list[Profile],
    told: dict[str, Line],
    proposal: Proposal,
) -> Proposal | None:
    """Add the times of records or of polls to the proposal, or give one for snapshots."""
    sheet, headings, given = table.sheet, table.headings, table.given
    if told.keys() & set(SNAPSHOT_FIELDS):
        return _told_snapshots(table, times, told)
    if "polled" in told:
        proposal.chosen.append(told["polled"])
        propose_start_of_polls(as_told(times, told, columns), proposal)
        return None
    has_end = bool(told.keys() & set(END_FIELDS))
    if not has_end:
        if propose_polls(times, columns, proposal, is_file_timed=False):
            return None
        if not (proposal.estimates or "start" in told) and (found := find_readings(times, columns)):
            return propose_snapshots(sheet, headings, found, times, columns, table.database)
        poll = find_poll_time(
            table.file_name, sheet, headings.index, given.timezone, given.day_first
        )
        if poll and propose_polls(times, columns, proposal, is_file_timed=True):
            return None
    own = as_told(times, told, columns)
    if not own or len(own) + len(find_durations(columns)) + has_end < 2:
        raise _no_outages(table, times, columns, told, proposal.estimates if times else [])
    propose_times(own, columns, proposal)
    propose_end_type(table.columns, proposal)
    if "end" in proposal.questions and not any("end" in time.roles for time in times):
        starts = [line.headers for line in proposal.chosen if line.field == "start"]
        offers = in_place_of_an_end(times, columns)
        proposal.questions["end"] += [line for line in offers if line.headers not in starts]
    return None


def _told_snapshots(table: _Table, times: list[Time], told: dict[str, Line]) -> Proposal:
    named = told["customers_out"].headers if "customers_out" in told else ()
    counts = [column for column in table.columns if column.header in named]
    own = [time for time in times if time.line("time") == told.get("time")]
    if counts and (own or (times and "time" not in told)):
        readings = (time_of_readings(own or times), counts)
        sheet, headings = table.sheet, table.headings
        proposal = propose_snapshots(
            sheet, headings, readings, times, table.columns, table.database
        )
        proposal.remarks.clear()
        return proposal
    proposal = Proposal()
    proposal.settle("time", [time.line("time") for time in times], is_certain=len(times) == 1)
    proposal.settle(
        "customers_out", could_also_be("customers_out", table.columns), is_certain=False
    )
    if not told.keys() | proposal.questions.keys() | {
        line.field for line in proposal.chosen
    } >= set(SNAPSHOT_FIELDS):
        raise Unreadable("needs both time and customers_out to be read as snapshots. Give both.")
    return proposal


def _no_outages(
    table: _Table,
    times: list[Time],
    columns: list[Profile],
    told: dict[str, Line],
    estimates: list[str],
) -> Unreadable:
    if not times and (lines := with_a_year(columns)):
        return Unreadable(
            "has times with no year, which only you can give. With the year in place of YYYY, "
            f"these lines under [columns] in resil.toml read them: {_joined(lines)}."
        )
    offers = in_place_of_an_end(times, columns) if times and not told.keys() & {*END_FIELDS} else []
    if not offers:
        seen = [f"{c.header}: {''.join(c.cells['cell'][:1])}" for c in table.columns]
        return Unreadable(
            "is no table of outages: it needs a column of starts, and one of ends or durations. It "
            f"begins {listed(seen) or 'with no header'}. If those are there, write times like "
            "2024-03-25 14:05, or map them in resil.toml: docs/recipes.md has examples."
        )
    nearest = _propose(table, [*told.values(), offers[0]])
    lines = [*nearest.chosen, *(candidates[0] for candidates in nearest.questions.values())]
    fault = "is no table of outages as it stands, since it has no end or duration."
    if estimates:
        fault = f"has no ends but estimates ({listed(estimates)}), which measure nothing."
    meaning = MEANINGS.get(offers[0].field, "outages with customer minutes or hours")
    others = f" Else it may be read with {_joined(offers[1:4], ' or ')}." if offers[1:] else ""
    message = (
        f"{fault} It is nearest to {meaning}. If that is right, give `resil init` the answer "
        f"{set_flag(as_word(offers[0]))}, or write these lines under [columns] in resil.toml: "
        f"{_joined(lines)}.{others}"
    )
    return NearMiss(message, _with_samples(Proposal(questions={"end": offers}), table))


def _joined(lines: list[Line], between: str = "; ") -> str:
    return between.join(map(toml_line, lines))
