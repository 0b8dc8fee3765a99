"""Excel's .xlsx and .xlsm."""

import re
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, reduce
from xml.parsers import expat
from xml.sax.saxutils import escape

from resil_pipeline.reading import limits
from resil_pipeline.reading.formats.file import File
from resil_pipeline.reading.formats.workbook import Place, is_sparse, read_mended, stray_cells
from resil_pipeline.reading.formats.xlsx_parts import (
    MAIN_PART,
    SHEET_FOLDER,
    as_excel_names_them,
    main_part,
)
from resil_pipeline.reading.sheet import NO_RESULT, Sheet

# These only spare an ordinary sheet the time that parsing it takes.
_ADDRESS = re.compile(rb'<c r="([A-Z]{1,9})(\d+)"')
_UNUSUAL = re.compile(rb"""t=["']e["']|<f[ >/]|<c(?:>|/| (?!r=")...)|:c[ >]""")


@dataclass(slots=True)
class _Cell:
    place: Place
    tag: str
    attributes: dict[str, str]
    start: int
    end: int = 0
    """Where its closing tag begins."""
    is_filled: bool = False
    is_formula: bool = False
    value: str = ""


def recognizes(file: File) -> bool:
    return main_part(file) is not None


def sheets(file: File) -> Iterator[Sheet]:
    return read_mended(as_excel_names_them(file), _mend)


def _mend(package: zipfile.ZipFile, notes: list[str]) -> dict[str, bytes]:
    is_uncalculated = bool(re.search(rb'fullCalcOnLoad="(1|true)"', package.read(MAIN_PART)))
    return {
        name: _mended(package.read(name), is_uncalculated, notes)
        for name in package.namelist()
        if name.startswith(SHEET_FOLDER) and name.endswith(".xml") and _is_unusual(package, name)
    }


def _is_unusual(package: zipfile.ZipFile, name: str) -> bool:
    width = height = count = 0
    with package.open(name) as sheet:
        rest = b""
        while chunk := sheet.read(limits.MEGABYTE):
            piece, rest = rest + chunk, chunk[-200:]
            if _UNUSUAL.search(piece):
                return True
            if cells := _ADDRESS.findall(piece):
                columns = {column for column, _ in cells}
                width = max(width, *(_column_number(column.decode()) for column in columns))
                height, count = max(height, int(cells[-1][1])), count + len(cells)
    return is_sparse(height, width, count)


def _filled_cells(sheet: bytes) -> Iterator[_Cell]:
    """A row or cell that states no address follows the one before it."""
    parser = expat.ParserCreate()
    found: list[_Cell] = []
    cell: _Cell | None = None
    row, column, inner = 0, 0, ""

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal cell, row, column, inner
        inner = tag.rpartition(":")[2]
        if inner == "row":
            row, column = int(attributes.get("r", row + 1)), 0
        elif inner == "c":
            letters = (address := attributes.get("r", "")).rstrip("0123456789")
            row = int(address[len(letters) :] or row)
            column = _column_number(letters) or column + 1
            cell = _Cell((row - 1, column - 1), tag, attributes, parser.CurrentByteIndex)
        elif cell:
            cell.is_filled = True
            cell.is_formula |= inner == "f"

    def end(tag: str) -> None:
        nonlocal cell, inner
        inner = ""
        if cell and tag == cell.tag:
            cell.end = parser.CurrentByteIndex
            found.extend([cell] if cell.is_filled else [])
            cell = None

    def text(piece: str) -> None:
        if cell and inner == "v":
            cell.value += piece

    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler = text
    for at in range(0, len(sheet), limits.MEGABYTE):
        parser.Parse(sheet[at : at + limits.MEGABYTE])
        yield from found
        found.clear()
    parser.Parse(b"", True)
    yield from found


def _mended(sheet: bytes, is_uncalculated: bool, notes: list[str]) -> bytes:
    """Errors and formulas with no result become text, and stray cells empty."""
    places, odd, calculated = [], [], set()
    for cell in _filled_cells(sheet):
        places.append(cell.place)
        if cell.is_formula and cell.value not in ("", "0"):
            calculated.add(cell.place[1])
        if cell.attributes.get("t") == "e" or (cell.is_formula and cell.value in ("", "0")):
            odd.append(cell)
    if strays := stray_cells(places, notes):
        odd = [cell for cell in odd if cell.place not in strays]
        odd += [cell for cell in _filled_cells(sheet) if cell.place in strays]
    pieces, at = [], 0
    for cell in sorted(odd, key=lambda cell: cell.start):
        kind = cell.attributes.get("t")
        # A program that cannot calculate writes 0 for every result, and asks Excel to do it.
        has_result = (cell.value or kind in ("str", "inlineStr")) and not (
            is_uncalculated and cell.is_formula and cell.place[1] not in calculated
        )
        if cell.place in strays or kind == "e" or not has_result:
            text = None if cell.place in strays else cell.value if has_result else NO_RESULT
            pieces += [sheet[at : cell.start], _holding(text, cell).encode()]
            at = cell.end
    return b"".join([*pieces, sheet[at:]])


def _holding(text: str | None, cell: _Cell) -> str:
    """The cell up to its closing tag."""
    address = f' r="{cell.attributes["r"]}"' if "r" in cell.attributes else ""
    value = f"{cell.tag[:-1]}v"
    content = "" if text is None else f"<{value}>{escape(text)}</{value}>"
    return f"<{cell.tag}{address}" + (f' t="str">{content}' if content else ">")


@cache
def _column_number(letters: str) -> int:
    return reduce(lambda number, letter: number * 26 + ord(letter) - ord("A") + 1, letters, 0)
