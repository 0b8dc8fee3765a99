import re
import shutil
from datetime import datetime

import pytest
from pytest import approx

from resil_pipeline.engine.database import connect
from resil_pipeline.home.folder import Home
from resil_pipeline_tests import outlook_homes
from resil_pipeline_tests.homes import published, resil_here


@pytest.fixture(scope="module")
def export(built_once, tmp_path_factory):
    home = Home(tmp_path_factory.mktemp("export"))
    shutil.copyfile(outlook_homes.storm_export(built_once).published_file, home.published_file)
    with connect(home.published_file) as database:
        database.connection.execute(
            """update outlooks set is_growing = (territory = 'Hamlet');
            delete from estimate_scores;
            insert into estimate_scores by name select 'Riverside' as territory, 'all' as size_band,
                1200 as outage_count, 0.91 as own_kept_share, 2.5 as own_miss_factor,
                0.8 as kept_share, 1.75 as miss_factor"""
        )
    return home


def test_the_report_opens_with_the_outlook_and_draws_the_storm_and_what_is_ahead(
    export, read_report
):
    reader = read_report(export)
    assert reader.sections()[0] == "outlook"
    for name in ("Riverside", "Map", outlook_homes.NEWCOMER):
        reader.choose(name)
        said = resil_here("outlook", "--home", export.root, "--territory", name).out
        said = said.replace(r"\x1b", "\x1b").splitlines()
        assert [
            line for line in (said[0], *said[2:]) if line.strip() not in reader.text("#outlook")
        ] == []
        rows = published(export, "from outlooks where territory = ? order by customers_share", name)
        out = rows[0]["customers_out"]
        *_, (_, last_change), now = reader.points("outlook-chart", "So far")
        assert last_change == out
        assert now == [f"{rows[0]['as_of_local']:%Y-%m-%d %H:%M}", out]
        times, left = zip(*reader.points("outlook-chart", "Time to announce")[1:], strict=True)
        assert list(times) == [f"{row['restored_bound_local']:%Y-%m-%d %H:%M}" for row in rows]
        assert left == approx([0.5 * out, 0.1 * out, 0.01 * out])


def test_the_chosen_territory_decides_what_is_out_now(export, read_report):
    reader = read_report(export)
    reader.choose("valley (pool)")
    assert [row[0] for row in reader.rows("#outlook .scroller >> nth=0 >>")] == [
        "Riverside",
        "Hamlet",
    ]
    reader.choose("Hamlet")
    assert reader.text("#outlook .body p >> nth=0").startswith("Hamlet: ")
    assert re.search(r"\(\d+ (days|years) ago\)", reader.text("#outlook"))
    (start, calm), (rise, _), *_, (now, out) = reader.points("outlook-chart", "So far")
    start, rise, now = map(datetime.fromisoformat, (start, rise, now))
    assert calm <= out / 20 and rise - start < (now - rise) / 5


def test_a_storm_has_one_time_to_announce_and_a_peak_that_agrees_with_it(export, read_report):
    reader = read_report(export)
    reader.choose("Riverside")
    assert "the one under “Out now”" in reader.plan(20) and "within" not in reader.plan(20)
    [now] = published(export, "from outlooks where territory = 'Riverside' limit 1")
    [position] = [i for i, row in enumerate(reader.rows("#worst")) if "ongoing" in row[0]]
    reader.page.select_option("#event", index=position)
    assert reader.points("curves-customers", "Resilience curve")[-1][1] == -now["customers_out"]
    assert reader.points("curves-components", "Resilience curve")[-1][1] == -now["open_outages"]


def test_a_growing_storm_has_an_expected_time_and_none_to_announce(export, read_report):
    reader = read_report(export)
    reader.choose("Hamlet")
    lead, rest = reader.page.locator("#outlook .advice p").all_inner_texts()
    assert lead.startswith("Expect 90%") and rest == "There is no time to announce yet."
    assert reader.points("outlook-chart", "Expected") != []
    assert reader.points("outlook-chart", "Time to announce") == []
    reader.choose("Riverside")
    assert {r[0]: r[-1] for r in reader.rows("#outlook")}["Hamlet"].startswith("None yet")


def test_the_utilitys_own_estimates_stand_beside_ours(export, read_report):
    reader = read_report(export)
    reader.choose("Riverside")
    assert reader.rows("#estimates") == [["At any time", "1,200", "91%", "2.50", "80%", "1.75"]]
    assert "flatters resil" in reader.text("#estimates")
