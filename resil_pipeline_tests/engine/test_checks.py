"""Every check is seen to fail."""

import pandas as pd
import pytest

from resil_pipeline.engine import checks
from resil_pipeline.stages.order import PIPELINE
from resil_pipeline_tests.homes import at, build, copied, make_home, opened, warnings, working

pytestmark = pytest.mark.slow

INVARIANTS = {c: t.name for t in PIPELINE.tables.values() for c in t.checks if c.is_blocking}
DAY = 1440
HEADER = ("start", "end", "customers")


def pairs(days, customers=5):
    """One event of two outages on each of these days."""
    return [
        (at(d * DAY + k * 10), at(d * DAY + 60 + k * (20 + d % 9)), customers)
        for d in days
        for k in (0, 1)
    ]


@pytest.fixture(scope="module")
def sound_home(tmp_path_factory):
    return build(
        make_home(tmp_path_factory.mktemp("sound"), files={"a.csv": [HEADER, *pairs(range(30))]})
    )


def failures(home, table, damage, tmp_path):
    """The checks of a table that fail after this damage, by name."""
    home = copied(home, tmp_path / "home")
    # A blank column takes no value, so the table is first stored in full.
    working(home, f"create or replace table {table} as from {table}; {damage}")
    with opened(home) as database:
        results = checks.run_checks(PIPELINE.tables[table], database)
    return {result.check_name: result for result in results if not result.is_passed}


DAMAGE = {
    "rows_are_conserved": ["delete from validated_outages where source_row = 5"],
    "outages_are_valid": [
        f"update validated_outages set {change} where source_row = 5"
        for change in (
            "restored_at = started_at",
            "restored_at = null",
            "territory = null",
            "load_mw = -1",
        )
    ],
    "customers_are_filled": ["update validated_outages set customers = null"],
    "every_outage_has_an_event": ["update event_outages set event_id = null where source_row = 5"],
    "events_are_valid": [
        "insert into events from events limit 1",
        "update events set ended_at = started_at - interval 1 second",
        "update events set outage_count = 0",
    ],
    "curves_end_at_zero": [
        "delete from event_curves where resilience_curve = 0",
        "update event_curves set customer_resilience_curve = -1 where resilience_curve = 0",
        "update event_curves set resilience_curve = 1 where resilience_curve = -2",
        "delete from event_curves",
    ],
    "area_equals_sum": [
        "update event_metrics set customer_hours = customer_hours * 1.0001",
        "update event_metrics set customer_hours = null",
    ],
    "samples_are_complete": ["update process_samples set restore_gap_min = -1"],
    "coefficients_are_valid": [
        f"update fitted_coefficients set {change}"
        for change in (
            "constant = -1",
            "amplitude_1 = 'inf'",
            "constant = null",
            "decay_1 = 2",
            "decay_2 = 0.5",
        )
    ],
    "outlook_bounds_are_in_order": [
        f"""insert into outlooks
            (territory, customers_share, remaining_median_min, remaining_bound_min) values {rows}"""
        for rows in ("('a', 0.9, 60, 59)", "('a', 0.9, 60, 90), ('a', 0.99, 60, 80)")
    ],
    "parts_add_up": [
        """insert into reliability_indices (territory, year, saidi_min) values ('a', 2024, 10);
        insert into reliability_breakdown (territory, year, basis, dimension, saidi_min)
        values ('a', 2024, 'all', 'month', 4), ('a', 2024, 'all', 'month', 5)"""
    ],
}


def test_sound_data_fail_no_check(sound_home):
    assert warnings(sound_home) == {}


@pytest.mark.parametrize(
    ("check", "damage"),
    [pytest.param(c, damage, id=c.name) for c in INVARIANTS for damage in DAMAGE[c.name]],
)
def test_each_invariant_fails_on_damage(check, damage, sound_home, tmp_path):
    result = failures(sound_home, INVARIANTS[check], damage, tmp_path)[check.name]
    assert result.is_blocking
    assert result.offending_rows != "[]"


def test_a_suite_that_cannot_be_run_does_not_pass():
    with pytest.raises(RuntimeError, match="row_counts could not be run"):
        list(checks.failures(pd.DataFrame({"other": [1]}), list(INVARIANTS)[:1]))


def test_a_bad_row_in_a_later_batch_is_found_and_named(sound_home, tmp_path, monkeypatch):
    monkeypatch.setattr(checks, "_VECTORS_PER_BATCH", 1)
    damage = """insert into validated_outages
        select v.* replace (n as source_row, if(n = 4999, null, 1) as customers)
        from (from validated_outages limit 1) as v, range(100, 5000) as r(n)"""
    result = failures(sound_home, "validated_outages", damage, tmp_path)["customers_are_filled"]
    assert result.message.startswith("a.csv row 4999 has no customer count. Rebuild")


@pytest.mark.parametrize(
    ("name", "more", "told"),
    [
        ("few_customer_counts_are_blank", pairs(range(30, 33), ""), "6 (9%)"),
        ("few_rows_are_rejected", pairs(range(30, 35), "many"), "10 (14%)"),
        ("records_have_no_long_gap", pairs([100]), "70 days"),
        ("no_event_swallows_the_history", [(at(1), at(9 * DAY), 1)], "a.csv row 62 (9.0 days)"),
    ],
)
def test_doubtful_records_warn(name, more, told, tmp_path):
    rows = [HEADER, *pairs(range(30)), *more]
    found = warnings(build(make_home(tmp_path, files={"a.csv": rows}), "events", "record_gaps"))
    assert found.keys() == {name}
    assert told in found[name]


def test_two_spellings_of_a_territory_warn(tmp_path):
    rows = [HEADER, (at(0), at(9), "North"), (at(0), at(9), "NORTH")]
    settings = '[columns]\nstart = "start"\nend = "end"\nterritory = "customers"'
    found = warnings(build(make_home(tmp_path, settings, {"a.csv": rows}), "territories"))
    assert '"NORTH" and "North"' in found["territories_are_distinct"]


def test_few_events_and_negative_customer_hours_warn(tmp_path):
    rows = [HEADER, (at(0), at(100), 5), (at(90), at(101), 5)]
    found = warnings(build(make_home(tmp_path, files={"a.csv": rows})))
    assert found.keys() == {"enough_events_to_fit", "customer_hours_are_not_negative"}


@pytest.mark.parametrize(("coverage", "warns"), [(0.89, False), (0.88, True)])
def test_coverage_warns_only_when_significantly_low(coverage, warns, sound_home, tmp_path):
    # Of 100 sound bounds, 11 or more miss with chance 0.0115, and 12 or more with 0.0043.
    damage = f"""insert into forecast_backtest values
        ('system', false, 'calibrated', 'event_duration', '30+', 0.95, 100, {coverage}, 1, 1)"""
    assert bool(failures(sound_home, "forecast_backtest", damage, tmp_path)) == warns
