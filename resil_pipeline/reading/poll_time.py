"""The time in a file's name or body, which dates a poll and orders the exports of a feed."""

import re
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from functools import cache
from zoneinfo import ZoneInfo

from resil_pipeline.reading import words, zones
from resil_pipeline.reading.sheet import Sheet

_CLOCK = (
    r"(?:[-T_ /.,]{0,2}(?:at )?(?P<hour>\d\d|\d(?=:))"
    r"(?:[-_:.h/]?(?P<minute>\d\d)(?:[-_:.m]?(?P<second>\d\d)(?:\.?\d{3,9})?)?)?"
    r" ?(?P<half>[AP]M)?[ _]?(?P<zone>[+-]\d\d:?\d\d(?!\d)|[A-Z]{1,4}(?![A-Z]))?)?(?!\d)"
)
_YEAR_FIRST = re.compile(
    rf"(?<!\d)(?P<year>20\d\d)(?P<mark>[-_./]?)(?P<month>[01]\d)(?P=mark)(?P<day>[0-3]\d){_CLOCK}",
    re.I,
)
_YEAR_LAST = re.compile(
    rf"(?<!\d)(?P<month>\d\d?)[-_./](?P<day>\d\d?)[-_./](?P<year>20\d\d){_CLOCK}", re.I
)
_UNIX = re.compile(r"(?<!\d)(1[2-9]\d{8})(?:\d{3})?(?!\d)")
_CLOCK_ALONE = re.compile(r"(?<!\d)(?:[01]\d|2[0-3])[:h][0-5]\d(?::[0-5]\d)?(?!\d)")


@dataclass(frozen=True)
class PollTime:
    at: datetime
    """In UTC if it is an instant, else as written."""
    is_instant: bool
    has_clock: bool = True
    is_arrival: bool = False
    second_at: datetime | None = None
    """Its other reading, if it is a local time in the hour that autumn repeats."""


def find_poll_time(
    file_name: str, sheet: Sheet, header_index: int, timezone: str | None, day_first: bool | None
) -> PollTime | None:
    """The name tells when the feed was asked, and so comes before the body, if it says as much."""
    titles = [" ".join(row) for row in sheet.head[: max(header_index, 0)]]
    texts = [
        *(part for name in (sheet.member, file_name) for part in (name.rpartition("/")[2], name)),
        *(text for key, text in sheet.facts.items() if names_reply_time(key)),
        *titles,
    ]
    found = [time for text in texts if (time := _read(text, timezone, day_first))]
    return max(found, key=lambda time: (time.has_clock, time.is_instant), default=None)


@cache
def split_name(
    name: str, day_first: bool | None, timezone: str | None = None
) -> tuple[str, PollTime | None]:
    """The name of a file's feed, which has * in place of a date or time; and that time."""
    time = _read(name, timezone, day_first)
    for pattern in (_YEAR_FIRST, _YEAR_LAST, _UNIX):
        if pattern.search(name):
            return pattern.sub(_without_time, name), time
    return _CLOCK_ALONE.sub("*", name), None


def _without_time(found: re.Match[str]) -> str:
    """Letters after a clock may be a zone, or a district's name."""
    word = (found.groupdict().get("zone") or "").upper()
    is_name = word.isalpha() and word not in {"Z", "UTC", "GMT", *zones.ABBREVIATIONS}
    return f"*{found['zone']}" if is_name else "*"


def names_reply_time(key: str) -> bool:
    own = key.rpartition(".")[2]
    if words.says(own, words.START, words.END, words.ESTIMATE) or "next" in own.lower():
        return False
    is_bare = words.is_called(own, words.TIME) and not words.says(own, words.OUTAGE)
    return is_bare or words.says(own, words.REPLY_TIME)


def _read(text: str, timezone: str | None, day_first: bool | None) -> PollTime | None:
    written = [*_YEAR_FIRST.finditer(text)] or [*_YEAR_LAST.finditer(text)]
    if unix := None if written else _UNIX.search(text):
        return PollTime(datetime.fromtimestamp(int(unix[1]), UTC).replace(tzinfo=None), True)
    if not written:
        return None
    found = written[-1]
    year, month, day, hour, minute, second = (
        int(found[part] or 0) for part in ("year", "month", "day", "hour", "minute", "second")
    )
    if found.re is _YEAR_LAST:
        if day_first is None and month != day and max(month, day) <= 12:
            return None
        if month > 12 or (day_first and day <= 12):
            month, day = day, month
    if found["half"]:
        hour = hour % 12 + 12 * (found["half"].upper() == "PM")
    try:
        wall = datetime(year, month, day, hour, minute, second)
    except ValueError:
        return None
    offsets = [
        _offset((found["zone"] or "").upper(), timezone, wall.replace(fold=fold)) for fold in (0, 1)
    ]
    early, late = (wall - (offset or timedelta()) for offset in offsets)
    second_at = late if late > early else None
    return PollTime(early, offsets[0] is not None, bool(found["hour"]), second_at=second_at)


def _offset(zone: str, timezone: str | None, wall: datetime) -> timedelta | None:
    if zone in zones.ABBREVIATIONS:
        zone = zones.offset_text(zone, timezone, set()) or ""
    if zone in ("Z", "UTC", "GMT"):
        return timedelta()
    if zone.startswith(("+", "-")):
        return timedelta(hours=int(zone[:3]), minutes=int(zone[0] + zone[-2:]))
    return ZoneInfo(timezone).utcoffset(wall) if timezone else None
