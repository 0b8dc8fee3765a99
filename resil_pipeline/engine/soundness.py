"""Finding damage in a database file. DuckDB notices it only in the blocks that it reads."""

import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import duckdb
import psutil

from resil_pipeline.engine.database import Database

_SIGNS_OF_DAMAGE = ("checksum", "corrupt", "not a valid duckdb", "could not read", "replaying wal")
_SEAL_LASTS_S = 7 * 24 * 3600


def is_damage(error: duckdb.Error) -> bool:
    cause = str(error).lower()
    return isinstance(error, duckdb.SerializationException) or any(
        sign in cause for sign in _SIGNS_OF_DAMAGE
    )


def read_every_block(database: Database) -> None:
    """Raises DuckDB's error if one is damaged."""
    for name in database.table_names():
        quoted = name.replace('"', '""')
        database.select(f'select max(hash(columns(*))) from "{quoted}"')


@dataclass(frozen=True)
class Seal:
    """Spares reading a large file whole. It holds while the file is as a refresh left it and the
    machine has not gone down, and for a week at most, since a disk can decay without a sign."""

    file: Path
    note: Path

    def holds(self) -> bool:
        with suppress(OSError):
            is_recent = time.time() - self.note.stat().st_mtime < _SEAL_LASTS_S
            return is_recent and self.note.read_bytes() == self._state()
        return False

    def set(self) -> None:
        with suppress(OSError):
            self.note.write_bytes(self._state())

    def remove(self) -> None:
        with suppress(OSError):
            self.note.unlink()

    def _state(self) -> bytes:
        file = self.file.stat()
        times = (file.st_mtime_ns, file.st_ctime_ns, psutil.boot_time() // 60)
        return f"{file.st_ino} {file.st_size} {times}".encode()
