import pytest

from resil_pipeline.errors import Refusal
from resil_pipeline_tests.homes import COLUMNS, at, build, make_home, warnings, working

SNAPSHOTS = '[columns]\ntime = "time"\ncustomers_out = "out"\n'
METRICS = "event_duration_min, peak_customers_out, customers_interrupted, customer_hours"


def feed(*readings):
    return [("time", "out"), *((at(minutes), count) for minutes, count in readings)]


def events(folder, rows, columns, more=""):
    home = build(make_home(folder, SNAPSHOTS + more, {"a.csv": rows}), "event_metrics")
    return working(home, f"select {columns} from event_metrics order by started_at")


@pytest.mark.parametrize("step", ["", "step_min = 15"])
def test_rises_are_outages_and_falls_restores(step, tmp_path):
    rows = feed(*zip(range(0, 120, 15), [5, 30, 100, 60, 80, 10, 40, 5], strict=True))
    columns = f"{METRICS}, first_restore_delay_min, outage_count, peak_outages"
    assert events(tmp_path, rows, columns, f"[snapshots]\nmin_customers = 30\n{step}") == [
        (60, 100, 120, 67.5, 30, None, None),
        (15, 40, 40, 10, 15, None, None),
    ]


SILENT = feed((0, 0), (15, 50), (30, 90), (390, 70), (405, 20), (420, 0))


def test_a_silent_feed_is_no_restoration(tmp_path):
    assert events(tmp_path, SILENT, "event_duration_min, has_gap, is_ongoing") == [
        (405, True, False)
    ]


def test_with_a_step_time_with_no_reading_is_zero(tmp_path):
    found = events(tmp_path, SILENT, "event_duration_min, has_gap", "[snapshots]\nstep_min = 15")
    assert found == [(30, False), (30, False)]


def test_an_event_not_over_at_the_last_reading_is_ongoing(tmp_path):
    rows = feed((0, 10), (15, 40), (30, 100))
    assert events(tmp_path, rows, f"{METRICS}, is_ongoing") == [(30, 100, 100, 12.5, True)]


def test_a_feed_that_ends_level_is_counted_to_its_last_reading(tmp_path):
    assert events(tmp_path, feed((0, 50), (15, 40), (30, 40)), METRICS) == [(30, 50, 50, 22.5)]


def test_readings_that_add_up_in_a_repeated_hour_warn(tmp_path):
    rows = [("time", "out"), ("2024-11-03 01:00", 100), ("2024-11-03 01:00", 106)]
    home = make_home(tmp_path, f'timezone = "America/New_York"\n{SNAPSHOTS}', {"a.csv": rows})
    assert "01:00" in warnings(build(home, "validated_outages"))["snapshots_are_unambiguous"]


def test_rows_of_one_time_add_up_and_a_blank_is_not_zero(tmp_path):
    rows = feed((0, 20), (0, 15), (0, 15), (15, ""), (30, 0))
    assert events(tmp_path, rows, METRICS, "[snapshots]\nmin_customers = 30") == [
        (30, 35, 35, 17.5)
    ]


def test_records_and_snapshots_share_a_home_but_not_a_territory(tmp_path):
    source = '[[sources]]\nfiles = "map*"\ncolumns = { time = "time", customers_out = "out" }\n'
    files = {
        "map.csv": SILENT,
        "log.csv": [("start", "end", "customers"), (at(0), at(60), 5), (at(9), at(70), 5)],
    }
    with pytest.raises(Refusal, match=r"both outage records .log\.csv. and snapshots .map\.csv"):
        build(make_home(tmp_path, COLUMNS + source, files))
    home = build(
        make_home(tmp_path, f'{COLUMNS}{source}territory = "County"'), "fitted_coefficients"
    )
    assert working(home, "select territory, outage_count from events") == [
        ("County", None),
        ("system", 2),
    ]
    assert working(home, "select distinct territory from fitted_coefficients") == [("system",)]


DIPS = feed(
    *zip(range(0, 135, 15), [2000, 150, 0, 1900, 100, 900, 0, 0, 0], strict=True),
    *((300, 5000), (360, 4000), (375, 0), (450, 4000), (465, 0)),
)


def test_a_reading_holds_across_a_dropout(tmp_path):
    settings = "[snapshots]\nstep_min = 15\ndropout_min = 60"
    assert events(tmp_path, DIPS, "customers_interrupted, customer_hours", settings) == [
        (2000 + 800, 1500 + (1900 + 100 + 900) / 4),
        (5000, 5000 + 1000),
        (4000, 1000),
    ]
    rejected = "select customers, reason from rejected_outages order by source_row"
    assert working(make_home(tmp_path), rejected) == [(150, "dropout"), (0, "dropout")]


@pytest.mark.parametrize(("rows", "warns"), [(DIPS, True), (SILENT, False)])
def test_without_the_setting_a_dropout_warns(rows, warns, tmp_path):
    home = build(make_home(tmp_path, SNAPSHOTS, {"a.csv": rows}), "rejected_outages")
    assert ("feeds_do_not_drop_out" in warnings(home)) == warns
    assert working(home, "from rejected_outages") == []
