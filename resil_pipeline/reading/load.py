"""Loading one file's sheets into raw_outages."""

import csv
import re
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path

import duckdb

from resil_pipeline.engine.database import Database, one_file
from resil_pipeline.errors import listed, quoted
from resil_pipeline.home.archive import Version
from resil_pipeline.home.settings import Reading
from resil_pipeline.reading import limits
from resil_pipeline.reading.formats.opening import open_sheets
from resil_pipeline.reading.header import Header, NoOutages, find_header, header_key
from resil_pipeline.reading.raw_writer import RawWriter
from resil_pipeline.reading.sheet import NoTable, Row, Sheet, Unreadable, holds_time


@dataclass
class Loaded:
    """A sheet whose rows are in raw_outages."""

    source_file: str
    version: Version
    reading: Reading
    header: Header
    member: str
    delimiter: str
    notes: list[str] = field(default_factory=list)


def load_file(
    version: Version, reading: Reading, database: Database, writer: RawWriter, spare: Path
) -> list[Loaded]:
    if not reading.headers.keys() & {"start", "time"}:
        raise Unreadable("matches no [[sources]] in resil.toml. Add a source for it.")
    sheets = list(open_sheets(version.path, version.name, reading.encoding, database, spare))
    tables, notes = _choose(sheets, reading)
    loaded = []
    for sheet, header in tables:
        name = version.label if len(tables) == 1 else f"{version.label}#{sheet.name}"
        if not _load_directly(sheet, header, name, writer):
            _load_row_by_row(sheet, header, name, writer, spare / "rows.csv")
        loaded.append(
            Loaded(name, version, reading, header, sheet.member, sheet.delimiter, sheet.notes)
        )
    loaded[0].notes += notes
    return loaded


def _choose(sheets: list[Sheet], reading: Reading) -> tuple[list[tuple[Sheet, Header]], list[str]]:
    """The sheets that have the columns, and notes on any other that looks like data."""
    names = [sheet.worksheet for sheet in sheets if sheet.worksheet]
    if reading.sheet and names:
        wanted = header_key(reading.sheet)
        sheets = [sheet for sheet in sheets if header_key(sheet.worksheet) in (wanted, "")]
        if not sheets:
            raise Unreadable(f"has no sheet {quoted(reading.sheet)}. Set one of {listed(names)}.")
    tables, faults = [], []
    for sheet in sheets:
        try:
            tables.append((sheet, find_header(sheet, reading)))
        except NoOutages as fault:
            faults.append((sum(map(holds_time, sheet.head)), sheet.name, fault))
        except Unreadable as fault:
            place = f"(in {quoted(sheet.name)}) " if len(sheets) > 1 else ""
            raise Unreadable(f"{place}{fault}") from None
    if not any(sheet.head for sheet in sheets):
        raise Unreadable("is empty. Export it again.")
    if not tables and not any(holds_time(row) or len(row) > 3 for s in sheets for row in s.head):
        raise NoTable(str(faults[0][2])) if "no table" in str(faults[0][2]) else faults[0][2]
    if not tables:
        raise max(faults, key=lambda each: each[0])[2]
    skipped = [name for time_count, name, _ in faults if time_count]
    note = f"has times in {listed(skipped)} but not the mapped columns, so that was left out."
    return tables, [note] if skipped else []


def _load_directly(sheet: Sheet, header: Header, source_file: str, writer: RawWriter) -> bool:
    """Let DuckDB read a clean file by itself. False if the file turns out not to be clean."""
    direct = sheet.direct(header.index)
    if direct is None:
        return False
    query, row_count = direct
    try:
        return writer.add(
            f"select *, false as has_extra_cells from ({query})", header, source_file, row_count
        )
    except (duckdb.InvalidInputException, duckdb.ConversionException, duckdb.IOException):
        return False


def _load_row_by_row(
    sheet: Sheet, header: Header, source_file: str, writer: RawWriter, spare: Path
) -> None:
    width = len(header.cells)
    last: Row = []
    last_width = earlier_width = width
    row_count = 0
    with spare.open("w", encoding="utf-8", errors="replace", newline="") as file:
        output = csv.writer(file, quoting=csv.QUOTE_ALL, lineterminator="\n")
        for row in islice(sheet.rows(), header.index + 1, None):
            row_count += 1
            last, earlier_width, last_width = row, last_width, len(row)
            if len(row) == width:
                output.writerow((0, *row))
            else:
                has_extra = any(cell.strip() for cell in row[width:])
                output.writerow((int(has_extra), *row[:width], *[""] * (width - len(row))))
    if sheet.may_be_cut and last_width < min(earlier_width, width) and _begins_like_data(last):
        raise Unreadable("is truncated: its last row stops part-way. Copy or export it again.")
    columns = "".join(f", 'c{i}': 'varchar'" for i in range(width))
    rows = f"""
        from read_csv(
            {one_file(spare)}, columns = {{'has_extra_cells': 'boolean'{columns}}},
            header = false, auto_detect = false, delim = ',', quote = '"', escape = '"',
            new_line = '\\n', max_line_size = {4 * limits.LINE_BYTES}, hive_partitioning = false
        )
    """
    try:
        is_whole = writer.add(rows, header, source_file, row_count)
    except duckdb.InvalidInputException:
        raise Unreadable("has a row over the limit on line length. Shorten its cells.") from None
    if not is_whole:
        raise RuntimeError(f"Rows of {source_file} went missing while it was read.")


def _begins_like_data(row: Row) -> bool:
    if not row or re.search(r"(?i)total|^sum|: ", row[0]):
        return False
    return holds_time(row) or bool(re.fullmatch(r"\S*\d\S*", row[0].strip()))
