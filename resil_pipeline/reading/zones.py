"""The offsets from UTC that headers and zone abbreviations stand for."""

import re
from datetime import datetime
from functools import cache
from zoneinfo import ZoneInfo

# The abbreviations of North America, Europe and Australia, by their hours from UTC.
_HOURS = {
    -10: "HST HAST",
    -9: "AKST HDT HADT",
    -8: "PST AKDT HNP",
    -7: "MST PDT HNR HAP",
    -6: "CST MDT HNC HAR",
    -5: "EST CDT HNE HAC",
    -4: "AST EDT HNA HAE",
    -3.5: "NST",
    -3: "ADT HAA",
    -2.5: "NDT",
    0: "WET WEZ",
    1: "CET MEZ MET WEST WESZ BST IST",
    2: "EET OEZ CEST MESZ MEST",
    3: "EEST OESZ MSK",
    8: "AWST",
    9.5: "ACST",
    10: "AEST",
    10.5: "ACDT",
    11: "AEDT",
    12: "NZST",
    13: "NZDT",
}
USUAL_HOURS = {name: hours for hours, names in _HOURS.items() for name in names.split()}
# Australians leave out the A.
_AUSTRALIAN = {name[1:]: USUAL_HOURS[name] for name in ("AWST", "ACST", "AEST", "ACDT", "AEDT")}
# These stand for winter and summer time alike.
_ALL_YEAR = ("ET", "CT", "MT", "PT", "AT", "AET")
ABBREVIATIONS = frozenset({*USUAL_HOURS, *_AUSTRALIAN, *_ALL_YEAR})


def offset_text(name: str, timezone: str | None, beside: set[str]) -> str | None:
    """The offset to write in place of an abbreviation: none if it is the clock of `timezone`
    itself, and None if several zones share it and neither that nor the others beside it tell."""
    own = _own_hours(timezone) if timezone else {}
    if name in _ALL_YEAR:
        return "" if f"{name[:-1]}ST" in own else None
    is_australian = (timezone or "").startswith("Australia/")
    hours = (USUAL_HOURS | (_AUSTRALIAN if is_australian else {}) | own).get(name)
    is_american = "CDT" in beside or (timezone or "").startswith(("America/", "US/", "Canada/"))
    is_shared = name == "IST" or (name == "CST" and not (is_american or is_australian))
    if hours is None or (is_shared and name not in own):
        return None
    return f"{'-' if hours < 0 else '+'}{int(abs(hours)):02}:{round(abs(hours) % 1 * 60):02}"


@cache
def _own_hours(timezone: str) -> dict[str, float]:
    seasons = [datetime(2020, month, 15, tzinfo=ZoneInfo(timezone)) for month in (1, 7)]
    return {
        str(day.tzname()): offset.total_seconds() / 3600
        for day in seasons
        if (offset := day.utcoffset()) is not None
    }


def stated_offset_s(header: str) -> int | None:
    """0 for "Start (UTC)" and -18,000 for "Start (GMT-5)". "GMT/BST" is a local time."""
    found = re.search(
        r"(?:(?<![A-Za-z])(?i:utc|gmt|zulu)|UTC|GMT|(?<=[a-z])(?:Utc|Gmt))(?![a-z])"
        r"(?: ?([-+−]) ?(\d\d?)(?::?(\d\d))?)?",
        header,
    )
    if not found or re.search(r"(?i)\b(not|non|bst)\b", header):
        return None
    sign, hours, minutes = found.groups()
    return (1 if sign == "+" else -1) * (int(hours or 0) * 3600 + int(minutes or 0) * 60)
