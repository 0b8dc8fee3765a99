"""What the formats of workbooks have in common.

python-calamine gives the values of three of them, but takes an error or a formula with no result
for an empty cell, and sets memory aside for a sheet's whole rectangle. So each of those formats
mends a copy for it to read.
"""

import zipfile
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import partial
from itertools import pairwise
from typing import cast

from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from resil_pipeline.reading import limits
from resil_pipeline.reading.formats.file import File
from resil_pipeline.reading.sheet import Row, Sheet, Unreadable, cell_text

Place = tuple[int, int]
"""A row and a column, from 0."""
Merge = tuple[Place, Place]
Grid = list[list[object]]

ERRORS = {
    0: "#NULL!",
    7: "#DIV/0!",
    15: "#VALUE!",
    23: "#REF!",
    29: "#NAME?",
    36: "#NUM!",
    42: "#N/A",
}
"""By their codes in the binary formats."""

_SMALL_RECTANGLE = 200_000
_FAR = (1_000, 100)
"""The empty rows, and columns, beyond which a cell is no part of the table."""


def read_mended(
    file: File,
    mend: Callable[[zipfile.ZipFile, list[str]], dict[str, bytes]],
    merges: Callable[[zipfile.ZipFile], Mapping[str, list[Merge]]] = lambda package: {},
) -> Iterator[Sheet]:
    """`mend` gives the parts of the package that it changed, and adds to the file's notes."""
    path, notes = file.path, list[str]()
    with file.open_zip(limits.IN_MEMORY_BYTES) as package:
        own_merges = merges(package)
        if mended := mend(package, notes):
            path = file.spare()
            with zipfile.ZipFile(path, "w") as copy:
                for name in file.members:
                    copy.writestr(name, mended.get(name) or package.read(name))
    try:
        with path.open("rb") as content:
            workbook = CalamineWorkbook.from_filelike(content)
        for each in workbook.sheets_metadata:
            if each.typ == SheetTypeEnum.WorkSheet:
                cells = workbook.get_sheet_by_name(each.name)
                sheet = sheet_of(
                    each.name,
                    cast(Grid, cells.to_python(skip_empty_area=False)),
                    own_merges.get(each.name) or cells.merged_cell_ranges or [],
                    is_hidden=each.visible != SheetVisibleEnum.Visible,
                )
                sheet.notes += notes
                yield sheet
    except (CalamineError, ValueError, OverflowError) as error:
        raise damaged(error) from None


def damaged(error: Exception) -> Unreadable:
    return Unreadable(f"is truncated, or no workbook ({error}). Save it again.")


def sheet_of(name: str, grid: Grid, merges: Iterable[Merge], *, is_hidden: bool) -> Sheet:
    """A merged cell belongs to every row and column that it covers, unless it is a whole line."""
    merged_down = set()
    for (top, left), (bottom, right) in merges:
        if top >= len(grid) or left >= len(grid[top]):
            continue
        value = grid[top][left]
        if right > left and sum(cell != "" for cell in grid[top]) == 1:
            continue
        for row in grid[top : bottom + 1]:
            row[left : right + 1] = [value] * len(row[left : right + 1])
        if bottom > top and isinstance(value, int | float):
            merged_down.add(left)
    return Sheet(
        head=list(_as_text(grid[: limits.ROWS_ABOVE_HEADER + 20])),
        rows=partial(_as_text, grid),
        worksheet=name,
        is_hidden=is_hidden,
        merged_down=frozenset(merged_down),
    )


def _as_text(grid: Grid) -> Iterator[Row]:
    return (list(map(cell_text, row)) for row in grid)


def is_sparse(height: int, width: int, cell_count: int) -> bool:
    is_over = width > limits.COLUMNS or height * width > limits.SHEET_CELLS
    return is_over or height * width > max(_SMALL_RECTANGLE, 10 * cell_count)


def stray_cells(filled: list[Place], notes: list[str]) -> set[Place]:
    """The lone cells far from the table. Refuses a sheet that is too large even without them."""
    if not filled or not is_sparse(*_size(filled), len(filled)):
        return set()
    height, width = (_extent([place[axis] for place in filled], _FAR[axis]) for axis in (0, 1))
    far = {(row, column) for row, column in filled if row >= height or column >= width}
    # Several cells in one row may be an outage, however far down.
    rows = [row for row, _ in far]
    strays = far if len(set(rows)) == len(rows) and 4 * len(far) < len(filled) else set()
    height, width = _size([place for place in filled if place not in strays])
    if width > limits.COLUMNS or height * width > limits.SHEET_CELLS:
        raise Unreadable(
            f"has a sheet that reaches column {width:,} and row {height:,}; the limits "
            f"are {limits.COLUMNS:,} columns and {limits.SHEET_CELLS:,} cells. Clear "
            "any stray cells far from the table, or save it as CSV."
        )
    if strays:
        row, column = min(strays)
        notes.append(f"has a stray cell in row {row + 1}, column {column + 1}, which was left out.")
    return strays


def _size(places: list[Place]) -> tuple[int, int]:
    return max(row for row, _ in places) + 1, max(column for _, column in places) + 1


def _extent(numbers: list[int], gap: int) -> int:
    used = sorted(set(numbers))
    return next((a for a, b in pairwise(used) if b - a > gap), used[-1]) + 1
