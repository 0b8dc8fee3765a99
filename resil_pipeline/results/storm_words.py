"""Times and shares as the storm page, the alerts and the scorecard say them."""

import math
from collections.abc import Mapping
from datetime import UTC, datetime, timedelta
from typing import Any
from zoneinfo import ZoneInfo

from resil_pipeline.wording import percent

STATES = {"on_track": "on track", "at_risk": "at risk", "kept": "kept", "missed": "missed"}
CREW_WORDS = {
    "no_crew": "No crew yet",
    "assigned": "Assigned",
    "on_way": "On the way",
    "on_site": "On site",
    "waiting": "Waiting",
}
_QUARTER_SECONDS = 900


def local(time: datetime, timezone: str | None) -> datetime:
    """A stored time with its offset. In a home with no zone it has none, and stays as written."""
    return time.replace(tzinfo=UTC).astimezone(ZoneInfo(timezone)) if timezone else time


def stored(time: datetime) -> datetime:
    """The reverse of `local`."""
    return time.astimezone(UTC).replace(tzinfo=None) if time.tzinfo else time


def clock(time: datetime, as_of: datetime | None = None) -> str:
    """Such as "Sat 9 Mar 18:00", and with its year where that is not the one of `as_of`."""
    year = f" {time.year}" if as_of and as_of.year != time.year else ""
    return f"{time:%a} {time.day} {time:%b}{year} {time:%H:%M}"


def about(time: datetime, as_of: datetime | None = None) -> str:
    """An expected time, to the nearest quarter of an hour."""
    return by(time - timedelta(seconds=_QUARTER_SECONDS / 2), as_of)


def by(time: datetime, as_of: datetime | None = None) -> str:
    """A time to announce, which is rounded up, and never to the nearest."""
    past_hour = time - time.replace(minute=0, second=0, microsecond=0)
    quarters = math.ceil(past_hour.total_seconds() / _QUARTER_SECONDS)
    return clock(time - past_hour + timedelta(seconds=quarters * _QUARTER_SECONDS), as_of)


def span(length: timedelta) -> str:
    # It brings the forecasting libraries with it, which `resil status` should not wait for.
    from resil_pipeline.results.outlook_words import duration

    return duration(length / timedelta(minutes=1))


def progress(share: float) -> str:
    """Rounded down, so that 89.6% is not taken for a promise of 90% that is kept."""
    return f"{math.floor(share * 100 + 1e-6)}%"


def as_far_as_known(row: Mapping[str, Any], is_blind: bool) -> dict[str, Any]:
    """A row of announcements, with `is_in_doubt`. Where the feed has stopped or a file is held,
    nothing shows that it is on track."""
    is_in_doubt = row["state"] in ("on_track", "at_risk") and (
        is_blind or row["is_possible_dropout"]
    )
    return {**row, "state": "at_risk" if is_in_doubt else row["state"], "is_in_doubt": is_in_doubt}


def group_name(row: Mapping[str, Any]) -> str:
    """Whom an announcement is for."""
    return f"{row['label']} ({row['territory']})" if row["label"] else str(row["territory"])


def promise_in_words(row: Mapping[str, Any]) -> str:
    """A row that `as_far_as_known` gives."""
    as_of, promised, expected, restored = (
        row[key] and local(row[key], row["timezone"])
        for key in ("as_of", "promised_at", "expected_at", "restored_at")
    )
    if restored:
        margin = row["promised_at"] - row["restored_at"]
        early = "early" if margin >= timedelta(0) else "late"
        outcome = f"reached {clock(restored, as_of)}, {span(abs(margin))} {early}"
    else:
        outcome = f"{progress(row['restored_share'] or 0)} are back"
        outcome += f", and it is expected around {about(expected, as_of)}" if expected else ""
        if expected and row["expected_at"] <= row["promised_at"] and row["state"] == "at_risk":
            outcome += "" if row["is_in_doubt"] else ", which leaves little margin"
    state = "Cannot be judged now" if row["is_in_doubt"] else STATES[row["state"]].capitalize()
    vanished = row["vanished_customers"]
    return (
        f"{group_name(row)}: {percent(row['customers_share'])} of the {row['customers']:,.0f} out "
        f"on {clock(as_of, datetime.min)} back by {clock(promised, as_of)}. "
        f"{state}: {outcome}."
        + (f" Another {vanished:,.0f} left the records without an end." if vanished else "")
        + (" A later announcement took its place." if row["is_revised"] else "")
        + (" The feed may have dropped out." if row["is_possible_dropout"] and not restored else "")
    )


def as_json_row(row: Mapping[str, Any]) -> dict[str, Any]:
    """With its times as the table has them."""
    return {
        k: value.isoformat() if isinstance(value, datetime) else value for k, value in row.items()
    }
