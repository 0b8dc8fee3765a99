"""Reports of homes with little data, too much, or text that looks like markup."""

import base64
from xml.etree import ElementTree

import pytest

from resil_pipeline.defs.fit_plot import fit_plot
from resil_pipeline.engine.published import open_published
from resil_pipeline.report.contents import LIMITS
from resil_pipeline.report.page import render_report
from resil_pipeline_tests.homes import COLUMNS, HEADER, at, build, make_home, published
from resil_pipeline_tests.report.reader import embedded_rows, figure, written_report

SCRIPT = "</script><img src=x onerror=alert(1)>"
MARKUP = "<b>%{x}</b>&amp;$a$"
SETTINGS = COLUMNS + 'territory = "territory"\ncause = "cause"\n'
TITLES = ["start", "end", "customers", "territory", "cause"]


def events_of(territory, lengths_min, cause="Wind", size=lambda number: 2 + number % 5):
    """One event a day, each outage a minute after the last."""
    return [
        [at(1440 * number + k), at(1440 * number + length + 2 * k), 10, territory, cause]
        for number, length in enumerate(lengths_min)
        for k in range(size(number))
    ]


@pytest.fixture(scope="module")
def mixed_home(tmp_path_factory):
    rows = [
        *events_of(SCRIPT, [60] * 120, cause=MARKUP),
        # Each event outlasts the one before it by a growing share, faster than a bound can learn.
        *events_of("Worsening", [5 * 280 ** ((k / 99) ** 3) for k in range(100)], size=lambda _: 3),
        *events_of(MARKUP, [30, 40, 50]),
        *events_of("Singles", [30, 40], size=lambda _: 1),
        *events_of("One pair", [30]),
        [at(0), at(30), 0, "Nobody", ""],
        [at(0), at(30), "", "Nobody", ""],
        [at(0), "", 5, "Unrestored", ""],
        [SCRIPT, at(5), 1, SCRIPT, ""],
    ]
    settings = f'timezone = "Asia/Tokyo"\n{SETTINGS}[pools]\n"<i>All" = ["*"]\n'
    return build(
        make_home(tmp_path_factory.mktemp("mixed"), settings, {"a&lt;.csv": [TITLES, *rows]})
    )


def test_text_from_the_files_stays_text(mixed_home, read_report):
    report = read_report(mixed_home)
    report.choose(SCRIPT)
    assert report.text("h1") == SCRIPT
    assert report.rows("#worst")[0][-1] == MARKUP
    assert "<i>All" in report.text("#method-warnings")
    assert SCRIPT in report.text("#rejections") and "a&lt;.csv" in report.text("#rejections")
    assert report.tooltip("territory-totals")[0] == "Worsening"
    assert MARKUP in report.ticks("territory-totals")
    assert SCRIPT.replace(" ", "") in [t.replace(" ", "") for t in report.ticks("territory-totals")]
    report.page.mouse.move(0, 0)
    assert report.tooltip("timeline-chart")[-1] == MARKUP

    report.choose("<i>All (pool)")
    report.page.locator("#restore-durations ~ details summary").click()
    report.page.locator("#restore-durations ~ details li", has_text=SCRIPT).first.wait_for()
    names = report.chart("restore-durations").evaluate("chart => chart.data[0].hovertext")
    assert any(name.startswith("&lt;/script&gt;&lt;img") for name in names)
    assert report.page.locator("img, i").count() == 0


def test_the_fit_plot_is_one_picture_in_which_names_stay_text(mixed_home):
    with open_published(mixed_home) as database:
        words, picture = fit_plot(database).removesuffix(")").split("](data:image/svg+xml;base64,")
    svg = ElementTree.fromstring(base64.b64decode(picture, validate=True))
    assert words == "![The gaps and their fits"
    names = [text.text for text in svg.iterfind(".//{*}text[@font-weight]")]
    assert names == [SCRIPT, "Worsening", MARKUP]
    assert len(svg.findall(".//{*}polyline")) == 12
    # Its restores are always 2 minutes apart, in events of five sizes, on a scale up to 4.
    dots = svg.findall(".//{*}path[@class='dots']")[2].get("d")
    assert [dot.split()[1] for dot in dots.split("M")[1:]] == ["55.0h0"] * 5


def test_a_doubtful_forecast_says_why(mixed_home, read_report):
    report = read_report(mixed_home)
    report.choose(SCRIPT)
    assert "Records from 1 Jun 2024" in report.text("#span")
    assert "announce: all restored" in report.plan(3)
    assert "untested" in report.plan(10) and "with caution" in report.plan(10)

    report.choose("Worsening")
    assert "bound on event duration did not hold" in report.plan(3)
    assert "announce with caution" in report.plan(3)
    assert "No past event was this small" in report.plan(2)
    assert report.rows("#backtest")[0][3] == "Did not hold"

    report.choose(MARKUP)
    assert "Too few events to announce a time." in report.plan(3)
    assert "within" not in report.plan(3)


def test_territories_with_next_to_nothing_get_sentences(mixed_home, read_report):
    report = read_report(mixed_home)
    report.choose("Singles")
    assert "There is no forecast" in report.text("#quality")
    assert report.sections() == [
        *("summary", "events", "restoration", "risk", "timeline"),
        *("territories", "quality"),
    ]
    assert "It takes a year" in report.text("#risk")
    assert report.rows("#worst")[0][0] == "2 Jun 2024, 00:00"
    report.choose("One pair")
    assert "too few to show a trend" in report.text("#sizes")
    assert report.page.locator("#sizes .chart, #fits .chart, #backtest .chart").count() == 0
    report.choose("Nobody")
    assert "1 blank customer count taken as 0" in report.text("#quality")
    assert report.page.locator("#events .chart").count() == 1
    report.choose("Unrestored")
    assert "There are no events." in report.text("#summary")
    assert "No customer counts" not in report.text("#quality")
    assert report.sections() == ["summary", "territories", "quality"]


def test_a_home_with_one_outage_or_none_has_a_report(tmp_path, read_report):
    home = build(make_home(tmp_path, files={"a.csv": f"{HEADER}{at(0)},{at(90)},4\n"}))
    report = read_report(home)
    assert "The only event began on 1 Jun 2024 and lasted 1.5 hours" in report.text("#summary")
    assert report.tiles("summary")["Customer hours"] == "6"
    assert "simulated" not in report.text("body").lower()

    (home.inbox / "a.csv").unlink()
    emptied = written_report(build(home, accept=True)).read_text(encoding="utf-8")
    assert "No outages to report on" in emptied and "Read 0 rows from 0 files" in emptied

    report = read_report(build(make_home(tmp_path / "header", files={"a.csv": HEADER})))
    assert report.text("h1") == "No outages to report on"
    assert report.sections() == ["summary", "quality"]


@pytest.fixture(scope="module")
def crowded_home(tmp_path_factory):
    """300 territories, and in one of them an event of 20,000 outages with a brief peak."""
    storm = [[at(-50_000 + k), at(-49_900 + k + k % 7 / 10), 1, "Storm", ""] for k in range(20_000)]
    storm[12_345][1:3] = [at(-50_000 + 12_345.5), 1_000_000]
    rows = [
        *storm,
        *events_of("Storm", [30 + number % 50 for number in range(600)]),
        *(row for number in range(299) for row in events_of(f"T{number}", [30])),
    ]
    return build(
        make_home(tmp_path_factory.mktemp("crowded"), SETTINGS, {"a.csv": [TITLES, *rows]})
    )


@pytest.mark.threads
@pytest.mark.slow
def test_thinning_keeps_the_peak_and_is_the_same_every_time(crowded_home):
    with open_published(crowded_home) as database:
        html = render_report(database)
        assert render_report(database) == html
    [storm] = published(crowded_home, "from event_metrics where outage_count = 20000")
    event_number = embedded_rows(html, "worst_events")[0]["event_number"]
    points = [p for p in embedded_rows(html, "curve_points") if p["event_number"] == event_number]
    out = [point["customer_outage_process"] - point["customer_restore_process"] for point in points]
    assert len(points) <= 260
    assert max(out) == storm["peak_customers_out"]
    assert (points[-1]["restore_process"], out[-1]) == (20_000, 0)
    assert 20_000 in [dot["outage_count"] for dot in embedded_rows(html, "event_dots")]
    assert len(html.encode()) < 7e6


def test_a_thinned_report_says_what_it_left_out(crowded_home, read_report):
    report = read_report(crowded_home)
    assert report.page.locator("#territory option").count() == LIMITS["most_territories"]
    assert "the 24 largest of 300 territories" in report.text("#left-out")
    assert "Only the 200 largest are compared" in report.text("#territories")
    assert "The curves are thinned" in report.text("#events")
    assert "of 601 events are drawn" in report.text("#timeline")
    assert "The dots are thinned" in report.text("#sizes")

    assert "the next larger size that it holds, 1,300" in report.plan(1234)
    [row] = published(crowded_home, "from forecasts where outage_count = 1300")
    bound = figure(report.rows("#planner")[0][2])
    assert bound == pytest.approx(row["event_duration_bound_min"] / 60, abs=0.05)
