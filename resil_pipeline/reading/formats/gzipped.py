"""One file, packed by gzip."""

import gzip
from collections.abc import Iterator

from resil_pipeline.reading.formats.file import File
from resil_pipeline.reading.sheet import Sheet


def recognizes(file: File) -> bool:
    return file.start.startswith(b"\x1f\x8b")


def sheets(file: File) -> Iterator[Sheet]:
    with gzip.open(file.path) as packed:
        unpacked = file.unpack(packed, file.name.lower().removesuffix(".gz"))
    return file.read(unpacked)
