import random

import pandas as pd
import pytest

from resil_pipeline.errors import Refusal
from resil_pipeline.method.simulate import simulate_outages
from resil_pipeline_tests.homes import COLUMNS, at, build, built_rows, make_home, working

DAY = 1440


def test_a_storm_is_ongoing_until_a_later_file_closes_its_outages(tmp_path):
    header = ("start", "end", "customers")
    done = [(at(0), at(60), 1), (at(30), at(90), 2), (at(40), "", 3)]
    storm = [(at(20 * DAY), at(20 * DAY + 60), 4), (at(20 * DAY + 10), at(20 * DAY + 70), 5)]
    rows = [header, *done, *storm, (at(20 * DAY + 70), "still out", 6)]
    state = (
        "select outage_count, is_ongoing, (select sum(event_count) from process_statistics) "
        "from events order by started_at"
    )
    home = build(make_home(tmp_path, files={"a.csv": rows}), "process_statistics")
    assert working(home, state) == [(2, False, 1), (2, True, 1)]
    closing = [header, (at(20 * DAY + 70), at(21 * DAY), 6)]
    build(make_home(tmp_path, files={"b.csv": closing}), "process_statistics")
    assert working(home, state) == [(2, False, 2), (3, False, 2)]


def test_steps_count_once_while_customers_and_load_follow_each_row(tmp_path):
    rows = [("id", "start", "end", "customers", "mw")]
    rows += [
        ("a", at(0), at(60), 100, 2),
        ("a", at(120), at(180), 20, ""),
        ("b", at(90), at(100), 60, 3),
    ]
    settings = f'{COLUMNS}id = "id"\nload_mw = "mw"\n[records]\nrepeated_ids = "steps"'
    home = build(make_home(tmp_path, settings, {"a.csv": rows}), "resilience_metrics")
    [event] = built_rows(home, "from event_metrics")
    assert (event["outage_count"], event["first_restore_delay_min"]) == (2, 100)
    assert (event["customer_hours"], event["peak_customers_out"]) == (130, 100)
    assert event["energy_not_served_mwh"] == 2.5
    constants = dict(working(home, "select quantity, value from process_constants"))
    assert (constants["customers_mean"], constants["load_mean"]) == (90, 2.5)
    [mean] = built_rows(home, "from resilience_metrics where outage_count = 2")
    assert mean["energy_not_served_mean_mwh"] == pytest.approx(
        mean["customer_hours_mean"] * 2.5 / 90
    )


def test_events_by_distance_that_begin_together_have_their_own_ids(tmp_path):
    places = [(49.0, -123), (49.1, -123), (50.0, -123), (0, 0), (0, 0), ("", "")]
    rows = [("start", "end", "customers", "y", "x")]
    rows += [(at(0), at(60), count, *place) for count, place in enumerate(places)]
    settings = f'{COLUMNS}latitude = "y"\nlongitude = "x"\n[events]\nwithin_km = 16'
    home = build(make_home(tmp_path, settings, {"a.csv": rows}), "events")
    assert working(home, "select event_id, outage_count from events") == [
        ("system 2024-06-01 00:00:00", 2),
        *((f"system 2024-06-01 00:00:00 #{tie}", 1) for tie in (2, 3, 4, 5)),
    ]


@pytest.mark.threads
@pytest.mark.parametrize("more", ["", "[events]\ncap_hours = 3\nwithin_km = 16"])
@pytest.mark.slow
def test_shuffled_rows_give_the_very_same_results(more, tmp_path):
    frame = pd.concat(simulate_outages(seed=3, years=1, territory_count=2))
    header, *lines = frame.assign(mw=frame["customers"] / 777).to_csv(index=False).splitlines(True)
    fields = {"start": "started_at", "end": "restored_at", "load_mw": "mw"}
    fields |= {name: name for name in ("customers", "territory", "cause", "latitude", "longitude")}
    settings = "[columns]\n" + "".join(f'{k} = "{v}"\n' for k, v in fields.items()) + more
    tables = (
        *("events", "event_curves", "event_metrics", "process_samples", "process_statistics"),
        *("fitted_coefficients", "resilience_metrics", "forecasts", "forecast_backtest"),
    )
    homes = []
    for order in (lines, random.Random(1).sample(lines, len(lines))):
        files = {"a.csv": header + "".join(order)}
        homes.append(build(make_home(tmp_path / str(len(homes)), settings, files), *tables))
    for table in tables:
        one, other = (working(home, f"from {table} order by all") for home in homes)
        assert one
        assert one == other, table


POOLED = f'{COLUMNS}territory = "t"\n'
TWO_TOWNS = [("t", "start", "end", "customers")] + [
    (town, at(start), at(100 + start), 1)
    for town, gap in [("A", 10), ("B", 30)]
    for start in (0, gap)
]


def test_a_pool_joins_samples_and_not_events(tmp_path):
    home = make_home(tmp_path, f'{POOLED}[pools]\nboth = ["*"]', {"a.csv": TWO_TOWNS})
    build(home, "resilience_metrics", "forecasts")
    assert working(home, "select members from territories where is_pool") == [(["A", "B"],)]
    assert working(
        home,
        "select outage_count, event_count, outage_gap_mean_min "
        "from process_statistics where is_pool",
    ) == [(2, 2, 20)]
    for table in ("fitted_coefficients", "resilience_metrics", "forecasts"):
        assert working(home, f"select distinct territory from {table} where is_pool") == [("both",)]


@pytest.mark.parametrize("is_built", [False, True])
@pytest.mark.parametrize(
    ("more", "told"),
    [
        (
            '[pools]\nx = ["A", "b"]',
            '"b", which is no territory of the files; the nearest are "B"',
        ),
        ('[pools]\nA = ["B"]', "has a territory's name"),
        ("[customers_served]\nC = 5", 'names "C"'),
    ],
)
def test_a_setting_that_names_no_territory_is_refused(more, told, is_built, tmp_path):
    if is_built:
        build(make_home(tmp_path, POOLED, {"a.csv": TWO_TOWNS}), "raw_outages")
    with pytest.raises(Refusal, match=told):
        build(make_home(tmp_path, POOLED + more, {"a.csv": TWO_TOWNS}), "raw_outages")
