"""Excel's older .xls. xlrd reads it, since python-calamine cannot be shown its errors."""

import datetime as dt
import io
import struct
from collections.abc import Iterator
from typing import Any

from resil_pipeline.reading.formats.file import File
from resil_pipeline.reading.formats.foreign import no_table
from resil_pipeline.reading.formats.workbook import ERRORS, Grid, damaged, sheet_of, stray_cells
from resil_pipeline.reading.sheet import NO_RESULT, Sheet, Unreadable

_DAMAGE = (struct.error, LookupError, ValueError, AssertionError, TypeError, AttributeError)


def recognizes(file: File) -> bool:
    return file.start.startswith(b"\xd0\xcf\x11\xe0")


def sheets(file: File) -> Iterator[Sheet]:
    import xlrd

    content = file.path.read_bytes()
    try:
        book = xlrd.open_workbook(
            file_contents=content, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
        )
    except (xlrd.XLRDError, xlrd.compdoc.CompDocError, *_DAMAGE) as error:
        if "encrypted" in str(error) or "EncryptedPackage".encode("utf-16-le") in content:
            raise Unreadable("is encrypted. Save a copy with no password.") from None
        is_document = "WordDocument".encode("utf-16-le") in content
        raise (no_table("a document") if is_document else damaged(error)) from None
    for each in book.sheets():
        notes: list[str] = []
        merges = [
            ((top, left), (low - 1, right - 1)) for top, low, left, right in each.merged_cells
        ]
        grid = _grid(each, book.datemode, notes)
        sheet = sheet_of(each.name, grid, merges, is_hidden=bool(each.visibility))
        sheet.notes += notes
        yield sheet


def _grid(sheet: Any, date_mode: int, notes: list[str]) -> Grid:
    import xlrd

    values: dict[tuple[int, int], object] = {}
    for row in range(sheet.nrows):
        for column, cell in enumerate(sheet.row(row)):
            if cell.ctype == xlrd.XL_CELL_ERROR:
                values[row, column] = ERRORS.get(cell.value, "#N/A")
            elif cell.ctype == xlrd.XL_CELL_DATE:
                values[row, column] = _time(cell.value, date_mode)
            elif cell.ctype not in (xlrd.XL_CELL_EMPTY, xlrd.XL_CELL_BLANK):
                is_boolean = cell.ctype == xlrd.XL_CELL_BOOLEAN
                values[row, column] = bool(cell.value) if is_boolean else cell.value
    for stray in stray_cells(list(values), notes):
        del values[stray]
    # A formula that was never calculated has "" for its result, all the way down its column.
    first_empty = {column: row for (row, column), value in reversed(values.items()) if value == ""}
    for (_, column), value in values.items():
        if value != "" and not isinstance(value, str):
            first_empty.pop(column, None)
    last_filled = {column: row for (row, column), value in values.items() if value != ""}
    height, width = (max((place[axis] + 1 for place in values), default=0) for axis in (0, 1))
    grid: Grid = [[""] * width for _ in range(height)]
    for (row, column), value in values.items():
        is_uncalculated = value == "" and last_filled.get(column, 0) < first_empty.get(column, 0)
        grid[row][column] = NO_RESULT if is_uncalculated else value
    return grid


def _time(days: float, date_mode: int) -> object:
    """Up to March 1900, a number of days is a clock or a duration."""
    if not -61 < days < 2_950_000:
        return days
    origin = dt.datetime(1904, 1, 1) if date_mode else dt.datetime(1899, 12, 30)
    return dt.timedelta(days) if days < 61 else origin + dt.timedelta(days)
