import json
import shutil

import pytest
from pytest import approx

import resil_pipeline
from resil_pipeline_tests.homes import COLUMNS, ROOT, at, build, make_home, published
from resil_pipeline_tests.labelled_homes import (
    ODD_TOWNS,
    SERVED,
    labelled_home,
    outages,
    with_major_days,
)


@pytest.fixture
def rerun(resil, built_once):
    return lambda *words: resil("rerun", "--home", labelled_home(built_once).root, *words)


def figures(outcome):
    assert outcome.status == 0, outcome.err
    return {row["territory"]: row for row in json.loads(outcome.out)}


def test_no_lever_changes_nothing_and_gives_the_published_figures(rerun, built_once):
    outcome = rerun("--json")
    rows = figures(outcome)
    assert list(rows) == ["North", "South", "Company"]
    assert all(row["before"] == row["after"] for row in rows.values())
    assert rows["North"]["saving_per_year"] is None and "No lever" in outcome.err
    [stored] = published(
        labelled_home(built_once),
        """from (select sum(customer_hours) as customer_hours,
            sum(customers_interrupted) as customers_interrupted,
            max(customer_hours) as worst_event_customer_hours
        from event_metrics where territory = 'North'),
        (select avg(columns('^(saidi.*|saifi)$')) from reliability_indices
        where territory = 'North')""",
    )
    assert rows["North"]["before"] == approx(stored)


def test_preventing_every_outage_leaves_nothing(rerun):
    for row in figures(rerun("--prevent", "100%", "--json")).values():
        assert set(row["after"].values()) == {0}
        assert min(row["before"].values()) > 0


@pytest.mark.parametrize(
    ("shorten", "shortened"),
    [("30min", lambda minutes: (minutes - 30).clip(0)), ("75%", lambda minutes: minutes / 4)],
)
def test_the_levers_act_on_the_selected_outages_alone(rerun, shorten, shortened):
    """Each shortens some outages to exactly five minutes, which are no longer sustained."""
    filters = [f"--where=town={town}" for town in ODD_TOWNS] + ["--where", "cause=Trees"] * 2
    levers = ["--prevent", "50%", "--customers", "-20%", "--shorten", shorten]
    found = figures(rerun(*filters, *levers, "--cost-per-customer-hour", 30, "--json"))["Company"]

    rows = with_major_days(outages(), SERVED)
    is_selected = rows["City.Town"].isin(ODD_TOWNS) & (rows.cause == "Trees")
    customers = rows.customers * is_selected.map({True: 0.4, False: 1})
    minutes = rows.minutes.mask(is_selected, shortened(rows.minutes))
    saifi = customers * (minutes > 5) / rows.served
    hours = customers * minutes / 60
    by_start = rows.sort_values("start").groupby("territory")
    ends = by_start.end.transform(lambda end: end.cummax().shift())
    event = (~(rows.start <= ends.sort_index())).loc[ends.index].groupby(rows.territory).cumsum()
    assert found["selected_outages"] == is_selected.sum()
    assert found["after"] == approx(
        {
            "customer_hours": hours.sum(),
            "customers_interrupted": customers.sum(),
            "worst_event_customer_hours": hours.groupby([rows.territory, event]).sum().max(),
            "saidi_min": (saifi * minutes).sum() / 3,
            "saifi": saifi.sum() / 3,
            "saidi_without_major_days_min": (saifi * minutes)[rows.is_major == 0].sum() / 2,
        }
    )
    years = (rows.end.max() - rows.start.min()).total_seconds() / 86400 / 365.25
    saved = (rows.customers * rows.minutes / 60 - hours).sum()
    savings = rows.customers * rows.minutes / 60 - hours
    assert found["customer_hours_saved_by_year"] == approx(
        savings.groupby(rows.year.astype(str)).sum().to_dict()
    )
    assert found["major_day_share"] == approx(savings[rows.is_major == 1].sum() / saved)
    assert (found["years"], found["saving_per_year"]) == approx((years, 30 * saved / years))


def test_the_text_leads_with_the_saving_and_says_what_to_be_careful_of(rerun):
    words = ["--where", "town=Ayer", "--prevent", "50%", "--cost-per-customer-hour", 10]
    row, text = figures(rerun(*words, "--json"))["North"], rerun(*words).out
    assert text.startswith(f"North: {row['selected_outages']} outages selected in 3.0 years\n")
    assert f"a year, worth {row['saving_per_year']:,.0f}." in text.splitlines()[1]
    by_year = row["customer_hours_saved_by_year"].values()
    assert f"from {min(by_year):,.0f} in 202" in text and f"to {max(by_year):,.0f} in 202" in text
    assert f"{row['major_day_share']:.0%} of it comes from" in text
    assert 'is also written "AYER"' in text and "The records of South cover only 2.0" in text
    text = rerun("--where", "month=2021-03", "--customers", "+10%").out
    assert "  Adds " in text and 'No outage is selected in "South"' in text


@pytest.mark.parametrize(
    ("words", "said"),
    [
        (["--where", "town=Lee", "--where", "town=Le"], 'The nearest labels are "Lee"'),
        (["--where", "town=' or true --"], "No outage has the town"),
        (["--where", "town=\udcff"], "No outage has the town"),
        (["--where", "twon=Lee"], 'no dimension "twon", only "town"'),
        (["--where", "month=2021-03", "--territory", "South"], "No outage has the month"),
        (["--territory", "Nort"], 'nearest names are "North"'),
    ],
)
def test_a_filter_that_matches_nothing_is_an_error_with_the_nearest_label(rerun, words, said):
    outcome = rerun(*words, "--prevent", "50%")
    assert (outcome.status, outcome.out) == (1, "")
    assert said in outcome.err


@pytest.mark.parametrize(
    "words",
    [
        *(["--prevent", share] for share in ("0.5", "101%", "-5%", "nan%", "30min")),
        *(["--shorten", amount] for amount in ("30", "-20%", "-30min", "120%")),
        ["--customers", "-101%"],
        *(["--cost-per-customer-hour", cost] for cost in ("-1", "nan", "inf")),
        ["--where", "Lee"],
    ],
)
def test_wrong_usage_is_status_2(resil, words):
    assert resil("rerun", *words).status == 2


@pytest.mark.slow
def test_what_cannot_be_rerun_is_said(resil, tmp_path):
    settings = f"""{COLUMNS}cause = "cause"\nid = "id"\n[records]\nrepeated_ids = "steps"
        [pools]\nAll = ["*"]
        [[sources]]\nfiles = "map.csv"\nterritory = "Map"
        columns = {{ time = "time", customers_out = "out" }}"""
    files = {
        "a.csv": [
            ["start", "end", "customers", "cause", "id"],
            [at(0), at(60), 4, "Wind", "x"],
            [at(0), at(90), "", "Wind", "x"],
            [at(-9), at(51), 2, "Ice", "y"],
            [at(80), "", 2, "Wind", "z"],
        ],
        "map.csv": [["time", "out"], [at(0), 5], [at(15), 0]],
    }
    home = ["rerun", "--home", build(make_home(tmp_path, settings, files)).root]
    outcome = resil(*home, "--shorten", "2h", "--json")
    [row] = figures(outcome).values()
    assert (row["selected_outages"], row["after"]["customer_hours"]) == (2, 0)
    assert row["before"]["saidi_min"] is None and row["major_day_share"] is None
    assert "leave out the outages that are still out (1)" in outcome.err
    for words in ('No rerun for "All", "Map"', "extrapolation", "33% of the selected records"):
        assert words in outcome.err
    assert resil(*home, "--territory", "Map").status == 1
    assert (
        "no outage has one of every"
        in resil(*home, "--where=cause=Ice", "--where=month=2024-06").err
    )


def test_a_home_of_an_earlier_release_is_told_to_refresh(resil, tmp_path):
    shutil.unpack_archive(ROOT / "resil_pipeline_tests/released_homes/format_1.zip", tmp_path)
    outcome = resil("rerun", "--home", tmp_path)
    assert outcome.status == 1 and "`resil run`" in outcome.err


def test_the_api_gives_the_commands_figures(rerun, built_once):
    home, feeder = labelled_home(built_once).root, '<i>feeder\'s $."x"'
    where = {"town": ["Ayer", "<b>"], feeder: 7}
    with pytest.warns(UserWarning, match="also written"):
        frame = resil_pipeline.rerun(
            home=home, territory="North", where=where, prevent=0.5, shorten="30min"
        )
    words = ["--where=town=Ayer", "--where=town=<b>", f"--where={feeder}=7", "--prevent=50%"]
    row = figures(rerun(*words, "--shorten=30min", "--json"))["North"]
    for side in ("before", "after"):
        assert {key: frame[f"{key}_{side}"].item() for key in row[side]} == row[side]
    assert frame.saving_per_year.isna().all() and frame.saving_per_year.dtype == float
    for mistake in ({"prevent": 50}, {"where": {"town": []}}):
        with pytest.raises(ValueError, match=r"prevent must be|no label"):
            resil_pipeline.rerun(home=home, **mistake)
