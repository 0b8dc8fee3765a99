import json
import threading
from datetime import timedelta
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
from playwright.sync_api import expect

from resil_pipeline.home.settings_file import load_config
from resil_pipeline.results.storm_words import by
from resil_pipeline.storm.curve_picture import curve_picture
from resil_pipeline.storm.figures import load_figures
from resil_pipeline.storm.finder import estimate_fault, outage_rows
from resil_pipeline.storm.outage_map import outage_map, read_outline
from resil_pipeline.storm.page import render_page
from resil_pipeline_tests.homes import at, build_storm, make_home, write_file
from resil_pipeline_tests.storm.storms import HEADER, ODD_TOWN, SETTINGS, STORM, export, promise

PHONE, WALL = {"width": 360, "height": 740}, {"width": 1920, "height": 1080}
SQUARE = {"type": "Polygon", "coordinates": [[[-72, 42], [-71.9, 42], [-71.9, 42.1], [-72, 42]]]}


def outage(n, **own):
    return {
        "outage_id": f"N{n}",
        "territory": "system",
        "timezone": "UTC",
        "customers": n,
        "as_of": at(0),
        "expected_at": at(600 + n),
        "bound_at": at(900 + n),
        "estimate_at": None,
        "crew_stage": None,
        "latitude": 40 + n % 101 / 100,
        "longitude": n % 199 / 100,
        "labels": {"town": f"Town {n % 500}"},
    } | own


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    """With crews, estimates, an outline, customers served, and a promise that was revised."""
    more = 'crew = "crew"\nestimate = "estimate"\n[crew_stages]\non_site = ["On Site"]\n[records]'
    settings = "expect_every_min = 5\n" + SETTINGS.replace("[records]", more)
    settings += 'outline = "map.geojson"\n[customers_served_by]\ntown = "towns.csv"'
    said = {"S1": ["on site", at(30)], "S2": ["ON SITE", at(5000)], "S3": ["New", at(61)]}
    rows = [[*row, *said.get(row[0], [None, None])] for row in export(60)]
    home = make_home(
        tmp_path_factory.mktemp("page"),
        settings,
        {"oms.csv": [[*HEADER, "crew", "estimate"], *rows]},
    )
    write_file(home.root / "map.geojson", json.dumps(SQUARE))
    write_file(home.root / "towns.csv", "label,customers\nBarre,4000\n")
    promise(home, 60, 100, STORM)
    promise(home, 60, 20_000, STORM)
    build_storm(home)
    return home


def rendered(home, figures):
    return render_page(load_config(home.config_file), figures, frozenset())


@pytest.fixture
def open_page(browser, home):
    pages, faults = [], []

    def opened(address, viewport=PHONE):
        pages.append(page := browser.new_page(viewport=viewport))
        page.on("pageerror", lambda error: faults.append(error))
        page.clock.install(time=load_figures(home).checked_at + timedelta(minutes=5, seconds=5))
        page.goto(address)
        return page

    yield opened
    for page in pages:
        page.close()
    assert faults == []


@pytest.fixture
def server():
    """Gives the last of `replies`, each a status and a page."""

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            status, text = replies[-1]
            self.send_response(status)
            self.send_header("Content-Type", "text/html")
            self.end_headers()
            self.wfile.write(text.encode())

    replies = []
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as running:
        threading.Thread(target=running.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{running.server_port}/", replies
        running.shutdown()


def test_the_wall_shows_the_storm_without_scrolling_and_the_dispatcher_has_a_list(home, open_page):
    page = open_page((home.storm_folder / "index.html").as_uri(), WALL)
    wall = page.locator("#wall")
    assert wall.evaluate("wall => wall.getBoundingClientRect().bottom") <= WALL["height"]
    for words in ("2,000", "2 on site, 0 on the way", "1,000 25%", "other utilities' storms"):
        expect(wall).to_contain_text(words)
    expect(page.locator(".promise")).to_contain_text(["On track"])
    expect(page.locator(".promise")).to_contain_text("90% of those out Sat 01:00")
    town = load_figures(home).labels[0]
    late = page.locator(".towns tr", has_text=town.name).locator(".could-be").inner_text()
    assert late[-5:] == by(town.bound_at)[-5:]
    assert page.locator(".ahead").get_attribute("d").count("L") > 3
    assert page.locator(".map path").get_attribute("d").startswith("M")
    expect(page.locator(".map .last")).to_have_count(0)
    amiss = {text.split()[0]: text for text in page.locator("#amiss tr").all_inner_texts()}
    assert "Passed" in amiss["S1"] and "On site" in amiss["S1"] and "Missing" in amiss["S4"]
    assert "Too early" in amiss["S3"] and "No crew yet" in amiss["S3"] and "S2" not in amiss


def test_a_stale_page_gives_no_good_news(home, open_page, tmp_path):
    figures = load_figures(home)
    figures.territories[0].moved_min = -360
    page = open_page(write_file(tmp_path / "index.html", rendered(home, figures)).as_uri())
    expect(page.locator("#age")).to_have_text("Updated 5 minutes ago")
    expect(page.locator("#stale")).to_be_hidden()
    expect(page.locator("#wall")).to_contain_text("6 hours earlier")
    page.clock.fast_forward("11:00")
    expect(page.locator("#stale")).to_contain_text("This page is stale")
    expect(page.locator(".promise")).to_contain_text("Cannot be judged now")
    assert not any(w in page.locator("#wall").text_content() for w in ("On track", "hours earlier"))
    page.locator("#amiss tr").last.scroll_into_view_if_needed()
    expect(page.locator("#stale")).to_be_in_viewport()


def test_on_a_phone_every_town_and_outage_of_the_largest_storm_is_found(home, open_page, tmp_path):
    figures, outages = load_figures(home), [outage(n) for n in range(7000, 0, -1)]
    outages[-1]["labels"] = {"town": ODD_TOWN}
    figures.outages, figures.outage_map = (
        outage_rows(outages, True),
        outage_map(outages, "town", [], set()),
    )
    names = [*(f"Town {n}" for n in range(499)), "Peñasco"]
    figures.labels = [figures.labels[0].model_copy(update={"name": name}) for name in names]
    file = write_file(tmp_path / "index.html", rendered(home, figures))
    assert file.stat().st_size < 500_000
    page = open_page(file.as_uri())
    assert page.evaluate("document.documentElement.scrollWidth") == PHONE["width"]
    search = page.get_by_label("Find an outage")
    search.fill("n1")
    expect(page.locator("#found tr").first).to_contain_text(ODD_TOWN)
    page.get_by_role("button", name="Show all 1,111").click()
    expect(page.locator("#found tr")).to_have_count(1111)
    search.fill("penasco")
    expect(page.locator("#places tr")).to_contain_text(["Peñasco"])
    expect(page.locator("#places [data-header='90% expected back']")).to_contain_text("Jun")


def test_a_failed_reload_keeps_the_figures_and_a_good_one_the_readers_place(
    home, open_page, server
):
    (address, replies), figures = server, load_figures(home)
    replies.append((200, before := rendered(home, figures)))
    page = open_page(address)
    page.get_by_label("Find an outage").press_sequentially("s")
    page.locator("#found-list").evaluate("list => list.scrollTop = 300")
    for failure in (
        (503, before),
        (200, "<p>Log in"),
        (200, before[: before.index('id="lists"') + 90]),
    ):
        replies.append(failure)
        page.evaluate("document.getElementById('unreachable').hidden = true")
        page.clock.fast_forward("01:00")
        expect(page.locator("#unreachable")).to_be_visible()
        expect(page.locator(".count")).to_have_text("2,000")
    figures.territories[0].count = 1234
    replies.append((200, rendered(home, figures)))
    page.clock.fast_forward("01:00")
    expect(page.locator(".count")).to_have_text("1,234")
    expect(page.locator("#unreachable")).to_be_hidden()
    expect(page.get_by_label("Find an outage")).to_be_focused()
    assert page.locator("#found-list").evaluate("list => list.scrollTop") == 300


def test_a_page_that_was_opened_as_a_file_outlives_its_absence(home, open_page, tmp_path):
    figures = load_figures(home)
    file = write_file(tmp_path / "index.html", rendered(home, figures))
    page = open_page(file.as_uri())
    file.unlink()
    page.clock.run_for("01:21")
    expect(page.locator("#unreachable")).to_be_visible()
    figures.territories[0].count = 1234
    write_file(file, rendered(home, figures))
    page.clock.run_for("00:41")
    expect(page.locator(".count")).to_have_text("1,234")


def test_far_outages_do_not_squeeze_the_map_and_the_last_are_marked_only_on_evidence():
    outages = [outage(n) for n in range(1, 200)]
    outages += [outage(1, latitude=47.0, longitude=-6.0)] * 8
    drawn = outage_map(outages, "town", [], {"system"})
    assert drawn["outside_count"] == 8
    assert max(x for x, *_ in drawn["dots"]) - min(x for x, *_ in drawn["dots"]) > 500
    large = outage(1, latitude=47.0, longitude=-6.0, customers=1200)
    assert outage_map([*outages[:199], large], "town", [], set())["outside_count"] == 0
    assert "last" in {mark for *_, mark in drawn["dots"]}
    assert "last" not in {mark for *_, mark in outage_map(outages, "town", [], set())["dots"]}


def test_no_outage_is_marked_as_late_in_a_town_that_is_expected_back_first(home):
    outages = [outage(n, labels={"town": "Ash" if n > 90 else "Elm"}) for n in range(1, 101)]

    def marks(**minutes):
        town = load_figures(home).labels[0]
        towns = [
            town.model_copy(update={"name": name, "expected_at": at(minute)})
            for name, minute in minutes.items()
        ]
        return {mark for *_, mark in outage_map(outages, "town", [], {"system"}, towns)["dots"]}

    assert "last" in marks(Ash=700, Elm=650) and "last" not in marks(Ash=650, Elm=700)


def test_in_a_storms_tail_the_curve_leaves_out_the_peak_but_names_it(home):
    lead = load_figures(home).territories[0]
    lead.curve = [(-3000, 0), (-2000, 90_000), (-600, 4000), (0, lead.count)]
    picture = curve_picture(lead)
    assert (picture["peak"], picture["top"], picture["is_cut"]) == (90_000, 4000, True)
    assert picture["expected"].split("L")[0].endswith(" 50.0")


@pytest.mark.parametrize(
    ("minutes", "fault"),
    [(None, "Missing"), (0, "Passed"), (299, "Too early"), (301, ""), (9000, "")],
)
def test_an_estimate_is_amiss_if_it_leaves_under_half_of_the_expected_time(minutes, fault):
    estimate = None if minutes is None else at(minutes)
    assert estimate_fault(outage(0, estimate_at=estimate)) == fault


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (None, "no such file"),
        ("<kml>", "not GeoJSON"),
        ('{"type": "Point", "coordinates": [1, 2]}', "no lines"),
        ('{"coordinates": [[500000, 4000000], [1, 1]]}', "not longitudes"),
    ],
)
def test_an_outline_that_cannot_be_drawn_says_why(text, cause, tmp_path):
    file = tmp_path / "map.geojson"
    if text:
        file.write_text(text, encoding="utf-8")
    with pytest.raises(ValueError, match=cause):
        read_outline(file)
