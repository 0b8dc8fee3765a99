"""Reading resil.duckdb."""

import json
import shutil
import tempfile
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any

import duckdb

from resil_pipeline.engine.database import Database, connect, literal
from resil_pipeline.engine.inputs import hold_notices, out_of_date_notices
from resil_pipeline.engine.queries import query_names
from resil_pipeline.engine.soundness import Seal, is_damage, read_every_block
from resil_pipeline.errors import Refusal, UnreliableFigures, out_of_memory
from resil_pipeline.home.folder import Home
from resil_pipeline.home.settings import Config
from resil_pipeline.home.settings_file import load_config
from resil_pipeline.version import FORMAT_VERSION, __version__


class NotPublished(Refusal):
    """There is no published file to read, and a refresh would make one."""


@contextmanager
def open_published(home: Home) -> Iterator[Database]:
    """For an answer to the user, who is warned if a file is held or the figures are out of date."""
    with open_quietly(home) as database:
        for notice in [*out_of_date_notices(home, database), *hold_notices(database)]:
            warnings.warn(notice, UnreliableFigures, stacklevel=3)
        yield database


@contextmanager
def open_quietly(home: Home) -> Iterator[Database]:
    if not home.published_file.is_file():
        raise NotPublished(
            f"There are no results in {home.root} yet. Make them with `resil run FILE` or "
            "`resil demo`, or name another home with --home."
        )
    with ExitStack() as stack:
        spare = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        database = stack.enter_context(connect(temp_directory=str(spare / "spill")))
        try:
            _attach(database, home.published_file, "stored", spare)
            database.connection.execute("use stored")
            [made] = database.select("from publication")
        except (duckdb.Error, ValueError) as error:
            raise _unreadable(home, error) from None
        if made["format_version"] > FORMAT_VERSION:
            raise Refusal(
                f"{home.root} was written by a newer resil ({made['package_version']}, format "
                f"{made['format_version']}); this is {__version__}, which knows format "
                f"{FORMAT_VERSION}. Upgrade resil. Nothing was changed."
            )
        database.settings = _with_defaults(json.loads(made["settings"]))
        limit = database.settings["memory_limit"]
        with suppress(Refusal, OSError):
            limit = load_config(home.config_file).memory_limit
        database.connection.execute("set memory_limit = ?", [limit])
        try:
            yield database
        except duckdb.OutOfMemoryException:
            raise out_of_memory(limit) from None
        except duckdb.Error as error:
            if not is_damage(error):
                raise
            published_seal(home).remove()
            raise _unreadable(home, error) from None


def stand_in_for_newer_tables(database: Database) -> None:
    """Let today's queries read a file of an earlier format, through views in sql/formats/."""
    # A format lacks all that the next one does. Of two views of one name, its own comes first.
    for version in range(database.value("select format_version from publication"), FORMAT_VERSION):
        for query in query_names(f"formats/{version}/*"):
            database.stand_in(query)


def published_seal(home: Home) -> Seal:
    return Seal(home.published_file, home.private / "published-seal.txt")


def refuse_if_damaged(home: Home) -> None:
    """Raises NotPublished unless every block of the file can be read."""
    if not published_seal(home).holds():
        with open_quietly(home) as database:
            read_every_block(database)


def _with_defaults(published: dict[str, Any]) -> dict[str, Any]:
    """An earlier release published none of the sections and settings that came after it."""
    return {
        name: default | published.get(name, {})
        if isinstance(default, dict)
        else published.get(name, default)
        for name, default in Config.model_construct().model_dump(mode="json").items()
    }


def _unreadable(home: Home, error: Exception) -> NotPublished:
    return NotPublished(
        f"{home.published_file} is damaged or cannot be read ({str(error).splitlines()[0]}). "
        "Make it again with `resil run`."
    )


@contextmanager
def beside_published(database: Database, home: Home, tables: tuple[str, ...]) -> Iterator[None]:
    """Let queries read published.TABLE. Where no sound file is published, it has no rows."""
    execute = database.connection.execute
    try:
        refuse_if_damaged(home)
        _attach(database, home.published_file, "published", home.scratch)
        for name in tables:
            execute(f"from published.{name} limit 0")
    except (duckdb.Error, OSError, NotPublished):
        execute("detach database if exists published; attach ':memory:' as published")
        for name in tables:
            execute(f"create table published.{name} as from {name} limit 0")
    try:
        yield
    finally:
        execute("detach published")


def _attach(database: Database, path: Path, name: str, spare: Path) -> None:
    attach = f"attach {{}} as {name} (type duckdb, read_only)"
    try:
        database.connection.execute(attach.format(literal(path)))
    except (duckdb.IOException, duckdb.BinderException):
        # A tool that opened the file for writing locks out every reader, but not a copy.
        copy = shutil.copyfile(path, spare / path.name)
        database.connection.execute(attach.format(literal(copy)))
