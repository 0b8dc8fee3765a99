"""Whose past a territory learns from: its own, else its pools', else the whole home's."""

import json
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache, lru_cache
from typing import NamedTuple, TypeVar

import numpy as np

from resil_pipeline.method.outlook.moments import DAY, WEEK, Moments, joined
from resil_pipeline.method.outlook.snapshots.model import TimeLeft
from resil_pipeline.method.outlook.snapshots.readings import STORM_SIZE, Readings
from resil_pipeline.method.outlook.snapshots.reservoir import Reservoir
from resil_pipeline.method.outlook.territory import Histories, Place, histories_of

# With fewer moments than this of at least half a storm's size, a territory borrows.
ENOUGH_MOMENTS = 100
# With fewer than these of any size, there is nothing to learn from.
FEWEST_MOMENTS = 30
FEWEST_WEEKS = 3


class TrainingSet:
    """The moments that were over by some time, and a model of them for each share."""

    def __init__(self, source: str, moments: Moments, known_by: float) -> None:
        self.source = source
        self._moments = moments
        self._is_known = moments.known_at <= known_by
        self._models: dict[int, TimeLeft | None] = {}

    def count(self, column: int, least_size: float = 0) -> int:
        return int(np.count_nonzero(self._is_known[:, column] & (self._moments.size >= least_size)))

    def model(self, column: int) -> TimeLeft | None:
        if column not in self._models:
            examples = self._moments.take(self._is_known[:, column])
            can_train = (
                len(examples.at) >= FEWEST_MOMENTS
                and len(np.unique(examples.at // WEEK)) >= FEWEST_WEEKS
            )
            self._models[column] = TimeLeft(examples, column) if can_train else None
        return self._models[column]


class ModelRequest(NamedTuple):
    """A territory that wants a model for a backlog of `size`, from what was known by some time."""

    place: Place
    own: Moments
    known_by: float
    size: float


Task = TypeVar("Task")
_Group = str | None
"""The territories in any of some pools, or with no pools given in the home."""


class TrainingSets:
    """`column` is that of the share by which training_sets are chosen."""

    def __init__(
        self,
        places: Sequence[Place],
        histories: Histories,
        moments_of: Callable[[Place, Readings], Moments],
        column: int,
    ) -> None:
        self._histories = histories
        self._moments_of = moments_of
        self._column = column
        self._members = _find_groups(places)
        # Large and small moments are sampled apart, so that quiet hours leave room for storms.
        self._reservoirs = {
            group: (Reservoir(column), Reservoir(column)) for group in self._members
        }
        self._sampled: set[str] = set()
        self._borrowed = lru_cache(maxsize=len(self._members))(self._borrow)

    def add_history(self, place: Place, history: Readings) -> Moments:
        """A territory's moments. Those that others may borrow are kept, to spare a second look."""
        moments = self._moments_of(place, history)
        groups = [group for group, members in self._members.items() if place.territory in members]
        if groups and place.territory not in self._sampled:
            self._sampled.add(place.territory)
            is_large = moments.size >= STORM_SIZE / 2
            parts = (moments.take(is_large), moments.take(~is_large))
            for group in groups:
                for reservoir, part in zip(self._reservoirs[group], parts, strict=True):
                    reservoir.add(place.territory, part)
        return moments

    def assign(
        self, tasks: Iterable[tuple[Task, ModelRequest]]
    ) -> Iterator[tuple[Task, TrainingSet | None, bool]]:
        """Each task with its training set, and whether that has enough moments. Those that must
        borrow come last, so that the others' histories need not be held."""
        waiting = []
        for task, request in tasks:
            own = TrainingSet("own", request.own, request.known_by)
            if self._count(own, request) >= ENOUGH_MOMENTS and own.model(self._column):
                yield task, own, True
            else:
                waiting.append((task, request, own))
        # In order of time, so that those who share a model follow each other.
        for task, request, own in sorted(waiting, key=lambda each: each[1].known_by):
            yield task, *self._choose(request, own)

    def _count(self, training_set: TrainingSet, request: ModelRequest) -> int:
        return training_set.count(self._column, min(request.size, STORM_SIZE / 2))

    def _choose(self, request: ModelRequest, own: TrainingSet) -> tuple[TrainingSet | None, bool]:
        """The first training set with enough moments, else the largest that gives a model."""
        tried = [own]
        for source, group in (("pools", request.place.pools), ("home", None)):
            if group in self._members:
                # Borrowing up to the start of the day lets many territories share one model.
                tried.append(
                    training_set := self._borrowed(source, group, request.known_by // DAY * DAY)
                )
                count = self._count(training_set, request)
                # The user has said that a pool's members are alike, so less of their past will do.
                needed = FEWEST_MOMENTS if source == "pools" else ENOUGH_MOMENTS
                if count >= needed and training_set.model(self._column):
                    return training_set, count >= ENOUGH_MOMENTS
        tried.sort(key=lambda training_set: -self._count(training_set, request))
        return next(
            (training_set for training_set in tried if training_set.model(self._column)), None
        ), False

    def _borrow(self, source: str, group: _Group, known_by: float) -> TrainingSet:
        unseen = [
            place for name, place in self._members[group].items() if name not in self._sampled
        ]
        for place, history in histories_of(Readings, self._histories, unseen):
            self.add_history(place, history)
        samples = (reservoir.sample(known_by) for reservoir in self._reservoirs[group])
        return TrainingSet(source, joined(samples), known_by)


def _find_groups(places: Sequence[Place]) -> dict[_Group, dict[str, Place]]:
    """Those with several members, each by name."""
    pools_of = cache(lambda pools: set(json.loads(pools)))
    own = [place for place in places if place.is_snapshots]
    groups = {
        pools: {
            place.territory: place
            for place in own
            if pools is None or pools_of(pools) & pools_of(place.pools)
        }
        for pools in {None, *(place.pools for place in own)}
    }
    return {group: members for group, members in groups.items() if len(members) > 1}
