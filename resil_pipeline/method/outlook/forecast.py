"""Each territory's outlook at its as-of time."""

from collections.abc import Iterator, Sequence
from datetime import UTC, datetime, timedelta
from typing import NamedTuple
from zoneinfo import ZoneInfo

import numpy as np

from resil_pipeline.method.arrays import Floats
from resil_pipeline.method.outlook.moments import Moments, moment_times
from resil_pipeline.method.outlook.readings import Readings
from resil_pipeline.method.outlook.territory import Histories, History, Place, to_minutes
from resil_pipeline.method.outlook.training import ModelRequest, TrainingSet, TrainingSets

USUAL_SHARE = 0.9
TABLED_SHARES = (0.5, USUAL_SHARE, 0.99)
# Each of these shares has a model of its own, and the others lie between them.
LEARNED_SHARES = (0.1, 0.25, 0.5, 0.75, USUAL_SHARE, 0.95, 0.99, 1.0)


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


def outlooks(
    asked: Sequence[Place],
    places: Sequence[Place],
    histories: Histories,
    shares: Sequence[float],
    confidence: float,
) -> list[Outlook]:
    """For each asked place with customers out, and each share. It may borrow from all `places`."""
    learned = _shares_around([*shares, USUAL_SHARE])
    usual = learned.index(USUAL_SHARE)

    def moments_of(place: Place, history: History) -> Moments:
        as_of = to_minutes(place.as_of)
        known = history.known_at(as_of)
        return known.moments(moment_times(known.start.min(initial=as_of), as_of), learned)

    training_sets = TrainingSets(places, histories, moments_of, usual)
    found: list[Outlook] = []

    def backlogs() -> Iterator[tuple[tuple[Place, Outlook, Moments], ModelRequest]]:
        for place, history in histories(asked):
            as_of = to_minutes(place.as_of)
            known = history.known_at(as_of)
            nobody_out = _with_nobody_out(place, known, confidence)
            if known.has_customers_out():
                own = training_sets.add_history(place, history)
                now = own.take(np.array([-1]))
                yield (place, nobody_out, now), ModelRequest(place, own, as_of, now.size[0])
            elif nobody_out.is_possible_dropout:
                found.extend(nobody_out._replace(customers_share=share) for share in shares)

    for (place, nobody_out, now), training_set, has_enough in training_sets.assign(backlogs()):
        minutes = _in_order(training_set, now, learned, confidence)
        model = training_set.model(usual) if training_set else None
        for share in shares:
            median, bound = (_figure(np.interp(share, learned, each)) for each in minutes.T)
            bound = None if place.has_unconfirmed_outages else bound
            outlook = nobody_out._replace(
                open_outages=None if place.is_snapshots else int(now.open_outages[0]),
                customers_out=_figure(now.customers_out[0]),
                customers_share=share,
                remaining_median_min=median,
                remaining_bound_min=bound,
                restored_median_local=_local_after(place, median),
                restored_bound_local=_local_after(place, bound),
                is_extrapolated=model is None or bool(now.size[0] > model.largest_size),
                learned_from=training_set.source if training_set else None,
                is_history_short=not has_enough,
            )
            found.append(outlook)
    return sorted(found, key=lambda each: each.territory)


def _with_nobody_out(place: Place, known: History, confidence: float) -> Outlook:
    return Outlook(
        territory=place.territory,
        as_of=place.as_of,
        as_of_local=local_time(place.as_of, place.timezone),
        timezone=place.timezone,
        open_outages=None,
        customers_out=0.0,
        customers_share=USUAL_SHARE,
        confidence=confidence,
        is_possible_dropout=place.is_possible_dropout
        or (isinstance(known, Readings) and known.may_be_in_dropout()),
        has_unconfirmed_outages=place.has_unconfirmed_outages,
    )


def observed_minutes(history: History, at: datetime, until: datetime, share: float) -> float | None:
    """How long it really took from `at`, as far as was known at `until`."""
    times = np.array([to_minutes(at)])
    taken = history.known_at(to_minutes(until)).moments(times, [share]).restored_at - times
    return _figure(taken.item()) if taken.size else None


def local_time(time: datetime, timezone: str | None) -> datetime:
    if timezone is None:
        return time
    return time.replace(tzinfo=UTC).astimezone(ZoneInfo(timezone)).replace(tzinfo=None)


def _shares_around(shares: Sequence[float]) -> list[float]:
    lowest = max((each for each in LEARNED_SHARES if each <= min(shares)), default=0)
    highest = min(each for each in LEARNED_SHARES if each >= max(shares))
    return [each for each in LEARNED_SHARES if lowest <= each <= highest]


def _in_order(
    training_set: TrainingSet | None, now: Moments, shares: list[float], confidence: float
) -> Floats:
    """The median and bound for each share. The usual share's, which the backtest tries, stand as
    they are, and the others give way so that none falls as the share rises."""
    minutes = np.full((len(shares), 2), np.nan)
    for column in range(len(shares)):
        if training_set and (model := training_set.model(column)):
            [minutes[column]] = model.minutes(now, confidence)
    usual = shares.index(USUAL_SHARE)
    minutes[usual:] = np.maximum.accumulate(minutes[usual:])
    minutes[usual::-1] = np.fmin.accumulate(minutes[usual::-1])
    return minutes


def _figure(value: float) -> float | None:
    return round(float(value), 6) if np.isfinite(value) else None


def _local_after(place: Place, minutes: float | None) -> datetime | None:
    if minutes is None:
        return None
    return local_time(place.as_of + timedelta(seconds=round(minutes * 60)), place.timezone)
