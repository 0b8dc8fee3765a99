"""One fetch, from start to end: a whole file reaches the inbox, or nothing does."""

from collections.abc import Callable
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from pathlib import Path
from zoneinfo import ZoneInfo

from filelock import FileLock, Timeout

from resil_pipeline.engine.fingerprints import digest
from resil_pipeline.engine.migration import migrate
from resil_pipeline.errors import Refusal, explaining_disk_faults, quoted
from resil_pipeline.home.archive import Archive
from resil_pipeline.home.fetch_log import LastFetch, fetch_log_file, last_fetch, record_fetch
from resil_pipeline.home.folder import Home, put_in_place
from resil_pipeline.home.secrets import Secrets
from resil_pipeline.home.settings import Config
from resil_pipeline.home.settings_file import parse_config, settings_text
from resil_pipeline.home.storm_settings import Fetch
from resil_pipeline.home.versions import now, under
from resil_pipeline.method.time_limits import CLOCK_SLACK, ZONE_SLACK

_BEGINNING = datetime(1970, 1, 1)
_NEAR_CLOCK_CHANGE = timedelta(hours=2)
_LONGEST_MESSAGE = 500


def fetch_settings(home: Home) -> Config:
    """They need not map any columns yet, since those are found from the first file."""
    config = parse_config(settings_text(home.config_file), home.config_file, is_unfinished=True)
    names = [fetch.name.casefold() for fetch in config.fetch]
    if twice := [name for name in names if names.count(name) > 1]:
        raise Refusal(f"resil.toml has two [[fetch]] named {quoted(twice[0])}. Rename one.")
    return config


def run_fetch(home: Home, config: Config, fetch: Fetch, on_wait: Callable[[str], None]) -> Path:
    """The file in the inbox. A failure is recorded, and raised with no secret in it."""
    lock = fetch_log_file(home, fetch.name).with_suffix(".lock")
    lock.parent.mkdir(parents=True, exist_ok=True)
    try:
        turn = FileLock(lock).acquire(blocking=False)
    except Timeout:
        raise Refusal(f"Another fetch of {quoted(fetch.name)} is still under way.") from None
    secrets = Secrets()
    with turn:
        last = last_fetch(home, fetch.name)
        try:
            with explaining_disk_faults():
                return _fetch(home, config, fetch, last, secrets, on_wait)
        except Exception as error:  # Any library's message may quote a password.
            said = str(error) if isinstance(error, Refusal) else f"{type(error).__name__}: {error}."
            last.failure = " ".join(secrets.hide(said).split())[:_LONGEST_MESSAGE]
        last.failure_count += 1
        with suppress(OSError):
            record_fetch(home, fetch.name, last)
    # Raised out here, it carries no earlier exception into Dagster's history.
    raise Refusal(f"The fetch of {quoted(fetch.name)} failed. {last.failure}")


def since(last_good: datetime | None, timezone: str | None) -> datetime:
    """The value of :since, on the home's clock. It allows for clocks that differ or change."""
    if last_good is None:
        return _BEGINNING
    if timezone is None:
        return (last_good - ZONE_SLACK).replace(microsecond=0)
    before, then, after = (
        (last_good + step * _NEAR_CLOCK_CHANGE).replace(tzinfo=UTC).astimezone(ZoneInfo(timezone))
        for step in (-1, 0, 1)
    )
    local = then if before.utcoffset() == after.utcoffset() else before
    return local.replace(tzinfo=None, microsecond=0) - CLOCK_SLACK


def _fetch(
    home: Home,
    config: Config,
    fetch: Fetch,
    last: LastFetch,
    secrets: Secrets,
    on_wait: Callable[[str], None],
) -> Path:
    began, target = now(), under(home.inbox, fetch.name)
    source = digest(fetch.query, config.timezone, (fetch.database or "").rpartition("@")[2])
    target.parent.mkdir(parents=True, exist_ok=True)
    draft = target.with_name(f".{target.name}.part")
    try:
        if fetch.database:
            from resil_pipeline.fetching.databases import query_database

            last_good = last.succeeded_at if last.source == source and target.exists() else None
            query_database(
                fetch, secrets, draft, since(last_good, config.timezone), config.timezone
            )
        else:
            from resil_pipeline.fetching.replies import download

            download(fetch, secrets, draft)
        # It is archived at once. Else the next fetch could replace it before any refresh saw it.
        with home.held("resil fetch", on_wait):
            migrate(home, config)
            put_in_place(draft, target)
            Archive(home).store_inbox()
            written_ns = target.stat().st_mtime_ns
            outcome = LastFetch(succeeded_at=began, source=source, written_ns=written_ns)
            record_fetch(home, fetch.name, outcome)
    finally:
        draft.unlink(missing_ok=True)
    return target
