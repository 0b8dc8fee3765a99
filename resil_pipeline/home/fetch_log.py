"""How each fetch last went. If this is lost, the next fetch only asks for more than it needs."""

import math
import time
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from urllib.parse import quote

from filelock import FileLock
from pydantic import BaseModel

from resil_pipeline.errors import quoted
from resil_pipeline.home.disk import write_record
from resil_pipeline.home.folder import Home
from resil_pipeline.home.settings import Config


class Reach(BaseModel):
    """The time up to which the version with this digest has the database's changes."""

    digest: str
    time: datetime


class LastFetch(BaseModel):
    source: str = ""
    """A hash of what the last good fetch asked for, and where."""
    reaches: list[Reach] = []
    written_ns: int = 0
    """The modification time of the file that it left in the inbox."""
    failure: str | None = None
    failure_count: int = 0
    """How many have failed since."""


def fetch_log_file(home: Home, name: str) -> Path:
    return home.private / "fetches" / f"{quote(name, safe='')}.json"


def last_fetch(home: Home, name: str) -> LastFetch:
    with suppress(OSError, ValueError):
        return LastFetch.model_validate_json(fetch_log_file(home, name).read_bytes())
    return LastFetch()


def seconds_since_fetch(home: Home) -> float:
    """Since any last ended."""
    with suppress(OSError):
        return abs(time.time() - fetch_log_file(home, "").parent.stat().st_mtime)
    return math.inf


def record_fetch(home: Home, name: str, outcome: LastFetch) -> None:
    with _turn(home):
        write_record(home, fetch_log_file(home, name), outcome.model_dump_json())


def record_failure(home: Home, name: str, failure: str) -> None:
    with _turn(home):
        last = last_fetch(home, name)
        last.failure, last.failure_count = failure, last.failure_count + 1
        write_record(home, fetch_log_file(home, name), last.model_dump_json())


def _turn(home: Home) -> FileLock:
    """A fetch that is turned away records that while the other is at work."""
    return FileLock(home.private / "fetch-log.lock")


def failed_fetches(home: Home, config: Config) -> list[str]:
    """A sentence for each."""
    return [
        f"The last fetch of {quoted(fetch.name)} failed. {failure}"
        for fetch in config.fetch
        if (failure := last_fetch(home, fetch.name).failure)
    ]


def is_as_fetched(home: Home, file: Path) -> bool:
    """Whether a fetch put this very file in the inbox, so that it is known to be whole."""
    with suppress(OSError, ValueError):
        name = file.relative_to(home.inbox).as_posix()
        return last_fetch(home, name).written_ns == file.stat().st_mtime_ns
    return False
