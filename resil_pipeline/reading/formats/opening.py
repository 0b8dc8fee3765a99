"""Telling a file's format by its content, and unpacking it into sheets."""

import gzip
import lzma
import re
import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import count
from pathlib import Path, PurePosixPath
from typing import IO

from resil_pipeline.engine.database import Database
from resil_pipeline.home.inbox import TABLE_SUFFIXES, is_ignored
from resil_pipeline.reading import limits
from resil_pipeline.reading.formats.delimited import read_delimited
from resil_pipeline.reading.formats.json_records import read_json
from resil_pipeline.reading.formats.parquet import read_parquet
from resil_pipeline.reading.formats.text import plain_text
from resil_pipeline.reading.formats.workbook import (
    inspect_sheets,
    read_workbook,
    with_errors_as_text,
)
from resil_pipeline.reading.sheet import NoTable, Sheet, Unreadable

_NO_TABLES = {
    b"%PDF": "a PDF",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
    b"SQLite format": "a database",
    b"7z\xbc\xaf": "a 7z archive",
    b"Rar!": "a RAR archive",
    b"Salted__": "encrypted",
    b"-----BEGIN PGP": "encrypted",
}
_JSON_START = re.compile(rb'\s*(\{\s*["}]|\[\s*[{\]]|\[\s*\[)')
_JSON_SUFFIXES = (".json", ".jsonl", ".ndjson", ".geojson")
_PACKING_FAULTS = (zipfile.BadZipFile, gzip.BadGzipFile, zlib.error, lzma.LZMAError, EOFError)


def open_sheets(
    path: Path, name: str, encoding: str | None, database: Database, spare_folder: Path
) -> Iterator[Sheet]:
    """Every table in a file. Unpacked and decoded copies go to `spare_folder`."""
    allowance = limits.unpacked_allowance(path.stat().st_size)
    spares = (spare_folder / f"spare-{number}" for number in count())
    try:
        yield from _Opener(encoding, database, spares, allowance).open(path, name, depth=0)
    except _PACKING_FAULTS as error:
        raise Unreadable(f"is truncated or damaged ({error}). Copy or export it again.") from None
    except NotImplementedError as error:  # How zipfile refuses a compression that it lacks.
        raise Unreadable(f"cannot be unpacked ({error}). Unpack it yourself.") from None


@dataclass
class _Opener:
    encoding: str | None
    database: Database
    spares: Iterator[Path]
    allowance: int

    def open(self, path: Path, name: str, depth: int) -> Iterator[Sheet]:
        with path.open("rb") as file:
            start = file.read(1024)
        if not start:
            raise Unreadable("is empty. Export it again.")
        for mark, kind in _NO_TABLES.items():
            if start.startswith(mark):
                raise _no_table(kind)
        if start.startswith(b"\x1f\x8b"):
            with gzip.open(path) as packed:
                unpacked = self._unpack(packed, depth)
            yield from self.open(unpacked, name.lower().removesuffix(".gz"), depth + 1)
        elif start.startswith((b"PK\x03\x04", b"PK\x05\x06")):
            yield from self._open_zip(path, depth)
        elif start.startswith(b"\xd0\xcf\x11\xe0"):
            yield from read_workbook(path)
        elif start.startswith((b"PAR1", b"PARE\x00")):
            yield read_parquet(path, self.database)
        else:
            yield self._open_text(path, name, start)

    def _open_text(self, path: Path, name: str, start: bytes) -> Sheet:
        bare = start.replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe")
        if re.match(rb"\s*<(\?xml|!doctype|html|table|head|meta)", bare, re.IGNORECASE):
            raise _no_table("a web page or XML")
        is_json = bool(_JSON_START.match(bare)) or name.lower().endswith(_JSON_SUFFIXES)
        text = plain_text(path, self.encoding, next(self.spares), limit_lines=not is_json)
        sheet = read_json(text.path) if is_json else read_delimited(text)
        if not any(cell.strip() for row in sheet.head for cell in row):
            raise Unreadable("is empty. Export it again.")
        if text.is_encoding_assumed:
            sheet.notes.append(
                "is not UTF-8, and was read as Windows-1252. If names look wrong, set encoding."
            )
        return sheet

    def _open_zip(self, path: Path, depth: int) -> Iterator[Sheet]:
        with zipfile.ZipFile(path) as package:
            names = set(package.namelist())
            members = [member for member in package.infolist() if not member.is_dir()]
            if any(member.flag_bits & 1 for member in members):
                raise Unreadable("is encrypted. Save a copy with no password.")
            if len(members) > limits.PACKED_FILES:
                raise Unreadable(f"holds over {limits.PACKED_FILES:,} files, the limit. Split it.")
            is_workbook = bool(names & {"xl/workbook.xml", "xl/workbook.bin", "content.xml"})
            limit = min(self.allowance, limits.IN_MEMORY_BYTES) if is_workbook else self.allowance
            if sum(member.file_size for member in members) > limit:
                raise _too_large(limit)
            if is_workbook:
                if inspect_sheets(package):
                    path = with_errors_as_text(package, next(self.spares))
                yield from read_workbook(path)
                return
            tables = [member for member in members if _is_table(member.filename)]
            if not tables:
                raise _no_table("a zip with no table in it")
            for member in sorted(tables, key=lambda member: member.filename):
                with package.open(member) as packed:
                    unpacked = self._unpack(packed, depth)
                try:
                    for sheet in self.open(unpacked, member.filename, depth + 1):
                        yield replace(sheet, member="/".join(
                            part for part in (member.filename, sheet.member) if part
                        ))  # fmt: skip
                except Unreadable as fault:
                    raise Unreadable(f"holds {member.filename}, which {fault}") from None

    def _unpack(self, packed: IO[bytes] | gzip.GzipFile, depth: int) -> Path:
        if depth >= limits.PACKING_DEPTH:
            raise Unreadable(f"is packed over {limits.PACKING_DEPTH} deep, the limit. Unpack it.")
        spare = next(self.spares)
        limit = self.allowance
        with spare.open("wb") as file:
            while chunk := packed.read(limits.MEGABYTE):
                self.allowance -= len(chunk)
                if self.allowance < 0:
                    raise _too_large(limit)
                file.write(chunk)
        return spare


def _is_table(member_name: str) -> bool:
    path = PurePosixPath(member_name)
    return path.suffix.lower() in TABLE_SUFFIXES and not any(map(is_ignored, path.parts))


def _no_table(kind: str) -> Unreadable:
    is_plain = kind in ("a PDF", "a picture", "a zip with no table in it")
    return (NoTable if is_plain else Unreadable)(
        f"is no table: it is {kind}. Export the outages as CSV or .xlsx."
    )


def _too_large(limit: int) -> Unreadable:
    return Unreadable(
        f"unpacks to over {limit // limits.MEGABYTE:,} MB, the limit for a file of its size. "
        "If it does hold outages, unpack it yourself or save it as CSV."
    )
