import json

import pytest
from pytest import approx

from resil_pipeline_tests.forecast_homes import mixed_home

PAPER = ["--model", "carrington2021"]


def test_before_and_after_are_predictions_on_the_users_own_fit(resil, built_once):
    home = ["--home", mixed_home(built_once).root, "--json"]
    rows = json.loads(resil("what-if", 20, 50, "--outages", "-10%", *home).out)
    for side, sizes in (("before", (20, 50)), ("after", (18, 45))):
        predicted = json.loads(resil("predict", *sizes, "--model", "gamma", *home).out)
        assert [row[side] for row in rows] == predicted
    assert {tuple(row) for row in rows} == {("before", "after", "is_limited")}


def test_the_text_leads_with_the_change_and_says_what_the_levels_are(resil):
    text = resil("what-if", 100, "--restore-gap", "-5%", *PAPER).out
    rows = [" ".join(line.split()) for line in text.splitlines()]
    assert rows[1] == "Change Before After"
    assert "Restore duration, mean (h) -5.0% 50.6 48.1" in rows
    assert any(row.startswith("Customer hours, mean -42.2% 16,208") for row in rows)
    assert "not the calibrated forecast" in text
    assert "Limited" not in text


@pytest.mark.parametrize(
    ("levers", "is_doubted"),
    [
        (["--restore-gap", "-5%"], True),
        (["--restore-gap", "+5%"], True),
        (["--restore-gap", "-50%"], True),
        (["--restore-gap", "-1%", "--customers", "-60%"], True),
        (["--customers", "-60%"], False),
        (["--first-restore-delay", "-20%", "--outages", "-10%"], False),
        ([], False),
    ],
)
def test_customer_hours_that_move_over_three_times_a_lever_are_doubted(resil, levers, is_doubted):
    text = resil("what-if", 100, *levers, *PAPER).out
    assert ("Do not rely on the change in customer hours" in text) == is_doubted
    assert ("`resil rerun`" in resil("what-if", 100, *levers, *PAPER, "--json").err) == is_doubted


def test_all_four_levers_move_together(resil):
    levers = ["--outages", "-10%", "--first-restore-delay", "-20%", "--restore-gap=-5%"]
    [row] = json.loads(resil("what-if", 100, *levers, "--customers", "-15%", *PAPER, "--json").out)
    [plain] = json.loads(resil("predict", 90, *PAPER, "--json").out)
    outage_gap, restore_gap = 60 / plain["outage_rate_per_h"], 57 / plain["restore_rate_per_h"]
    minutes = 90 * 0.85 * 54 * (0.8 * 132 + 89 / 2 * (restore_gap - outage_gap))
    assert row["after"]["customer_hours_mean"] == approx(minutes / 60)
    assert not row["is_limited"]


def test_levers_that_go_too_far_are_limited_and_it_is_said(resil):
    outcome = resil("what-if", 100, "--restore-gap", "-50%", *PAPER, "--json")
    [row] = json.loads(outcome.out)
    assert row["is_limited"]
    assert row["after"]["event_duration_mean_min"] == approx(
        99 * 60 / row["after"]["outage_rate_per_h"]
    )
    assert "scaled back" in outcome.err and "-7.5% for the restore gap" in outcome.err


def test_an_event_keeps_two_outages_and_it_is_said(resil):
    assert "left with two" in resil("what-if", 2, "--outages", "-50%", *PAPER).out


@pytest.mark.parametrize(
    "words",
    [
        *(["--outages", change] for change in ("-0.1", "ten%", "-100%", "nan%", "5%%", "")),
        ["--model", "calibrated"],
    ],
)
def test_wrong_usage_is_status_2(resil, words):
    outcome = resil("what-if", 100, *PAPER, *words)
    assert (outcome.status, outcome.out) == (2, "")


def test_more_outages_than_can_be_counted_are_wrong_usage(resil):
    assert resil("what-if", 10**9, "--outages", "+10%", *PAPER).status == 2
