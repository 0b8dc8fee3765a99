"""OpenDocument spreadsheets."""

import html
import re
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby

from resil_pipeline.reading.formats.file import File
from resil_pipeline.reading.formats.workbook import Merge, Place, read_mended, stray_cells
from resil_pipeline.reading.sheet import NO_RESULT, Sheet

_TAG = re.compile(
    rb"<table:(table|table-row)(?=[ >/])([^<>]*)>|<table:((?:covered-)?table-cell)\b([^<>]*?)"
    rb"(?:/>|>((?>(?:[^<]+|<(?!/?table:))*))</table:\3>)"
)
_TEXT_CELL = (
    b'<table:table-cell office:value-type="string"%b><text:p>%b</text:p></table:table-cell>'
)


@dataclass(frozen=True)
class _Cell:
    sheet: str
    place: Place
    last: Place
    """Where it ends, if it is repeated."""
    attributes: bytes
    content: bytes
    span: tuple[int, int]


def recognizes(file: File) -> bool:
    return file.members.keys() >= {"content.xml", "mimetype"}


def sheets(file: File) -> Iterator[Sheet]:
    return read_mended(file, _mend, _merges)


def _count(attributes: bytes, name: bytes) -> int:
    found = re.search(rb'table:number-%b="(\d{1,9})"' % name, attributes)
    return int(found[1]) if found else 1


def _filled_cells(content: bytes) -> Iterator[_Cell]:
    sheet, row, height, column = "", 0, 0, 0
    for tag in _TAG.finditer(content):
        if tag[1] == b"table":
            name = re.search(rb'table:name="([^"]*)"', tag[2])
            sheet = html.unescape(name[1].decode(errors="replace")) if name else ""
            row = height = 0
        elif tag[1]:
            row, height, column = row + height, _count(tag[2], b"rows-repeated"), 0
        else:
            width = _count(tag[4], b"columns-repeated")
            if tag[5] or b"value-type" in tag[4] or b"table:formula" in tag[4]:
                last = (row + height - 1, column + width - 1)
                yield _Cell(sheet, (row, column), last, tag[4], tag[5] or b"", tag.span())
            column += width


def _merges(package: zipfile.ZipFile) -> dict[str, list[Merge]]:
    merges: dict[str, list[Merge]] = {}
    content = package.read("content.xml")
    for cell in _filled_cells(content) if b"-spanned" in content else ():
        row, column = cell.place
        last = (
            row + _count(cell.attributes, b"rows-spanned") - 1,
            column + _count(cell.attributes, b"columns-spanned") - 1,
        )
        if last != cell.place:
            merges.setdefault(cell.sheet, []).append((cell.place, last))
    return merges


def _mend(package: zipfile.ZipFile, notes: list[str]) -> dict[str, bytes]:
    content = package.read("content.xml")
    pieces, at = [], 0
    for _, own in groupby(_filled_cells(content), lambda cell: cell.sheet):
        cells = list(own)
        strays = stray_cells([place for c in cells for place in {c.place, c.last}], notes)
        for cell in cells:
            if {cell.place, cell.last} <= strays:
                mended = b"<table:table-cell/>"
            elif text := _text_in_place_of(cell):
                repeats = _count(cell.attributes, b"columns-repeated")
                mended = _TEXT_CELL % (b' table:number-columns-repeated="%d"' % repeats, text)
            else:
                continue
            pieces += [content[at : cell.span[0]], mended]
            at = cell.span[1]
    return {"content.xml": b"".join([*pieces, content[at:]])} if pieces else {}


def _text_in_place_of(cell: _Cell) -> bytes | None:
    """An error keeps a value of 0 or "", and shows only in the cell's text."""
    if b"table:formula" not in cell.attributes and b'"error"' not in cell.attributes:
        return None
    shown = re.sub(rb"<[^<>]*>", b"", cell.content).strip()
    if re.fullmatch(rb"#[^#\s]+|Err:\d+", shown):
        return shown
    has_value = re.search(rb'office:(\w+-)?value="|office:value-type="string"', cell.attributes)
    return None if has_value or shown else NO_RESULT.encode()
