"""What every model is asked, and what it answers."""

from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from numpy.typing import ArrayLike

from resil_pipeline.method.arrays import Flags, Floats, Integers

MAX_OUTAGE_COUNT = 1_000_000_000
# The paper trusts its curves up to about the size of its tenth-largest event.
SUPPORTING_EVENT_COUNT = 10


@dataclass(frozen=True)
class Figures:
    """A model's answer for each event size. NaN stands where it has no such figure."""

    outage_count: Integers
    restore_duration_mean_min: Floats
    restore_duration_sd_min: Floats
    restore_duration_bound_min: Floats
    event_duration_mean_min: Floats
    event_duration_sd_min: Floats
    event_duration_bound_min: Floats
    customer_hours_mean: Floats
    customer_hours_bound: Floats
    energy_not_served_mean_mwh: Floats
    outage_rate_per_h: Floats
    restore_rate_per_h: Floats
    is_extrapolated: Flags


def outage_counts(given: ArrayLike) -> Integers:
    """Event sizes as a flat array of integers."""
    try:
        counts = np.atleast_1d(np.asarray(given, dtype=np.float64))
    except OverflowError:
        counts = np.array([np.inf])
    is_size = (counts >= 2) & (counts <= MAX_OUTAGE_COUNT) & (counts == np.floor(counts))
    if counts.ndim != 1 or not len(counts) or not is_size.all():
        raise ValueError(f"An outage count is a whole number from 2 to {MAX_OUTAGE_COUNT:,}.")
    return counts.astype(np.int64)


def exact_share(restored_share: float) -> Fraction:
    """The share as the fraction that was meant: the float 0.55 is a little more than 11/20."""
    if not 0 < restored_share <= 1:
        raise ValueError(
            f"The restored share must be above 0 and at most 1, such as 0.9, not {restored_share}."
        )
    return max(Fraction(restored_share).limit_denominator(10**9), Fraction(1, 10**9))


def restore_gap_count(outage_count: Integers, restored_share: float) -> Integers:
    """⌈q·n − 1⌉: the gaps from the first restore until a share q of n outages is restored."""
    share = exact_share(restored_share)
    return -(-outage_count * share.numerator // share.denominator) - 1


def supported_outage_count(outage_count: ArrayLike, event_count: ArrayLike = 1) -> int:
    """The size of the tenth-largest event, or 0 with fewer than ten."""
    repeats = np.minimum(np.asarray(event_count, dtype=np.int64), SUPPORTING_EVENT_COUNT)
    sizes = np.sort(np.repeat(np.asarray(outage_count, dtype=np.int64), repeats))
    return int(sizes[-SUPPORTING_EVENT_COUNT]) if len(sizes) >= SUPPORTING_EVENT_COUNT else 0
