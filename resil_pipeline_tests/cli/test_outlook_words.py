"""How an outlook is put into words."""

from datetime import datetime

import pytest

from resil_pipeline.method.outlook.outlook import Outlook
from resil_pipeline.results import outlook_words
from resil_pipeline.results.outlooks import Answer
from resil_pipeline_tests.homes import at
from resil_pipeline_tests.outlook_homes import ZONE


def test_a_promise_across_a_change_of_clocks_is_on_the_new_clock():
    as_of = datetime(2024, 3, 10, 5, 7)
    outlook = Outlook("A", as_of, as_of, ZONE, 1, 5, 0.9, 0.95, 60, 180)
    assert outlook_words.as_of(outlook) == "Sunday 10 March 2024, 00:07 EST"
    assert outlook_words.expected_time(outlook) == "Sunday 10 March, 01:00 EST"
    assert outlook_words.promised_time(outlook) == "Sunday 10 March, 04:15 EDT"


@pytest.mark.parametrize(("coverage", "is_cautious"), [(0.9, False), (0.8, True)])
def test_a_bound_that_failed_in_the_backtest_is_announced_with_caution(coverage, is_cautious):
    outlook = Outlook("A", at(0), at(0), None, 12, 50, 0.9, 0.95, 60, 180)
    said = outlook_words.announcement(Answer(outlook, {"confidence": 0.95, "coverage": coverage}))
    assert ("with caution" in said) == is_cautious


def test_a_growing_storm_has_figures_but_no_time_to_announce():
    outlook = Outlook("A", at(0), at(0), None, 40, 50, 0.9, 0.95, 60, 180, is_growing=True)
    said = outlook_words.announcement(Answer(outlook, None))
    assert said.startswith("Do not announce") and "in A restored by Saturday 1 June, 03:00" in said
    assert "still growing" in outlook_words.cautions(outlook)[0]


def test_a_date_in_another_year_has_it_and_no_time_is_over_30_days_away():
    as_of, day = datetime(2024, 12, 31, 12), 1440
    outlook = Outlook("A", as_of, as_of, None, 1, 5, 0.9, 0.95).with_times(0.9, day, 30 * day + 1)
    assert outlook_words.expected_time(outlook) == "Wednesday 1 January 2025, 12:00"
    assert (outlook.remaining_bound_min, outlook.restored_bound_local) == (None, None)
    assert "over 30 days" in outlook_words.cautions(outlook)[0]


def test_many_past_forecasts_of_few_storms_are_called_few():
    outlook = Outlook("A", at(0), at(0), None, 120, 50, 0.9, 0.95, 60, 180)
    score = {"size_band": "100+", "confidence": 0.95, "coverage": 0.99, "moment_count": 300}
    few, many = (
        outlook_words.evidence(Answer(outlook, score | {"storm_count": n})) for n in (6, 40)
    )
    assert "only 6 storms" in few and "too few" not in many
