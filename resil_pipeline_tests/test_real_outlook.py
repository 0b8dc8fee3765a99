"""The outlook's promises, held against real records."""

import json

import pandas as pd
import pytest

from resil_pipeline_tests.homes import ROOT, build, make_home, published, resil_here

SCORES = """
    select
        size_band,
        sum(moment_count) as moments,
        weighted_avg(coverage, moment_count) as coverage,
        weighted_avg(pinball_loss, moment_count) as loss
    from outlook_backtest
    group by rollup (size_band)
    order by size_band nulls first
"""


LARGE = [pytest.param(name, marks=pytest.mark.soak) for name in ("lge_ku", "hydro_quebec")]


@pytest.mark.parametrize("publisher", ["massachusetts", *LARGE])
def test_the_bound_holds_and_is_tighter_than_a_plain_regression(real_home, real_data, publisher):
    plain = json.loads((real_data / "outlook_reference.json").read_text())[publisher]["ridge"]
    home = real_home(publisher)
    whole, *bands = published(home, SCORES)
    assert 0.93 <= whole["coverage"] <= 0.98
    assert min(band["coverage"] for band in bands) >= 0.9
    assert whole["loss"] < plain["all"]["loss"]
    assert whole["moments"] > 0.95 * plain["all"]["moments"]


def test_in_large_storms_the_bound_holds_and_is_of_use(real_home):
    query = "from outlook_backtest where territory = 'MEC' and size_band = '100+'"
    [score] = published(real_home("massachusetts"), query)
    assert score["coverage"] >= 0.93
    assert score["bound_factor"] <= 2.6 and score["miss_factor"] <= 1.55


def test_the_docs_show_the_current_figures_for_snapshots(real_home):
    [score] = published(real_home("eaglei_cook"), "from outlook_backtest")
    row = (
        "| {moment_count} | {coverage:.1%} | {pinball_loss:.3f} | {bound_factor:.2f} | "
        "{miss_factor:.2f} |"
    )
    assert row.format(**score) in (ROOT / "docs" / "outlook.md").read_text(encoding="utf-8")


@pytest.mark.soak
def test_an_export_in_the_storm_of_march_2018_gives_the_replay_of_that_hour(
    real_home, real_data, real_files, tmp_path
):
    time, files = "2018-03-08 09:00", {}
    for file in real_files("massachusetts"):
        rows = pd.read_csv(file, dtype=str, keep_default_na=False)
        began, ended = (
            pd.to_datetime(rows[f"Date.{end}"] + " " + rows[f"Time.{end}"], errors="coerce")
            for end in ("Out", "In")
        )
        rows.loc[ended > time, ["Date.In", "Time.In"]] = ""
        files[f"{file.name.partition('.')[0]}.csv"] = rows[began <= time].to_csv(index=False)
    settings = (real_data / "massachusetts" / "resil.toml").read_text(encoding="utf-8")
    export = build(make_home(tmp_path, settings, files))

    question = ["outlook", "--json", "--territory", "MEC", "--home"]
    [then] = json.loads(resil_here(*question, export.root).out)
    [replayed] = json.loads(
        resil_here(*question, real_home("massachusetts").root, "--at", time).out
    )
    assert (then["open_outages"], then["customers_out"]) == (907, 234_480)
    assert round(replayed.pop("observed_min") / 60) == 47
    assert replayed == then
