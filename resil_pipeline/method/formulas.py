"""Resilience metrics as functions of the number of outages.

The source is Carrington, Dobson and Wang, "Extracting resilience metrics from distribution utility
data using outage and restore process statistics" (2021). Times are in minutes.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import gammaincinv

from resil_pipeline.method.arrays import Floats, Integers, divide
from resil_pipeline.method.figures import Figures, outage_counts, restore_gap_count
from resil_pipeline.method.fit import NO_CURVE, Curve

# How many exponentials the paper gives each of its curves.
EXPONENTIALS = {
    "outage_gap_mean": 2,
    "outage_gap_sd": 2,
    "restore_gap_mean": 2,
    "restore_gap_sd": 1,
}


@dataclass(frozen=True)
class ProcessModel:
    """A territory's outage and restore processes. What its records cannot give is NaN."""

    outage_gap_mean: Curve = NO_CURVE
    outage_gap_sd: Curve = NO_CURVE
    restore_gap_mean: Curve = NO_CURVE
    restore_gap_sd: Curve = NO_CURVE
    first_restore_delay_mean: float = np.nan
    first_restore_delay_sd: float = np.nan
    customers_mean: float = np.nan
    customers_sd: float = np.nan
    load_mean: float = np.nan
    load_sd: float = np.nan
    supported_outage_count: int = 0


CARRINGTON_2021 = ProcessModel(
    outage_gap_mean=Curve(7.45, 23.3, 0.0388, 32.2, 0.00391),
    outage_gap_sd=Curve(25.6, 19.5, 0.0375, 30.9, 0.00153),
    restore_gap_mean=Curve(7.64, 30.8, 0.0514, 33.8, 0.00391),
    restore_gap_sd=Curve(35.3, 43.7, 0.0224),
    first_restore_delay_mean=132.0,
    first_restore_delay_sd=92.4,
    customers_mean=54.0,
    customers_sd=180.0,
    supported_outage_count=250,
)


class Moments(NamedTuple):
    mean: Floats
    sd: Floats


def restore_duration(model: ProcessModel, outage_count: Integers, restored_share: float) -> Moments:
    """From the first restore until the share is restored: a sum of independent gaps."""
    gaps = restore_gap_count(outage_count, restored_share)
    return Moments(
        mean=gaps * model.restore_gap_mean(outage_count),
        sd=np.where(gaps > 0, np.sqrt(gaps) * model.restore_gap_sd(outage_count), 0.0),
    )


def event_duration(model: ProcessModel, restore: Moments) -> Moments:
    """The first restore delay and the restore duration, taken as independent."""
    return Moments(
        mean=model.first_restore_delay_mean + restore.mean,
        sd=np.hypot(model.first_restore_delay_sd, restore.sd),
    )


def outage_hours(model: ProcessModel, outage_count: Integers) -> Floats:
    """The mean area between the two processes, per customer or megawatt of each outage.

    NaN where the fitted restores so outrun the outages that the formula turns negative.
    """
    lag = model.restore_gap_mean(outage_count) - model.outage_gap_mean(outage_count)
    minutes = outage_count * (model.first_restore_delay_mean + (outage_count - 1) * lag / 2)
    return np.where(minutes >= 0, minutes / 60, np.nan)


def check_confidence(confidence: float) -> None:
    if not 0 < confidence < 1:
        raise ValueError(
            f"The confidence must lie between 0 and 1, such as 0.95, not {confidence}."
        )


def gamma_bound(duration: Moments, confidence: float) -> Floats:
    """The quantile of the gamma distribution with these moments; the mean where either is 0."""
    check_confidence(confidence)
    shape = divide(duration.mean, duration.sd) ** 2
    quantile = divide(gammaincinv(shape, confidence) * duration.mean, shape)
    return np.where((duration.mean == 0) | (duration.sd == 0), duration.mean, quantile)


def gamma_figures(
    model: ProcessModel,
    outage_count: ArrayLike,
    confidence: float = 0.95,
    restored_share: float = 1.0,
) -> Figures:
    """Every metric of the paper. The share shortens the two durations, and nothing else."""
    n = outage_counts(outage_count)
    restore = restore_duration(model, n, restored_share)
    event = event_duration(model, restore)
    hours = outage_hours(model, n)
    return Figures(
        outage_count=n,
        restore_duration_mean_min=restore.mean,
        restore_duration_sd_min=restore.sd,
        restore_duration_bound_min=gamma_bound(restore, confidence),
        event_duration_mean_min=event.mean,
        event_duration_sd_min=event.sd,
        event_duration_bound_min=gamma_bound(event, confidence),
        customer_hours_mean=model.customers_mean * hours,
        customer_hours_bound=np.full(len(n), np.nan),
        energy_not_served_mean_mwh=model.load_mean * hours,
        outage_rate_per_h=divide(60.0, model.outage_gap_mean(n)),
        restore_rate_per_h=divide(60.0, model.restore_gap_mean(n)),
        is_extrapolated=n > model.supported_outage_count,
    )
