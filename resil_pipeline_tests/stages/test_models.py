import numpy as np
import pandas as pd
import pytest
from pytest import approx

from resil_pipeline.engine.published import open_published
from resil_pipeline.method import models
from resil_pipeline.method.backtest import _gap_points, backtest
from resil_pipeline.method.calibrated import calibrated_figures
from resil_pipeline.method.fit import Curve
from resil_pipeline.method.simulate import simulate_outages
from resil_pipeline.results import stored_models
from resil_pipeline.stages.statistics.fitting import COEFFICIENTS
from resil_pipeline_tests.forecast_homes import SETTINGS, SMALL, files, mixed_home
from resil_pipeline_tests.homes import (
    HEADER,
    at,
    build,
    built_rows,
    make_home,
    opened,
    published,
    working,
)

TABLES = ["fitted_coefficients", "resilience_metrics", "forecasts", "forecast_backtest"]


@pytest.fixture
def home(built_once):
    return mixed_home(built_once)


@pytest.mark.threads
@pytest.mark.slow
def test_shuffled_rows_give_the_same_tables_to_the_bit(home, tmp_path):
    shuffled = build(make_home(tmp_path, SETTINGS, files(shuffle=True)), *TABLES)
    for table in TABLES:
        rows = published(home, f"from {table} order by all")
        assert rows and rows == built_rows(shuffled, f"from {table} order by all")


def test_the_tables_by_size_run_from_2_to_250_and_on_to_the_largest_event(home):
    largest = published(
        home,
        "select territory, 2 as low, greatest(max(outage_count), 250) as high, high - 1 as n "
        "from process_statistics group by territory order by 1",
    )
    assert {row["territory"] for row in largest} == {
        "Riverside",
        "Hillcrest",
        "both",
        "Lines",
        SMALL,
    }
    for table in ("resilience_metrics", "forecasts"):
        assert largest == published(
            home,
            "select territory, min(outage_count) as low, max(outage_count) as high, count(*) as n "
            f"from {table} group by 1 order by 1",
        )


def test_twelve_equal_events_give_their_own_figures_and_no_calibrated_bound(home):
    query = "from {} where territory = ? and outage_count = 2"
    [gamma] = published(home, query.format("resilience_metrics"), SMALL)
    [calibrated] = published(home, query.format("forecasts"), SMALL)
    for row in (gamma, calibrated):
        assert row["restore_duration_mean_min"] == approx(40)
        assert row["event_duration_mean_min"] == approx(100)
        assert row["customer_hours_mean"] == approx(10 * (60 + 95) / 60)
        assert not row["is_extrapolated"]
    assert gamma["event_duration_bound_min"] == approx(100)
    assert calibrated["event_duration_bound_min"] is None
    assert calibrated["similar_event_count"] == 12


def test_the_metrics_follow_from_the_stored_coefficients_and_hold_past_the_largest_event(home):
    [fit] = published(
        home, "from fitted_coefficients where territory = 'Lines' and quantity = 'restore_gap_mean'"
    )
    rows = published(
        home, "from resilience_metrics where territory = 'Lines' order by outage_count"
    )
    n = np.arange(2, len(rows) + 2)
    assert fit["largest_outage_count"] < n[-1]
    gap = Curve(*(fit[name] for name in COEFFICIENTS))(n.clip(max=fit["largest_outage_count"]))
    assert [row["restore_duration_mean_min"] for row in rows] == approx((n - 1) * gap)
    assert {row["customer_hours_mean"] for row in rows} == {None}
    assert rows[0]["energy_not_served_mean_mwh"] > 0


def test_the_backtests_gap_statistics_are_those_of_the_pipeline_for_a_pool_too(home):
    with open_published(home) as database:
        histories = models.histories(database.frame("forecasts/parts/histories"))
    for territory, history in histories.items():
        stored = pd.DataFrame(
            published(
                home,
                "from process_statistics where territory = ? order by outage_count",
                territory.name,
            )
        )
        names = ["outage_gap_mean_min", "restore_gap_mean_min", "restore_gap_sd_min"]
        for points, name in zip(_gap_points(history), names, strict=True):
            assert points.weight.tolist() == stored.sample_count.tolist()
            assert points.value == approx(stored[name].to_numpy(float), abs=1e-4, nan_ok=True)


def test_the_time_until_a_share_is_that_of_the_restore_which_completes_it(tmp_path):
    rows = "".join(f"{at(0)},{at(1 + k * k)},1\n" for k in range(1, 101))
    pair = f"{at(20_000)},{at(20_010)},1\n{at(20_000)},{at(20_030)},1\n"
    home = build(make_home(tmp_path, files={"outages.csv": HEADER + rows + pair}), "forecasts")
    with opened(home) as database:
        for share, expected in ((0.55, {100: 55**2 - 1, 2: 20}), (0.5, {100: 50**2 - 1, 2: 0})):
            [(events, restored)] = stored_models.past_events(database, "system", share).values()
            found = zip(events.outage_count, restored.restore_duration_min, strict=True)
            assert dict(found) == expected


@pytest.mark.parametrize(("outage_count", "counts"), [(1, [0, 0, 0, 0]), (2, [5, 249, 249, 0])])
def test_one_event_gives_only_what_it_can(tmp_path, outage_count, counts):
    rows = "".join(f"{at(k)},{at(30 + 9 * k)},4\n" for k in range(outage_count))
    home = build(make_home(tmp_path, files={"outages.csv": HEADER + rows}), *TABLES)
    assert [working(home, f"select count(*) from {table}")[0][0] for table in TABLES] == counts
    for table in ("resilience_metrics", "forecasts"):
        assert working(home, f"select count(event_duration_bound_min) from {table}") == [(0,)]


@pytest.fixture(scope="module")
def simulated(tmp_path_factory):
    outages = pd.concat(simulate_outages(1, territory_count=9)).to_csv(index=False)
    settings = SETTINGS.partition("[pools]")[0]
    return build(
        make_home(tmp_path_factory.mktemp("nine"), settings, {"outages.csv": outages}),
        "process_constants",
        "fitted_coefficients",
    )


def assert_holds(size, is_held, confidence):
    """In each band, no more than two standard errors short; in all, within two points."""
    for band in (size < 10, (size >= 10) & (size < 30), size >= 30):
        error = np.sqrt(confidence * (1 - confidence) / band.sum())
        assert is_held[band].mean() >= confidence - 2 * error
    assert is_held.mean() == approx(confidence, abs=0.02)


@pytest.mark.parametrize("confidence", [0.8, 0.9, 0.95])
def test_calibrated_bounds_hold_in_the_backtest_of_simulated_utilities(simulated, confidence):
    with opened(simulated) as database:
        trials = list(
            backtest(
                [*models.histories(database.frame("forecasts/parts/histories")).values()],
                confidence,
            )
        )
    for metric in zip(*(own[:3] for own in trials), strict=True):
        assert {trial.model for trial in metric} == {"calibrated"}
        size, observed, _, bound = np.hstack([trial[2:] for trial in metric])
        is_known = ~np.isnan(observed)
        assert_holds(size[is_known], (observed <= bound)[is_known], confidence)


@pytest.mark.parametrize("share", [0.5, 0.9])
def test_bounds_until_a_share_hold_for_held_out_simulated_events(simulated, share):
    with opened(simulated) as database:
        past = stored_models.past_events(database, restored_share=share)
    sizes, held = [], []
    for events, restored in past.values():
        order = np.lexsort(events[:3])
        train, test = np.array_split(np.random.default_rng(0).permutation(order), 2)
        minutes = restored.restore_duration_min
        figures = calibrated_figures(
            events._make(column[train] for column in events),
            events.outage_count[test],
            0.9,
            restored._replace(restore_duration_min=minutes[train]),
        )
        delay = events.event_duration_min - events.restore_duration_min
        sizes.append(events.outage_count[test])
        held.append((delay + minutes)[test] <= figures.event_duration_bound_min)
    assert_holds(np.concatenate(sizes), np.concatenate(held), 0.9)


def test_events_with_over_a_fifth_of_their_counts_blank_teach_durations_but_no_customer_hours(
    tmp_path,
):
    def event(day, blank_count, minutes):
        start = day * 1440
        return [
            (at(start + i), at(start + i + minutes), "" if i < blank_count else 60)
            for i in range(5)
        ]

    rows = [row for day in range(20) for row in event(day, 1, 100)]
    rows += [row for day in range(20, 60) for row in event(day, 2, 40)]
    files = {"outages.csv": [HEADER.strip().split(","), *rows]}
    home = build(make_home(tmp_path, files=files), "forecasts", "forecast_backtest")
    [figures] = working(
        home,
        "select customer_hours_mean, customer_hours_bound, event_duration_mean_min "
        "from forecasts where outage_count = 5",
    )
    assert figures == approx((400, 400, 64))
    tested = working(home, "select distinct metric from forecast_backtest order by 1")
    assert tested == [("event_duration",), ("restore_duration",)]
