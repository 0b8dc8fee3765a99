"""Whose past a territory learns from: its own, else its pools', else the whole home's."""

import json
from collections.abc import Callable, Iterator, Sequence
from functools import cache, cached_property

import numpy as np

from resil_pipeline.method.outlook.model import TimeLeft
from resil_pipeline.method.outlook.moments import DAY, WEEK, Moments, count_up_to, joined
from resil_pipeline.method.outlook.territory import Place

# With fewer moments than this of at least half a storm's size, a territory borrows.
ENOUGH_MOMENTS = 100
# With fewer than these of any size, there is nothing to learn from.
FEWEST_MOMENTS = 30
FEWEST_WEEKS = 3
# Of borrowed moments, at most this many large ones and as many small ones, spread over time.
MOST_BORROWED = 2500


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


class Teachers:
    """`column` is that of the share by which teachers are chosen."""

    def __init__(
        self, places: Sequence[Place], moments_of: Callable[[Place], Moments], column: int
    ) -> None:
        self._places = places
        self._moments_of = moments_of
        self._column = column
        self._members = cache(self._find_members)
        self._lessons = cache(self._gather_lessons)
        self._borrowed = cache(self._borrow)

    def choose(
        self, place: Place, own: Moments, known_by: float, size: float, storm_size: int
    ) -> tuple[Teacher | None, bool]:
        """The first with enough moments for a backlog of that size, else the one with the most
        that can teach at all; and whether it has enough."""
        least_size = min(size, storm_size / 2)
        tried = []
        for teacher in self._in_turn(place, own, known_by, storm_size / 2):
            tried.append(teacher)
            count = teacher.count(self._column, least_size)
            # The user has said that a pool's members are alike, so less of their past will do.
            needed = FEWEST_MOMENTS if teacher.source == "pools" else ENOUGH_MOMENTS
            if count >= needed and teacher.model(self._column):
                return teacher, count >= ENOUGH_MOMENTS
        tried.sort(key=lambda teacher: -teacher.count(self._column, least_size))
        return next((teacher for teacher in tried if teacher.model(self._column)), None), False

    def _in_turn(
        self, place: Place, own: Moments, known_by: float, large: float
    ) -> Iterator[Teacher]:
        yield Teacher("own", own, known_by)
        for source, pools in (("pools", place.pools), ("home", None)):
            if len(self._members(place.is_snapshots, pools)) > 1:
                # Borrowing up to the start of the day lets many territories share one model.
                yield self._borrowed(
                    source, place.is_snapshots, pools, large, known_by // DAY * DAY
                )

    @cached_property
    def _pools(self) -> list[set[str]]:
        return [set(json.loads(place.pools)) for place in self._places]

    def _find_members(self, is_snapshots: bool, pools: str | None) -> list[Place]:
        """The territories of one kind in any of these pools, or with no pools given in the home."""
        names = set(json.loads(pools or "[]"))
        return [
            place
            for place, own in zip(self._places, self._pools, strict=True)
            if place.is_snapshots == is_snapshots and (pools is None or own & names)
        ]

    def _gather_lessons(self, is_snapshots: bool, pools: str | None, large: float) -> list[Moments]:
        """The members' large moments and their small ones, each in the order that they ended."""
        moments = joined(map(self._moments_of, self._members(is_snapshots, pools)))
        order = np.argsort(moments.known_at[:, self._column], kind="stable")
        is_large = moments.size[order] >= large
        return [moments.take(order[is_large]), moments.take(order[~is_large])]

    def _borrow(
        self, source: str, is_snapshots: bool, pools: str | None, large: float, known_by: float
    ) -> Teacher:
        thinned = []
        for moments in self._lessons(is_snapshots, pools, large):
            [count] = count_up_to(moments.known_at[:, self._column], np.array([known_by]))
            thinned.append(moments.take(slice(0, count, count // MOST_BORROWED + 1)))
        return Teacher(source, joined(thinned), known_by)
