"""Proposing a mapping for one file."""

from collections.abc import Iterable
from pathlib import Path

from resil_pipeline.engine.database import Database
from resil_pipeline.errors import listed
from resil_pipeline.home.settings import Reading
from resil_pipeline.reading import words
from resil_pipeline.reading.cautions import unmapped_end
from resil_pipeline.reading.choosing import choose_tables, refuse_what_has_no_table, shown_sheets
from resil_pipeline.reading.formats.opening import blaming_the_file, open_sheets
from resil_pipeline.reading.headings import guess_headings
from resil_pipeline.reading.mapping.amounts import propose_customers, propose_load
from resil_pipeline.reading.mapping.labels import propose_end_type, propose_id, propose_labels
from resil_pipeline.reading.mapping.polls import propose_polls
from resil_pipeline.reading.mapping.profile import Profile, profile_columns
from resil_pipeline.reading.mapping.proposal import Proposal
from resil_pipeline.reading.mapping.snapshots import propose_snapshots
from resil_pipeline.reading.mapping.times import (
    find_durations,
    find_estimates,
    find_times,
    name_by_order,
    propose_estimate,
    propose_times,
)
from resil_pipeline.reading.poll_time import find_poll_time
from resil_pipeline.reading.sheet import Sheet, Unreadable, holds_time


@blaming_the_file()
def propose(
    path: Path,
    name: str,
    given: Reading,
    earlier: Iterable[Proposal],
    database: Database,
    spare: Path,
) -> Proposal:
    """An earlier proposal itself, if it fits the file. `given` has what the user set already."""
    sheets = open_sheets(path, name, given.encoding, database, spare)
    if fitting := next((each for each in earlier if _fits(each, given, sheets)), None):
        return fitting
    shown, notes = shown_sheets(sheets, given.sheet)
    refuse_what_has_no_table(shown, notes)
    faults = []
    for sheet in sorted(shown, key=lambda sheet: -sum(map(holds_time, sheet.head))):
        try:
            return _propose(sheet, name, given, database)
        except Unreadable as fault:
            faults.append(fault)
    raise Unreadable(" It ".join([str(faults[0]), *notes]))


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


def _propose(sheet: Sheet, name: str, given: Reading, database: Database) -> Proposal:
    headings = guess_headings(sheet)
    every = profile_columns(sheet, headings, database)
    estimates = find_estimates(every)
    columns = [column for column in every if column not in estimates]
    times = find_times(columns) if headings.rows else name_by_order(find_times(columns))
    proposal = Proposal(estimates=[column.header for column in estimates if len(column.cells)])
    proposal.headers = set(headings.names)
    poll = find_poll_time(name, sheet, headings.index, given.timezone, given.day_first)
    is_polls = propose_polls(times, columns, proposal, is_file_timed=False)
    may_be_readings = not (is_polls or proposal.estimates)
    if may_be_readings and (found := propose_snapshots(sheet, headings, times, columns, database)):
        return found
    if not (is_polls or (poll and propose_polls(times, columns, proposal, is_file_timed=True))):
        if not times or len(times) + len(find_durations(columns)) < 2:
            raise _no_outages(every, proposal.estimates if times else [])
        propose_times(times, columns, proposal)
        propose_end_type(every, proposal)
    propose_estimate(estimates, proposal)
    propose_id(columns, proposal)
    propose_customers(columns, headings.upper, proposal)
    propose_load(columns, proposal)
    propose_labels(columns, proposal)
    return proposal


def _no_outages(columns: list[Profile], estimates: list[str]) -> Unreadable:
    if estimates:
        return Unreadable(
            f"has no ends but estimates ({listed(estimates)}), which measure nothing. Export the "
            "outages that are over, or give a series of such lists, each named for its time."
        )
    seen = [f"{column.header}: {''.join(column.cells['cell'][:1])}" for column in columns]
    return Unreadable(
        "is no table of outages: it needs a column of starts, and one of ends or durations. It "
        f"begins {listed(seen) or 'with no header'}. If those are there, write times like "
        "2024-03-25 14:05, or map them in resil.toml."
    )
