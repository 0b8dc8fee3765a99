"""Whether restoration is getting faster, comparing each storm with those of the same size."""

from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit

from resil_pipeline.method.arrays import Floats

CONFIDENCE = 0.9
FEWEST_EVENTS_IN_A_YEAR = 3


class Ratio(NamedTuple):
    """A factor on the wait, with its 90% interval. NaN where there are too few events."""

    value: float
    low: float
    high: float


def wait_ratios(outage_count: Floats, wait: Floats, year: Floats) -> dict[int, Ratio]:
    """Each year's wait over that of events of the same size, by ln(wait) = a + b·ln(n)."""
    misses, _ = _unexplained_by_size(outage_count, np.log(wait))
    ratios = {}
    for each in np.unique(year):
        own = misses[year == each]
        is_enough = len(own) >= FEWEST_EVENTS_IN_A_YEAR
        error = own.std(ddof=1) / np.sqrt(len(own)) if is_enough else np.nan
        ratios[int(each)] = _with_interval(own.mean(), error, len(own) - 1)
    return ratios


def yearly_factor(outage_count: Floats, wait: Floats, start_years: Floats) -> Ratio:
    """exp(c) in ln(wait) = a + b·ln(n) + c·t: what each year multiplies the wait by.

    It is the slope between the parts of ln(wait) and of t that size does not explain (the
    Frisch-Waugh-Lovell theorem), which holds too where all events are of one size.
    """
    logs, term_count = _unexplained_by_size(outage_count, np.log(wait))
    times, _ = _unexplained_by_size(outage_count, start_years - start_years.mean())
    freedom, spread = len(wait) - term_count - 1, times @ times
    if freedom < 1 or spread < 1e-12:
        return Ratio(np.nan, np.nan, np.nan)
    slope = float(times @ logs / spread)
    misses = logs - slope * times
    error = float(np.sqrt(misses @ misses / freedom / spread))
    # Events that follow the law exactly must not get a verdict from rounding errors.
    return _with_interval(slope, max(error, 1e-9), freedom)


def verdict(factor: Ratio) -> str:
    return "faster" if factor.high < 1 else "slower" if factor.low > 1 else "no clear change"


def _unexplained_by_size(outage_count: Floats, values: Floats) -> tuple[Floats, int]:
    """The residuals of a line in ln(n), and the number of terms that it took."""
    terms = np.column_stack([np.ones(len(values)), np.log(outage_count)])
    coefficients, _, rank, _ = np.linalg.lstsq(terms, values)
    return values - terms @ coefficients, int(rank)


def _with_interval(log_ratio: float, error: float, freedom: int) -> Ratio:
    margin = error * stdtrit(freedom, (1 + CONFIDENCE) / 2)
    # A few events within days of each other can give a slope per year that overflows.
    logs = np.clip([log_ratio, log_ratio - margin, log_ratio + margin], -99, 99)
    return Ratio(*np.exp(logs).tolist())
