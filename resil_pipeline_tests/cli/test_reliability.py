"""`resil reliability` and outage_facts, against the same figures from pandas."""

import json
import shutil

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from resil_pipeline.engine.inputs import is_up_to_date
from resil_pipeline.engine.published import open_quietly
from resil_pipeline.errors import Refusal
from resil_pipeline_tests.homes import COLUMNS, ROOT, build, make_home, published, warnings
from resil_pipeline_tests.labelled_homes import (
    FEEDER,
    FEEDERS,
    SERVED,
    classes,
    labelled_home,
    outages,
    with_major_days,
)


@pytest.fixture
def reliability(resil, built_once):
    return lambda *words: resil("reliability", "--home", labelled_home(built_once).root, *words)


def sustained(territory):
    rows = with_major_days(outages().query("territory in @territory"), SERVED).query("minutes > 5")
    return rows.assign(customer_minutes=rows.customers * rows.minutes)


def test_the_figures_to_file_are_those_of_the_last_whole_year(reliability):
    found = {row["territory"]: row for row in json.loads(reliability("--json").out)}
    for name, members in (("North", ["North"]), ("Company", [*SERVED])):
        rows = sustained(members)
        last = rows[rows.year == 2023]
        for basis, kept in (
            ("", last),
            ("_without_major_days", last[last.is_major == 0]),
            ("_without_supply_loss", last[last.cause != "Loss of supply"]),
        ):
            assert [found[name][f"saidi{basis}_min"], found[name][f"saifi{basis}"]] == approx(
                [(kept[each] / kept.served).sum() for each in ("customer_minutes", "customers")]
            )
        saidi = (rows.customer_minutes / rows.served).groupby([classes(rows), rows.year]).sum()
        by_class = saidi.unstack(fill_value=0)
        assert found[name]["saidi_by_class_min"] == approx(by_class[2023].to_dict())
        assert found[name]["five_year_saidi_by_class_min"] == approx(
            by_class.mean(axis=1).to_dict()
        )

    first = reliability("--year", 2021, "--json")
    assert json.loads(first.out)[0]["saidi_by_class_min"]["major_event"] is None
    assert 'No indices in 2021 for "South"' in first.err
    text = reliability("--territory", "North").out
    assert text.startswith("North, 2023: 5,000 customers served")
    assert f"daily SAIDI of {found['North']['major_event_threshold_min']:.2f} minutes" in text


def test_feeders_are_ranked_by_what_their_own_customers_saw(reliability):
    outcome = reliability("--by", FEEDER, "--territory", "North", "--json")
    found = pd.DataFrame(json.loads(outcome.out)).query("basis == 'all'").set_index("label")
    served = FEEDERS.query("territory == 'North'").set_index("label").customers
    minutes = sustained(["North"]).groupby(["Feeder", "year"]).customer_minutes.sum().unstack()
    saidi = minutes.reindex(served.index).fillna(0).div(served, axis=0).rename(str)
    ranks = saidi.rank(ascending=False)
    assert found.saidi_min.to_dict() == approx(saidi[2023].to_dict())
    assert found.saidi_rank.to_dict() == ranks[2023].to_dict()
    assert found.years_among_worst.to_dict() == (ranks <= np.ceil(1.4)).sum(axis=1).to_dict()
    assert 'are not ranked: "14"' in outcome.err and 'with indices: "15"' in outcome.err
    text = reliability("--by", FEEDER, "--territory", "Company").out
    assert "South, 2023" in text and "in the worst tenth in 2 of the last 5 years" in text


@pytest.mark.parametrize(
    ("words", "said"),
    [
        (["--year", 2020], "only for 2021, 2022, 2023"),
        (["--territory", "Nort"], 'nearest names are "North"'),
        (["--by", "town"], "under [customers_served_by]"),
    ],
)
def test_what_cannot_be_answered_is_refused_with_the_remedy(reliability, words, said):
    outcome = reliability(*words)
    assert (outcome.status, outcome.out) == (1, "") and said in outcome.err


def test_a_home_of_an_earlier_release_is_told_to_refresh_and_can_still_be_rerun(resil, tmp_path):
    shutil.unpack_archive(ROOT / "resil_pipeline_tests/released_homes/format_2.zip", tmp_path)
    outcome = resil("reliability", "--home", tmp_path)
    assert outcome.status == 1 and "Refresh them with `resil run`" in outcome.err
    assert (
        "Saves 50,452 customer hours" in resil("rerun", "--home", tmp_path, "--prevent", "50%").out
    )


def test_outage_facts_has_one_flat_row_for_each_outage(built_once):
    facts = pd.DataFrame(
        published(labelled_home(built_once), "from outage_facts order by source_row")
    )
    rows = pd.concat(with_major_days(own, SERVED) for _, own in outages().groupby("territory"))
    rows = rows.sort_index()
    for column, expected in {
        "restored_local": rows.end,
        "year": rows.year,
        "customer_minutes": rows.customers * rows.minutes,
        "is_sustained": rows.minutes > 5,
        "is_major_event_day": rows.is_major == 1,
        "town": rows["City.Town"].replace("", "unknown"),
        FEEDER: rows.Feeder.astype(str),
    }.items():
        assert facts[column].tolist() == expected.tolist(), column


@pytest.mark.slow
def test_a_changed_file_of_customers_is_out_of_date_until_it_is_read(tmp_path, resil):
    settings = f"""timezone = "America/New_York"\n{COLUMNS}[dimensions]\nclass = "Rate"
        [customers_served]\nsystem = 100\n[customers_served_by]\nclass = "rates.csv" """
    rows = "start,end,customers,Rate\n2024-03-10 01:30,2024-03-10 03:30,10,Farm\n"
    home, rates = make_home(tmp_path, settings, {"a.csv": rows}), tmp_path / "rates.csv"
    rates.write_text("label,customers\nFarm,20\n")
    build(home)
    [fact] = published(home, "from outage_facts")
    assert (str(fact["restored_local"]), fact["duration_min"]) == ("2024-03-10 03:30:00", 60)
    own = "select label from reliability_breakdown where dimension = 'class'"
    assert published(home, own) == [{"label": "Farm"}]
    [filed] = json.loads(resil("reliability", "--home", tmp_path, "--json").out)
    assert filed["saidi_by_class_min"]["other"] == 6

    rates.write_text("label,customers\nFarm,many\n")
    with open_quietly(home) as database:
        assert is_up_to_date(home, database) is False
    with pytest.raises(Refusal, match="row 2"):
        build(home, "label_reliability")
    rates.write_text("label,customers,year\nFarm,20,\nFarm,40,2024\nShop,5,\n")
    assert published(build(home), "select label, saidi_min from label_reliability") == [
        {"label": "Farm", "saidi_min": 15},
        {"label": "Shop", "saidi_min": 0},
    ]
    assert '"Shop"' in warnings(home)["labels_have_customers_served"]


def test_predict_caps_customer_hours_and_names_the_nearest_events(resil, built_once):
    home = labelled_home(built_once)
    [largest] = published(
        home, "from event_metrics where territory = 'North' order by outage_count desc limit 1"
    )
    for size in (250, 9000):
        outcome = resil("predict", size, "--territory", "North", "--home", home.root, "--json")
        [row] = json.loads(outcome.out)
        most = SERVED["North"] * row["event_duration_bound_min"] / 60
        assert row["customer_hours_bound"] == approx(most)
        assert f"{largest['started_at']:%Y-%m-%d}, {largest['outage_count']} outages" in outcome.err
