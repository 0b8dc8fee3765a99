"""One outlook, however it was reached."""

from collections.abc import Callable, Sequence
from datetime import UTC, datetime, timedelta
from typing import NamedTuple
from zoneinfo import ZoneInfo

import numpy as np

from resil_pipeline.method.outlook.moments import DAY, USUAL_SHARE
from resil_pipeline.method.outlook.territory import Place

LONGEST_GIVEN = 30 * DAY


class Outlook(NamedTuple):
    """A row of the table outlooks, which describes the fields."""

    territory: str
    as_of: datetime
    as_of_local: datetime
    timezone: str | None
    open_outages: int | None
    customers_out: float | None
    customers_share: float
    confidence: float
    remaining_median_min: float | None = None
    remaining_bound_min: float | None = None
    restored_median_local: datetime | None = None
    restored_bound_local: datetime | None = None
    is_extrapolated: bool = False
    learned_from: str | None = None
    is_history_short: bool = False
    is_possible_dropout: bool = False
    has_unconfirmed_outages: bool = False
    is_growing: bool = False

    def with_times(self, share: float, median: float, bound: float) -> "Outlook":
        given = given_minutes(median, bound, self.has_unconfirmed_outages)
        local = [
            None
            if each is None
            else local_time(self.as_of + timedelta(seconds=round(each * 60)), self.timezone)
            for each in given
        ]
        return self._replace(
            customers_share=share,
            remaining_median_min=given[0],
            remaining_bound_min=given[1],
            restored_median_local=local[0],
            restored_bound_local=local[1],
        )


def with_nobody_out(place: Place, confidence: float) -> Outlook:
    return Outlook(
        territory=place.territory,
        as_of=place.as_of,
        as_of_local=local_time(place.as_of, place.timezone),
        timezone=place.timezone,
        open_outages=None,
        customers_out=0.0,
        customers_share=USUAL_SHARE,
        confidence=confidence,
        is_possible_dropout=place.is_possible_dropout,
        has_unconfirmed_outages=place.has_unconfirmed_outages,
    )


def held_to_members(
    pool: Outlook, customers: Sequence[float], of_member: Callable[[int, float], list[Outlook]]
) -> Outlook:
    """If a member has half of a pool's customers, 90% of the pool's are not back before 80% of the
    member's are. `customers` has each member's, and `of_member` gives the outlook of one of them
    for a share, if it has any."""
    left_out = (1 - pool.customers_share) * (pool.customers_out or pool.open_outages or 0)
    for number, own in enumerate(customers):
        share = round(1 - left_out / own, 9)
        for part in of_member(number, min(share, 1)) if share > 0 else ():
            ahead = (part.as_of - pool.as_of) / timedelta(minutes=1)
            median, bound = (
                np.inf if whole is None else max(whole, ahead + (other or 0))
                for whole, other in (
                    (pool.remaining_median_min, part.remaining_median_min),
                    (pool.remaining_bound_min, part.remaining_bound_min),
                )
            )
            pool = pool.with_times(pool.customers_share, median, bound)
    return pool


def given_minutes(
    median: float, bound: float, has_unconfirmed_outages: bool
) -> tuple[float | None, float | None]:
    """No time of over 30 days is given, and no bound while some outages may be gone already."""
    return (
        figure(median) if median <= LONGEST_GIVEN else None,
        figure(bound) if bound <= LONGEST_GIVEN and not has_unconfirmed_outages else None,
    )


def figure(value: float) -> float | None:
    return round(float(value), 6) if np.isfinite(value) else None


def local_time(time: datetime, timezone: str | None) -> datetime:
    if timezone is None:
        return time
    return time.replace(tzinfo=UTC).astimezone(ZoneInfo(timezone)).replace(tzinfo=None)
