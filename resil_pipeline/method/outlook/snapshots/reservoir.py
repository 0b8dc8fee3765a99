"""A sample of many territories' moments, for those with too short a past of their own.

Each moment draws a number from its territory and time alone. The sample at any time is the moments
with the lowest draws among those that were over by then, so no later moment can change it.
"""

import zlib

import numpy as np

from resil_pipeline.method.arrays import Floats
from resil_pipeline.method.outlook.moments import MOMENT_STEP, Moments, joined

SAMPLE_SIZE = 2500
# Multiples of it spread evenly between whole numbers, and so the sample does over time.
_GOLDEN_RATIO = (1 + 5**0.5) / 2
_MOST_ADDED = 200_000


class Reservoir:
    """`column` is that of the share by which a moment counts as over."""

    def __init__(self, column: int) -> None:
        self._column = column
        self._moments: list[Moments] = []
        self._draws: list[Floats] = []
        self._added_count = 0

    def add(self, territory: str, moments: Moments) -> None:
        own = zlib.crc32(territory.encode()) / 2**32
        self._moments.append(moments)
        self._draws.append((own + moments.at / MOMENT_STEP * _GOLDEN_RATIO) % 1)
        self._added_count += len(moments.at)
        if self._added_count > _MOST_ADDED:
            self._thin()

    def sample(self, known_by: float) -> Moments:
        if self._added_count or len(self._moments) > 1:
            self._thin()
        [moments] = self._moments
        over = np.flatnonzero(moments.known_at[:, self._column] <= known_by)
        return moments.take(over[:SAMPLE_SIZE])

    def _thin(self) -> None:
        """Put them in order of draw, without those that can be in no sample: by the time that
        they were over, so was a whole sample with lower draws."""
        moments, draws = joined(self._moments), np.concatenate(self._draws)
        over_at = moments.known_at[:, self._column]
        is_kept, limit = np.ones(len(draws), bool), 0.5
        while len(lower := over_at[draws < limit]) > SAMPLE_SIZE:
            is_kept &= (draws < limit) | (over_at < np.partition(lower, SAMPLE_SIZE)[SAMPLE_SIZE])
            limit /= 2
        kept = np.flatnonzero(is_kept)
        kept = kept[np.argsort(draws[kept], kind="stable")]
        self._moments, self._draws, self._added_count = [moments.take(kept)], [draws[kept]], 0
