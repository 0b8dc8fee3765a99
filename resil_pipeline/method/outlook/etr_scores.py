"""How the ETRs of each past moment did, as sums that add up over moments."""

from typing import NamedTuple

import numpy as np

from resil_pipeline.method.arrays import Floats, Integers
from resil_pipeline.method.outlook.moments import log_minutes


class EtrScores(NamedTuple):
    """An entry for each moment. The table backtest_moments describes the fields."""

    stands_for: Floats
    etr_count: Floats
    kept_count: Floats
    miss_sum: Floats
    rank_correlation: Floats
    standing_count: Floats
    standing_miss_sum: Floats
    own_miss_sum: Floats


def etr_scores(
    stands_for: Floats, moment: Integers, observed: Floats, ours: Floats, estimate: Floats
) -> EtrScores:
    """From each outage's minutes left: the true ones, our median and bound, and the utility's."""

    def total(values: Floats) -> Floats:
        return np.bincount(moment, values).astype(np.float64)

    (median, bound), is_standing = ours.T, (estimate > 0).astype(np.float64)
    miss = np.abs(log_minutes(observed) - log_minutes(median))
    own_miss = np.abs(log_minutes(observed) - log_minutes(np.maximum(estimate, 0)))
    true, expected = _ranks(moment, observed), _ranks(moment, median)
    scale = np.sqrt(total(true**2) * total(expected**2))
    return EtrScores(
        stands_for=stands_for.round(6),
        etr_count=total(np.ones(len(moment))),
        kept_count=total((observed <= bound).astype(np.float64)),
        miss_sum=total(miss).round(6),
        rank_correlation=(total(true * expected) / np.where(scale > 0, scale, np.nan)).round(6),
        standing_count=total(is_standing),
        standing_miss_sum=total(miss * is_standing).round(6),
        own_miss_sum=total(own_miss * is_standing).round(6),
    )


def _ranks(moment: Integers, values: Floats) -> Floats:
    """Within each moment, less their mean. Ties share theirs, as Spearman's correlation has it."""
    _, level = np.unique(values, return_inverse=True)
    _, own, count = np.unique(moment * len(values) + level, return_inverse=True, return_counts=True)
    ranks = (np.cumsum(count) - count / 2)[own]
    centred: Floats = ranks - (np.bincount(moment, ranks) / np.bincount(moment))[moment]
    return centred
