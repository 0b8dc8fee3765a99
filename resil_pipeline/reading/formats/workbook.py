"""Excel and OpenDocument workbooks."""

import re
import zipfile
from collections.abc import Iterator, Sequence
from functools import partial, reduce
from pathlib import Path

from python_calamine import CalamineError, CalamineWorkbook, PasswordError, SheetTypeEnum

from resil_pipeline.reading import limits
from resil_pipeline.reading.sheet import Row, Sheet, Unreadable, cell_text

_FILLED_CELL = re.compile(rb'<(?:\w+:)?c [^>]*?\br="([A-Z]+)(\d+)"[^>]*(?<!/)>')
_ERROR_CELL = re.compile(rb'(<(?:\w+:)?c [^>]*?)\bt="e"')


def read_workbook(path: Path) -> Iterator[Sheet]:
    try:
        with path.open("rb") as file:
            workbook = CalamineWorkbook.from_filelike(file)
        for each in workbook.sheets_metadata:
            if each.typ == SheetTypeEnum.WorkSheet:
                grid = workbook.get_sheet_by_name(each.name).to_python(skip_empty_area=False)
                yield Sheet(
                    head=list(_as_text(grid[: limits.ROWS_ABOVE_HEADER + 20])),
                    rows=partial(_as_text, grid),
                    worksheet=each.name,
                )
    except (CalamineError, ValueError, OverflowError) as error:
        if isinstance(error, PasswordError) or _is_encrypted(path):
            raise Unreadable("is encrypted. Save a copy with no password.") from None
        raise Unreadable(f"is truncated, or no workbook ({error}). Save it again.") from None


def _as_text(grid: Sequence[Sequence[object]]) -> Iterator[Row]:
    return (list(map(cell_text, row)) for row in grid)


def _is_encrypted(path: Path) -> bool:
    return "EncryptedPackage".encode("utf-16-le") in path.read_bytes()


def inspect_sheets(package: zipfile.ZipFile) -> bool:
    """Whether any cell holds an error. Refuses a sprawling sheet, since the reader sets memory
    aside for its whole rectangle, however few cells are filled."""
    has_errors = False
    for name in package.namelist():
        if not re.fullmatch(r"xl/worksheets/[^/]+\.xml", name):
            continue
        width = height = 0
        with package.open(name) as sheet:
            rest = b""
            while chunk := sheet.read(limits.MEGABYTE):
                if cells := _FILLED_CELL.findall(rest + chunk):
                    width = max(width, *map(_column_number, {column for column, _ in cells}))
                    height = max(height, int(cells[-1][1]))
                has_errors |= b't="e"' in rest + chunk
                rest = chunk[-200:]
                if width > limits.COLUMNS or width * height > limits.SHEET_CELLS:
                    raise Unreadable(
                        f"has a sheet that reaches column {width:,} and row {height:,}; the limits "
                        f"are {limits.COLUMNS:,} columns and {limits.SHEET_CELLS:,} cells. Clear "
                        "any stray cells far from the table, or save it as CSV."
                    )
    return has_errors


def with_errors_as_text(package: zipfile.ZipFile, spare: Path) -> Path:
    """The reader takes #DIV/0! for an empty cell, which would then count as 0. Text is judged."""
    with zipfile.ZipFile(spare, "w") as copy:
        for name in package.namelist():
            content = package.read(name)
            copy.writestr(name, _ERROR_CELL.sub(rb'\1t="str"', content))
    return spare


def _column_number(letters: bytes) -> int:
    return reduce(lambda number, letter: number * 26 + letter - ord("A") + 1, letters, 0)
