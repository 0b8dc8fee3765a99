from dataclasses import replace

import pytest

from resil_pipeline.method.fit import Curve
from resil_pipeline.method.formulas import CARRINGTON_2021, gamma_figures
from resil_pipeline.method.what_if import Levers, invest

BEFORE = gamma_figures(CARRINGTON_2021, 100)


def after(**levers):
    investment = invest(CARRINGTON_2021, 100, Levers(**levers))
    assert not investment.is_limited
    return gamma_figures(investment.model, investment.outage_count)


def test_5_percent_off_the_restore_gap_takes_42_percent_off_the_papers_customer_hours():
    figures = after(restore_gap=-5)
    assert figures.customer_hours_mean / BEFORE.customer_hours_mean == pytest.approx(
        0.58, abs=0.005
    )
    assert figures.restore_duration_mean_min == pytest.approx(
        0.95 * BEFORE.restore_duration_mean_min
    )
    assert figures.restore_duration_sd_min == pytest.approx(0.95 * BEFORE.restore_duration_sd_min)


def test_the_first_restore_delay_moves_only_the_event_duration():
    figures = after(first_restore_delay=-20)
    assert figures.restore_duration_mean_min == BEFORE.restore_duration_mean_min
    assert figures.event_duration_mean_min == pytest.approx(BEFORE.event_duration_mean_min - 26.4)
    delay_variance = figures.event_duration_sd_min**2 - figures.restore_duration_sd_min**2
    assert delay_variance == pytest.approx((0.8 * 92.4) ** 2)


def test_reclosers_scale_customer_hours_and_no_duration():
    figures = after(customers=-15)
    assert figures.customer_hours_mean == pytest.approx(0.85 * BEFORE.customer_hours_mean)
    assert figures.event_duration_mean_min == BEFORE.event_duration_mean_min


@pytest.mark.parametrize(("n", "change", "left"), [(100, -10, 90), (25, -10, 23), (2, -90, 2)])
def test_fewer_outages_are_rounded_and_stay_on_the_same_curves(n, change, left):
    investment = invest(CARRINGTON_2021, n, Levers(outages=change))
    assert investment.outage_count == left
    assert investment.model.restore_gap_mean(left) == CARRINGTON_2021.restore_gap_mean(left)


def test_the_time_levers_stop_together_where_the_last_restore_meets_the_last_outage():
    model, n, applied, is_limited, is_out_of_range, _ = invest(
        CARRINGTON_2021, 100, Levers(-10, -20, -40, -15)
    )
    assert is_limited and not is_out_of_range
    assert applied.restore_gap == pytest.approx(2 * applied.first_restore_delay)
    assert (applied.outages, applied.customers) == (-10, -15)
    last_restore = model.first_restore_delay_mean + (n - 1) * model.restore_gap_mean(n)
    assert last_restore == pytest.approx((n - 1) * model.outage_gap_mean(n))


def test_a_fit_already_past_that_point_is_pushed_no_further():
    model = replace(CARRINGTON_2021, restore_gap_mean=Curve(10))
    investment = invest(model, 100, Levers(restore_gap=-5))
    assert investment.is_limited and investment.is_out_of_range
    assert investment.model.restore_gap_mean(100) == 10
    assert not invest(model, 100, Levers(customers=-5)).is_limited


@pytest.mark.parametrize("change", [-100, -150, float("nan"), float("inf")])
def test_an_impossible_change_is_refused(change):
    with pytest.raises(ValueError, match="restore gap"):
        Levers(restore_gap=change)
