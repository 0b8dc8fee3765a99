"""Making resil.duckdb: a closed copy of the working database, put in place by one rename."""

import shutil
from collections.abc import Sequence
from datetime import UTC, datetime
from pathlib import Path
from typing import NamedTuple

from resil_pipeline.engine import storage
from resil_pipeline.engine.bookkeeping import BUILD_RECORDS, CHECK_RESULTS, FINGERPRINT
from resil_pipeline.engine.database import STORAGE_VERSION, Database, literal
from resil_pipeline.engine.published import published_seal
from resil_pipeline.engine.views import create_views
from resil_pipeline.engine.working import Working
from resil_pipeline.errors import PassingFault
from resil_pipeline.home.folder import put_in_place
from resil_pipeline.home.settings import Config
from resil_pipeline.schema import Column, Schema
from resil_pipeline.version import FORMAT_VERSION, __version__

PUBLICATION = Schema(
    "One row: what made this file.",
    name="publication",
    columns=[
        Column("format_version", "integer", "The version of the home's format."),
        Column("package_version", "varchar", "The version of resil."),
        Column("published_at", "timestamp", "When the file was published, in UTC."),
        Column("settings", "varchar", "JSON: every setting in force."),
        Column("is_simulated", "boolean", "Whether these are the demo's simulated data."),
        FINGERPRINT,
        Column("inputs_fingerprint", "varchar", "The same, without the code."),
    ],
)
OWN_TABLES = [BUILD_RECORDS, CHECK_RESULTS, PUBLICATION]

_MOST_WASTE = 0.2
_LARGE_BYTES = 100_000_000


class Fingerprints(NamedTuple):
    """Of what a publication is made from: with the code, and without."""

    whole: str
    inputs: str


def publish(
    working: Working, tables: Sequence[Schema], fingerprints: Fingerprints, *, is_known_sound: bool
) -> None:
    """`is_known_sound` says that every block was written or read in this refresh."""
    home, tables = working.home, [*tables, *OWN_TABLES]
    draft = home.working_file.with_name("publishing.duckdb")
    for leftover in draft.parent.glob("publishing.*"):
        leftover.unlink()
    with working.use() as database:
        for name in database.table_names() - {table.name for table in tables}:
            database.connection.execute(f'drop table "{name}"')
        _describe_publication(database, working.config, fingerprints)
        database.connection.execute("checkpoint")
        [size] = database.select("from pragma_database_size() where database_name = 'stored'")
        is_large = size["total_blocks"] * size["block_size"] > _LARGE_BYTES
        # Copying the file is far quicker, but would carry free or damaged blocks along.
        is_dense = size["free_blocks"] <= _MOST_WASTE * size["total_blocks"]
        can_copy = is_large and is_dense and is_known_sound
        if can_copy:
            _finish(database, tables)
        else:
            _rewrite(database, tables, draft, is_large=is_large)
    working.close()
    if is_large and not can_copy:
        # The working database gains by being rewritten too: the next refresh can copy it.
        draft.replace(home.working_file)
    if is_large:
        shutil.copyfile(home.working_file, draft)
        # The original is safe on disk already, so it is the one to publish. Its copy need not be,
        # since damage there is found.
        original = home.working_file.replace(draft.with_suffix(".original"))
        draft.replace(home.working_file)
        draft = original
    finished = Path(shutil.move(draft, home.scratch / draft.name))
    try:
        # A log that a writing client left beside the old file would make the new one unopenable.
        home.published_file.with_suffix(".duckdb.wal").unlink(missing_ok=True)
        put_in_place(finished, home.published_file)
        published_seal(home).set()
    except (PermissionError, IsADirectoryError) as error:
        raise PassingFault(
            f"{home.published_file} could not be replaced ({error.strerror}), so the old one "
            "stays. On Windows this means that a program has it open: close it there, and the "
            "next refresh publishes."
        ) from None


def _rewrite(database: Database, tables: list[Schema], draft: Path, *, is_large: bool) -> None:
    execute = database.connection.execute
    if not is_large:
        # Threads pack blocks in a different way each time, which shows in a small file's size.
        execute("set threads = 1")
    execute(f"attach {literal(draft)} as draft (storage_version '{STORAGE_VERSION}'); use draft")
    for table in tables:
        storage.create(database, table)
        storage.store(database, table, f"from stored.{table.name}")
    _finish(database, tables)


def _finish(database: Database, tables: list[Schema]) -> None:
    """Add what only those need who read the published file."""
    with database.transaction():
        for table in tables:
            database.describe(table)
        create_views(database)
    database.connection.execute("checkpoint")


def _describe_publication(database: Database, config: Config, fingerprints: Fingerprints) -> None:
    storage.create(database, PUBLICATION)
    database.connection.execute(
        "insert into publication values (?, ?, ?, ?, ?, ?, ?)",
        [
            FORMAT_VERSION,
            __version__,
            datetime.now(UTC).replace(tzinfo=None),
            config.model_dump_json(),
            config.simulated,
            *fingerprints,
        ],
    )
