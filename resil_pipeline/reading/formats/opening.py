"""Telling a file's format by its content, and opening it as sheets."""

import gzip
import lzma
import zipfile
import zlib
from collections.abc import Iterator
from itertools import count
from pathlib import Path
from typing import Protocol

from resil_pipeline.engine.database import Database
from resil_pipeline.reading import limits
from resil_pipeline.reading.formats import (
    delimited,
    foreign,
    gzipped,
    json_records,
    ods,
    parquet,
    xls,
    xlsb,
    xlsx,
    xml_records,
    zipped,
)
from resil_pipeline.reading.formats.file import File, Room
from resil_pipeline.reading.sheet import Sheet, Unreadable


class Format(Protocol):
    def recognizes(self, file: File) -> bool: ...

    def sheets(self, file: File) -> Iterator[Sheet]: ...


# The first that recognizes a file reads it.
_FORMATS: tuple[Format, ...] = (
    *(foreign, gzipped, xlsx, xlsb, ods, zipped, xls, parquet),
    *(xml_records, json_records, delimited),
)
_PACKING_FAULTS = (zipfile.BadZipFile, gzip.BadGzipFile, zlib.error, lzma.LZMAError, EOFError)


def open_sheets(
    path: Path, name: str, encoding: str | None, database: Database, spare_folder: Path
) -> list[Sheet]:
    """Every table in a file. Unpacked and decoded copies go to `spare_folder`."""
    spares = (spare_folder / f"spare-{number}" for number in count())
    room = Room(spares, limits.unpacked_allowance(path.stat().st_size))
    try:
        return list(_sheets(File(path, name, encoding, database, room, _sheets)))
    except _PACKING_FAULTS as error:
        raise Unreadable(f"is truncated or damaged ({error}). Copy or export it again.") from None
    except NotImplementedError as error:  # How zipfile refuses a compression that it lacks.
        raise Unreadable(f"cannot be unpacked ({error}). Unpack it yourself.") from None


def _sheets(file: File) -> Iterator[Sheet]:
    if not file.start:
        raise Unreadable("is empty. Export it again.")
    return next(each for each in _FORMATS if each.recognizes(file)).sheets(file)
