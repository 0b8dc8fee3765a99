"""Proposing a mapping for one file, from a sample of it and of its feed."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from resil_pipeline.engine.database import Database
from resil_pipeline.errors import listed
from resil_pipeline.home.fields import SNAPSHOT_FIELDS
from resil_pipeline.home.section import Expression
from resil_pipeline.home.settings import Reading
from resil_pipeline.reading import words
from resil_pipeline.reading.cautions import unmapped_end
from resil_pipeline.reading.choosing import choose_tables, refuse_what_has_no_table, shown_sheets
from resil_pipeline.reading.formats.opening import blaming_the_file, open_sheets
from resil_pipeline.reading.headings import guess_headings, header_key
from resil_pipeline.reading.mapping.answers import as_word
from resil_pipeline.reading.mapping.contests import hold_contests
from resil_pipeline.reading.mapping.proposal import MEANINGS, Proposal
from resil_pipeline.reading.mapping.sample import Sample, Table, take_sample
from resil_pipeline.reading.mapping.scoring import Line
from resil_pipeline.reading.mapping.toml_text import set_flag, toml_line
from resil_pipeline.reading.poll_time import find_poll_time
from resil_pipeline.reading.sheet import Sheet, Unreadable, holds_time

_NO_YEAR = (
    r"(?:[^\W\d]{3,9}\.?[ -]\d\d?|\d\d?\.?[ -][^\W\d]{3,9}|\d\d?[-/.]\d\d?)[., ]+\d\d?:\d\d\b.{0,9}"
)


class NearMiss(Unreadable):
    """The table has no end, but an answer to the proposal's question would read it."""

    def __init__(self, message: str, proposal: Proposal) -> None:
        super().__init__(message)
        self.proposal = proposal


class NothingListed(Unreadable):
    """A poll at which nothing was out, which does not show what its columns will be."""


@dataclass(frozen=True)
class Context:
    """What is known of a file besides its cells."""

    told: Sequence[Line] = ()
    """The user's lines. Those apply whose columns the file has."""
    neighbours: dict[str, Path] = field(default_factory=dict)
    """Some files before and after it in its feed."""
    is_fetched: bool = False
    """Whether it comes from a web address, again and again."""


@blaming_the_file()
def propose(
    path: Path,
    name: str,
    given: Reading,
    earlier: Iterable[Proposal],
    database: Database,
    spare: Path,
    context: Context | None = None,
) -> Proposal:
    """An earlier proposal itself, if it fits the file. `given` has what the user set already."""
    context = context or Context()
    sheets = open_sheets(path, name, given.encoding, database, spare, given.list)
    if fitting := next((each for each in earlier if _fits(each, given, sheets)), None):
        return fitting
    shown, notes = shown_sheets(sheets, given.sheet)
    if shown and all(sheet.lists_nothing for sheet in shown):
        raise NothingListed("lists no outages, so its columns are not known yet.")
    refuse_what_has_no_table(shown, notes)
    faults = []
    for sheet in sorted(shown, key=lambda sheet: -sum(map(holds_time, sheet.head))):
        try:
            tables = [first := _table(name, sheet, given)]
            if first.time:
                # A zip may hold a whole feed.
                members = [each for each in shown if each.member != sheet.member][:7]
                tables += [_table(name, each, given) for each in members]
                tables += _neighbours(context.neighbours, sheet, given, database, spare)
            sample = take_sample(tables, database, is_fetched=context.is_fetched)
            own = first.headings.columns.keys()
            told = [line for line in context.told if own >= set(map(header_key, line.named))]
            return propose_for(sample, told)
        except Unreadable as fault:
            faults.append(fault)
    faults[0].args = (" It ".join([str(faults[0]), *notes]),)
    raise faults[0]


def _table(name: str, sheet: Sheet, given: Reading) -> Table:
    headings = guess_headings(sheet)
    time = find_poll_time(name, sheet, headings.index, given.timezone, given.day_first)
    return Table(sheet, headings, time)


def _neighbours(
    files: dict[str, Path], own: Sheet, given: Reading, database: Database, spare: Path
) -> Iterator[Table]:
    """One that cannot be read is told of when its own turn comes."""
    for number, (name, path) in enumerate(files.items()):
        (folder := spare / f"neighbour {number}").mkdir(exist_ok=True)
        with suppress(Unreadable), blaming_the_file():
            sheets = open_sheets(path, name, given.encoding, database, folder, given.list)
            yield from [_table(name, s, given) for s in sheets if s.worksheet == own.worksheet][:1]


def _fits(proposal: Proposal, given: Reading, sheets: list[Sheet]) -> bool:
    """Whether the file has the proposal's columns, and no new one that would change it."""
    reading = proposal.reading(given)
    try:
        tables, _ = choose_tables(sheets, reading)
    except Unreadable:
        return False
    if reading.is_polls:
        ends = filter(None, (unmapped_end(*table) for table in tables))
        return set(ends) <= {c.header for c in proposal.sample.every if not c.is_empty}
    new = {n for _, header in tables for n in header.cells} - {
        *proposal.sample.table.headings.names
    }
    telling = [words.STATUS, words.CANCELLED, words.REVISION]
    telling += [] if proposal.has("customers", "customers_still_out", "time") else [words.CUSTOMERS]
    return not any(words.says(name, *telling) for name in new)


def propose_for(sample: Sample, told: list[Line]) -> Proposal:
    proposal = hold_contests(sample, told)
    if not proposal.could_be_records and "end" in proposal.questions:
        raise _no_end(proposal)
    fields = {*proposal.questions, *(line.field for line in proposal.chosen)}
    is_polls = "polled" in fields and fields & {"id", "latitude"}
    if not (is_polls or "start" in fields or fields >= set(SNAPSHOT_FIELDS)):
        raise _no_table(sample)
    return proposal


def _with_a_year(sample: Sample) -> list[Line]:
    """For times that have no year, lines in which the user can write it."""
    found = [column for column in sample.every if column.is_text and column.looks_like(_NO_YEAR)]
    found.sort(key=lambda column: (column.is_doubtful, column.role != "start"))
    return [
        Line(field, (Expression(sql=rf"regexp_replace({c.sql_name}, '[., ]+(\d+:)', '/YYYY \1')"),))
        for field, c in zip(("start", "end"), found, strict=False)
    ]


def _no_table(sample: Sample) -> Unreadable:
    if lines := _with_a_year(sample):
        return Unreadable(
            "has times with no year, which only you can give. With the year in place of YYYY, "
            f"these lines under [columns] in resil.toml read them: {_joined(lines)}."
        )
    seen = [f"{c.header}: {''.join(c.labels[:1])}" for c in sample.every]
    return Unreadable(
        "is no table of outages: it needs a column of starts, and one of ends or durations. It "
        f"begins {listed(seen) or 'with no header'}. If those are there, write times like "
        "2024-03-25 14:05, or map them in resil.toml: docs/recipes.md has examples."
    )


def _no_end(proposal: Proposal) -> Unreadable:
    sample, offers = proposal.sample, proposal.questions["end"]
    is_timed = sample.is_timed or any(column.is_dated for column in sample.every)
    if not (offers and is_timed) or _with_a_year(sample):
        return _no_table(sample)
    nearest = propose_for(sample, [*proposal.told, offers[0]])
    lines = [*nearest.chosen, *(candidates[0] for candidates in nearest.questions.values())]
    fault = "is no table of outages as it stands, since it has no end or duration."
    if proposal.estimates:
        fault = f"has no ends but estimates ({listed(proposal.estimates)}), which measure nothing."
    meaning = MEANINGS.get(offers[0].field, "outages with customer minutes or hours")
    others = f" Else it may be read with {_joined(offers[1:4], ' or ')}." if offers[1:] else ""
    message = (
        f"{fault} It is nearest to {meaning}. If that is right, give `resil init` the answer "
        f"{set_flag(as_word(offers[0]))}, or write these lines under [columns] in resil.toml: "
        f"{_joined(lines)}.{others}"
    )
    proposal.questions = {"end": offers}
    return NearMiss(message, proposal)


def _joined(lines: list[Line], between: str = "; ") -> str:
    return between.join(map(toml_line, lines))
