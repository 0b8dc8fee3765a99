import json
import math
import subprocess
import sys

import pytest
from pytest import approx

from resil_pipeline_tests.forecast_homes import SMALL, mixed_home
from resil_pipeline_tests.homes import HEADER, at, build, make_home, published

KEYS = [
    "territory",
    "model",
    "outage_count",
    "confidence",
    "restored_share",
    *(
        f"{of}_duration_{kind}_min"
        for of in ("restore", "event")
        for kind in ("mean", "sd", "bound")
    ),
    "customer_hours_mean",
    "customer_hours_bound",
    "outage_rate_per_h",
    "restore_rate_per_h",
    "is_extrapolated",
]


@pytest.fixture
def home(built_once):
    return mixed_home(built_once)


@pytest.fixture
def predict(resil, home):
    return lambda *words: resil("predict", *words, "--home", home.root)


def test_the_papers_model_needs_no_home_and_gives_its_printed_figures(resil, tmp_path):
    outcome = resil(
        "predict", 10, 100, 251, "--model", "carrington2021", "--json", "--home", tmp_path / "no"
    )
    rows = json.loads(outcome.out)
    assert [list(row) for row in rows] == [KEYS] * 3
    assert [row["restore_duration_mean_min"] for row in rows[:2]] == approx([527, 3038], abs=2)
    assert [row["event_duration_sd_min"] for row in rows[:2]] == approx([230, 408], abs=2)
    assert [row["is_extrapolated"] for row in rows] == [False, False, True]
    assert "251 outages: This size lies beyond the data" in outcome.err
    assert not (tmp_path / "no").exists()


@pytest.mark.parametrize(
    ("words", "table"), [([], "forecasts"), (["--model", "gamma"], "resilience_metrics")]
)
def test_json_is_what_the_published_table_holds(predict, home, words, table):
    rows = json.loads(predict(2, 37, 250, "--json", *words).out)
    stored = published(
        home, f"from {table} where outage_count in (2, 37, 250) order by territory, outage_count"
    )
    assert len(rows) == 15
    for row, expected in zip(rows, stored, strict=True):
        load = {"energy_not_served_mean_mwh"} if row["territory"] == "Lines" else set()
        assert set(row) == {*KEYS, *load}
        for key in row.keys() - {"model", "restored_share"}:
            assert row[key] == approx(expected[key]), key


def test_figures_that_are_looked_up_equal_those_that_are_learned_anew(predict):
    looked_up = json.loads(predict(37, 2, 37, "--json").out)
    learned = json.loads(predict(37, 2, 37, 10**6, "--json").out)
    assert [row["outage_count"] for row in looked_up] == [37, 2, 37] * 5
    assert looked_up == [row for row in learned if row["outage_count"] < 10**6]


def test_a_backtest_of_few_events_is_not_passed_off_as_proof(predict, home):
    query = """select territory from forecast_backtest where model = 'calibrated'
        and metric = 'event_duration' and size_band = '30+' and event_count < 19 and coverage > 0"""
    few = published(home, query)[0]["territory"]
    assert "too few to tell" in predict(40, "--territory", few).out
    assert "too few to tell" not in predict(2, "--territory", "Riverside").out


def test_the_text_says_what_to_expect_what_to_announce_and_on_what_evidence(predict, home):
    text = predict(12, "--territory", "Riverside").out
    [row] = published(home, "from forecasts where territory = 'Riverside' and outage_count = 12")
    [score] = published(
        home,
        "from forecast_backtest where territory = 'Riverside' and model = 'calibrated' "
        "and metric = 'event_duration' and size_band = '10-29'",
    )
    assert f"restored about {row['event_duration_mean_min'] / 60:.1f} hours" in text
    hours = math.ceil(row["event_duration_bound_min"] / 60)
    assert f"Announce: all outages restored within {hours} hours" in text
    assert f"rests on {row['similar_event_count']} past events" in text
    assert f"of {score['event_count']} events of 10-29 outages ({score['coverage']:.1%})" in text
    assert "beyond the data" not in text and "Hillcrest" not in text


def test_a_size_beyond_the_data_is_answered_with_a_caution(predict):
    text = predict(50_000, "--territory", "both").out
    assert "Announce with caution" in text and "beyond the data" in text and "trend alone" in text


def test_too_few_events_give_no_bound_but_a_lower_confidence_does(predict):
    text = predict(2, "--territory", SMALL).out
    assert "95% confidence needs 19" in text and "there are 12" in text and "[pools]" in text
    assert "Announce" not in text and "95% bound" not in text
    assert "within 2 hours" in predict(2, "--territory", SMALL, "--confidence", 0.9).out


@pytest.mark.parametrize("model", ["calibrated", "gamma"])
def test_a_share_shortens_the_durations_alone(predict, model):
    whole, part = (
        json.loads(
            predict(
                40, "--json", "--territory", "both", "--model", model, "--restored-share", q
            ).out
        )[0]
        for q in (1, 0.8)
    )
    assert part["restored_share"] == 0.8
    assert part["customer_hours_mean"] == whole["customer_hours_mean"]
    for key in ("restore_duration_mean_min", "event_duration_bound_min"):
        assert 0 < part[key] < whole[key]


@pytest.mark.parametrize("model", ["calibrated", "gamma"])
def test_text_leaves_out_what_does_not_apply_and_names_stay_text(predict, model):
    lines = predict(3, "--territory", "Lines", "--model", model).out
    assert "Energy not served" in lines and "Customer hours" not in lines
    every = predict(3, "--model", model).out
    assert "\x1b" not in every and "[red]Small\\x1b[2J', 3 outages" in every
    assert 'No forecast for "Map": snapshots' in every and 'No forecast for "Quiet"' in every


@pytest.mark.parametrize(
    ("name", "cause"),
    [("riversid", 'nearest names are "Riverside"'), ("Map", "snapshots"), ("Quiet", "two or more")],
)
def test_a_territory_with_no_forecast_is_refused_with_the_cause(predict, name, cause):
    outcome = predict(5, "--territory", name, "--json")
    assert (outcome.status, outcome.out) == (1, "")
    assert cause in outcome.err


def test_a_home_with_no_results_is_refused(resil, tmp_path):
    outcome = resil("predict", 5, "--home", tmp_path)
    assert outcome.status == 1 and "resil run" in outcome.err


def test_negative_customer_hours_are_null_with_a_warning(resil, tmp_path):
    # The outages come slowly, and are all restored at the same moment.
    rows = "".join(f"{at(100 * k)},{at(300)},4\n" for k in range(3))
    home = build(make_home(tmp_path, files={"outages.csv": HEADER + rows}))
    outcome = resil("predict", 100, "--model", "gamma", "--json", "--home", home.root)
    [row] = json.loads(outcome.out)
    assert row["customer_hours_mean"] is None and "turns negative" in outcome.err


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ([1], "from 2"),
        ([10**400], "from 2"),
        ([5, "--confidence", 95], "from 0.5 to 0.99"),
        ([5, "--confidence", "nan", "--model", "gamma"], "between 0 and 1"),
        ([5, "--restored-share", 0], "above 0"),
        ([5, "--model", "best"], "calibrated"),
        ([5, "--model", "carrington2021", "--territory", "both"], "no territories"),
    ],
)
def test_wrong_usage_is_status_2(predict, words, cause):
    outcome = predict(*words)
    assert (outcome.status, outcome.out) == (2, "")
    assert cause in outcome.err


@pytest.mark.parametrize(
    ("module", "slow"),
    [
        ("resil_pipeline.cli.app", {"numpy", "pandas", "duckdb"}),
        (
            "resil_pipeline.results.predictions",
            {"dagster", "scipy.stats", "scipy.optimize", "scipy.spatial"},
        ),
    ],
)
def test_nothing_slow_is_imported_before_it_is_needed(module, slow):
    code = f"import sys, {module}; print(*sys.modules)"
    assert not slow & set(subprocess.check_output([sys.executable, "-c", code], text=True).split())
