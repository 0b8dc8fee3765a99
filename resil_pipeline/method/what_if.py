"""The paper's four levers of investment, applied to its formulas."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from resil_pipeline.method.figures import outage_counts
from resil_pipeline.method.fit import Curve
from resil_pipeline.method.formulas import ProcessModel, outage_hours

MOST_LEVERAGE = 3


@dataclass(frozen=True)
class Levers:
    """Changes in percent: -10 takes a tenth off."""

    outages: float = 0.0
    first_restore_delay: float = 0.0
    restore_gap: float = 0.0
    customers: float = 0.0

    def __post_init__(self) -> None:
        for name, percent in vars(self).items():
            if not -100 < percent <= 1000:
                raise ValueError(
                    f"The change in {name.replace('_', ' ')} must be above -100% and at most "
                    f"+1000%, not {percent:g}%."
                )

    def outages_left(self, outage_count: int) -> int:
        """Rounded, and no fewer than the two that the formulas need."""
        left = max(2, math.floor(outage_count * (100 + self.outages) / 100 + 0.5))
        outage_counts([outage_count, left])
        return left


class Investment(NamedTuple):
    """An event after the levers have moved."""

    model: ProcessModel
    outage_count: int
    applied: Levers
    # The two time levers were scaled back.
    is_limited: bool
    # Even so, the mean last restore comes before the mean last outage: the fit itself has it so.
    is_out_of_range: bool
    # Customer hours move by over MOST_LEVERAGE times one of the levers.
    is_oversensitive: bool


def invest(model: ProcessModel, outage_count: int, levers: Levers) -> Investment:
    """Scale each mean and its sd alike. Fewer outages also move the gaps along their curves.

    The formulas hold only while the mean last restore does not come before the mean last outage,
    so the two time levers are scaled back together to stop there.
    """
    n = levers.outages_left(outage_count)
    delay = model.first_restore_delay_mean
    restoring = (n - 1) * float(model.restore_gap_mean(n))
    slack = delay + restoring - (n - 1) * float(model.outage_gap_mean(n))
    saving = -(delay * levers.first_restore_delay + restoring * levers.restore_gap) / 100
    is_limited = saving > max(slack, 0.0)
    if is_limited:
        share = max(slack, 0.0) / saving
        levers = replace(
            levers,
            first_restore_delay=levers.first_restore_delay * share,
            restore_gap=levers.restore_gap * share,
        )

    return Investment(
        _moved(model, levers),
        n,
        levers,
        is_limited,
        is_out_of_range=slack < min(saving, 0.0),
        is_oversensitive=_is_oversensitive(model, outage_count, levers),
    )


def _is_oversensitive(model: ProcessModel, outage_count: int, levers: Levers) -> bool:
    """Each lever is judged by the step that it adds, so that a large one cannot hide a small one.

    Customer hours rest on the small difference between the two gaps, which a change in either
    multiplies. They follow customers per outage in proportion, so that lever needs no judging.
    """
    n = levers.outages_left(outage_count)
    delayed = _moved(model, Levers(first_restore_delay=levers.first_restore_delay))
    steps = [(model, outage_count), (model, n), (delayed, n), (_moved(model, levers), n)]
    hours = np.concatenate([outage_hours(each, np.array([size])) for each, size in steps])
    # A formula that has turned negative has lost all its hours, and more.
    hours = np.nan_to_num(hours)
    moves = [n / outage_count - 1, levers.first_restore_delay / 100, levers.restore_gap / 100]
    return bool(np.any(np.abs(np.diff(hours)) > MOST_LEVERAGE * np.abs(moves) * hours[:-1]))


def _moved(model: ProcessModel, levers: Levers) -> ProcessModel:
    delay_factor = 1 + levers.first_restore_delay / 100
    gap_factor = 1 + levers.restore_gap / 100
    customer_factor = 1 + levers.customers / 100
    return replace(
        model,
        first_restore_delay_mean=model.first_restore_delay_mean * delay_factor,
        first_restore_delay_sd=model.first_restore_delay_sd * delay_factor,
        restore_gap_mean=_scaled(model.restore_gap_mean, gap_factor),
        restore_gap_sd=_scaled(model.restore_gap_sd, gap_factor),
        customers_mean=model.customers_mean * customer_factor,
        customers_sd=model.customers_sd * customer_factor,
    )


def _scaled(curve: Curve, factor: float) -> Curve:
    return replace(
        curve,
        constant=curve.constant * factor,
        amplitude_1=curve.amplitude_1 * factor,
        amplitude_2=curve.amplitude_2 * factor,
    )
