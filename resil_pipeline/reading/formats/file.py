"""What every format is given: a file, and room to unpack it."""

import zipfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from io import BufferedIOBase
from pathlib import Path
from typing import IO

from resil_pipeline.engine.database import Database
from resil_pipeline.reading import limits
from resil_pipeline.reading.sheet import Sheet, Unreadable


@dataclass
class Room:
    """Shared by a file and all that is packed in it."""

    spares: Iterator[Path]
    allowance: int
    """The bytes that may yet be unpacked."""


@dataclass(frozen=True)
class File:
    path: Path
    name: str
    encoding: str | None
    database: Database
    room: Room
    read: Callable[["File"], Iterator[Sheet]]
    """Gives the sheets of a file in any format."""
    list_key: str | None
    """Which list of a document to read."""
    depth: int = 0

    @cached_property
    def start(self) -> bytes:
        with self.path.open("rb") as file:
            return file.read(1024)

    @cached_property
    def text_start(self) -> bytes:
        """As ASCII, whatever the encoding."""
        return self.start.replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe").lstrip()

    @property
    def is_zip(self) -> bool:
        return self.start.startswith((b"PK\x03\x04", b"PK\x05\x06"))

    @cached_property
    def members(self) -> dict[str, int]:
        """The size of each file in it, if it is a zip."""
        if not self.is_zip:
            return {}
        with zipfile.ZipFile(self.path) as package:
            members = [member for member in package.infolist() if not member.is_dir()]
        if any(member.flag_bits & 1 for member in members):
            raise Unreadable("is encrypted. Save a copy with no password.")
        if len(members) > limits.PACKED_FILES:
            raise Unreadable(f"holds over {limits.PACKED_FILES:,} files, the limit. Split it.")
        return {member.filename: member.file_size for member in members}

    def open_zip(self, limit: int = limits.UNPACKED_BYTES) -> zipfile.ZipFile:
        limit = min(limit, self.room.allowance)
        if sum(self.members.values()) > limit:
            raise _too_large(limit)
        return zipfile.ZipFile(self.path)

    def spare(self) -> Path:
        return next(self.room.spares)

    def unpack(self, packed: IO[bytes] | BufferedIOBase, name: str) -> "File":
        if self.depth >= limits.PACKING_DEPTH:
            raise Unreadable(f"is packed over {limits.PACKING_DEPTH} deep, the limit. Unpack it.")
        spare, limit = self.spare(), self.room.allowance
        with spare.open("wb") as file:
            while chunk := packed.read(limits.MEGABYTE):
                self.room.allowance -= len(chunk)
                if self.room.allowance < 0:
                    raise _too_large(limit)
                file.write(chunk)
        return replace(self, path=spare, name=name, depth=self.depth + 1)


def _too_large(limit: int) -> Unreadable:
    return Unreadable(
        f"unpacks to over {limit // limits.MEGABYTE:,} MB, the limit for a file of its size. "
        "If it does hold outages, unpack it yourself or save it as CSV."
    )
