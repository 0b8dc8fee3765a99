"""reliability_breakdown, against the same figures from pandas."""

import pandas as pd
import pytest
from pytest import approx

from resil_pipeline_tests.homes import (
    COLUMNS,
    at,
    build,
    built_rows,
    make_home,
    published,
    warnings,
    working,
)
from resil_pipeline_tests.labelled_homes import (
    ODD_TOWNS,
    SERVED,
    classes,
    labelled_home,
    outages,
    with_major_days,
)

INDICES = ["outage_count", "saidi_min", "saifi", "maifi"]


def by_pandas(rows, labels):
    is_sustained = rows.minutes > 5
    amounts = [
        is_sustained,
        rows.customers * rows.minutes * is_sustained / rows.served,
        rows.customers * is_sustained / rows.served,
        rows.customers * ~is_sustained / rows.served,
    ]
    sums = pd.concat(amounts, axis=1, keys=INDICES).groupby([rows.year, labels]).sum()
    return sums.stack().to_dict()


def stored(home, territory, basis, dimension):
    rows = built_rows(
        home,
        "from reliability_breakdown where territory = ? and basis = ? and dimension = ?",
        *(territory, basis, dimension),
    )
    return {(row["year"], row["label"], index): row[index] for row in rows for index in INDICES}


@pytest.mark.parametrize("territory", ["South", "Company"])
def test_every_basis_and_dimension_is_as_pandas_has_it(built_once, territory):
    rows = outages()
    rows = with_major_days(
        rows if territory == "Company" else rows.query("territory == 'South'"), SERVED
    )
    is_calm, is_own = rows.is_major == 0, rows.cause != "Loss of supply"
    assert rows.is_major.sum() > 0 and rows.is_major.isna().any()
    bases = {
        "all": rows,
        "without_major_days": rows[is_calm],
        "without_supply_loss": rows[is_own],
        "without_both": rows[is_calm & is_own],
    }
    dimensions = {
        "all": pd.Series("all", rows.index),
        "month": rows.start.dt.strftime("%Y-%m"),
        "cause": rows.cause.replace(["", "N/A"], "unknown"),
        "class": classes(rows),
        "town": rows["City.Town"].replace("", "unknown"),
        '<i>feeder\'s $."x"': rows.Feeder.astype(str),
    }
    home = labelled_home(built_once)
    for basis, kept in bases.items():
        for dimension, labels in dimensions.items():
            assert stored(home, territory, basis, dimension) == approx(by_pandas(kept, labels))


def test_a_pool_has_major_days_of_its_own_and_stays_out_of_the_territories_tables(built_once):
    home = labelled_home(built_once)
    own, members = (
        {row["day"] for row in published(home, f"from {table} where is_major_event_day")}
        for table in ("pool_daily_reliability", "daily_reliability")
    )
    assert own == set(with_major_days(outages(), SERVED).query("is_major == 1").day.dt.date)
    assert own != members
    for table in ("reliability_indices", "daily_reliability"):
        assert {row["territory"] for row in published(home, f"from {table}")} == set(SERVED)


def test_steps_count_once_and_what_cannot_be_right_is_left_out_or_warned_of(tmp_path):
    settings = f"""{COLUMNS}territory = "area"\nid = "id"\ncause = "cause"
        [records]\nrepeated_ids = "steps"
        [dimensions]\ntown = "town"\nfeeder = "Fedder"
        [pools]\nBoth = ["A", "B"]\nAll = ["*"]
        [customers_served]\nA = 100\nB = {{ 2023 = 50 }}
        [reliability]\nsupply_causes = ["Grid", "Gird"]"""
    rows = [
        ["start", "end", "customers", "area", "id", "cause", "town"],
        [at(0), at(2), 1, "A", "x", "Grid", "Lee"],
        [at(0), at(60), 10, "A", "x", "Grid", " Lee "],
        [at(0), at(90), 20, "A", "x", "Grid", "Lee"],
        [at(0), at(60), 5, "B", "y", "Wind", "12.0"],
        [at(0), at(60), 5, "C", "z", "Wind", "null"],
        [at(0), at(0), 5, "C", "rejected", "Wind", "Ayer"],
    ]
    home = build(make_home(tmp_path, settings, {"a.csv": rows}), "reliability_breakdown")
    whole = "select territory, basis, outage_count, saidi_min, caidi_min from reliability_breakdown"
    assert working(home, f"{whole} where dimension = 'all'") == [
        ("A", "all", 1, 24, 80),
        ("A", "without_supply_loss", 0, 0, None),
    ]
    labels = "select list(label order by source_row) from outage_labels where dimension = 'town'"
    assert working(home, labels) == [(["Lee", "Lee", "Lee", "12", "unknown"],)]
    said = warnings(home)
    assert '"Fedder"' in said["dimensions_have_labels"]
    assert "town" not in said["dimensions_have_labels"]
    assert '"Gird"' in said["supply_causes_occur"] and "Grid" not in said["supply_causes_occur"]


@pytest.mark.slow
def test_labels_stay_text_in_exports(built_once, resil, tmp_path):
    home = labelled_home(built_once)
    for kind in ("csv", "xlsx"):
        assert resil("export", tmp_path, "--home", home.root, "--format", kind).status == 0
    for table in ("outage_labels", "reliability_breakdown"):
        assert {"'=1+1", *ODD_TOWNS[1:]} < set(pd.read_csv(tmp_path / f"{table}.csv").label)
        sheet = pd.read_excel(tmp_path / "resil.xlsx", table, engine="calamine")
        assert set(ODD_TOWNS) < set(sheet.label)


def test_massachusetts_adds_up_in_every_dimension_and_agrees_with_pandas(
    real_data, real_files, tmp_path
):
    # Round figures of about the right size: the filings do not give the customers served.
    served = {"MEC": 1_300_000, "FG&E": 29_000, "NanECo": 13_000}
    lines = "".join(f'"{name}" = {count}\n' for name, count in served.items())
    settings = (real_data / "massachusetts/resil.toml").read_text(encoding="utf-8")
    settings += (
        f'[dimensions]\ntown = "City.Town"\n[pools]\nAll = ["*"]\n[customers_served]\n{lines}'
    )
    files = {file.name: file.read_bytes() for file in real_files("massachusetts")}
    home = build(make_home(tmp_path, settings, files), "reliability_breakdown")
    indices = built_rows(home, "from reliability_indices")
    parts = pd.DataFrame(built_rows(home, "from reliability_breakdown where not is_pool"))
    sums = parts.groupby(["basis", "dimension", "territory", "year"])[["saidi_min", "saifi"]].sum()
    for basis, infix in (("all", ""), ("without_major_days", "_without_major_days")):
        for dimension in ("all", "month", "cause", "town"):
            for index in ("saidi{}_min", "saifi{}"):
                whole = {
                    (row["territory"], row["year"]): row[index.format(infix)] for row in indices
                }
                assert sums.loc[basis, dimension][index.format("")].to_dict() == approx(
                    {key: value for key, value in whole.items() if value is not None}
                )

    filed = pd.read_csv(home.inbox / "outages_2017.csv", dtype=str).drop_duplicates()
    start, end = (
        pd.to_datetime(filed[f"Date.{side}"] + " " + filed[f"Time.{side}"], format="mixed")
        for side in ("Out", "In")
    )
    rows = pd.DataFrame(
        {
            "year": start.dt.year,
            "minutes": (end - start).dt.total_seconds() / 60,
            "customers": filed["Original.Number.Customers.Affected"].astype(float).fillna(0),
            "served": sum(served[name] for name in filed["Company.Name"].unique()),
        }
    ).query("minutes > 0")
    expected = by_pandas(rows, filed["City.Town"].str.strip().fillna("unknown"))
    found = {
        key: value for key, value in stored(home, "All", "all", "town").items() if key[0] == 2017
    }
    assert len(found) > 600
    assert found == approx(expected)
