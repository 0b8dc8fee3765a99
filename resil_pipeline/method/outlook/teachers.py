"""Whose past a territory learns from: its own, else its pools', else the whole home's."""

import json
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache, lru_cache
from typing import NamedTuple, TypeVar

import numpy as np

from resil_pipeline.method.outlook.loans import Loan
from resil_pipeline.method.outlook.model import TimeLeft
from resil_pipeline.method.outlook.moments import DAY, WEEK, Moments, joined
from resil_pipeline.method.outlook.territory import Histories, History, Place

# With fewer moments than this of at least half a storm's size, a territory borrows.
ENOUGH_MOMENTS = 100
# With fewer than these of any size, there is nothing to learn from.
FEWEST_MOMENTS = 30
FEWEST_WEEKS = 3


class Teacher:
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
            lessons = self._moments.take(self._is_known[:, column])
            can_teach = (
                len(lessons.at) >= FEWEST_MOMENTS
                and len(np.unique(lessons.at // WEEK)) >= FEWEST_WEEKS
            )
            self._models[column] = TimeLeft(lessons, column) if can_teach else None
        return self._models[column]


class Pupil(NamedTuple):
    """A territory that wants a model for a backlog of `size`, from what was known by some time."""

    place: Place
    own: Moments
    known_by: float
    size: float


Task = TypeVar("Task")
_Group = tuple[bool, str | None]
"""The territories of one kind in any of some pools, or with no pools given in the home."""


class Teachers:
    """`column` is that of the share by which teachers are chosen."""

    def __init__(
        self,
        places: Sequence[Place],
        histories: Histories,
        moments_of: Callable[[Place, History], Moments],
        column: int,
    ) -> None:
        self._histories = histories
        self._moments_of = moments_of
        self._column = column
        self._members = _find_groups(places)
        # A loan of large moments and one of small ones, so that quiet hours leave room for storms.
        self._loans = {group: (Loan(column), Loan(column)) for group in self._members}
        self._lent: set[str] = set()
        self._borrowed = lru_cache(maxsize=len(self._members))(self._borrow)

    def study(self, place: Place, history: History) -> Moments:
        """A territory's moments. Those that others may borrow are kept, to spare a second look."""
        moments = self._moments_of(place, history)
        groups = [group for group, members in self._members.items() if place.territory in members]
        if groups and place.territory not in self._lent:
            self._lent.add(place.territory)
            is_large = moments.size >= place.storm_size / 2
            parts = (moments.take(is_large), moments.take(~is_large))
            for group in groups:
                for loan, part in zip(self._loans[group], parts, strict=True):
                    loan.add(place.territory, part)
        return moments

    def assign(
        self, tasks: Iterable[tuple[Task, Pupil]]
    ) -> Iterator[tuple[Task, Teacher | None, bool]]:
        """Each task with its teacher, and whether that has enough moments. Those that must borrow
        come last, so that the lenders' histories need not be held."""
        waiting = []
        for task, pupil in tasks:
            own = Teacher("own", pupil.own, pupil.known_by)
            if self._count(own, pupil) >= ENOUGH_MOMENTS and own.model(self._column):
                yield task, own, True
            else:
                waiting.append((task, pupil, own))
        # In order of time, so that those who share a model follow each other.
        for task, pupil, own in sorted(waiting, key=lambda each: each[1].known_by):
            yield task, *self._choose(pupil, own)

    def _count(self, teacher: Teacher, pupil: Pupil) -> int:
        return teacher.count(self._column, min(pupil.size, pupil.place.storm_size / 2))

    def _choose(self, pupil: Pupil, own: Teacher) -> tuple[Teacher | None, bool]:
        """The first lender with enough moments, else whoever has the most and can teach at all."""
        tried = [own]
        for source, pools in (("pools", pupil.place.pools), ("home", None)):
            if (group := (pupil.place.is_snapshots, pools)) in self._members:
                # Borrowing up to the start of the day lets many territories share one model.
                tried.append(teacher := self._borrowed(source, group, pupil.known_by // DAY * DAY))
                count = self._count(teacher, pupil)
                # The user has said that a pool's members are alike, so less of their past will do.
                needed = FEWEST_MOMENTS if source == "pools" else ENOUGH_MOMENTS
                if count >= needed and teacher.model(self._column):
                    return teacher, count >= ENOUGH_MOMENTS
        tried.sort(key=lambda teacher: -self._count(teacher, pupil))
        return next((teacher for teacher in tried if teacher.model(self._column)), None), False

    def _borrow(self, source: str, group: _Group, known_by: float) -> Teacher:
        unseen = [place for name, place in self._members[group].items() if name not in self._lent]
        for place, history in self._histories(unseen):
            self.study(place, history)
        samples = (loan.sample(known_by) for loan in self._loans[group])
        return Teacher(source, joined(samples), known_by)


def _find_groups(places: Sequence[Place]) -> dict[_Group, dict[str, Place]]:
    """Those with several members, each by name."""
    pools_of = cache(lambda pools: set(json.loads(pools)))
    wanted = {(place.is_snapshots, pools) for place in places for pools in (place.pools, None)}
    groups = {
        (is_snapshots, pools): {
            place.territory: place
            for place in places
            if place.is_snapshots == is_snapshots
            and (pools is None or pools_of(pools) & pools_of(place.pools))
        }
        for is_snapshots, pools in wanted
    }
    return {group: members for group, members in groups.items() if len(members) > 1}
