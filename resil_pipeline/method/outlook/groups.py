"""From the times of single outages to that of a group.

Each outage's time is drawn several times over, independently of the others', and each draw says
when the share is restored. The error that the outages share is left to a regression on groups.
"""

from functools import cache
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from resil_pipeline.method.arrays import Flags, Floats, Integers
from resil_pipeline.method.outlook.moments import USUAL_SHARE
from resil_pipeline.method.outlook.outages import completing_share
from resil_pipeline.method.outlook.regression import Features, quantiles

OF_STORM = (
    *("mean_age", "overdue", "day_cos"),
    *("starts_1h", "restores_1h", "restores_24h", "length_24h"),
)
AVERAGED = ("open", "burst", *OF_STORM)
_DRAWS = 12
_RANKS = 1000
# The standard deviation of an outage's own error, in spreads.
_OWN_ERROR = 1.1


class Predicted(NamedTuple):
    """The open outages of some groups, in order of group. Each group has a customer."""

    group: Integers
    customers: Floats
    # How many outages it stands for: 1, but in a sample of a large group.
    stands_for: Floats
    features: Features
    # As in Prediction.
    trend: Floats
    spread: Floats
    levels: Floats

    def take(self, chosen: Flags) -> "Predicted":
        """The outages of some of the groups."""
        kept = chosen[self.group]
        return Predicted(
            (np.cumsum(chosen) - 1)[self.group[kept]],
            self.customers[kept],
            self.stands_for[kept],
            {name: self.features[name][kept] for name in AVERAGED},
            *(each[kept] for each in (self.trend, self.spread, self.levels)),
        )


def drawn_times(outages: Predicted, share: float) -> Floats:
    """For each draw and group, the logarithm of the minutes until the share is restored."""
    # An outage's draws go by its rank in its group, so that the same outages get the same draws.
    ranked = np.lexsort((outages.trend.round(9), -outages.customers, outages.group))
    group, trend, spread = outages.group[ranked], outages.trend[ranked], outages.spread[ranked]
    customers = (outages.customers * outages.stands_for)[ranked]
    rank = (np.arange(len(group)) - np.searchsorted(group, group)) % _RANKS
    own_error, apart, times = _OWN_ERROR * spread, group * 100.0, []
    for errors in _errors():
        logs = trend + own_error * errors[rank]
        order = np.argsort(apart + logs)
        times.append(logs[order[completing_share(group, customers[order], share)]])
    return np.array(times)


def soonest_levels(outages: Predicted, share: float) -> Floats:
    """For each group and level, the latest time of an outage without which the share cannot be
    reached: at 90%, of one that has over a tenth of the customers."""
    total = np.bincount(outages.group, outages.customers * outages.stands_for)
    is_needed = outages.customers / total[outages.group] > 1 - share + 1e-9
    levels = np.zeros((len(total), outages.levels.shape[1]))
    np.maximum.at(levels, outages.group[is_needed], outages.levels[is_needed])
    return levels


def group_features(outages: Predicted, drawn: Floats) -> Features:
    """The mean of each group's customers' features, and those of the group and its draws."""
    first = np.flatnonzero(np.diff(outages.group, prepend=-1))

    def total(values: Floats) -> Floats:
        return np.add.reduceat(values, first)

    customers = outages.customers * outages.stands_for
    part = customers / total(customers)[outages.group]
    means = {name: total(part * outages.features[name]) for name in AVERAGED}
    needed = quantiles(soonest_levels(outages, USUAL_SHARE), 0.95)[:, 1]
    counts = {
        "count": np.log(total(outages.stands_for)),
        # How many outages the customers are spread over, were they of one size.
        "rough_count": 2 * np.log(total(np.sqrt(part * outages.stands_for))),
    }
    found = {
        # The outages of many calm territories in a pool do not make a storm.
        **{name: np.minimum(each, means["open"]) for name, each in counts.items()},
        "concentration": total(part**2 / outages.stands_for),
        "expected": drawn.mean(axis=0),
        "drawn_spread": drawn.std(axis=0),
        # How far the outages that the group cannot do without may run past its draws.
        "needed": np.maximum(needed - drawn.mean(axis=0), 0),
    }
    return found | means


@cache
def _errors() -> Floats:
    """A row for each draw and a column for each rank: the same normal quantiles, shuffled."""
    normal = np.array([NormalDist().inv_cdf((i + 0.5) / _DRAWS) for i in range(_DRAWS)])
    # NumPy promises that this older generator's numbers never change.
    shuffled = np.random.RandomState(0).rand(_DRAWS, _RANKS).argsort(axis=0)
    return normal[shuffled]
