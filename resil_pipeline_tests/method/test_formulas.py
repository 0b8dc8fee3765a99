from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from resil_pipeline.method.figures import restore_gap_count, supported_outage_count
from resil_pipeline.method.fit import NO_CURVE, Curve
from resil_pipeline.method.formulas import CARRINGTON_2021, gamma_figures


@pytest.mark.parametrize(
    ("n", "printed"), [(10, [527, 211, 660, 230]), (100, [3038, 397, 3171, 408])]
)
def test_the_durations_printed_in_the_papers_results_within_2_minutes(n, printed):
    figures = gamma_figures(CARRINGTON_2021, n)
    found = [
        figures.restore_duration_mean_min[0],
        figures.restore_duration_sd_min[0],
        figures.event_duration_mean_min[0],
        figures.event_duration_sd_min[0],
    ]
    assert found == pytest.approx(printed, abs=2)


@pytest.mark.parametrize(
    ("name", "expected"),
    {
        "restore_duration_mean_min": [68.968, 527.088, 3037.525, 5068.980],
        "restore_duration_sd_min": [77.085, 210.690, 397.520, 559.575],
        "restore_duration_bound_min": [223.679, 914.558, 3719.600, 6023.157],
        "event_duration_mean_min": [200.968, 659.088, 3169.525, 5200.980],
        "event_duration_sd_min": [120.333, 230.061, 408.117, 567.152],
        "outage_rate_per_h": [0.984, 1.107, 2.019, 3.066],
        "restore_rate_per_h": [0.870, 1.024, 1.956, 2.947],
        "customer_hours_mean": [244.807, 1363.894, 16207.858, 51848.191],
    }.items(),
)
def test_the_papers_coefficients_at_2_10_100_and_250_outages_to_three_decimals(name, expected):
    figures = gamma_figures(CARRINGTON_2021, [2, 10, 100, 250])
    assert getattr(figures, name) == pytest.approx(expected, abs=0.0005)


@pytest.mark.parametrize("confidence", [0.5, 0.8, 0.999])
def test_the_bound_is_the_gamma_quantile(confidence):
    figures = gamma_figures(CARRINGTON_2021, [2, 30, 5000], confidence)
    mean, sd = figures.event_duration_mean_min, figures.event_duration_sd_min
    held = stats.gamma.cdf(figures.event_duration_bound_min, (mean / sd) ** 2, scale=sd**2 / mean)
    assert held == pytest.approx(confidence)


@pytest.mark.parametrize(
    ("share", "n", "gaps"),
    [(0.55, 100, 54), (0.95, 20, 18), (0.95, 19, 18), (1, 7, 6), (0.5, 2, 0), (1e-12, 9, 0)],
)
def test_the_ceiling_of_a_restored_share_is_exact(share, n, gaps):
    assert restore_gap_count(np.array([n]), share).tolist() == [gaps]


def test_a_share_shortens_the_durations_and_leaves_customer_hours():
    whole, part = (gamma_figures(CARRINGTON_2021, 100, 0.95, share) for share in (1, 0.55))
    assert part.restore_duration_mean_min == pytest.approx(
        whole.restore_duration_mean_min * 54 / 99
    )
    assert part.customer_hours_mean == whole.customer_hours_mean


def test_the_bound_is_the_mean_without_spread_and_missing_where_the_spread_is_unknown():
    steady = gamma_figures(replace(CARRINGTON_2021, restore_gap_sd=Curve(0)), 10)
    assert steady.restore_duration_bound_min == steady.restore_duration_mean_min
    unknown = gamma_figures(replace(CARRINGTON_2021, restore_gap_sd=NO_CURVE), 10)
    assert np.isnan(unknown.restore_duration_bound_min)


def test_negative_customer_hours_and_rates_of_zero_gaps_are_no_figure():
    figures = gamma_figures(replace(CARRINGTON_2021, restore_gap_mean=Curve(0)), [2, 100])
    assert np.isnan(figures.customer_hours_mean).tolist() == [False, True]
    assert np.isnan(figures.restore_rate_per_h).all()


def test_energy_follows_load_as_customer_hours_follow_customers():
    figures = gamma_figures(replace(CARRINGTON_2021, load_mean=5.4), 100)
    assert figures.energy_not_served_mean_mwh == pytest.approx(figures.customer_hours_mean / 10)


def test_support_ends_at_the_tenth_largest_event():
    assert supported_outage_count([2, 5, 9], [100, 3, 7]) == 5
    assert supported_outage_count([2, 5, 9], [100, 2, 7]) == 2
    assert supported_outage_count([50] * 9) == 0
    assert gamma_figures(CARRINGTON_2021, [250, 251]).is_extrapolated.tolist() == [False, True]


@pytest.mark.parametrize(
    "arguments", [(1,), (2.5,), (np.nan,), (10**30,), (5, 95), (5, 1), (5, 0.9, 0), (5, 0.9, 1.1)]
)
def test_bad_arguments_are_refused(arguments):
    with pytest.raises(ValueError):
        gamma_figures(CARRINGTON_2021, *arguments)
