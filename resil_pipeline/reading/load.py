"""Loading one file's sheets into raw_outages."""

import csv
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import chain, islice
from pathlib import Path

import duckdb

from resil_pipeline.engine.database import Database, one_file
from resil_pipeline.errors import quoted
from resil_pipeline.home.fields import END_FIELDS, FILE_TIME_FIELDS
from resil_pipeline.home.settings import Reading
from resil_pipeline.home.versions import Version
from resil_pipeline.reading import limits, words
from resil_pipeline.reading.cautions import cautions, unmapped_end
from resil_pipeline.reading.choosing import choose_tables
from resil_pipeline.reading.formats.opening import blaming_the_file, open_sheets
from resil_pipeline.reading.header import Header
from resil_pipeline.reading.poll_time import PollTime, find_poll_time
from resil_pipeline.reading.raw_writer import RawWriter
from resil_pipeline.reading.sheet import Row, Sheet, Unreadable, holds_time

_FEW_CELLS = 50_000
# Up to four words that are not written as a remark is, or a number.
_NAME = re.compile(r"\w[^\s:]*(?: [^\s:]+){0,3}|\d.*")


@dataclass
class Loaded:
    """A sheet, or one territory's column of it, whose rows are in raw_outages."""

    source_file: str
    version: Version
    reading: Reading
    header: Header
    member: str
    delimiter: str
    notes: list[str] = field(default_factory=list)
    poll: PollTime | None = None
    territory: str | None = None


@blaming_the_file()
def load_file(
    version: Version, reading: Reading, database: Database, writer: RawWriter, spare: Path
) -> list[Loaded]:
    if not reading.headers.keys() & {"start", "time", "polled"}:
        raise Unreadable("matches no [[sources]] in resil.toml. Add a source for it.")
    sheets = open_sheets(
        version.path, version.name, reading.encoding, database, spare, reading.list
    )
    tables, notes = choose_tables(sheets, reading)
    polls = [_poll(version, reading, sheet, header) for sheet, header in tables]
    loaded = []
    for (sheet, own), poll in zip(tables, polls, strict=True):
        cells, header = (
            _with_time(sheet, own, poll) if poll and not reading.is_polls else (sheet, own)
        )
        name = version.label if len(tables) == 1 else f"{version.label}#{sheet.name}"
        mark = reading.decimal_mark or ("" if sheet.delimiter == ";" else None)
        add = partial(writer.add, header=header, source_file=name, decimal_mark=mark)
        if not (sheet.lists_nothing or _load_directly(cells, header, add)):
            few = partial(writer.add_few, header=header, source_file=name)
            _load_row_by_row(cells, header, add, few, spare / "rows.csv")
        whole = Loaded(name, version, reading, header, sheet.member, sheet.delimiter, poll=poll)
        parts = [
            replace(whole, source_file=f"{name}#{territory}", territory=territory, notes=[])
            for territory in header.territories
        ] or [whole]
        parts[0].notes += [*sheet.notes, *cautions(sheet, own)]
        loaded += parts
    loaded[0].notes += notes
    return loaded


def _poll(version: Version, reading: Reading, sheet: Sheet, header: Header) -> PollTime | None:
    """The time of a sheet that is one poll or snapshot. An empty one has no row to tell it."""
    is_empty = sheet.lists_nothing or not any(map(any, sheet.head[header.index + 1 :]))
    if not (reading.is_one_poll or (is_empty and (reading.is_polls or "time" in reading.headers))):
        return None
    is_said = bool(reading.headers.keys() & set(FILE_TIME_FIELDS))
    if not is_said and (end := unmapped_end(sheet, header)):
        raise Unreadable(
            f"has {quoted(end)}, but resil.toml maps no end. Set one of {', '.join(END_FIELDS)} "
            "under [columns], or polled = true if each file is one poll."
        )
    poll = find_poll_time(version.name, sheet, header.index, reading.timezone, reading.day_first)
    if poll is None and reading.is_one_poll:
        if not is_said:
            raise Unreadable(
                "has no end mapped, and neither its name nor its body tells a time. Map the end in "
                "resil.toml. If each version lists the outages that are out, set polled = true."
            )
        arrival = version.note.arrived_at.replace(microsecond=0)
        return PollTime(arrival, is_instant=True, is_arrival=True)
    return poll


def _with_time(sheet: Sheet, header: Header, poll: PollTime) -> tuple[Sheet, Header]:
    """A file that is one snapshot, as if its time were in a last column. Notes get none, but
    a name alone is a reading with a blank count: left out, it would pass for a restoration."""
    width, time = len(header.cells), f"{poll.at}{'Z' if poll.is_instant else ''}"

    def rows() -> Iterator[Row]:
        yield from islice(sheet.rows(), header.index + 1)
        for has_extra, row in _fitted_rows(sheet, header):
            first, *others = [cell for cell in row if cell] or [""]
            is_note = not (others or _NAME.fullmatch(first) or (first and sheet.has_keys))
            yield [*row, "" if is_note or row in header.rows else time, *["extra"] * has_extra]

    positions = {
        name: tuple(column + (column >= width) for column in columns)
        for name, columns in header.positions.items()
    }
    return (
        Sheet([], rows),
        replace(
            header, cells=[*header.cells, "(its time)"], positions=positions | {"time": (width,)}
        ),
    )


def _load_directly(sheet: Sheet, header: Header, add: Callable[[str, int], bool]) -> bool:
    """Let DuckDB read a clean file by itself. False if the file turns out not to be clean."""
    direct = sheet.direct(header.index, len(header.cells))
    if direct is None:
        return False
    query, row_count = direct
    try:
        return add(f"select *, false as has_extra_cells from ({query})", row_count)
    except (duckdb.InvalidInputException, duckdb.ConversionException, duckdb.IOException):
        return False


def _load_row_by_row(
    sheet: Sheet,
    header: Header,
    add: Callable[[str, int], bool],
    add_few: Callable[[list[tuple[bool, Row]]], None],
    spare: Path,
) -> None:
    width = len(header.cells)
    fitted = _fitted_rows(sheet, header)
    first = list(islice(fitted, _FEW_CELLS // width))
    if len(first) < _FEW_CELLS // width and not (first and header.computed):
        add_few(first)
        return
    row_count = 0
    with spare.open("w", encoding="utf-8", errors="replace", newline="") as file:
        output = csv.writer(file, quoting=csv.QUOTE_ALL, lineterminator="\n")
        for has_extra, row in chain(first, fitted):
            row_count += 1
            output.writerow((int(has_extra), *row))
    columns = "".join(f", 'c{i}': 'varchar'" for i in range(width))
    rows = f"""
        from read_csv(
            {one_file(spare)}, columns = {{'has_extra_cells': 'boolean'{columns}}},
            header = false, auto_detect = false, delim = ',', quote = '"', escape = '"',
            new_line = '\\n', max_line_size = {4 * limits.LINE_BYTES}, hive_partitioning = false
        )
    """
    try:
        is_whole = add(rows, row_count)
    except duckdb.InvalidInputException:
        raise Unreadable("has a row over the limit on line length. Shorten its cells.") from None
    if not is_whole:
        raise RuntimeError("Rows went missing while the file was read.")


def _fitted_rows(sheet: Sheet, header: Header) -> Iterator[tuple[bool, Row]]:
    """The rows under the header, at its width, each after whether it had extra cells."""
    width = len(header.cells)
    last: Row = []
    last_width = earlier_width = width
    for row in islice(sheet.rows(), header.index + 1, None):
        last, earlier_width, last_width = row, last_width, len(row)
        if len(row) == width:
            yield False, row
        else:
            yield any(cell.strip() for cell in row[width:]), [*row, *[""] * width][:width]
    if (
        sheet.may_be_truncated
        and last_width < min(earlier_width, width)
        and _begins_like_data(last)
    ):
        raise Unreadable("is truncated: its last row stops part-way. Copy or export it again.")


def _begins_like_data(row: Row) -> bool:
    if not row or ": " in row[0] or words.says(row[0], words.TOTAL):
        return False
    return holds_time(row) or bool(re.fullmatch(r"\S*\d\S*", row[0].strip()))
