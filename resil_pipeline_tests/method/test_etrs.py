from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import spearmanr

from resil_pipeline.method.outlook import sampling
from resil_pipeline.method.outlook.backlog import group_outlooks
from resil_pipeline.method.outlook.etr_scores import EtrScores, etr_scores
from resil_pipeline.method.outlook.moments import DAY, log_minutes
from resil_pipeline.method.outlook.prior import shipped_prior
from resil_pipeline.method.outlook.regression import Examples, Firmness, Regression, quantiles
from resil_pipeline.method.outlook.trials import Backtest, record_trials
from resil_pipeline_tests.method.outages import (
    NAN,
    backlogs_at,
    busy_time,
    simulated,
    times_of,
    with_storm,
    with_tickets,
)


@pytest.fixture(scope="module")
def closed():
    return list(simulated(3, count=2))


def scores_of(records):
    folds = record_trials("a", Backtest(records, shipped_prior()), 0.95, 0.8)
    each = EtrScores(*np.hstack([fold.etrs for fold in folds]))
    return EtrScores(*np.nansum(each.stands_for * each, axis=1))


def test_the_backtest_tries_every_storm_and_a_sample_that_stands_for_the_quiet_hours():
    times, is_quiet = np.arange(30_000) * 180.0, np.arange(30_000) % 10 > 0
    tested, stands_for = sampling.tested_times(times, is_quiet)
    assert (tested[stands_for == 1] == times[~is_quiet]).all()
    assert len(tested) - 3000 == pytest.approx(1000, rel=0.1)
    assert stands_for.sum() == pytest.approx(len(times), rel=0.1)
    assert (sampling.tested_times(times[:1000], is_quiet[:1000])[0] == times[:1000]).all()


def test_crews_sharpen_the_etrs_and_good_estimates_do_so_again(closed):
    tickets = with_tickets(closed[0])
    unused = replace(tickets, uses_estimates=False)
    full, crews, bare = map(scores_of, [tickets, unused, replace(unused, stage=unused.stage * NAN)])
    assert full.miss_sum < crews.miss_sum < 0.95 * bare.miss_sum
    assert full.standing_miss_sum < 0.8 * crews.standing_miss_sum
    assert full.own_miss_sum == crews.own_miss_sum
    assert 0.75 <= full.kept_count / full.etr_count <= 0.85


def test_an_etr_at_the_first_estimate_does_not_see_that_estimate(closed):
    tickets = with_tickets(closed[0])
    rows = np.flatnonzero(tickets.stage == 3)[-50:]
    changed = replace(tickets, estimate=tickets.estimate.copy())
    changed.estimate[rows] += 600
    one, other = (
        Backtest(each, shipped_prior()).first_etrs(rows, tickets.start[rows], 0.8)
        for each in (tickets, changed)
    )
    assert np.isfinite(one).all() and (one == other).all()


def test_an_estimate_that_has_passed_counts_unless_estimates_are_not_used(closed):
    def etrs(estimate, uses_estimates):
        storm = with_storm(closed[0], 20)
        noted = np.where(np.isinf(storm.end), storm.start, np.inf)
        storm = replace(
            storm, noted=noted, estimate=noted + estimate, uses_estimates=uses_estimates
        )
        return [
            times_of(each) for each in backlogs_at(400 * DAY, {"a": storm})[0].etrs(0.8).values()
        ]

    assert etrs(0, uses_estimates=True) != etrs(NAN, uses_estimates=True)
    assert etrs(0, uses_estimates=False) == etrs(NAN, uses_estimates=True)


def test_a_bound_that_is_too_wide_only_for_long_times_narrows_only_there():
    random = np.random.default_rng(0)
    expected = random.choice(log_minutes(np.array([120, 4000])), 20_000)
    outcome = expected + random.normal(0, np.where(expected > 7, 0.2, 0.8))
    ones = np.ones(len(outcome))
    features = {"open": 5 * ones, "expected": expected}
    examples = Examples(features, outcome, ones, ones, random.integers(0, 200, len(ones)))
    # With the spread held fast, only the ranked misses can tell the two apart.
    fitted = Regression.blank(list(features), examples).moved_by(examples, Firmness(1, 1e9, 0))
    is_held = outcome <= quantiles(fitted.predict(features).levels, 0.95)[:, 1]
    assert [is_held[expected > 7].mean(), is_held[expected < 7].mean()] == pytest.approx(
        [0.95, 0.95], abs=0.01
    )


def test_a_ticket_tells_how_long_its_crew_has_been_in_a_stage_and_nothing_before_it_was_noted(
    closed,
):
    tickets = with_tickets(closed[0])
    rows = np.flatnonzero(tickets.stage == 3)[:5]
    stage, minutes, _ = tickets.tickets(rows, tickets.start[rows] + 7)
    assert (stage == 3).all() and minutes == pytest.approx(7)
    unchanged = replace(tickets, stage=tickets.stage * 0)
    assert unchanged.tickets(rows, tickets.start[rows]).stage_min == pytest.approx(
        tickets.start[rows] - tickets.began[rows]
    )
    stage, _, estimate = replace(tickets, noted=tickets.noted + 8).tickets(
        rows, tickets.start[rows]
    )
    assert np.isnan(stage).all() and np.isinf(estimate).all()


def test_the_scores_of_a_moment_are_those_of_the_definition():
    random = np.random.default_rng(0)
    moment = np.repeat([0, 1], 30)
    observed, median, estimate = random.integers(-2, 9, (3, 60)).clip([[1], [1], [-2]]) * 30.0
    ours = np.column_stack([median, median + 60])
    found = etr_scores(np.ones(2), moment, observed, ours, estimate)
    own, stands = moment == 1, (moment == 1) & (estimate > 0)
    assert found.rank_correlation[1] == pytest.approx(
        spearmanr(observed[own], median[own])[0], abs=1e-6
    )
    assert found.kept_count[1] == (observed <= median + 60)[own].sum()
    assert found.own_miss_sum[1] == pytest.approx(
        np.abs(np.log((observed[stands] + 30) / (estimate[stands] + 30))).sum()
    )


@settings(max_examples=15)
@given(st.integers(0, 10**6), st.sampled_from([0.5, 0.9, 0.99]), st.sampled_from([0.8, 0.95]))
def test_no_outage_and_no_member_of_a_pool_contradicts_the_whole(closed, seed, share, confidence):
    random, large = np.random.default_rng(seed), with_tickets(closed[0])
    time = busy_time(large, random)
    # The other territory has a storm of its own just then.
    other = with_storm(closed[1].take(closed[1].end < time - DAY), random.integers(1, 200), at=time)
    pool = backlogs_at(time, {"a": large, "b": other})
    [whole] = group_outlooks(pool, None, [share], confidence)
    for member in pool:
        [own] = group_outlooks([member], None, [share], confidence)
        towns = {key: str(key % (2 + seed % 20)) for key in member.row_keys.tolist()}
        latest = max(e.remaining_bound_min for _, e in member.by_label(towns, [share], 0.95))
        assert own.remaining_median_min <= latest
        for etr in member.etrs(confidence).values():
            for group in (whole, own):
                if etr.customers > (1 - share) * group.customers_out + 1e-6:
                    assert np.greater_equal(times_of(group), times_of(etr)).all()
        if (needed := 1 - (1 - share) * whole.customers_out / own.customers_out) > 0:
            [part] = group_outlooks([member], None, [needed], confidence)
            assert np.greater_equal(times_of(whole), times_of(part)).all()
