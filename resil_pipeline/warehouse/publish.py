"""Making resil.duckdb: a closed copy of the working database, put in place by one rename."""

import shutil
from datetime import UTC, datetime
from pathlib import Path

from resil_pipeline.config import Config
from resil_pipeline.errors import Refusal
from resil_pipeline.home import Home, put_in_place
from resil_pipeline.version import FORMAT_VERSION, __version__
from resil_pipeline.warehouse.database import STORAGE_VERSION, Database, literal
from resil_pipeline.warehouse.tables import TABLES
from resil_pipeline.warehouse.working import Working

_MOST_WASTE = 0.03
_LARGE_BYTES = 100_000_000


def publish(home: Home, config: Config, working: Working, *, is_known_sound: bool) -> None:
    """`is_known_sound` says that every block was written or read in this refresh."""
    draft = home.scratch / "publishing.duckdb"
    with working.use() as database:
        _describe_publication(database, config)
        database.connection.execute("checkpoint")
        [size] = database.select("from pragma_database_size() where database_name = 'stored'")
        is_large = size["total_blocks"] * size["block_size"] > _LARGE_BYTES
        # Copying the file is far quicker, but would carry free or damaged blocks along.
        is_dense = size["free_blocks"] <= _MOST_WASTE * size["total_blocks"]
        can_copy = is_large and is_dense and is_known_sound
        if not can_copy:
            _rewrite(database, draft, is_large=is_large)
    working.close()
    if can_copy:
        shutil.copyfile(home.working_file, draft)
    try:
        # A log that a writing client left beside the old file would make the new one unopenable.
        home.published_file.with_suffix(".duckdb.wal").unlink(missing_ok=True)
        # The original is safe on disk already. Its copy need not be, since damage there is found.
        put_in_place(home.working_file if can_copy else draft, home.published_file)
    except (PermissionError, IsADirectoryError) as error:
        raise Refusal(
            f"{home.published_file} could not be replaced ({error.strerror}), so the old one "
            "stays. On Windows this means that a program has it open: close it there, and the "
            "next refresh publishes."
        ) from None
    if can_copy:
        draft.replace(home.working_file)


def _rewrite(database: Database, draft: Path, *, is_large: bool) -> None:
    execute = database.connection.execute
    if not is_large:
        # Threads pack blocks in a different way each time, which shows in a small file's size.
        execute("set threads = 1")
    execute(f"attach {literal(draft)} as draft (storage_version '{STORAGE_VERSION}'); use draft")
    for name in TABLES:
        database.create(name)
        database.insert(name, f"from stored.{name}")
    execute("checkpoint draft")


def _describe_publication(database: Database, config: Config) -> None:
    for name in database.table_names() - TABLES.keys():
        database.connection.execute(f'drop table "{name}"')
    database.create("publication")
    database.connection.execute(
        "insert into publication values (?, ?, ?, ?, ?)",
        [
            FORMAT_VERSION,
            __version__,
            datetime.now(UTC).replace(tzinfo=None),
            config.model_dump_json(),
            config.simulated,
        ],
    )
