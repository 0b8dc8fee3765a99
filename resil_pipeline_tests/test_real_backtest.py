"""The calibrated forecast's promises, held against real records."""

import subprocess
import sys

import pandas as pd
import pytest

from resil_pipeline.engine.published import open_published
from resil_pipeline.home.folder import Home
from resil_pipeline.method import models
from resil_pipeline.method.backtest import backtest
from resil_pipeline_tests.homes import ROOT, published

CAP = "[events]\ncap_hours = 3\n"
MASSACHUSETTS = ["MEC", "FG&E"]


def combined(home, territories=None):
    """By model, metric and band, with the territories' test events together."""
    rows = pd.DataFrame(published(home, "from forecast_backtest"))
    rows = rows[rows.territory.isin(territories or rows.territory)].dropna(subset="coverage")
    sums = (
        rows.assign(
            held=rows.coverage * rows.event_count, loss=rows.pinball_loss * rows.event_count
        )
        .groupby(["model", "metric", "size_band"])[["held", "loss", "event_count"]]
        .sum()
    )
    return sums.assign(coverage=sums.held / sums.event_count)


@pytest.fixture
def massachusetts(real_home):
    return combined(real_home("massachusetts"), MASSACHUSETTS)


@pytest.fixture
def bc_hydro(real_home):
    return combined(real_home("bc_hydro", CAP))


def test_coverage_is_at_least_92_percent_in_every_band_and_metric(massachusetts, bc_hydro):
    for scores in (massachusetts, bc_hydro):
        assert (scores.coverage["calibrated"] >= 0.92).tolist() == [True] * 9


def test_the_gamma_bound_falls_short_for_large_events(massachusetts):
    coverage = massachusetts.coverage["gamma", "restore_duration"]
    assert coverage.round(2).to_dict() == {"2-9": 0.95, "10-29": 0.93, "30+": 0.84}


def test_the_bound_is_not_needlessly_high_in_massachusetts(massachusetts):
    ours, gamma = (massachusetts.loss[name, "restore_duration"] for name in ("calibrated", "gamma"))
    assert ours.sum() <= 0.9 * gamma.sum()
    for band, most in {"2-9": 1.25, "10-29": 1.25, "30+": 0.7}.items():
        assert ours[band] <= most * gamma[band]


def test_the_bound_is_not_needlessly_high_in_british_columbia(bc_hydro):
    ours, gamma = (bc_hydro.loss[name, "restore_duration"] for name in ("calibrated", "gamma"))
    assert ours.sum() <= gamma.sum()


def test_the_means_add_up_to_what_happened_in_massachusetts(real_home):
    with open_published(real_home("massachusetts")) as database:
        histories = models.histories(database.frame("forecasts/parts/histories"))
    chosen = [own for key, own in histories.items() if key.name in MASSACHUSETTS]
    events = pd.concat(pd.DataFrame(each._asdict()) for own in backtest(chosen) for each in own)
    events = events[events.model == "calibrated"].reset_index()
    band = pd.cut(events.outage_count, [1, 9, 29, 10**6])
    sums = events.groupby(["metric", band])[["mean", "observed"]].sum()
    ratio = sums["mean"] / sums.observed
    assert ratio.drop("customer_hours").between(0.75, 1.25).tolist() == [True] * 6
    assert ratio["customer_hours"].between(1 / 3, 3).tolist() == [True] * 3


@pytest.mark.parametrize("publisher", ["ausgrid", "bpa"])
def test_durations_are_covered_on_short_histories_too(real_home, publisher):
    scores = combined(real_home(publisher))
    for metric in ("restore_duration", "event_duration"):
        assert (
            scores.held["calibrated", metric].sum()
            >= 0.92 * scores.event_count["calibrated", metric].sum()
        )


@pytest.mark.parametrize(
    ("publisher", "settings", "names"),
    [("massachusetts", "", MASSACHUSETTS), ("bc_hydro", CAP, [])],
)
def test_the_docs_show_the_current_tables(real_home, publisher, settings, names):
    script, home = ROOT / "docs" / "backtest_table.py", real_home(publisher, settings).root
    table = subprocess.check_output([sys.executable, script, home, *names], text=True)
    assert table.count("\n") == 11
    assert table in (ROOT / "docs" / "forecast.md").read_text(encoding="utf-8")


@pytest.mark.soak
def test_with_no_settings_a_large_utility_gets_events_and_bounds_that_hold(
    resil, real_files, tmp_path
):
    outcome = resil("run", "--home", tmp_path, *real_files("hydro_quebec"))
    assert "Events form with cap_hours = 3 and within_km = 16" in outcome.out
    coverage = combined(Home(tmp_path)).coverage["calibrated"]
    assert (coverage[:, "30+"] >= 0.92).tolist() == [True] * 3
