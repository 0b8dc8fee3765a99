from dataclasses import astuple, replace
from datetime import datetime, timedelta
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from resil_pipeline.method.outlook.forecast import outlooks
from resil_pipeline.method.outlook.moments import DAY, moment_times
from resil_pipeline.method.outlook.outages import Outages
from resil_pipeline.method.outlook.readings import Readings
from resil_pipeline.method.outlook.territory import Place
from resil_pipeline.method.outlook.trials import trials
from resil_pipeline.method.simulate import simulate_outages

NAN, INF = np.nan, np.inf


def outages_of(rows):
    return Outages(*np.array(sorted(rows), float).reshape(-1, 4).T)


def readings_of(values, step=15.0, step_min=NAN, dropout_min=NAN, dropouts=()):
    """A reading every `step` minutes from 0, but where the value is None."""
    time, out = np.array([(i * step, v) for i, v in enumerate(values) if v is not None], float).T
    return Readings(time, out, np.isin(time, dropouts), time[-1], step_min, 1, dropout_min)


def simulated(seed, years=1, count=1):
    """Each territory's outages, with time running from about 0."""
    for frame in simulate_outages(seed, years, count):
        start, end = (
            frame[name].to_numpy("datetime64[s]").astype(float) / 60
            - (20_454 - round(years * 366)) * DAY
            for name in ("started_at", "restored_at")
        )
        yield Outages(start, end, frame.customers.fillna(0).to_numpy(float), start * NAN)


def as_map(outages):
    time = np.arange(0, outages.end.max(), 60.0)
    is_out = (outages.start <= time[:, None]) & (time[:, None] < outages.end)
    return readings_of(is_out @ outages.customers, step=60)


def place(name, as_of, history, pools="[]"):
    when = datetime(1970, 1, 1) + timedelta(minutes=as_of)
    return Place(name, None, isinstance(history, Readings), when, pools, None, 1, None)


def by_place(histories):
    return lambda places: [(each, histories[each.territory]) for each in places]


def outlooks_at(as_of, histories, shares=(0.9,), confidence=0.95):
    places = [place(name, as_of, history) for name, history in histories.items()]
    return list(outlooks(places, places, by_place(histories), shares, confidence))


def with_storm(past, size):
    """The past, and then so many outages that began in the four hours before day 400."""
    start = np.linspace(400 * DAY - 240, 400 * DAY, size)
    storm = (start, start + INF, np.full(size, 50.0), start * NAN)
    return Outages(*map(np.append, astuple(past)[:4], storm))


@pytest.fixture(scope="module")
def histories():
    large, medium, small = simulated(3, count=3)
    few = Outages(*(column[::3] for column in astuple(small)[:4]))
    return {"large": large, "few": few, "map": as_map(large), "other map": as_map(medium)}


rows = st.tuples(
    st.integers(0, 40).map(lambda n: n * 90),
    st.sampled_from([1, 90, 180, 1000, 30_000, INF]),
    st.sampled_from([0, 1, 45, 55]),
    st.sampled_from([NAN, 1, 2]),
)


@settings(max_examples=60)
@given(st.lists(rows, min_size=1, max_size=12), st.sampled_from([10, 55, 90, 100]))
def test_moments_of_outages_are_those_of_the_definition(drawn, percent):
    drawn = [(start, start + length, customers, key) for start, length, customers, key in drawn]
    has_counts = any(row[2] for row in drawn)
    times = moment_times(0, 25_020)
    expected = []
    for at in times:
        out = [row for row in drawn if at - 14 * DAY < row[0] <= at < row[1]]
        ends = [(end, customers if has_counts else 1) for _, end, customers, _ in out]
        if total := sum(customers for _, customers in ends):
            done = [
                e for e, _ in ends if 100 * sum(c for x, c in ends if x <= e) >= percent * total
            ]
            keys = {i if np.isnan(row[3]) else str(row[3]) for i, row in enumerate(out)}
            expected.append((at, len(keys), total if has_counts else NAN, min(done)))
    found = outages_of(drawn).moments(times, [percent / 100])
    np.testing.assert_array_equal(
        np.column_stack([*found[:3], found.restored_at]), np.reshape(expected, (-1, 4))
    )
    assert np.isfinite(found.features).all()


@settings(max_examples=100)
@given(st.lists(st.sampled_from([None, 0, 0, 10, 11, 100]), max_size=40), st.booleans())
def test_moments_of_readings_are_those_of_the_definition(values, has_step):
    values = [100, *values, 0]
    curve = []
    for value in values:
        curve.append(value if value is not None else 0 if has_step else curve[-1])
    times = np.arange(len(curve)) * 15.0
    expected = []
    for i in np.flatnonzero(curve):
        stays = (j for j in range(i, len(curve) - 4) if 10 * max(curve[j : j + 4]) <= curve[i])
        expected.append((times[i], curve[i], next(stays, INF) * 15))
    found = readings_of(values, step_min=15 if has_step else NAN).moments(times, [0.9])
    assert (
        list(zip(found.at, found.customers_out, found.restored_at[:, 0], strict=True)) == expected
    )


def test_the_signs_do_not_tell_into_what_layers_an_outage_will_be_cut():
    times = np.array([180.0])
    whole, layered = (
        outages_of([(0, 100, 7, NAN), *rows]).moments(times, [0.9]).features
        for rows in ([(10, 900, 50, 1)], [(10, 300, 30, 1), (10, 900, 20, 1)])
    )
    np.testing.assert_allclose(layered, whole)


def test_a_dropout_shows_only_once_it_is_over_and_is_suspected_until_then():
    feed = readings_of([5000, 70, 80, 5100], step_min=15, dropout_min=60, dropouts=[15, 30])
    at = np.array([30.0])
    assert feed.known_at(30).moments(at, [0.9]).customers_out == [80]
    assert feed.known_at(45).moments(at, [0.9]).customers_out == [5000]
    assert [feed.known_at(t).may_be_in_dropout() for t in (0, 15, 30, 45)] == [0, 1, 1, 0]
    assert not readings_of([999, 0]).may_be_in_dropout()
    assert not readings_of([5000, 0, 0, 0, 0, 0]).may_be_in_dropout()


def other_future(history, time, random):
    """The same up to that time, and then other ends and counts."""
    is_later = history.start > time
    factor = random.integers(0, 20, len(is_later))
    history = replace(history, customers=history.customers * np.where(is_later, factor, 1))
    if isinstance(history, Readings):
        return history
    end = np.maximum(history.start, time) + random.uniform(1, 5000, len(is_later))
    return replace(history, end=np.where(history.end > time, end, history.end))


@settings(max_examples=12)
@given(st.integers(0, 10**6))
def test_no_outlook_and_no_trial_changes_when_its_future_does(histories, seed):
    def trials_of(histories):
        places = [place(name, 370 * DAY, history) for name, history in histories.items()]
        return {
            (fold.territory, at): figures
            for fold in trials(places, places, by_place(histories), 0.95)
            for at, *figures in zip(
                fold.at, fold.customers_out, fold.median_min, fold.bound_min, strict=True
            )
        }

    random = np.random.default_rng(seed)
    before = trials_of(histories)
    _, time = list(before)[random.integers(len(before))]
    changed = {name: other_future(own, time, random) for name, own in histories.items()}
    then = outlooks_at(time, histories, (0.5, 0.9, 0.99))
    assert any(each.remaining_bound_min for each in then)
    assert outlooks_at(time, changed, (0.5, 0.9, 0.99)) == then
    after = trials_of(changed)
    # A moment of a feed is tested only if its readings fall in the end.
    shared = [key for key in before if key[1] <= time and (key in after or "map" not in key[0])]
    assert shared and [after[key] for key in shared] == [before[key] for key in shared]
    assert after != before


@pytest.mark.parametrize("size", [1, 12, 5000])
def test_bounds_never_fall_as_the_share_or_the_confidence_rises(histories, size):
    storm = {"large": with_storm(histories["large"], size)}
    shares = [0.01, 0.3, 0.5, 0.8, 0.9, 0.92, 0.99, 1]
    bounds = np.array(
        [
            [each.remaining_bound_min for each in outlooks_at(400 * DAY, storm, shares, confidence)]
            for confidence in (0.5, 0.8, 0.95, 0.99)
        ]
    )
    assert (np.diff(bounds, axis=0) >= 0).all() and (np.diff(bounds, axis=1) >= 0).all()
    assert bounds[0, 0] < bounds[0, -1] < bounds[-1, -1]
    for share, bound in zip(shares, bounds[2], strict=True):
        assert outlooks_at(400 * DAY, storm, [share])[0].remaining_bound_min == bound


def test_past_the_largest_storm_it_grows_with_the_backlog_and_says_so(histories):
    found = [
        outlooks_at(400 * DAY, {"large": with_storm(histories["large"], size)})[0]
        for size in (20, 500, 2000, 20_000)
    ]
    assert [each.is_extrapolated for each in found] == [False, True, True, True]
    for smaller, larger in pairwise(found):
        assert larger.remaining_median_min > 1.5 * smaller.remaining_median_min
        assert larger.remaining_bound_min > 1.5 * smaller.remaining_bound_min


def test_the_bound_holds_in_small_and_large_storms_of_simulated_utilities():
    histories = {str(number): own for number, own in enumerate(simulated(1, 5, 6))}
    places = [place(name, 1840 * DAY, own) for name, own in histories.items()]
    size, is_held = np.hstack(
        [
            (fold.open_outages, fold.observed_min <= fold.bound_min)
            for fold in trials(places, places, by_place(histories), 0.95)
        ]
    )
    assert 0.93 <= is_held.mean() <= 0.99
    assert is_held[size >= 100].mean() >= 0.9
