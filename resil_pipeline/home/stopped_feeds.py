"""Feeds that should have written a file by now, and have not."""

import time
from collections import defaultdict
from contextlib import suppress
from datetime import datetime
from zoneinfo import ZoneInfo

from resil_pipeline.errors import quoted
from resil_pipeline.home.fetch_log import last_fetch
from resil_pipeline.home.folder import Home
from resil_pipeline.home.inbox import list_files
from resil_pipeline.home.settings import Config, Source

MISSED_TIMES = 3


def stopped_feeds(home: Home, config: Config) -> list[str]:
    """A sentence for each."""
    return _silent_feeds(home, config) + [
        f"The feed {quoted(fetch.name)} has stopped: its last {count:,} fetches failed."
        for fetch in config.fetch
        if (count := last_fetch(home, fetch.name).failure_count) >= MISSED_TIMES
    ]


def _silent_feeds(home: Home, config: Config) -> list[str]:
    """A source with an expect_every_min of its own is a feed of its own, and all other files
    together are one."""
    timed = [source for source in config.sources if source.expect_every_min]
    if not timed and not config.expect_every_min:
        return []
    written: dict[Source | None, float] = defaultdict(float)
    with suppress(OSError):
        for name, path in list_files(home.inbox).items():
            source = config.source_of(name)
            feed = source if source in timed else None
            with suppress(OSError):
                written[feed] = max(written[feed], path.stat().st_mtime)
    expected = [(source, source.expect_every_min) for source in timed]
    has_others = None in written or not timed
    return [
        _in_words(feed, minutes, written[feed], config.timezone or "UTC")
        for feed, minutes in [*expected, (None, has_others and config.expect_every_min)]
        if minutes and time.time() - written[feed] > MISSED_TIMES * minutes * 60
    ]


def _in_words(feed: Source | None, minutes: float, written: float, zone: str) -> str:
    time = datetime.fromtimestamp(written, ZoneInfo(zone))
    last = f"the last was written at {time:%Y-%m-%d %H:%M %Z}" if written else "none is there"
    return (
        f"The feed {quoted(feed.files) + ' ' if feed else ''}has stopped: a file is expected every "
        f"{minutes:g} minutes, and {last}. Check the export that writes to the inbox."
    )
