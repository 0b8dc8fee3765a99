"""The outlook's backtests: later times, forecast by models that knew only earlier outcomes.

The histories are the settled ones, in which every outage has an end.
"""

from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from itertools import chain, islice, pairwise
from typing import NamedTuple

import numpy as np

from resil_pipeline.method.arrays import Floats, Integers
from resil_pipeline.method.outlook.backlog import Experience
from resil_pipeline.method.outlook.etr_scores import EtrScores, etr_scores
from resil_pipeline.method.outlook.features import Timeline
from resil_pipeline.method.outlook.groups import Predicted
from resil_pipeline.method.outlook.moments import MOMENT_STEP, USUAL_SHARE, Moments, moment_times
from resil_pipeline.method.outlook.outage_model import OutageModel, group_minutes, outage_minutes
from resil_pipeline.method.outlook.outages import Groups, Members, Outages, after
from resil_pipeline.method.outlook.prior import shipped_prior
from resil_pipeline.method.outlook.sampling import Sample, samples, tested_times
from resil_pipeline.method.outlook.snapshots.readings import STORM_SIZE, Readings
from resil_pipeline.method.outlook.snapshots.training import ModelRequest, TrainingSets
from resil_pipeline.method.outlook.territory import Histories, Place, histories_of, to_minutes

LEAST_TESTED = 10
_THREADS = 2
_SAMPLE_PARTS = (0.5, 0.25, 0.25)


class Trials(NamedTuple):
    """The moments of one territory between two splits. With under LEAST_TESTED outages open, only
    their ETRs are tried, and the times of the whole are NaN."""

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
    etrs: EtrScores | None = None


class Backtest:
    """Of one territory's outage records. Its folds are 1 to 3, and 0 is the time before them."""

    def __init__(self, records: Outages, prior: OutageModel) -> None:
        self.records, self.timeline, self._prior = records, Timeline(records), prior
        self._splits = _splits(records.start[records.outages])
        self._learned: dict[int, tuple[OutageModel, Experience]] = {}
        self._past: list[list[Sample]] = []

    def fold_of(self, at: Floats) -> Integers:
        return np.searchsorted(self._splits, at)

    def learned(self, fold: int) -> tuple[OutageModel, Experience]:
        if fold not in self._learned:
            # Each fold adds its own stretch of time to the sample of the fold before.
            stretches = zip(self._splits, [-np.inf, *self._splits], _SAMPLE_PARTS, strict=False)
            for stretch in islice(stretches, len(self._past), fold):
                self._past.append(samples(self.records, self.timeline, *stretch))
            past = list(chain(*self._past[:fold]))
            self._learned[fold] = self._prior.moved_by(past), Experience.of(past, LEAST_TESTED)
        return self._learned[fold]

    def moments(self, least_open: int) -> Iterator[tuple[int, Groups, Floats]]:
        """Each fold, with all that was open at its moments with so many open and a customer out,
        and how many moments each stands for. Of those with under LEAST_TESTED it has a sample."""
        steps = np.arange(self._splits[0] // MOMENT_STEP, self.records.until.max() / MOMENT_STEP)
        times = steps * MOMENT_STEP
        count = self.timeline.open_count(times)
        is_wanted = count >= least_open
        times, stands_for = tested_times(times[is_wanted], count[is_wanted] < LEAST_TESTED)
        groups = self.records.open_at(times)
        folds = self.fold_of(times) * (groups.total(self.records.weight[groups.row]) > 0)
        for fold in (1, 2, 3):
            if (is_own := folds == fold).any():
                yield fold, groups.take(is_own), stands_for[is_own]

    def predicted(self, fold: int, groups: Groups) -> tuple[Members, Predicted]:
        model, members = self.learned(fold)[0], self.records.members(groups)
        features = self.timeline.features(members, groups.at[members.group])
        ones = np.ones(len(members.group))
        return members, Predicted(
            members.group, members.customers, ones, features, *model.predict(features)
        )

    def tried(self, fold: int, groups: Groups, outages: Predicted, confidence: float) -> Floats:
        """A row for each group: the observed minutes for the usual share, the median, the bound."""
        models = [(self.learned(fold)[0], np.ones(len(groups.at)))]
        [minutes] = group_minutes(models, outages, [USUAL_SHARE], confidence)
        return np.column_stack([self.records.restored_at(groups, USUAL_SHARE) - groups.at, minutes])

    def first_etrs(self, row: Integers, at: Floats, confidence: float) -> Floats:
        """A row for the outage of each of these rows, at its own time and without its estimate: the
        outages open then, the median and the bound. NaN unless it was open, and in a fold."""
        folds = self.fold_of(at) * (row >= 0)
        found = np.full((len(at), 3), np.nan)
        for fold in (1, 2, 3):
            own = np.flatnonzero(folds == fold)
            groups = self.records.each_alone(self.records.first_row[row[own]], at[own])
            if len(groups.row):
                members = self.records.members(groups)
                own = own[members.group]
                features = self.timeline.features(members, at[own])
                features["estimate"] = np.full(len(own), np.nan)
                found[own, 0] = self.timeline.open_count(at[own])
                levels = self.learned(fold)[0].predict(features).levels
                found[own, 1:] = outage_minutes(levels, confidence)
        return found


def trials(
    places: Sequence[Place], histories: Histories, confidence: float, etr_confidence: float = 0.8
) -> Iterator[Trials]:
    yield from _snapshot_trials(places, histories, confidence)

    def of_territory(place: Place, records: Outages) -> list[Trials]:
        backtest = Backtest(records, shipped_prior())
        return list(record_trials(place.territory, backtest, confidence, etr_confidence))

    # NumPy works beside Python's other threads. Only a few territories are held at a time.
    left = (each for each in histories_of(Outages, histories, places) if len(each[1].start))
    with ThreadPoolExecutor(_THREADS) as pool:
        while batch := list(islice(left, 4 * _THREADS)):
            yield from chain(*pool.map(of_territory, *zip(*batch, strict=True)))


def record_trials(
    territory: str, backtest: Backtest, confidence: float, etr_confidence: float
) -> Iterator[Trials]:
    records = backtest.records
    for fold, groups, stands_for in backtest.moments(1):
        _, experience = backtest.learned(fold)
        members, outages = backtest.predicted(fold, groups)
        at, open_count = groups.at[members.group], backtest.timeline.open_count(groups.at)
        times = np.full((len(groups.at), 3), np.nan)
        if (is_storm := open_count >= LEAST_TESTED).any():
            times[is_storm] = backtest.tried(
                fold, groups.take(is_storm), outages.take(is_storm), confidence
            )
        out = groups.total(records.customers[groups.row])
        yield Trials(
            territory,
            fold,
            experience.learned_from,
            experience.is_history_short,
            groups.at,
            open_count,
            out.round(6) if records.has_counts else np.full(len(out), np.nan),
            times[:, 0],
            times[:, 1],
            times[:, 2],
            etr_scores(
                stands_for,
                members.group,
                after(at, records.outage_end[members.outage]) - at,
                outage_minutes(outages.levels, etr_confidence),
                records.tickets(members.newest, at).estimate - at,
            ),
        )


def _splits(starts: Floats) -> list[float]:
    return [float(starts[len(starts) * fifths // 5]) for fifths in (2, 3, 4) if len(starts)]


def _snapshot_trials(
    places: Sequence[Place], histories: Histories, confidence: float
) -> Iterator[Trials]:
    def moments_of(place: Place, history: Readings) -> Moments:
        as_of = to_minutes(place.as_of)
        known, last = history.known_at(as_of), as_of // MOMENT_STEP * MOMENT_STEP
        return known.moments(moment_times(known.start.min(initial=last), last), [USUAL_SHARE])

    training_sets = TrainingSets(places, histories, moments_of, column=0)

    def folds() -> Iterator[tuple[tuple[str, int, Moments], ModelRequest]]:
        for place, history in histories_of(Readings, histories, places):
            own = training_sets.add_history(place, history)
            known = history.known_at(to_minutes(place.as_of))
            splits = [*_splits(known.counted_times()), np.inf]
            for fold, (split, next_split) in enumerate(pairwise(splits), 1):
                tested = own.take(
                    (own.at > split)
                    & (own.at <= next_split)
                    & (own.size >= known.least_tested_size(split))
                    & np.isfinite(own.known_at[:, 0])
                )
                if len(tested.at):
                    request = ModelRequest(place, own, split, STORM_SIZE)
                    yield (place.territory, fold, tested), request

    for (territory, fold, tested), training_set, has_enough in training_sets.assign(folds()):
        if training_set and (model := training_set.model(0)):
            yield Trials(
                territory,
                fold,
                training_set.source,
                not has_enough,
                tested.at,
                np.full(len(tested.at), np.nan),
                tested.size,
                tested.restored_at[:, 0] - tested.at,
                *model.minutes(tested, confidence).T,
            )
