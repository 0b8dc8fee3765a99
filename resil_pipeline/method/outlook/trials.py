"""The outlook's backtest: later moments, forecast by models that knew only earlier outcomes."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from resil_pipeline.method.arrays import Floats
from resil_pipeline.method.outlook.forecast import USUAL_SHARE
from resil_pipeline.method.outlook.moments import MOMENT_STEP, Moments, moment_times
from resil_pipeline.method.outlook.teachers import Pupil, Teachers
from resil_pipeline.method.outlook.territory import Histories, History, Place, to_minutes


class Trials(NamedTuple):
    """The moments of one territory between two cuts."""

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

    teachers = Teachers(places, histories, moments_of, column=0)
    folds = (
        fold
        for place, history in histories(asked)
        for fold in _folds(place, history.accepted(), teachers.study(place, history))
    )
    for (territory, fold, tested), teacher, has_enough in teachers.assign(folds):
        if teacher and (model := teacher.model(0)):
            yield Trials(
                territory,
                fold,
                teacher.source,
                not has_enough,
                tested.at,
                tested.open_outages,
                tested.customers_out,
                tested.restored_at[:, 0] - tested.at,
                *model.minutes(tested, confidence).T,
            )


def _folds(
    place: Place, history: History, own: Moments
) -> Iterator[tuple[tuple[str, int, Moments], Pupil]]:
    """Each fold that has moments to test, and what it may learn from."""
    starts = history.outage_starts()
    cuts = [float(starts[len(starts) * fifths // 5]) for fifths in (2, 3, 4) if len(starts)]
    for fold, (cut, next_cut) in enumerate(pairwise([*cuts, np.inf]), 1):
        tested = own.take(
            (own.at > cut)
            & (own.at <= next_cut)
            & (own.size >= history.least_tested_size(cut))
            & np.isfinite(own.known_at[:, 0])
        )
        if len(tested.at):
            yield (place.territory, fold, tested), Pupil(place, own, cut, place.storm_size)
