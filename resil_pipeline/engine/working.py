"""The private database that assets write to."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import duckdb
import psutil

from resil_pipeline.engine.database import Database, connect
from resil_pipeline.errors import PassingFault, out_of_memory
from resil_pipeline.home.folder import Home
from resil_pipeline.home.settings import Config

_SIGNS_OF_DAMAGE = ("checksum", "corrupt", "not a valid duckdb", "could not read", "replaying wal")


class Damaged(PassingFault):
    """The working database was damaged, and is gone."""


class Working:
    """Only for whoever holds the home. It stays connected from first use until `close`."""

    def __init__(self, home: Home, config: Config) -> None:
        self.home = home
        self.config = config
        self._stack = ExitStack()
        self._database: Database | None = None
        self._is_sound = False

    @contextmanager
    def use(self) -> Iterator[Database]:
        try:
            yield self._database or self._connect()
        except duckdb.Error as error:
            self.close()
            raise self._explained(error) from None

    def close(self) -> None:
        self._database = None
        self._stack.close()
        if self._is_sound:
            with suppress(OSError):
                self._seal.write_text(self._state(), encoding="utf-8")

    def verify(self) -> None:
        """DuckDB notices damage only in the blocks that it reads. So all are read, unless the file
        is just as a refresh left it and the machine has not gone down since."""
        with self.use() as database:
            for name in () if self._is_sound else database.table_names():
                database.select(f'select max(hash(columns(*))) from "{name}"')
        self._is_sound = True

    @property
    def _seal(self) -> Path:
        return self.home.private / "working-seal.txt"

    def _state(self) -> str:
        file = self.home.working_file.stat()
        return f"{file.st_ino} {file.st_size} {file.st_mtime_ns} {psutil.boot_time() // 60}"

    def _connect(self) -> Database:
        if not self.home.working_file.exists():
            self.home.working_file.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
            self._discard()
        with suppress(OSError):
            self._is_sound = self._seal.read_text(encoding="utf-8") == self._state()
        self._database = self._stack.enter_context(
            connect(
                self.home.working_file,
                memory_limit=self.config.memory_limit,
                temp_directory=str(self.home.scratch / "spill"),
                # A checkpoint rewrites all that a change has touched, so one at the end is best.
                checkpoint_threshold="1GB",
            )
        )
        self._database.settings = self.config.model_dump(mode="json")
        return self._database

    def _discard(self) -> None:
        self.home.working_file.with_suffix(".duckdb.wal").unlink(missing_ok=True)
        self.home.working_file.unlink(missing_ok=True)

    def _explained(self, error: duckdb.Error) -> Exception:
        cause = str(error).lower()
        if isinstance(error, duckdb.OutOfMemoryException):
            return out_of_memory(self.config.memory_limit)
        if isinstance(error, duckdb.SerializationException) or any(
            sign in cause for sign in _SIGNS_OF_DAMAGE
        ):
            self._discard()
            return Damaged("The working database was damaged. `resil run` builds it again.")
        if "could not set lock" in cause or "used by another process" in cause:
            return PassingFault(
                f"Another program has {self.home.working_file} open. Close it there, and query "
                f"{self.home.published_file} instead."
            )
        return error
