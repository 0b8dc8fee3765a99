"""One home in mid-storm, with a held file, a doubt, snapshots, load and a year from July."""

import json

import pytest

from resil_pipeline.engine.published import open_published
from resil_pipeline.report.page import render_report
from resil_pipeline_tests.homes import COLUMNS, HEADER, build, make_home

pytestmark = pytest.mark.filterwarnings("ignore:.*held")

SETTINGS = f"""{COLUMNS}
[customers_served]
Hills = 1000
[reliability]
year_starts = "07-01"
[[sources]]
files = "hills.csv"
territory = "Hills"
[[sources]]
files = "lines.csv"
territory = "Lines"
columns = {{ start = "start", end = "end", load_mw = "mw" }}
[[sources]]
files = "map.csv"
territory = "Map"
columns = {{ time = "time", customers_out = "out" }}
"""
FIRST_NIGHT = {
    "a.csv": f"{HEADER}2024-06-01 10:00,2024-06-01 11:00,10\n",
    "hills.csv": f"""{HEADER}2024-06-30 10:00,2024-06-30 11:00,50
2024-07-12 08:00,2024-07-12 10:00,100
2024-07-12 09:00,,300
2024-07-12 10:30,2024-07-12 12:00,40
2024-07-12 11:00,,200
""",
    "lines.csv": "start,end,mw\n2024-06-01 10:00,2024-06-01 12:00,2.5\n",
    "map.csv": "time,out\n2024-06-01 10:00,40\n2024-06-01 10:30,90\n2024-06-01 11:00,0\n",
}
SECOND_NIGHT = {
    "b.csv": f"{HEADER}2024-06-02 00:00,2024-07-12 00:00,2\n2024-07-12 00:00,,5\n",
    "lines.csv": "start,end,mw\n",
}


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    home = build(make_home(tmp_path_factory.mktemp("eventful"), SETTINGS, FIRST_NIGHT))
    with open_published(home) as database:
        assert 'id="changes"' not in render_report(database)
    return build(make_home(home.root, SETTINGS, SECOND_NIGHT))


def test_in_mid_storm_no_figure_pretends_that_it_is_over(home, read_report):
    report = read_report(home)
    report.choose("Hills")
    assert "Hills: 500 customers out in 2 outages" in report.text("#outlook")
    assert report.points("curves-customers", "Resilience curve") == [
        *([0, 0], [0, -100], [60, -400], [120, -300], [150, -340], [180, -540], [240, -500])
    ]
    assert report.rows("#worst")[0] == ["12 Jul 2024, 08:00 (ongoing)", "4", "4.0 hours", "1,360"]
    assert report.rows("#restoration")[0][2:6] == ["540", *["not yet"] * 3]
    assert "The totals leave out 2 outages still out" in report.text("#summary")
    report.page.select_option("#year", "2024")
    for section in ("#summary", "#reliability", "#breakdown"):
        assert "2024–25* will rise: they leave out 2 outages still out" in report.text(section)
    report.page.select_option("#year", "2023")
    assert "will rise" not in report.text("#breakdown")


def test_a_year_from_july_has_its_months_and_figures(home, read_report, resil):
    report = read_report(home)
    report.choose("Hills")
    report.page.select_option("#year", "2024")
    assert report.ticks("months-all", "x")[::11] == ["Jul", "Jun"]
    assert report.points("months-all", "2024–25*")[0] == [0, 15.6]
    assert report.points("months-all", "2023–24*")[11] == [11, 3]

    outcome = resil("reliability", "--home", home.root, "--json")
    [row] = json.loads(outcome.out)
    assert (row["year"], row["saidi_min"], row["open_outages"]) == (2024, 15.6, 2)
    for words in (
        "is partial",
        "still out (2)",
        "no major event threshold",
        "supply_causes is not",
    ):
        assert words in outcome.err


def test_snapshots_and_load_get_their_own_figures_and_nobody_is_out_there(home, read_report):
    report = read_report(home)
    report.choose("Map")
    assert report.tiles("summary")["Most customers out"] == "90"
    assert "these data are snapshots" in report.text("#quality")
    assert "Nobody is out in Map, as of 1 Jun 2024, 11:00." in report.text("#outlook")
    report.choose("Lines")
    assert report.tiles("summary")["MWh not served"] == "5"
    assert report.points("curves-load", "Resilience curve") == [[0, 0], [0, -2.5], [120, 0]]


def test_a_held_file_comes_first_and_data_quality_tells_the_rest(home, read_report):
    report = read_report(home)
    assert "lines.csv" in report.text("main > #notices:first-child")
    assert "3 still out, 0 set aside" in report.text("#rows-read")
    assert report.rows("#rejections") == []
    assert report.rows("#doubts") == [["It keeps customers out for over 30 days long", "1"]]
    assert report.rows("#changes") == [["system", "2024", "1 → 2", "10 → 1,930"]]


@pytest.mark.slow
def test_under_a_cap_an_old_open_outage_does_not_chain_the_days_since(home):
    query = "select sum(customers) from ({}) where territory = 'Hills'"
    with open_published(home) as database:
        database.settings["events"]["cap_hours"] = 3
        database.stand_in("records/parts/outage_layers")
        database.connection.execute(
            """create or replace temp view outage_layers as from stored.outage_layers
            union all by name
            select 'Hills' as territory, timestamp '2024-06-30 09:00' as started_at,
                1 as customers, true as is_open"""
        )
        assert database.value(query.format(database.query("report/parts/live_spans"))) == 641
