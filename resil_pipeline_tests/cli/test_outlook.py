import json
import math
import shutil
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from resil_pipeline.cli.outlook_summary import say_outlooks
from resil_pipeline.engine.database import connect
from resil_pipeline.engine.published import open_published
from resil_pipeline.home.folder import Home
from resil_pipeline.results.outlooks import group_outlook
from resil_pipeline_tests import outlook_homes
from resil_pipeline_tests.homes import COLUMNS, at, build, make_home, published, resil_here
from resil_pipeline_tests.outlook_homes import NEWCOMER, ZONE, records, storm_peak

pytestmark = pytest.mark.slow


@pytest.fixture
def whole(built_once):
    return outlook_homes.whole_history(built_once)


@pytest.fixture
def export(built_once):
    return outlook_homes.storm_export(built_once)


def listed(home, *words):
    outcome = resil_here("outlook", "--home", home.root, "--json", *words)
    assert outcome.status == 0, outcome.err
    return json.loads(outcome.out)


def ask(home, *words):
    return {row["territory"]: row for row in listed(home, *words)}


def read(home, *words):
    return resil_here("outlook", "--home", home.root, *words).out


def minutes_until_90(territory, time, town=None):
    out = records().query("territory == @territory and started_at <= @time < restored_at")
    out = out[out.town == town] if town else out
    out = out.sort_values("restored_at")
    done = out[10 * out.customers.cumsum() >= 9 * out.customers.sum()].restored_at.iloc[0]
    return (done - time).total_seconds() / 60


@pytest.mark.parametrize("words", [[], ["--confidence", 0.8, "--customers-share", 0.7]])
def test_a_replay_is_exactly_what_an_export_of_that_time_gave(whole, export, words):
    then = ask(export, *words)
    assert {"Riverside", "Hamlet", NEWCOMER, "Map"} <= then.keys()
    instant = storm_peak().replace(tzinfo=UTC)
    for time in (instant, instant.astimezone(ZoneInfo(ZONE)).replace(tzinfo=None)):
        replayed = ask(whole, "--at", time, *words)
        assert all(row.pop("observed_min") > 0 for row in replayed.values())
        assert replayed == then


@pytest.mark.parametrize(
    "words",
    [
        ["--by", "town"],
        ["--by", "cause"],
        ["--by", "outage"],
        ["--territory", "valley", "--together"],
    ],
)
def test_a_replay_of_any_group_is_what_an_export_of_that_time_gave(whole, export, words):
    then, replayed = listed(export, *words), listed(whole, "--at", f"{storm_peak()}Z", *words)
    assert all(row.pop("observed_min") > 0 for row in replayed)
    for row in (*then, *replayed):
        row.pop("source_row", None)
    assert then and replayed == then


def test_each_town_and_each_outage_has_its_customers_and_what_happened(whole):
    words = ["--territory", "Riverside", "--at", f"{storm_peak()}Z"]
    towns, etrs = (listed(whole, *words, "--by", by) for by in ("town", "outage"))
    as_of = datetime.fromisoformat(towns[0]["as_of"])
    out = records().query("territory == 'Riverside' and started_at <= @as_of < restored_at")
    assert {row["label"]: (row["customers_out"], row["observed_min"]) for row in towns} == {
        town: approx((own.customers.sum(), minutes_until_90("Riverside", as_of, town)))
        for town, own in out.groupby("town")
    }
    assert {row["outage_id"]: (row["customers"], row["observed_min"]) for row in etrs} == {
        str(row.outage_id): approx((row.customers, (row.restored_at - as_of).total_seconds() / 60))
        for row in out.itertuples()
    }
    assert {row["confidence"] for row in etrs} == {0.8}
    assert towns[0]["label"] in read(whole, *words, "--by", "town")
    assert len(read(whole, *words, "--by", "outage").splitlines()) > len(out)


def test_rows_that_are_named_get_the_outlook_of_their_town_or_pool(export):
    [town, *_], [pool] = (
        listed(export, "--by", "town"),
        listed(export, "--territory", "valley", "--together"),
    )
    rows = published(export, "from open_outage_labels where territory in ('Riverside', 'Hamlet')")
    own = [
        row
        for row in rows
        if (row["territory"], row["label"]) == (town["territory"], town["label"])
    ]
    with open_published(export) as database:
        for chosen, expected in ((own, town), (rows, pool)):
            named = [(row["source_file"], row["source_row"]) for row in chosen]
            found = group_outlook(database, named, 0.9, 0.95)
            assert found.open_outages == len(chosen) == expected["open_outages"]
            assert found.remaining_bound_min == expected["remaining_bound_min"]
        assert group_outlook(database, [("no such.csv", 2)], 0.9, 0.95) is None


def test_the_utility_s_estimates_are_scored_beside_the_etrs_of_the_settled_history(whole):
    own = records().query("territory == 'Riverside' and restored_at <= '2025-12-01'")
    own = own[own.started_at > own.started_at.sort_values().iloc[len(own) * 2 // 5]]
    minutes = (own.restored_at - own.started_at).dt.total_seconds() / 60
    trials = pd.DataFrame(published(whole, "from estimate_trials where territory = 'Riverside'"))
    assert sorted(trials.outage_id.astype(int)) == sorted(own.outage_id)
    [score] = published(
        whole, "from estimate_scores where (territory, size_band) = ('Riverside', 'all')"
    )
    assert score["own_kept_share"] == approx((minutes <= 180).mean())
    assert score["own_miss_factor"] == approx(np.exp(np.log((minutes + 30) / 210).abs().mean()))
    assert 0.75 < score["kept_share"] < 0.85
    assert score["miss_factor"] < score["own_miss_factor"]
    etrs = published(whole, "from etr_backtest order by territory, size_band desc")
    assert json.loads(resil_here("scorecard", "--json", "--home", whole.root).out)["etrs"] == etrs
    said = resil_here("scorecard", "--home", whole.root).out.partition("every third hour")[2]
    assert f"{etrs[0]['kept_share']:.0%}" in said and f"{etrs[0]['miss_factor']:.2f}" in said


def test_a_replay_of_polls_with_changing_counts_is_what_the_polls_so_far_gave(tmp_path):
    random = np.random.default_rng(0)
    polls = sorted(
        (at(60 * poll), number, at(60 * first), random.integers(1, 4) * 10)
        for number, first in enumerate(random.integers(0, 1000, 600).tolist())
        for poll in range(first, first + random.integers(1, 12))
    )
    time = at(60 * 900)
    settings = '[columns]\npolled = "polled"\nid = "id"\nstart = "start"\ncustomers = "out"\n'
    whole, export = (
        build(
            make_home(
                tmp_path / name, settings, {"polls.csv": [("polled", "id", "start", "out"), *rows]}
            )
        )
        for name, rows in (("whole", polls), ("export", [row for row in polls if row[0] <= time]))
    )
    [then], [replayed] = ask(export).values(), ask(whole, "--at", time).values()
    out = [row[3] for row in polls if row[0] == time]
    assert (then["open_outages"], then["customers_out"]) == (len(out), sum(out))
    assert then["remaining_bound_min"] and replayed.pop("observed_min")
    assert replayed == then
    keys = ("outage_id", "started_at", "customers", "remaining_bound_min")
    etrs = [
        sorted([row[key] for key in keys] for row in listed(home, "--by", "outage", "--at", time))
        for home in (export, whole)
    ]
    assert etrs[0] == etrs[1] and len(etrs[0]) == len(out)


def test_a_replay_says_what_happened_where_the_records_tell(whole, export):
    words = ["--territory", "Riverside", "--at", f"{storm_peak()}Z"]
    [row] = ask(whole, *words).values()
    as_of = datetime.fromisoformat(row["as_of"])
    assert row["observed_min"] == approx(minutes_until_90("Riverside", as_of))
    assert "What happened: it took" in read(whole, *words)
    assert "do not yet show 90% of these customers restored" in read(export, *words)


def test_the_outlook_counts_who_is_out_and_gives_local_times(export):
    out = records(storm_peak()).query("territory == 'Riverside' and restored_at.isna()")
    row = ask(export)["Riverside"]
    assert (row["open_outages"], row["customers_out"]) == (len(out), out.customers.sum())
    assert published(
        export, "select count(*) as n from open_outages where territory = 'Riverside'"
    ) == [{"n": len(out)}]
    bound = pd.Timestamp(row["as_of"], tz="UTC") + timedelta(minutes=row["remaining_bound_min"])
    local = bound.round("s").tz_convert(ZONE)
    assert row["restored_bound_local"] == local.tz_localize(None).isoformat()
    said, promised = read(export, "--territory", "Riverside"), local.ceil("15min")
    assert f"restored by {promised:%A} {promised.day} {promised:%B, %H:%M %Z} (within " in said
    assert f"(within {math.ceil(row['remaining_bound_min'] / 60)} hours)" in said
    assert " ago)." in said


def test_a_territory_with_little_history_rests_on_the_prior_and_says_so(export):
    found = ask(export)
    assert found[NEWCOMER]["learned_from"] == "prior"
    assert found[NEWCOMER]["remaining_bound_min"] > found[NEWCOMER]["remaining_median_min"] > 0
    assert (found["Hamlet"]["learned_from"], found["Map"]["learned_from"]) == ("prior", "own")
    said = read(export, "--territory", "valley")
    assert "rests on other utilities' storms" in said and "Map" not in said
    assert "\x1b" not in read(export)


def test_trials_are_the_moments_after_the_first_cut_and_the_backtest_scores_them(whole):
    own = records().query("territory == 'Riverside' and restored_at <= '2025-12-01'")
    cut = own.started_at.sort_values().iloc[len(own) * 2 // 5]
    times = pd.date_range(cut.ceil("3h"), "2026-01-01", freq="3h").to_numpy()[:, None]
    counts = ((own.started_at.to_numpy() <= times) & (times < own.restored_at.to_numpy())).sum(1)
    trials = pd.DataFrame(published(whole, "from outlook_trials where territory = 'Riverside'"))
    assert trials.moment_at.tolist() == list(times[counts >= 10, 0])
    assert trials.open_outages.tolist() == counts[counts >= 10].tolist()
    last = trials.iloc[-1]
    assert last.observed_min == approx(minutes_until_90("Riverside", last.moment_at))

    small = np.log(trials[trials.open_outages < 30].filter(like="_min") + 30)
    over = small.observed_min - small.bound_min
    [score] = published(
        whole, "from outlook_backtest where territory = 'Riverside' and size_band = '10-29'"
    )
    assert [score[key] for key in ("moment_count", "coverage", "pinball_loss", "miss_factor")] == (
        approx(
            [
                len(small),
                (over <= 0).mean(),
                np.maximum(0.95 * over, -0.05 * over).mean(),
                np.exp((small.observed_min - small.median_min).abs().mean()),
            ]
        )
    )
    tried = trials[trials.open_outages < 30]
    assert score["bound_factor"] == approx(
        np.exp(np.log(tried.bound_min / tried.observed_min).mean())
    )
    assert score["storm_count"] == tried.moment_at.dt.to_period("W").nunique()

    time = tried.moment_at.iloc[-1]
    is_settled = (
        tried.moment_at + pd.to_timedelta(tried.observed_min, "min")
        <= time.to_period("M").start_time
    )
    held = (over[is_settled] <= 0).sum()
    said = read(whole, "--territory", "Riverside", "--at", f"{time}Z")
    assert f"held in {held} of {is_settled.sum()} past forecasts with 10-29 outages open" in said


def test_the_summary_opens_with_the_worst_territory_and_a_calm_one_has_no_outlook(
    whole, export, capsys
):
    with open_published(export) as database:
        say_outlooks(database)
    lines = capsys.readouterr().out.splitlines()
    assert lines[0].startswith("Expect 90% of the customers out in ")
    assert "nnounce" in lines[2]
    assert any(line.startswith("  Hamlet") for line in lines)
    assert "no customer out" in read(whole, "--territory", "Hamlet")
    assert ask(whole, "--territory", "Hamlet") == {}


def test_what_is_open_and_what_is_said_with_nothing_to_learn_from(tmp_path):
    day = 1440
    settings = (
        f'{COLUMNS}territory = "where"\nid = "id"\n[records]\nrepeated_ids = "steps"\n'
        '[[sources]]\nfiles = "lines.csv"\nterritory = "Lines"\n'
        'columns = { start = "start", end = "end" }\n'
        '[[sources]]\nfiles = "map.csv"\nterritory = "Map"\n'
        'columns = { time = "time", customers_out = "out" }\n'
    )
    files = {
        "outages.csv": [
            ("start", "end", "customers", "where", "id"),
            (at(-14 * day), "", 1000, "Town", "forgotten"),
            (at(1 - 14 * day), "", 7, "Town", "old"),
            (at(-60), "", 20, "Town", "in steps"),
            (at(-60), "", 30, "Town", "in steps"),
            (at(-5), "", 9999999, "Town", "a placeholder"),
            (at(-20 * day), "", 5, "Stale", "forgotten too"),
            (at(-30), at(0), 5, "Calm", "over"),
        ],
        "lines.csv": [("start", "end"), (at(-90), at(-80)), (at(-10), "")],
        "map.csv": [("time", "out"), (at(-30), 9000), (at(-15), 9100), (at(0), 0)],
    }
    home = build(make_home(tmp_path, settings, files))
    keys = ("open_outages", "customers_out", "learned_from", "is_possible_dropout")
    assert {name: [row[key] for key in keys] for name, row in ask(home).items()} == {
        "Town": [2, 57, "prior", False],
        "Lines": [1, None, "prior", False],
        "Map": [None, 0, None, True],
    }
    assert len(published(home, "from open_outages")) == 4
    etrs = {row["outage_id"]: row["customers"] for row in listed(home, "--by", "outage")}
    assert etrs == {"in steps": 50, "old": 7, None: None}
    assert "rests on other utilities" in (said := read(home)) and "may be a dropout" in said
    assert "rests on other utilities" in read(home, "--by", "outage")
    assert "Lines: 1 outage open" in said and "Announce:" not in said


@pytest.mark.parametrize(
    ("words", "status", "message"),
    [
        (["--at", "yesterday"], 2, "Write a time as"),
        (["--at", "0001-01-01 00:00+05:00"], 2, "Write a time as"),
        (["--at", "1999-01-01"], 1, "The records begin after"),
        (["--confidence", "95"], 2, "from 0.5 to 0.99"),
        (["--customers-share", "nan"], 2, "above 0 and at most 1"),
        (["--territory", "Riversid"], 1, "Riverside"),
        (["--by", "twon"], 1, "town"),
        (["--together"], 2, "needs a pool"),
        (["--territory", "mixed", "--together"], 1, "partly from snapshots"),
    ],
)
def test_a_question_with_no_answer_is_refused(export, words, status, message):
    outcome = resil_here("outlook", "--home", export.root, *words)
    assert outcome.status == status and message in outcome.err


@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        ("", {0, 14, 15, 60, 61, 119, 13 * 1440}),
        ("step_min = 15", {0, 14, 15, 60}),
        ("step_min = 120", {0, 14, 15, 60, 61, 119}),
    ],
)
def test_a_reading_has_an_outlook_while_it_holds_or_may_have_dropped_out(
    settings, expected, tmp_path
):
    ages = (0, 14, 15, 60, 61, 119, 13 * 1440, 15 * 1440)
    rows = [("time", "out", "place"), *((at(-age), 2000, age) for age in ages)]
    columns = '[columns]\ntime = "time"\ncustomers_out = "out"\nterritory = "place"\n'
    home = build(make_home(tmp_path, f"{columns}[snapshots]\n{settings}", {"map.csv": rows}))
    assert set(ask(home)) == set(ask(home, "--confidence", "0.9")) == set(map(str, expected))


def test_results_of_an_earlier_release_need_a_refresh(export, tmp_path):
    home = Home(tmp_path)
    shutil.copyfile(export.published_file, home.published_file)
    with connect(home.published_file) as database:
        database.connection.execute("drop table outlooks")
    outcome = resil_here("outlook", "--home", home.root)
    assert outcome.status == 1 and "`resil run`" in outcome.err


def test_the_demo_ends_in_a_storm_under_way(demo_home):
    [row] = ask(demo_home).values()
    assert row["open_outages"] > 100 and row["learned_from"] == "own"
    assert row["remaining_bound_min"] > row["remaining_median_min"] > 120
    assert len(listed(demo_home, "--by", "outage")) == row["open_outages"]
