"""How customers were restored, and how often it gets that bad."""

import numpy as np
from pytest import approx
from scipy.stats import poisson

from resil_pipeline_tests.homes import COLUMNS, at, build, make_home, working

HOUR, DAY = 60, 1440
SETTINGS = COLUMNS + 'territory = "area"\n'
TITLES = ["start", "end", "customers", "area"]


def test_restoration_runs_from_the_first_peak_to_the_first_fall(tmp_path):
    spans = {
        # 100 are out at 1 h and again at 10 h; 50 at 8 h, 10 at 13 h, and 5 at 24 h.
        "Storm": [(0, 49, 5), (0, 24, 5), (1, 13, 40), (1, 8, 50), (10, 11, 50)],
        "Exactly": [(0, 8, 7)],
        "Nobody": [(0, 9, 0)],
    }
    rows = [
        [at(start * HOUR), at(end * HOUR), customers, area]
        for area, own in spans.items()
        for start, end, customers in own
    ]
    home = build(make_home(tmp_path, SETTINGS, {"a.csv": [TITLES, *rows]}), "event_restoration")
    query = "select territory, columns('^restored|over') from event_restoration order by 1"
    assert working(home, query) == [
        ("Exactly", 8 * HOUR, 8 * HOUR, 8 * HOUR, 0, 0, 0, 0),
        ("Storm", 7 * HOUR, 12 * HOUR, 23 * HOUR, 50, 10, 5, 5),
    ]


def stays_down_after(readings, percent):
    """Minutes from the peak, for readings 15 minutes apart; None if it is not yet seen."""
    peak = readings.index(max(readings))
    padded = readings + [0] * 4 * (readings[-1] == 0)
    for k in range(peak, len(padded) - 4):
        if 100 * max(padded[k : k + 4]) <= (100 - percent) * readings[peak]:
            return 15 * (k - peak)
    return None


def test_snapshots_must_stay_down_for_an_hour(tmp_path):
    random = np.random.default_rng(0)
    feeds = {
        f"T{number}": [
            *random.choice([1, 5, 10, 50, 100], 30, p=[0.4, 0.25, 0.15, 0.1, 0.1]).tolist(),
            *[0] * (number % 2),
        ]
        for number in range(60)
    }
    rows = [[at(15 * k), out, area] for area, own in feeds.items() for k, out in enumerate(own)]
    rows += [[at(15 * 33), 7, "T1"], [at(15 * 34), 0, "T1"], [at(15 * 38), 7, "T1"]]
    settings = '[columns]\ntime = "time"\ncustomers_out = "out"\nterritory = "area"'
    home = make_home(tmp_path, settings, {"a.csv": [["time", "out", "area"], *rows]})
    query = "select territory, columns('^restored'), customers_over_8h from event_restoration"
    firsts = working(build(home, "event_restoration"), f"{query} where peak_customers_out != 7")
    found = {area: rest for area, *rest in firsts}
    assert found == {
        area: [*(stays_down_after(own, percent) for percent in (50, 90, 95)), None]
        for area, own in feeds.items()
    }
    assert None in {times[2] for times in found.values()}
    resumed = "select event_id from event_restoration where is_soon_resumed"
    assert working(home, resumed) == [(f"T1 {at(0)}",)]


def test_risk_counts_finished_events_over_the_years_with_records(tmp_path):
    days = [*range(150), *range(250, 400)]
    rows = [[at((day - 500) * DAY), at((day - 500) * DAY + HOUR), day, "A"] for day in days]
    rows.append([at(-101 * DAY + 30), "", 5, "A"])
    home = build(make_home(tmp_path, SETTINGS, {"a.csv": [TITLES, *rows]}), "event_risk")
    rank, hours, rate, low, high = np.transpose(
        working(home, "select rank, customer_hours, columns('^times') from event_risk")
    )
    years = (399 + 1 / 24 - 100) / 365.25
    assert rank.tolist() == [*range(1, 201)]
    assert hours.tolist() == days[-2:-202:-1]
    assert rate == approx(rank / years)
    assert poisson.sf(rank - 1, low * years) == approx(0.05)
    assert poisson.cdf(rank, high * years) == approx(0.05)
