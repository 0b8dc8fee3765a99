"""What the outlook learns from: how things stood at past moments, and how long they took to end."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from resil_pipeline.method import time_limits
from resil_pipeline.method.arrays import Flags, Floats, Integers

HOUR = 60.0
DAY = 24 * HOUR
WEEK = 7 * DAY
MOMENT_STEP = 3 * HOUR
USUAL_SHARE = 0.9
LONGEST_OPEN = time_limits.LONGEST_OPEN.total_seconds() / 60


class Moments(NamedTuple):
    """Times at which snapshots show a customer out, one to a row."""

    at: Floats
    # The customers out.
    size: Floats
    # A column for each input of the model. None looks past its moment.
    features: Floats
    # A column for each share: when it was restored, and when that was known. Infinite if not yet.
    restored_at: Floats
    known_at: Floats

    def take(self, chosen: Flags | Integers | slice) -> "Moments":
        return Moments._make(column[chosen] for column in self)


def joined(several: Iterable[Moments]) -> Moments:
    return Moments._make(np.concatenate(columns) for columns in zip(*several, strict=True))


def moment_times(first: float, last: float) -> Floats:
    """0:00, 3:00 and so on from `first`, and then `last` itself."""
    steps = np.arange(np.ceil(first / MOMENT_STEP), np.ceil(last / MOMENT_STEP))
    return np.append(steps * MOMENT_STEP, last)


def log_minutes(minutes: Floats) -> Floats:
    """The scale of the model and its scores, on which a hurricane does not drown all else."""
    return np.log(minutes + 30)


def from_log_minutes(logs: Floats) -> Floats:
    return np.exp(logs) - 30


def recent_peak(values: Floats, minutes: float) -> Floats:
    """For each of the moment times, the highest value over that many minutes up to it."""
    peak = values.copy()
    for back in range(1, round(minutes / MOMENT_STEP) + 1):
        np.maximum(peak[back:], values[:-back], out=peak[back:])
    return peak


def time_of_day(at: Floats) -> list[Floats]:
    angle = 2 * np.pi * (at % DAY) / DAY
    return [np.sin(angle), np.cos(angle)]


def count_up_to(ordered: Floats, at: Floats) -> Integers:
    return np.searchsorted(ordered, at, side="right")
