"""The moments of a territory with snapshots of customers out."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from resil_pipeline.method.arrays import Flags, Floats, Integers
from resil_pipeline.method.outlook.moments import (
    DAY,
    HOUR,
    LONGEST_OPEN,
    MOMENT_STEP,
    WEEK,
    Moments,
    count_up_to,
    recent_peak,
    time_of_day,
)

STORM_SIZE = 100
# A fall counts as a restoration once it has lasted this long.
STAY = HOUR
# A dropout is a fall from at least this many customers to under a tenth of them.
_LEAST_BEFORE_DROPOUT = 1000
_USUAL_DROPOUT = HOUR


@dataclass(frozen=True)
class Readings:
    """Readings in order of time, up to `until`. A setting that is not given is NaN."""

    start: Floats
    customers: Floats
    is_dropout: Flags
    until: float
    step_min: float
    min_customers: float
    dropout_min: float

    def known_at(self, time: float) -> "Readings":
        """The readings as an export of that time had them: no dropout shows before it is over."""
        count = np.searchsorted(self.start, time, side="right")
        is_dropout = self.is_dropout[:count]
        is_over = ~np.logical_and.accumulate(is_dropout[::-1])[::-1]
        return replace(
            self,
            start=self.start[:count],
            customers=self.customers[:count],
            is_dropout=is_dropout & is_over,
            until=time,
        )

    def has_customers_out(self) -> bool:
        return bool(self._out_at(np.array([self.until])).any())

    def counted_times(self) -> Floats:
        return self.start[~self.is_dropout]

    def least_tested_size(self, split: float) -> float:
        usual = np.median(self.customers[~self.is_dropout & (self.start <= split)])
        return max(STORM_SIZE, 10 * float(usual))

    def may_be_in_dropout(self) -> bool:
        """Whether the feed has fallen so far, so lately, that it may yet come back."""
        lately = np.fmax(self.dropout_min, _USUAL_DROPOUT)
        highest = self.customers[self.start >= self.until - lately].max(initial=0)
        [now] = self._out_at(np.array([self.until]))
        return bool(highest >= _LEAST_BEFORE_DROPOUT and now < highest / 10)

    def moments(self, times: Floats, shares: Sequence[float]) -> Moments:
        """Those of the moment times at which a customer was out."""
        every = self._out_at(times)
        is_moment = every > 0
        at, out = times[is_moment], every[is_moment]
        level, logs = np.log1p(out), np.append(0.0, np.cumsum(np.log1p(every)))
        stop = np.flatnonzero(is_moment) + 1
        month_ago = np.maximum(stop - round(30 * DAY / MOMENT_STEP), 0)
        steps = round(WEEK / MOMENT_STEP)
        last_week = sliding_window_view(np.append(np.zeros(steps), every), steps)[stop - 1]
        features = [
            level,
            level - (logs[stop] - logs[month_ago]) / (stop - month_ago),
            np.log1p(recent_peak(every, 3 * DAY)[is_moment]) - level,
            *(np.log1p(self._out_at(at - hours * HOUR)) - level for hours in (1, 3, 12)),
            # How often in the last week it was as low as it must fall.
            np.log1p(np.count_nonzero(last_week <= out[:, None] / 10, axis=1)),
            *time_of_day(at),
        ]
        # The hair more keeps (1 − 0.9) × 100 from coming to less than 10.
        restored_at = self._fallen_at(at, out[:, None] * (1 - np.array(shares)) + 1e-6)
        return Moments(
            at=at,
            size=out,
            features=np.column_stack(features),
            restored_at=restored_at,
            known_at=restored_at + STAY,
        )

    @cached_property
    def _curve(self) -> tuple[Floats, Floats]:
        """The times at which the customers out are set anew, and to what."""
        start, out = self.start[~self.is_dropout], self.customers[~self.is_dropout]
        out = np.where(out >= self.min_customers, out, 0.0)
        silence = np.diff(start, append=np.inf)
        is_bridged = (
            (silence <= self.dropout_min)
            & (out >= _LEAST_BEFORE_DROPOUT)
            & (np.append(out[1:], 0.0) > out / 2)
        )
        # With no step, none lapses. The hair more allows for the rounding of times.
        lapsed = np.flatnonzero((silence > self.step_min + 1e-6) & ~is_bridged)
        return (
            np.append(-np.inf, np.insert(start, lapsed + 1, start[lapsed] + self.step_min)),
            np.append(0.0, np.insert(out, lapsed + 1, 0.0)),
        )

    def _out_at(self, at: Floats) -> Floats:
        time, out = self._curve
        newest = count_up_to(time, at) - 1
        # A silent feed is no restoration, but after so long it is no news either.
        return np.where(at - time[newest] < LONGEST_OPEN, out[newest], 0.0)

    def _fallen_at(self, at: Floats, level: Floats) -> Floats:
        """When the curve next fell to each level, and stayed there."""
        time, out = self._curve
        stays = np.column_stack([np.arange(len(time)), np.searchsorted(time, time + STAY - 1e-6)])
        highest = np.maximum.reduceat(np.append(out, 0.0), stays.ravel()[2:])[::2]
        found = _first_at_most(highest, count_up_to(time, at)[:, None] - 1, level)
        fallen_at: Floats = np.append(time[1:], np.inf)[found]
        return np.where(fallen_at + STAY <= self.until, fallen_at, np.inf)


def summed(several: Sequence[Readings], until: float) -> Readings:
    """The readings of a feed that would cover them all."""
    curves = [each._curve for each in several]
    times, when = np.unique(np.concatenate([time[1:] for time, _ in curves]), return_inverse=True)
    out = np.cumsum(
        np.bincount(when, np.concatenate([np.diff(out) for _, out in curves])), dtype=float
    )
    total = Readings(times, out.round(6), np.zeros(len(times), bool), until, np.nan, 0, np.nan)
    return total.known_at(until)


def _first_at_most(values: Floats, first: Integers, level: Floats) -> Integers:
    """From each first position on, that of the first value at or under its level; else the length.

    The search skips ever shorter runs of 2^k values whose lowest is too high.
    """
    lowest = [np.append(values, -np.inf)]
    for k in range(len(values).bit_length() - 1):
        runs = lowest[-1].copy()
        np.minimum(runs[: -(2**k)], lowest[-1][2**k :], out=runs[: -(2**k)])
        runs[-(2**k) :] = -np.inf
        lowest.append(runs)
    found = np.broadcast_to(first, level.shape).copy()
    for k in reversed(range(len(lowest))):
        found += (lowest[k][found] > level) * 2**k
    return found
