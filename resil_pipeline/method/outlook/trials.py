"""The outlook's backtest: later moments, forecast by models that knew only earlier outcomes."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from resil_pipeline.method.arrays import Floats
from resil_pipeline.method.outlook.forecast import USUAL_SHARE
from resil_pipeline.method.outlook.moments import MOMENT_STEP, Moments, moment_times
from resil_pipeline.method.outlook.territory import Histories, History, Place, to_minutes
from resil_pipeline.method.outlook.training import ModelRequest, TrainingSets


class Trials(NamedTuple):
    """The moments of one territory between two splits."""

    territory: str
    fold: int
    learned_from: str
    is_history_short: bool
    at: Floats
    open_outages: Floats
    customers_out: Floats
    observed_min: Floats
    median_min: Floats
    bound_min: Floats


def trials(
    asked: Sequence[Place],
    places: Sequence[Place],
    histories: Histories,
    confidence: float,
) -> Iterator[Trials]:
    """For each asked place, which may borrow from all `places`."""

    def moments_of(place: Place, history: History) -> Moments:
        history, as_of = history.accepted(), to_minutes(place.as_of)
        last = as_of // MOMENT_STEP * MOMENT_STEP
        return history.moments(moment_times(history.start.min(initial=last), last), [USUAL_SHARE])

    training_sets = TrainingSets(places, histories, moments_of, column=0)
    folds = (
        fold
        for place, history in histories(asked)
        for fold in _folds(place, history.accepted(), training_sets.add_history(place, history))
    )
    for (territory, fold, tested), training_set, has_enough in training_sets.assign(folds):
        if training_set and (model := training_set.model(0)):
            yield Trials(
                territory,
                fold,
                training_set.source,
                not has_enough,
                tested.at,
                tested.open_outages,
                tested.customers_out,
                tested.restored_at[:, 0] - tested.at,
                *model.minutes(tested, confidence).T,
            )


def _folds(
    place: Place, history: History, own: Moments
) -> Iterator[tuple[tuple[str, int, Moments], ModelRequest]]:
    """Each fold that has moments to test, and what it may learn from."""
    starts = history.outage_starts()
    splits = [float(starts[len(starts) * fifths // 5]) for fifths in (2, 3, 4) if len(starts)]
    for fold, (split, next_split) in enumerate(pairwise([*splits, np.inf]), 1):
        tested = own.take(
            (own.at > split)
            & (own.at <= next_split)
            & (own.size >= history.least_tested_size(split))
            & np.isfinite(own.known_at[:, 0])
        )
        if len(tested.at):
            yield (place.territory, fold, tested), ModelRequest(place, own, split, place.storm_size)
