"""The pipeline against values computed separately from the same real files."""

import json

import pandas as pd
import pytest
from pytest import approx

from resil_pipeline_tests.homes import (
    build,
    built_rows,
    copied,
    make_home,
    published,
    warnings,
    working,
)

TOTALS = """
    select territory, count(*) as events, sum(outage_count) as outages,
        count(*) filter (outage_count >= 2) as events_of_2_or_more,
        max(outage_count) as largest_outage_count,
        sum(customers_interrupted) as customers_interrupted, sum(customer_hours) as customer_hours,
        max(peak_customers_out) as peak_customers_out
    from event_metrics group by all
"""
CAP = "[events]\ncap_hours = 3\n"


@pytest.fixture
def expected(real_data):
    return lambda publisher: json.loads((real_data / publisher / "expected.json").read_bytes())


@pytest.fixture
def changed(real_home, tmp_path):
    """A publisher's home, with these tables built again after a change of settings."""

    def get(publisher, more_settings, *tables):
        home = copied(real_home(publisher), tmp_path / "home")
        with home.config_file.open("a", encoding="utf-8") as file:
            file.write(more_settings)
        return build(home, *tables)

    return get


def assert_totals(found, wanted):
    for name, value in wanted.items():
        assert found[name] == (approx(value, rel=1e-4) if name == "customer_hours" else value), name


def assert_territories(home, wanted):
    found = {row["territory"]: row for row in built_rows(home, TOTALS)}
    assert found.keys() == wanted.keys()
    for territory in wanted:
        assert_totals(found[territory], wanted[territory])


@pytest.mark.parametrize(
    "publisher", ["massachusetts", "bc_hydro", "aneel", "ausgrid", "cpuc", "bpa", "doe"]
)
def test_rows_and_territory_totals(publisher, real_home, expected):
    home, wanted = real_home(publisher), expected(publisher)
    assert published(home, "select count(*) as n from raw_outages") == [{"n": wanted["rows"]}]
    assert published(home, "select count(*) as n from validated_outages") == [
        {"n": wanted["validated"]}
    ]
    assert_territories(home, wanted["territories"])
    assert published(home, "from rejected_outages where is_implausible") == []
    assert len(published(home, "from doubtful_outages")) <= 10


def test_massachusetts_reasons_and_its_missing_year(real_home, expected):
    home = real_home("massachusetts")
    reasons = published(home, "select reason, count(*) as n from rejected_outages group by 1")
    assert {row["reason"]: row["n"] for row in reasons} == expected("massachusetts")["rejected"]
    assert published(home, "select territory, silent_days from record_gaps") == [
        {"territory": "MEC", "silent_days": 365}
    ]


@pytest.mark.parametrize("territory", ["MEC", "FG&E"])
def test_massachusetts_in_detail(territory, real_home, expected):
    home, wanted = real_home("massachusetts"), expected("massachusetts")["detail"][territory]

    def rows(table, rest=""):
        return published(home, f"from {table} where territory = ? {rest}", territory)

    fits = {row["quantity"]: row for row in rows("fitted_coefficients")}
    assert len(fits) == 8
    for measure in ("first_restore_delay", "customers"):
        for name in (f"{measure}_mean", f"{measure}_sd"):
            assert fits[name]["constant"] == approx(wanted[name], rel=1e-4)
    assert {fit["supported_outage_count"] for fit in fits.values()} == {
        wanted["supported_outage_count"]
    }
    for name, best in wanted["fit_rmse"].items():
        assert fits[name]["rmse"] <= best * 1.005
    for size, figures in wanted["process_statistics"].items():
        [row] = rows("process_statistics", f"and outage_count = {size}")
        assert {name: row[name] for name in figures} == approx(figures, rel=1e-4)
    for size, minutes in wanted["restore_duration_mean_min"].items():
        [row] = rows("resilience_metrics", f"and outage_count = {size}")
        assert row["restore_duration_mean_min"] == approx(minutes, rel=0.02)
    overlaps = [
        r["overlap_fraction"] for r in rows("event_metrics", "and outage_count between 10 and 20")
    ]
    assert sum(overlaps) / len(overlaps) == approx(
        wanted["mean_overlap_fraction_10_to_20"], rel=1e-4
    )
    [largest] = rows("event_metrics", "order by outage_count desc limit 1")
    assert str(largest["started_at"]) == wanted["largest_event"].pop("started_at")
    assert {name: largest[name] for name in wanted["largest_event"]} == approx(
        wanted["largest_event"], rel=1e-4
    )


@pytest.mark.parametrize(
    ("publisher", "key", "settings"),
    [
        pytest.param("massachusetts", "with_cap_hours_3", CAP, marks=pytest.mark.soak),
        ("massachusetts", "with_simultaneous_net", '[events]\nsimultaneous = "net"'),
        pytest.param("bc_hydro", "with_cap_hours_3", CAP, marks=pytest.mark.soak),
        ("bc_hydro", "with_cap_hours_3_within_km_16", f"{CAP}within_km = 16"),
        ("aneel", "with_repeated_ids_steps", '[records]\nrepeated_ids = "steps"'),
    ],
)
def test_other_ways_to_form_events(publisher, key, settings, changed, expected):
    home, wanted = changed(publisher, settings, "event_metrics"), expected(publisher)
    assert_territories(home, wanted[key])
    plain = wanted["territories"].items()
    assert_territories(home, {name: {"customer_hours": t["customer_hours"]} for name, t in plain})


def test_a_pool_and_the_reliability_indices(changed, expected):
    settings = '[pools]\nall = ["*"]\n[customers_served]\n"FG&E" = 30000'
    home = changed("massachusetts", settings, "process_statistics", "reliability_indices")
    wanted = expected("massachusetts")
    figures = wanted["with_a_pool_of_all_three"]["process_statistics"]["5"]
    [row] = built_rows(home, "from process_statistics where is_pool and outage_count = 5")
    assert {name: row[name] for name in figures} == approx(figures, rel=1e-4)
    years = {str(row["year"]): row for row in built_rows(home, "from reliability_indices")}
    assert years.keys() == wanted["reliability_FG&E_with_30000_served"].keys()
    for year, figures in wanted["reliability_FG&E_with_30000_served"].items():
        assert {name: years[year][name] for name in figures} == approx(figures, rel=1e-4)
        assert not years[year]["is_partial_year"]
    assert years["2013"]["major_event_threshold_min"] is None


def test_energy_not_served(real_home, expected):
    [row] = published(
        real_home("doe"), "select sum(energy_not_served_mwh) as mwh from event_metrics"
    )
    assert row["mwh"] == approx(expected("doe")["energy_not_served_mwh"], rel=1e-4)


def test_transmission_has_component_metrics_and_no_customer_ones(real_home):
    [row] = published(real_home("bpa"), "from resilience_metrics where outage_count = 5")
    assert row["restore_duration_bound_min"] > row["restore_duration_mean_min"] > 0
    assert row["customer_hours_mean"] is None


@pytest.mark.parametrize("publisher", ["eaglei_cook", "eaglei_illinois"])
def test_snapshots(publisher, real_home, expected):
    [totals] = published(real_home(publisher), TOTALS.replace("territory, ", ""))
    assert_totals(totals, expected(publisher))


@pytest.mark.parametrize(("publisher", "name"), [("aneel", "CEA"), ("bc_hydro", "Lower Mainland")])
def test_a_swallowing_event_is_named_with_its_outages_and_a_setting(publisher, name, changed):
    home = changed(publisher, "", "raw_outages")
    message = warnings(home)["no_event_swallows_the_history"]
    [(file, row)] = working(
        home,
        "select source_file, source_row from validated_outages where territory = ? "
        "order by restored_at - started_at desc limit 1",
        name,
    )
    assert name in message
    assert f"{file} row {row} " in message
    assert "cap_hours" in message


def test_cook_county_with_its_dropouts_bridged(real_home, tmp_path):
    home = copied(real_home("eaglei_cook"), tmp_path / "home")
    assert "feeds_do_not_drop_out" in warnings(home)
    settings = home.config_file.read_text(encoding="utf-8")
    home.config_file.write_text(settings.replace("[snapshots]", "[snapshots]\ndropout_min = 60"))
    [totals] = built_rows(build(home, "event_metrics"), TOTALS)
    assert (totals["events"], totals["customers_interrupted"]) == (1136, 1_467_149)
    assert totals["customer_hours"] == approx(12_196_547.25)


def test_lines_that_are_out_for_years_still_count(real_data, real_files, tmp_path):
    given = (real_data / "bpa/resil.toml").read_text(encoding="utf-8")
    with_planned_work = given.replace('["Plan"]', "[]")
    home = make_home(
        tmp_path, with_planned_work, {f.name: f.read_bytes() for f in real_files("bpa")}
    )
    query = "select max(date_sub('day', started_at, restored_at)) from validated_outages"
    assert working(build(home, "validated_outages"), query) == [(836,)]


@pytest.mark.soak
def test_slips_in_massachusetts_move_its_indices_by_their_rows_at_most(changed):
    home = changed("massachusetts", '[customers_served]\n"FG&E" = 30000')
    query = "select saidi_min, saifi from reliability_indices order by year"
    before, file = working(home, query), max(home.inbox.iterdir())
    rows = pd.read_csv(file, dtype=str, keep_default_na=False)
    is_small = (rows["Company.Name"] == "FG&E") & (
        rows["Original.Number.Customers.Affected"] == "1"
    )
    one, other = rows.index[is_small][:2]
    rows.loc[one, "Date.In"] = "6/1/2052"
    rows.loc[other, "Original.Number.Customers.Affected"] = "9999999"
    cut_off = rows.sort_values("Date.Out", key=pd.to_datetime).head(len(rows) * 3 // 4)
    for export, warning in [(rows, "no_row_is_implausible"), (cut_off, "no_file_is_held")]:
        export.to_csv(file, index=False)
        after = working(build(home, "reliability_indices"), query)
        assert after == [approx(year, rel=1e-3) for year in before]
        assert warning in warnings(home)
