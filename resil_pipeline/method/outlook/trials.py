"""The outlook's backtest: later moments, forecast by models that knew only earlier outcomes."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from resil_pipeline.method.arrays import Floats
from resil_pipeline.method.outlook.forecast import USUAL_SHARE
from resil_pipeline.method.outlook.moments import MOMENT_STEP, Moments, moment_times
from resil_pipeline.method.outlook.teachers import Teachers
from resil_pipeline.method.outlook.territory import History, Place, to_minutes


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
    histories: Mapping[str, History],
    confidence: float,
) -> Iterator[Trials]:
    """For each asked place, which may borrow from all `places`."""

    def moments_of(place: Place) -> Moments:
        history, as_of = histories[place.territory].accepted(), to_minutes(place.as_of)
        last = as_of // MOMENT_STEP * MOMENT_STEP
        return history.moments(moment_times(history.start.min(initial=last), last), [USUAL_SHARE])

    teachers = Teachers(places, moments_of, column=0)
    for place in asked:
        history = histories[place.territory].accepted()
        starts = history.outage_starts()
        if not len(starts):
            continue
        own = moments_of(place)
        cuts = [float(starts[len(starts) * fifths // 5]) for fifths in (2, 3, 4)]
        for fold, (cut, next_cut) in enumerate(pairwise([*cuts, np.inf]), 1):
            tested = own.take(
                (own.at > cut)
                & (own.at <= next_cut)
                & (own.size >= history.least_tested_size(cut))
                & np.isfinite(own.known_at[:, 0])
            )
            if not len(tested.at):
                continue
            size = history.storm_size
            teacher, has_enough = teachers.choose(place, own, cut, size, size)
            if teacher and (model := teacher.model(0)):
                yield Trials(
                    place.territory,
                    fold,
                    teacher.source,
                    not has_enough,
                    tested.at,
                    tested.open_outages,
                    tested.customers_out,
                    tested.restored_at[:, 0] - tested.at,
                    *model.minutes(tested, confidence).T,
                )
