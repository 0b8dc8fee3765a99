"""Reading resil.duckdb."""

import json
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

import duckdb

from resil_pipeline.engine.database import Database, connect
from resil_pipeline.errors import Refusal
from resil_pipeline.home.folder import Home
from resil_pipeline.version import FORMAT_VERSION, __version__


class NotPublished(Refusal):
    """There is no published file to read, and a refresh would make one."""


@contextmanager
def open_published(home: Home) -> Iterator[Database]:
    if not home.published_file.is_file():
        raise NotPublished(
            f"There are no results in {home.root} yet. Make them with `resil run FILE` or "
            "`resil demo`, or name another home with --home."
        )
    with ExitStack() as stack:
        try:
            database = _open_even_if_locked(home.published_file, stack)
            [made] = database.select("from publication")
        except (duckdb.Error, ValueError) as error:
            raise NotPublished(
                f"{home.published_file} cannot be read ({str(error).splitlines()[0]}). "
                "Make it again with `resil run`."
            ) from None
        if made["format_version"] > FORMAT_VERSION:
            raise Refusal(
                f"{home.root} was written by a newer resil ({made['package_version']}, format "
                f"{made['format_version']}); this is {__version__}, which knows format "
                f"{FORMAT_VERSION}. Upgrade resil. Nothing was changed."
            )
        database.settings = json.loads(made["settings"])
        yield database


def _open_even_if_locked(path: Path, stack: ExitStack) -> Database:
    try:
        return stack.enter_context(connect(path, read_only=True))
    except (duckdb.IOException, duckdb.BinderException):
        # A tool that opened the file for writing locks out every reader, but not a copy.
        copy = Path(stack.enter_context(tempfile.TemporaryDirectory()), path.name)
        shutil.copyfile(path, copy)
        return stack.enter_context(connect(copy, read_only=True))
