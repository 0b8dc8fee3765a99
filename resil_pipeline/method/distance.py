"""Grouping outages that are out together and near each other, without comparing all pairs.

Places become points in space, cut into cubes so small that any two points of one cube are within
reach. A cube's outages then chain by time alone, into runs, of which at most one is active at any
moment. Of two linked outages, the later starts while the earlier one's run is active. So each
outage needs only one witness, in the run that is active at its start in each cube nearby.
"""

from itertools import product
from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from resil_pipeline.method.arrays import Flags, Floats, Integers

EARTH_RADIUS_KM = 6371.0
# Up to this many candidates, comparing with each is quicker than building a tree.
FEW_CANDIDATES = 16
CHUNK_SIZE = 50_000


def link_outages(
    territory: Integers,
    started: Integers,
    ended: Integers,
    latitude: Floats,
    longitude: Floats,
    within_km: float,
) -> Integers:
    """A label for each outage, the same for all that are linked directly or through others.

    Two outages of one territory are linked if they overlap or touch in time and lie within the
    great-circle distance. One with no coordinates, or at 0, 0, is linked to nothing. A group's
    label is the position of its first member in the arguments.
    """
    if not 0 < within_km < np.inf:
        raise ValueError(f"within_km must be a number above 0, not {within_km}.")
    if not len(territory) == len(started) == len(ended) == len(latitude) == len(longitude):
        raise ValueError("Every outage needs a territory, a start, an end and two coordinates.")
    if (ended < started).any():
        raise ValueError("An outage cannot end before it starts.")

    labels = np.arange(len(started))
    has_place = np.isfinite(latitude + longitude) & ((latitude != 0) | (longitude != 0))
    placed = np.flatnonzero(has_place)
    if len(placed):
        north, east = np.radians(latitude[placed]), np.radians(longitude[placed])
        point = EARTH_RADIUS_KM * np.column_stack(
            [np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)]
        )
        # The straight line through the Earth that matches the distance over it, plus a
        # micrometre, so that rounding cannot part outages that are exactly that far apart.
        half_angle = min(within_km / EARTH_RADIUS_KM, np.pi) / 2
        reach = 2 * EARTH_RADIUS_KM * float(np.sin(half_angle)) + 1e-9
        group = _groups(territory[placed], started[placed], ended[placed], point, reach)
        _, first, inverse = np.unique(group, return_index=True, return_inverse=True)
        labels[placed] = placed[first][inverse]
    return labels


class _Outages(NamedTuple):
    """Outages sorted by cube and start. Times are ranks, so that a cube and a time pack as one."""

    point: Floats
    start: Integers
    end: Integers


def _groups(
    territory: Integers, started: Integers, ended: Integers, point: Floats, reach: float
) -> Integers:
    # Ranking by territory first lays the territories end to end in time, so that none overlap.
    time = _ranks(np.tile(territory, 2), np.concatenate([started, ended]))
    span = len(time)
    cubes = _Cubes(np.floor(point / (reach / np.sqrt(3))).astype(np.int64))
    start, end = np.split(time, 2)
    order = np.lexsort((start, cubes.of_outage))
    cube, outages = cubes.of_outage[order], _Outages(point[order], start[order], end[order])

    cube_start = cube * span + outages.start
    out_until = np.maximum.accumulate(cube * span + outages.end)
    group = np.cumsum(np.concatenate([[False], cube_start[1:] > out_until[:-1]]))

    # Near cubes first: what they connect, the far ones need not look at.
    for offset in sorted(product(range(-2, 3), repeat=3), key=lambda o: np.dot(o, o))[1:]:
        neighbour = cubes.neighbour(offset)[cube]
        asker = np.flatnonzero(neighbour >= 0)
        moment = neighbour[asker] * span + outages.start[asker]
        # The outages from `first` to `last` hold all of that cube that are out at the moment.
        last = np.searchsorted(cube_start, moment, side="right") - 1
        is_open = (last >= 0) & (out_until[last] >= moment) & (group[last] != group[asker])
        asker, last = asker[is_open], last[is_open]
        first = np.searchsorted(out_until, moment[is_open])
        is_linked = _has_witness(outages, asker, first, last + 1, reach)
        group = _merged(group, asker[is_linked], last[is_linked])

    unsorted = np.empty_like(group)
    unsorted[order] = group
    return unsorted


def _ranks(major: Integers, minor: Integers) -> Integers:
    """Dense ranks of pairs."""
    order = np.lexsort((minor, major))
    major, minor = major[order], minor[order]
    ranks = np.zeros(len(order), dtype=np.int64)
    ranks[order[1:]] = np.cumsum((major[1:] != major[:-1]) | (minor[1:] != minor[:-1]))
    return ranks


class _Cubes:
    """Numbers the occupied cubes, and finds their neighbours."""

    def __init__(self, corner: Integers) -> None:
        # Closing up empty stretches of each axis keeps packed keys small at any distance.
        axes = []
        for axis in corner.T:
            values, inverse = np.unique(axis, return_inverse=True)
            axes.append(np.cumsum(np.minimum(np.diff(values, prepend=values[0] - 3), 3))[inverse])
        x, y, z = axes
        self._width = max(int(axis.max()) for axis in axes) + 3
        self._columns, column = np.unique(x * self._width + y, return_inverse=True)
        self._keys, self.of_outage = np.unique(column * self._width + z, return_inverse=True)
        self._column, self._z = np.divmod(self._keys, self._width)

    def neighbour(self, offset: tuple[int, ...]) -> Integers:
        """For each cube, the number of the one at that offset, or -1 if it is empty."""
        x, y, z = offset
        column = _positions(self._columns, self._columns + x * self._width + y)[self._column]
        return _positions(self._keys, column * self._width + self._z + z)


def _positions(keys: Integers, wanted: Integers) -> Integers:
    position = np.minimum(np.searchsorted(keys, wanted), len(keys) - 1)
    return np.where(keys[position] == wanted, position, -1)


def _has_witness(
    outages: _Outages, asker: Integers, first: Integers, stop: Integers, reach: float
) -> Flags:
    """Whether an outage in `first:stop`, all begun by the asker's start, is still out and near.

    The ranges are cut into aligned blocks of 2, 4, 8... outages, as in a segment tree, so that
    many askers share each block, and each asker meets few.
    """
    found = np.zeros(len(asker), dtype=bool)
    first, stop = first.copy(), stop.copy()
    size = 1
    while (is_left := (first < stop) & ~found).any():
        for edge, is_first in ((first, True), (stop, False)):
            rows = np.flatnonzero(is_left & (edge % (2 * size) != 0) & (first < stop))
            block = edge[rows] if is_first else edge[rows] - size
            found[rows] |= _has_witness_in_block(outages, asker[rows], block, size, reach)
            edge[rows] += size if is_first else -size
        size *= 2
    return found


def _has_witness_in_block(
    outages: _Outages, asker: Integers, block: Integers, size: int, reach: float
) -> Flags:
    found = np.zeros(len(asker), dtype=bool)
    if size <= FEW_CANDIDATES:
        for chunk in range(0, len(asker), CHUNK_SIZE):
            some = slice(chunk, chunk + CHUNK_SIZE)
            candidate, own = block[some, None] + np.arange(size), asker[some, None]
            is_near = ((outages.point[candidate] - outages.point[own]) ** 2).sum(axis=2) <= reach**2
            found[some] = (is_near & (outages.end[candidate] >= outages.start[own])).any(axis=1)
        return found
    if not len(asker):
        return found

    # Sorted by end, the outages of a block that are still out at any moment are a range again.
    blocks, number = np.unique(block, return_inverse=True)
    members = blocks[:, None] + np.arange(size)
    members = np.take_along_axis(members, np.argsort(-outages.end[members], axis=1), axis=1)
    span = 2 * len(outages.end)
    keys = (np.arange(len(blocks))[:, None] * span - outages.end[members]).ravel()
    out_count = np.searchsorted(keys, number * span - outages.start[asker], "right") - number * size
    points = outages.point[members.ravel()]

    # If the nearest of a whole block is out of reach, so are all.
    rows = np.flatnonzero(out_count > 0)
    rows = rows[_is_near(points, number[rows], size, outages.point[asker[rows]], reach)]
    for bit in reversed(range(size.bit_length())):
        has_part = rows[(out_count[rows] >> bit & 1 == 1) & ~found[rows]]
        part = (number[has_part] * size + out_count[has_part] >> bit) - 1
        found[has_part] = _is_near(points, part, 1 << bit, outages.point[asker[has_part]], reach)
    return found


def _is_near(points: Floats, part: Integers, size: int, asking: Floats, reach: float) -> Flags:
    """Whether each asking point has one within reach in its own part of `size` points."""
    if not len(part):
        return np.zeros(0, dtype=bool)
    # One tree serves all parts: a fourth coordinate sets them out of each other's reach.
    parts, number = np.unique(part, return_inverse=True)
    apart = np.repeat(np.arange(len(parts)), size) * 4 * reach
    held = points.reshape(-1, size, 3)[parts].reshape(-1, 3)
    tree = KDTree(np.column_stack([held, apart]), balanced_tree=False)
    asked = np.column_stack([asking, number * 4 * reach])
    distance, _ = tree.query(asked, distance_upper_bound=reach)
    return np.asarray(np.isfinite(distance))


def _merged(group: Integers, one: Integers, other: Integers) -> Integers:
    if not len(one):
        return group
    count = int(group.max()) + 1
    links = coo_array((np.ones(len(one), dtype=bool), (group[one], group[other])), (count, count))
    return connected_components(links, directed=False)[1].astype(np.int64)[group]
