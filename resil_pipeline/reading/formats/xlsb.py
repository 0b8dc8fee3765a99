"""Excel's binary .xlsb, whose parts are lists of records ([MS-XLSB], section 2.1.4)."""

import re
import struct
import zipfile
from collections.abc import Iterator

from resil_pipeline.reading.formats.file import File
from resil_pipeline.reading.formats.workbook import (
    ERRORS,
    Merge,
    Place,
    damaged,
    read_mended,
    stray_cells,
)
from resil_pipeline.reading.sheet import Sheet

_ROW, _TEXT_CELL, _SHEET, _MERGE = 0, 6, 156, 176
_FILLED_CELLS = range(2, 12)
_ERROR_CELLS = (3, 11)


def recognizes(file: File) -> bool:
    return "xl/workbook.bin" in file.members


def sheets(file: File) -> Iterator[Sheet]:
    try:
        yield from read_mended(file, _mend, _merges)
    except (IndexError, KeyError, struct.error, UnicodeError) as error:
        raise damaged(error) from None


def _records(part: bytes) -> Iterator[tuple[int, bytes, slice]]:
    """Each record's kind and content, and where the whole of it lies."""
    at = 0
    while at < len(part):
        kind, middle = _number(part, at)
        size, start = _number(part, middle)
        yield kind, part[start : start + size], slice(at, start + size)
        at = start + size


def _number(part: bytes, at: int) -> tuple[int, int]:
    """Seven bits a byte, for as long as the eighth is set."""
    number = 0
    for length in range(4):
        number |= (part[at + length] & 0x7F) << 7 * length
        if part[at + length] < 0x80:
            break
    return number, at + length + 1


def _text(content: bytes, at: int) -> tuple[str, int]:
    end = at + 4 + 2 * struct.unpack_from("<I", content, at)[0]
    return content[at + 4 : end].decode("utf-16-le"), end


def _sheet_parts(package: zipfile.ZipFile) -> dict[str, str]:
    links = package.read("xl/_rels/workbook.bin.rels").decode()
    each_link = [dict(re.findall(r'\b(\w+)="([^"]*)"', tag)) for tag in links.split("<")]
    targets = {link.get("Id"): link.get("Target", "") for link in each_link}
    parts = {}
    for kind, content, _ in _records(package.read("xl/workbook.bin")):
        if kind == _SHEET:
            link, end = _text(content, 8)
            parts[_text(content, end)[0]] = "xl/" + targets[link].removeprefix("/xl/")
    return parts


def _merges(package: zipfile.ZipFile) -> dict[str, list[Merge]]:
    merges: dict[str, list[Merge]] = {}
    for name, part in _sheet_parts(package).items():
        for kind, content, _ in _records(package.read(part)):
            if kind == _MERGE:
                top, bottom, left, right = struct.unpack_from("<4I", content)
                merges.setdefault(name, []).append(((top, left), (bottom, right)))
    return merges


def _cells(sheet: bytes) -> Iterator[tuple[Place, int, bytes, slice]]:
    row = 0
    for kind, content, span in _records(sheet):
        if kind == _ROW:
            row = struct.unpack_from("<I", content)[0]
        elif kind in _FILLED_CELLS:
            yield (row, struct.unpack_from("<I", content)[0]), kind, content, span


def _mend(package: zipfile.ZipFile, notes: list[str]) -> dict[str, bytes]:
    mended = {}
    for part in _sheet_parts(package).values():
        sheet = package.read(part)
        strays = stray_cells([place for place, *_ in _cells(sheet)], notes)
        pieces, at = [], 0
        for place, kind, content, span in _cells(sheet):
            if place in strays or kind in _ERROR_CELLS:
                pieces += [sheet[at : span.start], b"" if place in strays else _as_text(content)]
                at = span.stop
        if pieces:
            mended[part] = b"".join([*pieces, sheet[at:]])
    return mended


def _as_text(error_cell: bytes) -> bytes:
    text = ERRORS.get(error_cell[8], "#N/A")
    content = error_cell[:8] + struct.pack("<I", len(text)) + text.encode("utf-16-le")
    return bytes([_TEXT_CELL, len(content)]) + content
