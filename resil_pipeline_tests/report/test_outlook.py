import shutil

import pytest
from pytest import approx

from resil_pipeline.home.folder import Home
from resil_pipeline_tests import outlook_homes
from resil_pipeline_tests.homes import published, resil_here


@pytest.fixture
def export(built_once, tmp_path):
    home = Home(tmp_path)
    shutil.copyfile(outlook_homes.storm_export(built_once).published_file, home.published_file)
    return home


def test_the_report_opens_with_the_outlook_and_draws_the_storm_and_what_is_ahead(
    export, read_report
):
    reader = read_report(export)
    assert reader.sections()[0] == "outlook"
    for name in ("Riverside", "Map", outlook_homes.NEWCOMER):
        reader.page.select_option("#outlook-territory", label=name)
        said = resil_here("outlook", "--home", export.root, "--territory", name).out.splitlines()
        assert [line for line in said[1:] if line.strip() not in reader.text("#outlook")] == []
        rows = published(export, "from outlooks where territory = ? order by customers_share", name)
        out = rows[0]["customers_out"]
        *_, (_, last_change), now = reader.points("outlook-chart", "So far")
        assert last_change == out
        assert now == [f"{rows[0]['as_of_local']:%Y-%m-%d %H:%M}", out]
        times, left = zip(*reader.points("outlook-chart", "95% bound")[1:], strict=True)
        assert list(times) == [f"{row['restored_bound_local']:%Y-%m-%d %H:%M}" for row in rows]
        assert left == approx([0.5 * out, 0.1 * out, 0.01 * out])


def test_the_worst_tested_storm_is_replayed_against_what_happened(demo_home, read_report):
    reader = read_report(demo_home)
    [worst] = published(
        demo_home,
        "from outlook_trials where territory = 'Riverside' order by customers_out desc limit 1",
    )
    time = f"{worst['moment_at']:%Y-%m-%d %H:%M}"
    assert [time, worst["customers_out"]] in reader.points("replay-backlog", "Customers out")
    took, bound = (
        dict(reader.points("replay-chart", name))[time] for name in ("What happened", "95% bound")
    )
    assert took / bound == approx(worst["observed_min"] / worst["bound_min"], rel=1e-3)
    reader.page.select_option("#replayed-storm", index=1)
    assert time not in dict(reader.points("replay-chart", "Expected"))
