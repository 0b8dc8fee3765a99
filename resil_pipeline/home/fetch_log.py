"""How each fetch last went. If this is lost, the next fetch only asks for more than it needs."""

from contextlib import suppress
from datetime import datetime
from pathlib import Path
from urllib.parse import quote

from pydantic import BaseModel

from resil_pipeline.errors import quoted
from resil_pipeline.home.folder import Home, replacing
from resil_pipeline.home.settings import Config


class LastFetch(BaseModel):
    succeeded_at: datetime | None = None
    """When the last good fetch began, in UTC."""
    source: str = ""
    """A hash of what that one asked for, and where."""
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


def record_fetch(home: Home, name: str, outcome: LastFetch) -> None:
    with replacing(fetch_log_file(home, name)) as draft:
        draft.write_text(outcome.model_dump_json(), encoding="utf-8")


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
