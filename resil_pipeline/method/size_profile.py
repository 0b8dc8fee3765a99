"""How one metric grows with an event's size, learned from past events.

A smooth trend in the logarithm takes out most of the effect of size. What is left is how far each
past event missed the trend, and a bound is the trend plus a ranked miss of the events nearest in
size (a conformal quantile). No shape is assumed for the misses, so slow storms count in full.
Where the latest of those events ran above the rest, the bound follows them.
"""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from resil_pipeline.method.arrays import Floats, Integers
from resil_pipeline.method.figures import supported_outage_count

# Enough for a 99% bound. One number for every confidence keeps the bounds in order.
BOUND_NEIGHBOURS = 100
MEAN_NEIGHBOURS = 30
# Past the supported size a mean rests on the events of about that size, and on at least this many.
STORM_NEIGHBOURS = 2
# Events are of about one size if neither has more than this many times the other's outages.
SIMILAR_RATIO = 1.5
# A bound answers to the latest of its neighbours, and to the latest of the very nearest.
RECENT_EVENTS = 20
CLOSE_NEIGHBOURS = 40
FEWEST_EVENTS = 10
# Keeps events that are over in no time from ruling the logarithms. A share of the median.
OFFSET_SHARE = 0.25
# How firmly the trend's three terms keep to their usual values, in events' worth of evidence.
FIRMNESS = np.array([0.0, 10.0, 0.3])
# The sizes at which the profile is worked out: each up to 8, then steps of a fifth.
KNOTS: Floats = np.unique(np.round(2 * 1.2 ** np.arange(112)))


class Growth(NamedTuple):
    """Powers of n with which a metric can grow."""

    least: float
    usual: float
    most: float
    # The least for a 95% bound past the supported size. So few events cannot rule it out.
    wary: float
    # Whether a mean passes between similar events per outage, and not along the trend.
    is_per_outage: bool


# With fixed crews a duration grows as n, and with crews that grow as √n it grows as √n.
DURATION_GROWTH = Growth(0.5, 0.75, 1.0, wary=0.75, is_per_outage=False)
# An area is n outages times how long each lasts, which grows at most as n. Its trend is so
# steep that a mean carried along it from one bad storm would explode.
AREA_GROWTH = Growth(1.0, 1.5, 2.0, wary=2.0, is_per_outage=True)


def events_needed(confidence: float) -> int:
    """The fewest events among which one can stand for the confidence: 19 for 95%."""
    return max(FEWEST_EVENTS, math.ceil(confidence / (1 - confidence) - 1e-9))


class SizeProfile:
    """Means and bounds that never fall as the size rises.

    The events come in order of start. Those with a NaN value are left out.
    """

    def __init__(self, outage_count: Floats, value: Floats, growth: Growth) -> None:
        known = np.flatnonzero(~np.isnan(value))
        known = known[np.lexsort((value[known], outage_count[known]))]
        self._size, self._value, self._turn = outage_count[known], value[known], known
        self._is_trivial = not self._value.any()
        if self._is_trivial:
            return
        smallest, largest = self._size[[0, -1]]
        self._knots: Floats = np.unique(np.clip(KNOTS, smallest, largest))
        self._offset = OFFSET_SHARE * float(np.median(self._value[self._value > 0]))

        # Each outage counts once, so that a few storms are not drowned by many small events.
        terms, logs = _terms(self._size), np.log(self._value + self._offset)
        weighted = terms.T * (self._size / self._size.mean())
        inverse = np.linalg.inv(weighted @ terms + np.diag(FIRMNESS))
        coefficients = inverse @ (weighted @ logs + FIRMNESS * [0.0, growth.usual, 0.0])
        self._event_trend, self._knot_trend = (
            terms @ coefficients,
            _terms(self._knots) @ coefficients,
        )
        # An event pulls the trend toward itself. This is its miss had it been left out.
        leverage = (terms @ inverse * weighted.T).sum(axis=1)
        self._miss = (logs - self._event_trend) / np.maximum(1 - leverage, 1e-9)
        self._mean_power = min(max(float(coefficients[1]), growth.least), growth.most)
        self._growth = growth

    def mean(self, outage_count: Integers) -> Floats:
        """What the nearest events came to, carried over to each size."""
        if self._is_trivial:
            return np.full(len(outage_count), 0.0 if len(self._size) else np.nan)
        rising = self._rising_means(*self._nearest(MEAN_NEIGHBOURS))
        if supported := supported_outage_count(self._size):
            # Up here most of those neighbours are far smaller, and the trend would outvote the few
            # storms that were seen.
            first, stop = self._nearest(STORM_NEIGHBOURS)
            first = np.minimum(first, np.searchsorted(self._size, self._knots / SIMILAR_RATIO))
            stop = np.maximum(stop, np.searchsorted(self._size, self._knots * SIMILAR_RATIO))
            last_sure = np.searchsorted(self._knots, supported)
            storms = np.maximum(self._rising_means(first, stop), rising[last_sure])
            rising[last_sure + 1 :] = storms[last_sure + 1 :]
        logs = np.log(rising + self._offset)
        return (
            self._between_knots(logs, outage_count) * self._beyond(outage_count) ** self._mean_power
        )

    def bound(self, outage_count: Integers, confidence: float) -> Floats:
        """NaN where there are too few events for the confidence."""
        if len(self._size) < events_needed(confidence):
            return np.full(len(outage_count), np.nan)
        if self._is_trivial:
            return np.zeros(len(outage_count))
        first, stop = self._nearest(BOUND_NEIGHBOURS)
        # A new event is as likely to take any rank among its neighbours as any other.
        rank = np.ceil((stop - first + 1) * confidence - 1e-9).astype(np.int64) - 1
        ranked = [
            np.partition(self._miss[a:b], k)[k] for a, b, k in zip(first, stop, rank, strict=True)
        ]
        # A drift can only raise the bound, which would bias a median.
        wariness = np.interp(confidence, [0.5, 0.95], [0.0, 1.0])
        misses = np.maximum(ranked + wariness * self._drift, self._recent_floor(confidence))
        # The hair on top keeps rounding from putting a bound under the very value it came from.
        logs = np.maximum.accumulate(self._knot_trend + misses) + 1e-12
        beyond = np.maximum(self._beyond(outage_count), 1.0)
        power = max(self._mean_power, self._growth.usual)
        learned = self._between_knots(logs, outage_count) * beyond**power
        supported = supported_outage_count(self._size)
        last_sure = self._between_knots(logs, np.array([supported]))
        wary = last_sure * (outage_count / supported) ** (wariness * self._growth.wary)
        return np.where(outage_count > supported, np.maximum(learned, wary), learned)

    def _rising_means(self, first: Integers, stop: Integers) -> Floats:
        """For each knot, what a range of events came to, smoothed so that it never falls."""
        # Slow to import, and the usual prediction is looked up.
        from scipy.optimize import isotonic_regression

        if self._growth.is_per_outage:
            scale, knot_scale = self._size, self._knots
        else:
            scale, knot_scale = np.exp(self._event_trend), np.exp(self._knot_trend)
        observed, expected = (np.append(0.0, np.cumsum(each)) for each in (self._value, scale))
        means = knot_scale * (observed[stop] - observed[first]) / (expected[stop] - expected[first])
        events_at_knot = np.bincount(np.searchsorted(self._knots, self._size))
        rising: Floats = isotonic_regression(means, weights=np.maximum(events_at_knot, 1)).x
        return rising

    @cached_property
    def _drift(self) -> Floats:
        """By knot, how far its latest neighbours ran above them all, less a standard error."""
        first, stop = self._nearest(BOUND_NEIGHBOURS)
        sums = (np.append(0.0, np.cumsum(each)) for each in (self._miss, self._miss**2))
        mean, square = ((each[stop] - each[first]) / (stop - first) for each in sums)
        latest = self._latest(BOUND_NEIGHBOURS)
        error = np.sqrt(np.maximum(square - mean**2, 0.0) / latest.shape[1])
        drift: Floats = np.maximum(latest.mean(axis=1) - mean - error, 0.0)
        return drift

    def _recent_floor(self, confidence: float) -> Floats:
        """For each knot, the least bound that its latest close neighbours would not have passed
        more often than is to be expected, plus a standard deviation: at 95%, twice in twenty."""
        latest = self._latest(CLOSE_NEIGHBOURS)
        expected = latest.shape[1] * (1 - confidence)
        floor: Floats = latest[:, -1 - math.ceil(expected + math.sqrt(expected * confidence))]
        return floor

    def _latest(self, count: int) -> Floats:
        """For each knot, the misses of the latest among the nearest events, from low to high."""
        recent = min(RECENT_EVENTS, len(self._size))
        positions = [
            first + self._turn[first:stop].argpartition(-recent)[-recent:]
            for first, stop in zip(*self._nearest(count), strict=True)
        ]
        return np.sort(self._miss[positions])

    def _nearest(self, count: int) -> tuple[Integers, Integers]:
        """For each knot, the range of the events nearest in ratio of size, with all that tie."""
        count = min(count, len(self._size))
        # A range moves on while the event after it is nearer than its first.
        first = np.searchsorted(self._size[:-count] * self._size[count:], self._knots**2)
        return (
            np.searchsorted(self._size, self._size[first], side="left"),
            np.searchsorted(self._size, self._size[first + count - 1], side="right"),
        )

    def _between_knots(self, logs: Floats, outage_count: Integers) -> Floats:
        between = np.interp(np.log(outage_count), np.log(self._knots), logs)
        return np.maximum(np.exp(between) - self._offset, 0.0)

    def _beyond(self, outage_count: Integers) -> Floats:
        """The size as a multiple of the nearest within the past events' range."""
        size = outage_count.astype(np.float64)
        return size / np.clip(size, float(self._knots[0]), float(self._knots[-1]))


def _terms(size: Floats) -> Floats:
    """A power law, and a term for the smallest events, which have very few gaps."""
    return np.column_stack([np.ones(len(size)), np.log(size), 1 / (size - 1)])
