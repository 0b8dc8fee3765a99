"""Excel's .xlsx and .xlsm."""

import re
import zipfile
from collections.abc import Iterator
from functools import cache, reduce

from resil_pipeline.reading import limits
from resil_pipeline.reading.formats.file import File
from resil_pipeline.reading.formats.workbook import Place, is_sparse, read_mended, stray_cells
from resil_pipeline.reading.sheet import NO_RESULT, Sheet

# No pattern looks past the next < or goes back on a match, so a damaged sheet takes linear time.
_FILLED = re.compile(rb'<(?:\w+:)?c (?>[^<>]*?\br="([A-Z]{1,9})(\d+)")[^<>]*+(?<!/)>')
_CELL = re.compile(_FILLED.pattern + rb"((?:[^<]++|<(?!/?(?:\w+:)?c[ >]))*+)</((?:\w+:)?)c>")
_FORMULA = re.compile(rb"<(?:\w+:)?f[ >/]")
_VALUE = re.compile(rb"<(?:\w+:)?v(?: [^<>]*)?>([^<]*)")


def recognizes(file: File) -> bool:
    return "xl/workbook.xml" in file.members


def sheets(file: File) -> Iterator[Sheet]:
    return read_mended(file, _mend)


def _mend(package: zipfile.ZipFile, notes: list[str]) -> dict[str, bytes]:
    is_uncalculated = bool(
        re.search(rb'fullCalcOnLoad="(1|true)"', package.read("xl/workbook.xml"))
    )
    return {
        name: _mended(package.read(name), is_uncalculated, notes)
        for name in package.namelist()
        if re.fullmatch(r"xl/worksheets/[^/]+\.xml", name) and _needs_mending(package, name)
    }


def _needs_mending(package: zipfile.ZipFile, name: str) -> bool:
    """Looks at a piece at a time, since most sheets need none."""
    width = height = count = 0
    with package.open(name) as sheet:
        rest = b""
        while chunk := sheet.read(limits.MEGABYTE):
            piece, rest = rest + chunk, chunk[-200:]
            if b't="e"' in piece or _FORMULA.search(piece):
                return True
            if cells := _FILLED.findall(piece):
                width = max(width, *map(_column_number, {column for column, _ in cells}))
                height, count = max(height, int(cells[-1][1])), count + len(cells)
    return is_sparse(height, width, count)


def _mended(sheet: bytes, is_uncalculated: bool, notes: list[str]) -> bytes:
    strays = stray_cells([_place(cell) for cell in _FILLED.finditer(sheet)], notes)
    # A program that cannot calculate writes 0 for every result, and asks Excel to do it on opening.
    calculated = {
        cell[1]
        for cell in (_CELL.finditer(sheet) if is_uncalculated else ())
        if _FORMULA.search(cell[3]) and _result(cell) not in (None, b"0")
    }

    def mend(cell: re.Match[bytes]) -> bytes:
        if strays and _place(cell) in strays:
            return b""
        if _FORMULA.search(cell[3]):
            result = _result(cell)
            if result is None or (is_uncalculated and cell[1] not in calculated):
                text = b'<%bc r="%b%b" t="str"><%bv>%b</%bv></%bc>'
                prefix = cell[4]
                return text % (prefix, cell[1], cell[2], prefix, NO_RESULT.encode(), prefix, prefix)
        return cell[0].replace(b' t="e"', b' t="str"', 1)

    return _CELL.sub(mend, sheet)


def _result(cell: re.Match[bytes]) -> bytes | None:
    value = _VALUE.search(cell[3])
    is_text = b't="str"' in cell[0] or b't="inlineStr"' in cell[0]
    return value[1] if value and value[1] else b"" if is_text else None


def _place(cell: re.Match[bytes]) -> Place:
    return int(cell[2]) - 1, _column_number(cell[1]) - 1


@cache
def _column_number(letters: bytes) -> int:
    return reduce(lambda number, letter: number * 26 + letter - ord("A") + 1, letters, 0)
