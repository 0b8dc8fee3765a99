"""Telling a file's format by its content, and opening it as sheets."""

from collections.abc import Iterator
from contextlib import contextmanager
from itertools import count
from pathlib import Path
from typing import Protocol

import duckdb

from resil_pipeline.engine.database import Database
from resil_pipeline.errors import Refusal, is_disk_full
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
_NOT_THE_FILES = (Unreadable, Refusal, duckdb.OutOfMemoryException, duckdb.FatalException)


@contextmanager
def blaming_the_file() -> Iterator[None]:
    """Readers fail in every way on a damaged file, and those written in Rust do not even raise an
    Exception. So all is the file's fault, except what is known to be the machine's."""
    try:
        yield
    except NotImplementedError as error:  # How zipfile refuses a compression that it lacks.
        raise Unreadable(f"cannot be unpacked ({error}). Unpack it yourself.") from None
    except BaseException as error:
        is_failure = isinstance(error, Exception) or type(error).__name__ == "PanicException"
        if not is_failure or isinstance(error, _NOT_THE_FILES) or is_disk_full(error):
            raise
        cause = str(error).partition("\n")[0][:200] or type(error).__name__
        raise Unreadable(f"is truncated or damaged ({cause}). Copy or export it again.") from None


def open_sheets(
    path: Path,
    name: str,
    encoding: str | None,
    database: Database,
    spare_folder: Path,
    list_key: str | None = None,
) -> list[Sheet]:
    """Every table in a file. Unpacked and decoded copies go to `spare_folder`.

    Sheets read on as they are used, so use them within `blaming_the_file`.
    """
    spares = (spare_folder / f"spare-{number}" for number in count())
    room = Room(spares, limits.unpacked_allowance(path.stat().st_size))
    return list(_sheets(File(path, name, encoding, database, room, _sheets, list_key)))


def _sheets(file: File) -> Iterator[Sheet]:
    if not file.start:
        raise Unreadable("is empty. Export it again.")
    return next(each for each in _FORMATS if each.recognizes(file)).sheets(file)
