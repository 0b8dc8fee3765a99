"""The private database that assets write to."""

from collections.abc import Iterator
from contextlib import contextmanager

import duckdb

from resil_pipeline.errors import Refusal
from resil_pipeline.home import Home
from resil_pipeline.warehouse.database import Database, connect

_SIGNS_OF_DAMAGE = ("checksum", "corrupt", "not a valid duckdb", "could not read", "replaying wal")


class Damaged(Refusal):
    """The working database was damaged, and is gone."""


@contextmanager
def open_working(home: Home, memory_limit: str) -> Iterator[Database]:
    """Only for whoever holds the home."""
    if not home.working_file.exists():
        discard(home)
    try:
        with connect(
            home.working_file, memory_limit=memory_limit, temp_directory=str(home.scratch / "spill")
        ) as database:
            yield database
    except duckdb.OutOfMemoryException:
        raise Refusal(
            f"DuckDB ran out of memory, or of disk to spill to. Raise memory_limit (now "
            f'"{memory_limit}") in resil.toml, or free some disk. What was published is unchanged.'
        ) from None
    except duckdb.Error as error:
        cause = str(error).lower()
        if isinstance(error, duckdb.SerializationException) or (
            isinstance(error, duckdb.OperationalError | duckdb.FatalException)
            and any(sign in cause for sign in _SIGNS_OF_DAMAGE)
        ):
            discard(home)
            raise Damaged(
                "The working database was damaged. `resil run` rebuilds it from the inbox."
            ) from None
        if "could not set lock" in cause or "used by another process" in cause:
            raise Refusal(
                f"Another program has {home.working_file} open. Close it there, and query "
                f"{home.published_file} instead."
            ) from None
        raise


def discard(home: Home) -> None:
    home.working_file.with_suffix(".duckdb.wal").unlink(missing_ok=True)
    home.working_file.unlink(missing_ok=True)


def read_every_block(database: Database) -> None:
    """DuckDB notices damage only in the blocks that it reads."""
    for name in database.table_names():
        database.connection.execute(f'select max(hash(columns(*))) from "{name}"').fetchall()
