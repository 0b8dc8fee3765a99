"""The demo's report shows what resil.duckdb holds."""

import math

import numpy as np
import pandas as pd
import pytest

from resil_pipeline.engine.published import open_published
from resil_pipeline.results.stored_models import process_models
from resil_pipeline_tests.homes import published
from resil_pipeline_tests.report.reader import figure


def test_the_summary_and_planner_follow_the_chosen_territory(demo_home, read_report):
    report = read_report(demo_home)
    assert "These data are simulated." in report.text("#summary")
    for label, name in (("Lakeview", "Lakeview"), ("All together (pool)", "All together")):
        report.choose(label)
        [totals] = published(
            demo_home,
            "select count(*) as events, sum(outage_count) as outages, sum(customer_hours) as hours "
            "from event_metrics where territory in "
            "(select member from territory_members where territory = ?)",
            name,
        )
        tiles = report.tiles("summary")
        assert report.text("h1") == name
        assert figure(tiles["Events"]) == totals["events"]
        assert figure(tiles["Outages"]) == totals["outages"]
        assert figure(tiles["Customer hours"]) == pytest.approx(totals["hours"], abs=0.5)

        rows = published(
            demo_home, "from forecasts where territory = ? order by outage_count", name
        )
        assert not rows[0]["is_extrapolated"] and rows[-1]["is_extrapolated"]
        for row in (rows[0], rows[35], rows[-1]):
            said = report.plan(row["outage_count"])
            event, restore, hours = ([*map(figure, r[1:])] for r in report.rows("#planner"))
            for shown, column, unit, rounding in (
                (event, "event_duration_{}_min", 60, 0.05),
                (restore, "restore_duration_{}_min", 60, 0.05),
                (hours, "customer_hours_{}", 1, 0.5),
            ):
                stored = [row[column.format(kind)] / unit for kind in ("mean", "bound")]
                assert shown == pytest.approx(stored, abs=rounding + 1e-9)
            announced = f"within {math.ceil(row['event_duration_bound_min'] / 60)} hours" in said
            assert announced == ("Nobody is out" in report.text("#outlook"))
            assert announced != ("the one under “Out now”" in said)
            assert ("beyond the data" in said) == row["is_extrapolated"]

    assert "has no figures past" in report.plan(rows[-1]["outage_count"] + 1)
    assert report.rows("#planner") == []
    for mistake in ("", "1", "-4", "2.5"):
        assert report.plan(mistake) == "Enter a whole number of outages, 2 or more."
    report.page.locator("#outage-slider").press("End")
    assert report.text("#planner th >> nth=0") == f"{rows[-1]['outage_count']:,} outages"


def test_the_charts_and_tables_hold_the_published_figures(demo_home, read_report):
    report = read_report(demo_home)
    report.choose("Hillcrest")
    report.page.select_option("#event", index=2)

    def stored(table, rest=""):
        return published(demo_home, f"from {table} where territory = 'Hillcrest' {rest}")

    event = stored("event_metrics", "order by customer_hours desc limit 3")[2]
    changes = published(
        demo_home, "from event_curves where event_id = ? order by 2", event["event_id"]
    )
    assert report.text("#events .body code") == event["event_id"]
    assert f"{event['started_local']:%b %Y, %H:%M}" in report.text("#events h3")
    assert figure(report.rows("#worst")[2][1]) == event["outage_count"]
    for chart, prefix in (("curves-components", ""), ("curves-customers", "customer_")):
        for name in ("Outage process", "Restore process", "Resilience curve"):
            column = prefix + name.lower().replace(" ", "_")
            assert [y for _, y in report.points(chart, name)] == [0, *(c[column] for c in changes)]
    assert report.points(chart, name)[-1][0] == pytest.approx(
        event["event_duration_min"] / 60, abs=0.01
    )

    for chart, name, table, column in (
        ("restore-durations", "Calibrated bound", "forecasts", "restore_duration_bound_min"),
        ("restore-durations", "Gamma bound", "resilience_metrics", "restore_duration_bound_min"),
        ("restore-durations", "Formula mean", "resilience_metrics", "restore_duration_mean_min"),
        ("customer-hours", "Formula mean", "resilience_metrics", "customer_hours_mean"),
        ("rates", "Outage rate", "resilience_metrics", "outage_rate_per_h"),
        ("rates", "Restore rate", "resilience_metrics", "restore_rate_per_h"),
        ("restore_gap_sd", "Events of one size", "process_statistics", "restore_gap_sd_min"),
    ):
        values = {row["outage_count"]: row[column] for row in stored(table)}
        drawn = dict(report.points(chart, name))
        assert len(drawn) > 20
        assert drawn == pytest.approx({n: values[n] for n in drawn}, abs=1e-3)

    with open_published(demo_home) as database:
        [model] = process_models(database, "Hillcrest").values()
    sizes, minutes = zip(*report.points("restore_gap_mean", "Fit"), strict=True)
    assert minutes == pytest.approx(model.restore_gap_mean(sizes))
    fit_rows = {row[0]: row[1:] for row in report.rows("#fits")}
    assert fit_rows["Restore gap, standard deviation"][1] == "35.3 +\xa043.7\xa0e−0.0224n"

    middling = stored("event_metrics", "and outage_count between 11 and 20 and not is_ongoing")
    overlaps = dict(report.points("overlap", "Overlap"))
    size_count = len({event["outage_count"] for event in middling})
    assert [*map(figure, fit_rows["11–20"]), overlaps["11–20"]] == pytest.approx(
        [
            len(middling),
            len(middling) / size_count,
            sum(event["outage_count"] - 1 for event in middling) / size_count,
            100 * sum(event["overlap_fraction"] for event in middling) / len(middling),
        ],
        abs=0.5,
    )

    [score] = stored(
        "forecast_backtest",
        "and model = 'calibrated' and metric = 'event_duration' and size_band = '2-9'",
    )
    assert report.rows("#backtest")[0][2] == f"{score['coverage']:.1%} of {score['event_count']:,}"
    assert [row[2] for row in report.rows("#reliability")] == [
        f"{year['saidi_min']:,.1f}" for year in stored("reliability_indices", "order by year")
    ]


def test_the_page_fits_a_phone_and_a_sheet_of_paper(demo_home, read_report):
    report = read_report(demo_home)
    report.page.set_viewport_size({"width": 360, "height": 900})
    report.choose("Riverside")
    report.draw_all_charts()
    year = report.page.locator("#reliability td").first
    report.page.locator("#reliability .scroller").evaluate("table => table.scrollTo(999, 0)")
    assert report.page.locator("#reliability td").nth(1).bounding_box()["x"] < 0
    assert year.bounding_box()["x"] > 0
    overhangs = """() => [...document.querySelectorAll(".chart")].map((chart) =>
        chart.querySelector("svg").getBoundingClientRect().width - chart.offsetWidth)"""
    assert report.page.evaluate("document.documentElement.scrollWidth") == 360
    assert set(report.page.evaluate(overhangs)) == {0}

    report.page.evaluate("dispatchEvent(new Event('beforeprint'))")
    report.page.emulate_media(media="print")
    assert set(report.page.evaluate(overhangs)) == {0}

    report.page.emulate_media(media="screen")
    report.page.evaluate("dispatchEvent(new Event('afterprint'))")
    assert set(report.page.evaluate(overhangs)) == {0}
    report.page.set_viewport_size({"width": 1120, "height": 900})


def test_the_page_forbids_the_network_and_scripts_other_than_its_own(demo_home, read_report):
    report = read_report(demo_home)
    refused = report.page.evaluate(
        """() => new Promise((resolve) => {
            const seen = [];
            document.addEventListener("securitypolicyviolation", (violation) => {
                if (seen.push(violation.effectiveDirective) === 2) resolve(seen.sort());
            });
            setTimeout(resolve, 20000, seen);
            fetch("data:,").catch(() => {});
            document.body.append(Object.assign(document.createElement("script"), { text: "1" }));
        })"""
    )
    assert refused == ["connect-src", "script-src-elem"]
    report.page.wait_for_timeout(100)
    report.faults = [fault for fault in report.faults if "Content Security Policy" not in fault]


@pytest.mark.parametrize(
    ("publisher", "said", "left_out"),
    [
        ("massachusetts", "MEC has no records for 365 days", "#reliability"),
        pytest.param(
            "cpuc", "Too few events to announce a time.", "#breakdown", marks=pytest.mark.soak
        ),
        pytest.param("bpa", "No customer counts", "#curves-customers", marks=pytest.mark.soak),
        ("eaglei_cook", "these data are snapshots", "#planner"),
        pytest.param("eaglei_cook", "Probably too short", "#reliability", marks=pytest.mark.soak),
    ],
)
def test_real_data_get_the_sections_that_apply(real_home, read_report, publisher, said, left_out):
    report = read_report(real_home(publisher))
    assert said in report.text("main")
    assert report.page.locator("#events .chart").first.is_visible()
    assert not report.page.locator(left_out).is_visible()


def test_the_worst_tested_storm_is_replayed_against_what_happened(demo_home, read_report):
    reader = read_report(demo_home)
    reader.choose("Riverside")
    [worst] = published(
        demo_home,
        "from outlook_trials where territory = 'Riverside' order by customers_out desc limit 1",
    )
    time = f"{worst['moment_at']:%Y-%m-%d %H:%M}"
    assert [time, worst["customers_out"]] in reader.points("replay-backlog", "Customers out")
    took, bound = (
        dict(reader.points("replay-chart", name))[time]
        for name in ("What happened", "Time to announce")
    )
    assert took / bound == pytest.approx(worst["observed_min"] / worst["bound_min"], rel=1e-3)
    reader.page.select_option("#replayed-storm", index=1)
    assert time not in dict(reader.points("replay-chart", "Expected"))


def test_the_years_are_compared_by_the_wait_in_storms_of_the_same_size(demo_home, read_report):
    report = read_report(demo_home)
    report.choose("Riverside")
    storms = pd.DataFrame(
        published(
            demo_home,
            "select year(started_local) as year, ln(outage_count) as size, "
            "ln(customer_hours / customers_interrupted) as wait from event_metrics "
            "where territory = 'Riverside' and outage_count >= 10 and not is_ongoing",
        )
    )
    usual = np.polyval(np.polyfit(storms["size"], storms.wait, 1), storms["size"])
    ratios = np.exp((storms.wait - usual).groupby(storms.year).mean()).to_dict()
    assert dict(report.points("trend-chart", "Wait")) == pytest.approx(ratios, abs=1e-4)
    assert "From 2021 to 2025, restoration shows no clear change" in report.text("#summary")
    assert f"among {len(storms)} events of 10 outages" in report.text("#summary")
    for year in (2022, 2024):
        report.page.select_option("#year", str(year))
        assert f"that year’s {(storms.year == year).sum()} events" in report.text("#summary")
