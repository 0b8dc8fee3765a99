"""Filling a source's tables. The earlier ones wait under another name until all has been read."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from resil_pipeline.engine import storage
from resil_pipeline.engine.bookkeeping import BuildLog, BuildRecord
from resil_pipeline.engine.database import Database
from resil_pipeline.errors import Refusal
from resil_pipeline.home.archive import Archive
from resil_pipeline.home.settings import Config


@dataclass
class Loading:
    """What a source works with. It finds its tables empty, and adds the rows of changed files."""

    archive: Archive
    config: Config
    database: Database
    by_file: tuple[str, ...]
    may_keep: bool
    """Whether the earlier tables are whole, and were made by this very code."""
    has_same_settings: bool
    new_rows: dict[str, int] = field(default_factory=dict)
    changed_places: str | None = None
    """A query for each territory whose rows changed, and since when. None for all of them."""
    turned_away: list[str] = field(default_factory=list)
    """Why files that the user named were not added."""

    @property
    def scratch(self) -> Path:
        return self.archive.home.scratch

    def earlier_rows(self, table: str) -> list[dict[str, Any]]:
        return self.database.select(f"from earlier_{table}") if self.may_keep else []

    def keep(self, source_files: list[str]) -> None:
        """Carry these files' rows over. After this there is no way back."""
        execute = self.database.connection.execute
        for table in self.by_file if source_files else ():
            self.new_rows[table] = self.database.value(f"select count(*) from {table}")
            execute(
                f"delete from earlier_{table} where source_file not in (select unnest(?))",
                [source_files],
            )
            schema = self.database.schemas[table]
            storage.store(self.database, schema, f"from {table}", into=f"earlier_{table}")
            execute(f"drop table {table}; alter table earlier_{table} rename to {table}")


@contextmanager
def restoring_on_refusal(build_log: BuildLog, stored: list[BuildRecord]) -> Iterator[None]:
    """Reading goes on after DuckDB's errors, so it cannot use a transaction: they would end it."""
    execute = build_log.database.connection.execute
    names = [record.table_name for record in stored]
    for name in names:
        execute(f"drop table if exists earlier_{name}; alter table {name} rename to earlier_{name}")
    try:
        yield
    except Refusal:
        if {f"earlier_{name}" for name in names} <= build_log.database.table_names():
            for name in names:
                execute(f"drop table if exists {name}; alter table earlier_{name} rename to {name}")
            build_log.write(stored)
        raise
    for name in names:
        execute(f"drop table if exists earlier_{name}")
