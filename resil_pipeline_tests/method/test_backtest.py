import numpy as np
import pytest
from scipy import stats

from resil_pipeline.method.backtest import History, Trial, backtest, folds, scores


def history_of(gaps_by_event, delay):
    n = np.array([len(gaps) + 1.0 for gaps in gaps_by_event])
    restore = np.array([np.sum(gaps) for gaps in gaps_by_event], dtype=float)
    squares = np.array([np.sum(np.square(gaps)) for gaps in gaps_by_event], dtype=float)
    return History(n, restore, restore + delay, n * restore, restore / 2, squares, 30 * n, n)


def random_history(count):
    random = np.random.default_rng(0)
    gaps = [random.exponential(40, size) for size in random.geometric(0.1, count)]
    return history_of(gaps, random.exponential(90, count))


def test_the_folds_are_the_last_three_fifths_rounded_down():
    assert folds(103) == [slice(41, 61), slice(61, 82), slice(82, 103)]
    assert folds(2) == [slice(1, 2)]
    assert folds(1) == []


@pytest.mark.parametrize("first_changed", [80, 120, 160])
def test_no_test_event_can_influence_its_own_forecast_or_an_earlier_one(first_changed):
    history = random_history(200)
    factor = np.where(np.arange(200) >= first_changed, 50, 1)
    changed = History(history.outage_count, *(column * factor for column in history[1:]))

    unaffected = first_changed + 40 - 80
    for honest, tampered in zip(*backtest([history, changed]), strict=True):
        np.testing.assert_array_equal(honest.bound[:unaffected], tampered.bound[:unaffected])
        np.testing.assert_array_equal(honest.mean[:unaffected], tampered.mean[:unaffected])
        if first_changed < 160:
            assert not np.array_equal(honest.mean, tampered.mean, equal_nan=True)


def test_the_gamma_model_is_refitted_from_the_gaps_of_the_earlier_events():
    gaps = [[10, 30], [20, 60], [5, 5], [5, 5], [5, 5]]
    [trials] = backtest([history_of(gaps, delay=np.array([50, 70, 1, 1, 1]))])
    restore, event, hours = (trial for trial in trials if trial.model == "gamma")

    mean, variance = 2 * 30, 2 * np.var([10, 30, 20, 60], ddof=1)
    expected = stats.gamma.ppf(0.95, mean**2 / variance, scale=variance / mean)
    assert restore.bound[0] == pytest.approx(expected)
    assert event.mean[0] == pytest.approx(60 + mean)
    assert hours.mean[0] == pytest.approx((3 * 30 * 60 + 3 * 30 * (30 - 15)) / 60)


def test_scores_by_band_are_coverage_pinball_loss_and_the_ratio_of_sums():
    columns = [
        [2, 9, 9, 10, 30],
        [10, 20, 99, 5, np.nan],
        [30, 15, 1, 10, 1],
        [10, 12, np.nan, 25, 1],
    ]
    small, middle = scores(Trial("gamma", "event_duration", *np.array(columns)))
    assert small[2:] == ("2-9", 2, 0.5, pytest.approx(0.95 * 8 / 2), 1.5)
    assert middle[2:] == ("10-29", 1, 1.0, pytest.approx(0.05 * 20), 2.0)


def test_with_too_few_events_the_means_are_scored_and_no_bound():
    [trials] = backtest([random_history(15)])
    found = list(scores(trials[0]))
    assert sum(score.event_count for score in found) == 9
    assert all(np.isnan(score.coverage) and score.mean_over_observed > 0 for score in found)


def test_one_event_gives_no_trial():
    assert list(backtest([random_history(1)])) == [[]]
