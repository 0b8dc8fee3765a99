import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from resil_pipeline.method.calibrated import (
    PastEvents,
    RestoredShare,
    calibrated_figures,
    similar_event_count,
)
from resil_pipeline.method.figures import restore_gap_count
from resil_pipeline.method.size_profile import DURATION_GROWTH, SizeProfile

SIZES = np.r_[2:320, 1000, 10**5, 10**9]
MEANS = ["restore_duration_mean_min", "event_duration_mean_min", "customer_hours_mean"]
BOUNDS = ["restore_duration_bound_min", "event_duration_bound_min", "customer_hours_bound"]


def lawful_events(seed, count):
    """Events with a known law: a power of the size, times lognormal noise."""
    random = np.random.default_rng(seed)
    n = np.floor(2 + 3 * random.pareto(1.1, count)).clip(max=2000)
    restore = 50 * (n - 1) ** 0.7 * random.lognormal(0, 0.5, count)
    hours = 100 * n**1.2 * random.lognormal(0, 1, count)
    return PastEvents(n, restore, restore + random.gamma(2, 50, count), hours, hours / 500)


@st.composite
def wild_events(draw):
    """Events with no law at all: ties, zeros, outliers, and sizes that leave gaps."""
    random = np.random.default_rng(draw(st.integers(0, 10**6)))
    count = draw(st.sampled_from([1, 2, 19, 40, 99, 300]))
    sizes = draw(st.lists(st.integers(2, 6) | st.integers(2, 3000), min_size=1, max_size=12))
    n = random.choice(sizes, count).astype(float)
    zero_share = draw(st.sampled_from([0, 0.3, 0.97, 1]))
    noise = random.lognormal(3, draw(st.sampled_from([0, 1, 4])), (3, count))
    restore, delay, hours = noise * n ** draw(st.sampled_from([-1, 0, 1]))
    restore, hours = (each * (random.random(count) >= zero_share) for each in (restore, hours))
    return PastEvents(n, restore, restore + delay, hours, hours)


def restored(events, share):
    gaps = restore_gap_count(events.outage_count.astype(int), share)
    return RestoredShare(share, events.restore_duration_min * gaps / (events.outage_count - 1))


def is_never_under(high, low):
    return not (high < low).any()


@settings(derandomize=True, deadline=None, database=None, max_examples=150)
@given(wild_events(), st.sampled_from([0.1, 0.5, 0.9, 0.95, 1]))
@pytest.mark.slow
def test_whatever_the_events_the_figures_keep_their_order(events, share):
    until = restored(events, share) if share < 1 else None
    by_confidence = {p: calibrated_figures(events, SIZES, p, until) for p in (0.5, 0.8, 0.95, 0.99)}
    lower = by_confidence[0.5]
    for confidence, figures in by_confidence.items():
        whole = calibrated_figures(events, SIZES, confidence)
        for name in MEANS + BOUNDS:
            values = getattr(figures, name)
            has_enough = len(events.outage_count) >= {0.95: 19, 0.99: 99}.get(confidence, 10)
            assert (np.isfinite(values) == (name in MEANS or has_enough)).all()
            assert is_never_under(values, 0)
            assert is_never_under(values[1:], values[:-1])
            assert is_never_under(values, getattr(lower, name))
            assert is_never_under(getattr(whole, name), values)
        for kind in ("mean", "bound"):
            event, restore = (f"{each}_duration_{kind}_min" for each in ("event", "restore"))
            assert is_never_under(getattr(figures, event), getattr(figures, restore))
        lower = figures
    for mean, bound in zip(MEANS[:2], BOUNDS[:2], strict=True):
        assert is_never_under(getattr(by_confidence[0.95], bound), getattr(lower, mean))


@pytest.mark.parametrize("confidence", [0.5, 0.8, 0.9, 0.95, 0.99])
@pytest.mark.parametrize("past_count", [100, 1000])
def test_bounds_hold_for_new_events_as_often_as_they_say(confidence, past_count):
    held = []
    for seed in range(40):
        past, new = lawful_events(seed, past_count), lawful_events(seed + 1000, 1000)
        figures = calibrated_figures(past, new.outage_count, confidence)
        held.append([(getattr(figures, BOUNDS[i]) >= new[i + 1]).mean() for i in range(3)])
    # The spread of forty territories' coverage is about a hundredth at 50%, and less above.
    assert np.mean(held, axis=0) == pytest.approx(
        confidence + 0.005, abs=0.01 + (1 - confidence) / 25
    )


def test_a_bound_follows_its_latest_events_where_they_ran_slow_and_not_where_the_first_did():
    def coverage(slow):
        held = []
        for seed in range(30):
            past, new = lawful_events(seed, 400), lawful_events(seed + 1000, 500)
            minutes = past.restore_duration_min.copy()
            minutes[slow] *= 2
            profile = SizeProfile(past.outage_count, minutes, DURATION_GROWTH)
            held.append(profile.bound(new.outage_count, 0.95) >= 2 * new.restore_duration_min)
        return np.mean(held)

    assert coverage(slice(-100, None)) > 0.92
    assert coverage(slice(100)) < 0.87


def test_means_recover_a_known_law_within_a_tenth():
    n = np.array([2, 5, 10, 20])
    figures = calibrated_figures(lawful_events(0, 20_000), n)
    restore, hours = 50 * (n - 1) ** 0.7 * np.exp(0.5**2 / 2), 100 * n**1.2 * np.exp(1 / 2)
    assert figures.restore_duration_mean_min == pytest.approx(restore, rel=0.1)
    assert figures.customer_hours_mean[:3] == pytest.approx(hours[:3], rel=0.1)
    assert figures.energy_not_served_mean_mwh == pytest.approx(figures.customer_hours_mean / 500)


def test_an_answer_does_not_depend_on_the_other_sizes_asked():
    events = lawful_events(1, 500)
    together = calibrated_figures(events, SIZES, 0.9, restored(events, 0.8))
    for index in (0, 35, 317, 319):
        alone = calibrated_figures(events, SIZES[index], 0.9, restored(events, 0.8))
        for name in MEANS + BOUNDS:
            assert getattr(alone, name)[0] == getattr(together, name)[index]


def test_a_share_that_is_every_outage_changes_nothing_and_one_that_is_the_first_takes_no_time():
    events = lawful_events(2, 500)
    whole = calibrated_figures(events, [19, 100]).restore_duration_bound_min
    most = calibrated_figures(events, [19, 100], 0.95, restored(events, 0.95))
    assert most.restore_duration_bound_min[0] == whole[0]
    assert most.restore_duration_bound_min[1] < whole[1]
    half = calibrated_figures(events, [2, 3], 0.95, restored(events, 0.5))
    assert (half.restore_duration_bound_min > 0).tolist() == [False, True]


@pytest.mark.parametrize("minutes", [0.1, 7, 60, 1234.5])
def test_identical_events_are_covered_by_their_own_bound(minutes):
    events = PastEvents(np.full(50, 3.0), *np.full((4, 50), minutes))
    [bound] = calibrated_figures(events, 3).event_duration_bound_min
    assert minutes <= bound == pytest.approx(minutes)


def test_beyond_the_largest_event_the_forecast_still_grows_and_says_that_it_extrapolates():
    events = lawful_events(3, 300)
    largest, supported = np.sort(events.outage_count)[[-1, -10]]
    figures = calibrated_figures(events, [supported, supported + 1, largest, 4 * largest])
    assert figures.is_extrapolated.tolist() == [False, True, True, True]
    assert 2 <= figures.event_duration_mean_min[3] / figures.event_duration_mean_min[2] <= 4


def test_a_few_mild_storms_do_not_talk_the_bound_down():
    small = lawful_events(5, 200)
    small = PastEvents._make(column[small.outage_count < 10] for column in small)
    storms = np.tile([[40.0], [100], [200], [500], [1]], 3)
    events = PastEvents(*np.hstack([small, storms]))
    supported = np.sort(events.outage_count)[-10]
    figures = calibrated_figures(events, [supported, 4 * supported])
    restore, hours = figures.restore_duration_bound_min, figures.customer_hours_bound
    assert (restore[1] / restore[0], hours[1] / hours[0]) == pytest.approx((4**0.75, 4**2))


def test_past_the_supported_size_a_mean_stays_near_the_storms_that_were_seen():
    small = lawful_events(5, 400)
    small = PastEvents._make(column[small.outage_count < 100] for column in small)
    storms = [[900.0, 1000], [1500, 1700], [1600, 1800], [9e5, 1.1e6], [1, 1]]
    figures = calibrated_figures(PastEvents(*np.hstack([small, storms])), 950)
    assert figures.event_duration_mean_min == pytest.approx(1700, rel=0.15)
    assert figures.customer_hours_mean == pytest.approx(1e6, rel=0.05)


def test_customer_hours_are_never_more_than_if_everyone_were_out_throughout():
    events = lawful_events(1, 500)
    free = calibrated_figures(events, SIZES)
    capped = calibrated_figures(events, SIZES, customers_served=900)
    partly = calibrated_figures(events, SIZES, 0.95, restored(events, 0.5), 900)
    for kind in ("mean", "bound"):
        most = 900 * getattr(free, f"event_duration_{kind}_min") / 60
        hours = getattr(free, f"customer_hours_{kind}")
        assert (hours > most).any() and (hours < most).any()
        for figures in (capped, partly):
            assert getattr(figures, f"customer_hours_{kind}") == pytest.approx(np.fmin(hours, most))


def test_a_pool_learns_customer_hours_from_the_members_that_have_them():
    events = lawful_events(4, 300)
    mixed = events._replace(customer_hours=np.r_[events.customer_hours[:200], [np.nan] * 100])
    having = PastEvents._make(column[:200] for column in events)
    assert calibrated_figures(mixed, 10).customer_hours_bound == pytest.approx(
        calibrated_figures(having, 10).customer_hours_bound
    )


def test_similar_events_are_within_half_as_large_again_either_way():
    events = PastEvents(np.array([19.0, 20, 30, 45, 46]), *np.ones((4, 5)))
    assert similar_event_count(events, np.array([2, 30])).tolist() == [0, 3]


def test_means_are_made_to_rise_where_the_events_fall():
    sizes = np.repeat([2.0, 3.0], 40)
    profile = SizeProfile(sizes, np.where(sizes == 2, 30.0, 10.0), DURATION_GROWTH)
    assert profile.mean(np.array([2, 3])) == pytest.approx([20, 20])


@pytest.mark.parametrize("confidence", [0.49, 0.995, 95, np.nan])
def test_a_confidence_out_of_range_is_refused(confidence):
    with pytest.raises(ValueError, match=r"from 0\.5 to 0\.99"):
        calibrated_figures(lawful_events(0, 50), 10, confidence)
