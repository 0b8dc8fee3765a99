"""The outlook of territories with snapshots, at their as-of times."""

from collections.abc import Iterator, Sequence

import numpy as np

from resil_pipeline.method.arrays import Floats
from resil_pipeline.method.outlook.moments import USUAL_SHARE, Moments, moment_times
from resil_pipeline.method.outlook.outlook import Outlook, figure, with_nobody_out
from resil_pipeline.method.outlook.snapshots.readings import Readings
from resil_pipeline.method.outlook.snapshots.training import ModelRequest, TrainingSet, TrainingSets
from resil_pipeline.method.outlook.territory import Histories, Place, histories_of, to_minutes

# Each of these shares has a model of its own, and the others lie between them.
LEARNED_SHARES = (0.1, 0.25, 0.5, 0.75, USUAL_SHARE, 0.95, 0.99, 1.0)


def snapshot_outlooks(
    asked: Sequence[Place],
    places: Sequence[Place],
    histories: Histories,
    shares: Sequence[float],
    confidence: float,
) -> list[Outlook]:
    """For each asked place with customers out, and each share. It may borrow from all `places`."""
    learned = _shares_around([*shares, USUAL_SHARE])
    usual = learned.index(USUAL_SHARE)

    def moments_of(place: Place, history: Readings) -> Moments:
        as_of = to_minutes(place.as_of)
        known = history.known_at(as_of)
        return known.moments(moment_times(known.start.min(initial=as_of), as_of), learned)

    training_sets = TrainingSets(places, histories, moments_of, usual)
    found: list[Outlook] = []

    def backlogs() -> Iterator[tuple[tuple[Outlook, Moments], ModelRequest]]:
        for place, history in histories_of(Readings, histories, asked):
            as_of = to_minutes(place.as_of)
            known = history.known_at(as_of)
            nobody_out = with_nobody_out(place, confidence)._replace(
                is_possible_dropout=place.is_possible_dropout or known.may_be_in_dropout()
            )
            if known.has_customers_out():
                own = training_sets.add_history(place, history)
                now = own.take(np.array([-1]))
                yield (nobody_out, now), ModelRequest(place, own, as_of, now.size[0])
            elif nobody_out.is_possible_dropout:
                found.extend(nobody_out._replace(customers_share=share) for share in shares)

    for (nobody_out, now), training_set, has_enough in training_sets.assign(backlogs()):
        minutes = _in_order(training_set, now, learned, confidence)
        model = training_set.model(usual) if training_set else None
        outlook = nobody_out._replace(
            customers_out=figure(now.size[0]),
            is_extrapolated=model is None or bool(now.size[0] > model.largest_size),
            learned_from=training_set.source if training_set else None,
            is_history_short=not has_enough,
        )
        found += [
            outlook.with_times(share, *(np.interp(share, learned, each) for each in minutes.T))
            for share in shares
        ]
    return found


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
