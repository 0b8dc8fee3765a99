"""The calibrated forecast: means and bounds learned from a territory's own events."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from resil_pipeline.method.arrays import Floats, Integers
from resil_pipeline.method.figures import (
    MAX_OUTAGE_COUNT,
    Figures,
    exact_share,
    outage_counts,
    restore_gap_count,
    supported_outage_count,
)
from resil_pipeline.method.size_profile import (
    AREA_GROWTH,
    DURATION_GROWTH,
    SIMILAR_RATIO,
    SizeProfile,
)

LOWEST_CONFIDENCE = 0.5
HIGHEST_CONFIDENCE = 0.99


class PastEvents(NamedTuple):
    """Finished events of two or more outages, in order of start. A missing measure is NaN."""

    outage_count: Floats
    restore_duration_min: Floats
    event_duration_min: Floats
    customer_hours: Floats
    energy_not_served_mwh: Floats


class RestoredShare(NamedTuple):
    """A share of the outages, and how long each past event took from its first restore to it."""

    share: float
    restore_duration_min: Floats


class _Duration(NamedTuple):
    mean: Floats
    bound: Floats


def check_confidence(confidence: float) -> None:
    if not LOWEST_CONFIDENCE <= confidence <= HIGHEST_CONFIDENCE:
        raise ValueError(
            f"The calibrated model takes a confidence from {LOWEST_CONFIDENCE} to "
            f"{HIGHEST_CONFIDENCE}, not {confidence}."
        )


def calibrated_figures(
    events: PastEvents,
    outage_count: ArrayLike,
    confidence: float = 0.95,
    restored: RestoredShare | None = None,
    customers_served: float = math.inf,
) -> Figures:
    """The forecast for each size. Bounds are NaN with too few events for the confidence."""
    check_confidence(confidence)
    n = outage_counts(outage_count)
    restore, event = _durations(events, n, confidence)
    # No event costs more than if every customer were out from its first minute to its last.
    per_minute = customers_served / 60
    most_hours = _Duration(*(per_minute * np.maximum(minutes, 1e-9) for minutes in event))
    if restored is not None:
        restore, event = _until_share(events, restored, n, confidence, (restore, event))
    customer_hours = SizeProfile(events.outage_count, events.customer_hours, AREA_GROWTH)
    energy = SizeProfile(events.outage_count, events.energy_not_served_mwh, AREA_GROWTH)
    no_figure = np.full(len(n), np.nan)
    return Figures(
        outage_count=n,
        restore_duration_mean_min=restore.mean,
        restore_duration_sd_min=no_figure,
        restore_duration_bound_min=restore.bound,
        event_duration_mean_min=event.mean,
        event_duration_sd_min=no_figure,
        event_duration_bound_min=event.bound,
        customer_hours_mean=np.minimum(customer_hours.mean(n), most_hours.mean),
        customer_hours_bound=np.minimum(customer_hours.bound(n, confidence), most_hours.bound),
        energy_not_served_mean_mwh=energy.mean(n),
        outage_rate_per_h=no_figure,
        restore_rate_per_h=no_figure,
        is_extrapolated=n > supported_outage_count(events.outage_count),
    )


def similar_event_count(events: PastEvents, outage_count: Integers) -> Integers:
    """How many past events were of about each size."""
    sizes = np.sort(events.outage_count)
    up_to = np.searchsorted(sizes, outage_count * SIMILAR_RATIO, side="right")
    return up_to - np.searchsorted(sizes * SIMILAR_RATIO, outage_count, side="left")


def _durations(events: PastEvents, n: Integers, confidence: float) -> tuple[_Duration, _Duration]:
    restore = _duration(events.outage_count, events.restore_duration_min, n, confidence)
    event = _duration(events.outage_count, events.event_duration_min, n, confidence)
    return restore, _after_delay(events, restore, event)


def _after_delay(events: PastEvents, restore: _Duration, event: _Duration) -> _Duration:
    """The two durations are learned apart, and where the data thin out their trends may cross."""
    usual_delay = np.median(events.event_duration_min - events.restore_duration_min)
    return _Duration(*np.maximum(event, np.add(restore, usual_delay)))


def _duration(size: Floats, minutes: Floats, n: Integers, confidence: float) -> _Duration:
    profile = SizeProfile(size, minutes, DURATION_GROWTH)
    bound = profile.bound(n, confidence)
    # One forgotten outage can lift an average above nineteen events in twenty.
    ceiling = bound if confidence == 0.95 else profile.bound(n, 0.95)
    return _Duration(np.fmin(profile.mean(n), ceiling), bound)


def _until_share(
    events: PastEvents,
    restored: RestoredShare,
    n: Integers,
    confidence: float,
    whole: tuple[_Duration, _Duration],
) -> tuple[_Duration, _Duration]:
    """The two durations until a share is restored, which the whole durations cap."""
    delay = events.event_duration_min - events.restore_duration_min
    # Where the first restore already makes up the share, there is no duration to learn from.
    has_gaps = restore_gap_count(events.outage_count.astype(np.int64), restored.share) > 0
    restore_min = np.where(has_gaps, restored.restore_duration_min, np.nan)
    event_min = delay + restored.restore_duration_min
    # By duration, then mean and bound, then size.
    part = np.array(
        [_duration(events.outage_count, each, n, confidence) for each in (restore_min, event_min)]
    )
    # Up to some size the share is every outage, as 95% of 19 is all 19. Larger events take no less.
    share = exact_share(restored.share)
    last_whole = math.ceil(1 / (1 - share)) - 1 if share < 1 else MAX_OUTAGE_COUNT
    if last_whole >= 2:
        floor = np.array(_durations(events, np.minimum(n, last_whole), confidence))
        part = np.maximum(part, floor)
    part = np.fmin(part, np.array(whole))
    part[0] *= restore_gap_count(n, restored.share) > 0
    restore, event = _Duration(*part[0]), _Duration(*part[1])
    return restore, _after_delay(events, restore, event)
