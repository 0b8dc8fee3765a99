from itertools import combinations

import numpy as np
import pytest
from scipy.optimize import minimize, nnls

from resil_pipeline.method.fit import NO_CURVE, Curve, Points, fit_curves
from resil_pipeline.method.formulas import CARRINGTON_2021, EXPONENTIALS


def fit(sizes, values, weights=None, exponentials=2):
    sizes = np.asarray(sizes, dtype=float)
    weights = np.ones(len(sizes)) if weights is None else np.asarray(weights, dtype=float)
    return fit_curves([Points(sizes, np.asarray(values, dtype=float), weights, exponentials)])[0]


def noisy_points(seed, exponentials=2):
    random = np.random.default_rng(seed)
    spread = np.exp(random.uniform(1, random.uniform(4, 8), random.integers(5, 60))).round()
    n = np.unique(np.r_[2:12, spread])
    weight = np.ceil(500 * n**-1.8) * (n - 1)
    amplitudes, decays = random.uniform(0, 40, 2), 10 ** random.uniform(-3.5, 0, 2)
    value = random.choice([0, 10]) + amplitudes @ np.exp(-np.outer(decays, n))
    noise = random.lognormal(0, random.choice([0.02, 0.3, 1]) * np.minimum(1, 5 / weight**0.5))
    return Points(n, value * noise, weight, exponentials)


def rmse_by_slow_search(points):
    n, value, weight, count = points
    root = np.sqrt(weight / weight.sum())

    def rmse(log_decays):
        terms = np.exp(-np.outer(n - n[0], np.exp(log_decays)))
        return nnls(np.column_stack([np.ones(len(n)), terms]) * root[:, None], value * root)[1]

    limits = (np.log(0.1 / n.max()), 0)
    starts = sorted(combinations(np.linspace(*limits, 45), count), key=rmse)[:40:13]
    return min(minimize(rmse, s, method="Nelder-Mead", bounds=[limits] * count).fun for s in starts)


@pytest.mark.parametrize("exponentials", [1, 2])
@pytest.mark.parametrize("seed", range(20))
def test_the_fit_is_within_its_limits_and_as_good_as_a_slow_global_search(seed, exponentials):
    points = noisy_points(seed, exponentials)
    [curve] = fit_curves([points])

    errors = curve(points.outage_count) - points.value
    assert curve.rmse == pytest.approx(np.sqrt(np.average(errors**2, weights=points.weight)))
    assert curve.rmse <= rmse_by_slow_search(points) * (1 + 1e-4)
    assert min(curve.constant, curve.amplitude_1, curve.amplitude_2) >= 0
    for amplitude, decay in (
        (curve.amplitude_1, curve.decay_1),
        (curve.amplitude_2, curve.decay_2),
    ):
        assert 0.1 / points.outage_count.max() <= decay <= 1 if amplitude else decay == 0
    assert curve.decay_1 > curve.decay_2 or curve.decay_1 == 0


@pytest.mark.parametrize("quantity", EXPONENTIALS)
def test_points_on_the_papers_curves_give_back_its_coefficients_within_a_thousandth(quantity):
    known = getattr(CARRINGTON_2021, quantity)
    n = np.unique(np.geomspace(2, 2000, 80).round())
    found = fit(n, known(n), 1000 / n, EXPONENTIALS[quantity])
    assert list(vars(found).values())[:5] == pytest.approx(list(vars(known).values())[:5], rel=1e-3)


def test_a_lone_exponential_takes_the_first_slot():
    n = np.arange(2, 60)
    found = fit(n, 5 + 40 * np.exp(-0.02 * n))
    assert (found.amplitude_1, found.decay_1) == pytest.approx((40, 0.02))
    assert (found.amplitude_2, found.decay_2) == (0, 0)


@pytest.mark.parametrize(("point_count", "terms"), [(1, 0), (5, 0), (6, 1), (9, 1), (10, 2)])
def test_each_parameter_needs_two_points(point_count, terms):
    n = np.arange(2, 2 + point_count)
    found = fit(n, 5 + 90 * np.exp(-0.9 * n) + 30 * np.exp(-0.1 * n))
    assert (found.amplitude_1 > 0) + (found.amplitude_2 > 0) == terms


def test_rising_points_give_their_weighted_mean():
    n = np.arange(2, 30)
    found = fit(n, n, weights=n)
    assert (found.constant, found.amplitude_1) == pytest.approx((np.average(n, weights=n), 0))


def test_a_fit_is_the_same_to_the_bit_alone_in_company_and_shuffled():
    problems = [noisy_points(seed) for seed in range(30)]
    backwards = [Points(n[::-1], value[::-1], weight[::-1]) for n, value, weight, _ in problems]
    assert fit_curves(problems) == [fit_curves([points])[0] for points in backwards]


def test_a_curve_keeps_its_nearest_value_outside_its_points_and_never_overflows():
    n = np.arange(5000, 5020)
    found = fit(n, 10 + 50 * np.exp(-(n - 5000.0)))
    assert np.isfinite(list(vars(found).values())).all()
    assert found([2, 10**9]).tolist() == found([5000, 5019]).tolist()
    assert 10 < found(2) < 61


def test_missing_values_are_left_out_and_no_points_give_no_curve():
    assert fit([2, 3], [np.nan, 7]) == Curve(7, 0, 0, 0, 0, 0, 3, 3)
    assert fit([2], [np.nan]) is NO_CURVE
    assert fit(range(2, 20), [0] * 18)(5) == 0


@pytest.mark.parametrize(
    "arguments",
    [([2, 3], [1]), ([2], [-1]), ([2], [np.inf]), ([0], [1]), ([2], [1], [0]), ([2], [1], [1], 3)],
)
def test_bad_points_are_refused(arguments):
    with pytest.raises(ValueError):
        fit(*arguments)
