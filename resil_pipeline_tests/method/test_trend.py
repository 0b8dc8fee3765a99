from collections import Counter

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from resil_pipeline.method.trend import verdict, wait_ratios, yearly_factor


def storms(seed, factor=1.0, count=150):
    """Eight years in which the storms grow, so that the waits grow with them."""
    random = np.random.default_rng(seed)
    years = 2015 + np.sort(random.uniform(0, 8, count))
    n = np.floor(10 + 10 * random.pareto(1.5, count) * 1.3 ** (years - 2015))
    return n, n**0.4 * factor ** (years - 2015) * random.lognormal(0, 0.5, count), years


@pytest.mark.parametrize(
    ("factor", "right", "share"),
    [(0.92, "faster", 1), (1.08, "slower", 1), (1, "no clear change", 0.9)],
)
def test_the_verdict_finds_a_change_and_is_not_misled_by_worse_weather(factor, right, share):
    found = Counter(verdict(yearly_factor(*storms(seed, factor))) for seed in range(1000))
    assert found[right] / 1000 == approx(share, abs=0.025)


def test_the_figures_are_those_of_the_textbook_regressions():
    n, wait, years = storms(0, 0.95, count=25)
    terms = np.column_stack([np.ones(25), np.log(n), years - 2015])
    fitted, [squares], *_ = np.linalg.lstsq(terms, np.log(wait))
    error = np.sqrt(squares / 22 * np.linalg.inv(terms.T @ terms)[2, 2])
    assert yearly_factor(n, wait, years) == approx(
        np.exp([fitted[2], *stats.t.interval(0.9, 22, fitted[2], error)])
    )
    misses = np.log(wait) - np.polyval(np.polyfit(np.log(n), np.log(wait), 1), np.log(n))
    ratios = wait_ratios(n, wait, np.floor(years))
    assert {np.isnan(ratio.low) for ratio in ratios.values()} == {True, False}
    for year, ratio in ratios.items():
        own = misses[np.floor(years) == year]
        interval = stats.ttest_1samp(own, 0).confidence_interval(0.9) if len(own) > 2 else None
        assert ratio == approx(np.exp([own.mean(), *(interval or [np.nan] * 2)]), nan_ok=True)


@pytest.mark.parametrize("count", [1, 2, 3, 30])
def test_storms_that_are_all_alike_show_no_change(count):
    alike = np.full(count, 12.0), np.full(count, 3.3), 2020 + np.arange(count) / 3
    assert verdict(yearly_factor(*alike)) == "no clear change"
