"""Two real storms, against a plain calculation from their files."""

import json

import numpy as np
import pandas as pd
import pytest

from resil_pipeline_tests.homes import resil_here


def report_of(home, territory, start, end, by="town"):
    words = ("--territory", territory, "--from", start, "--to", end, "--by", by, "--json")
    return json.loads(resil_here("storm-report", "--home", home.root, *words).out)


def assert_agrees(report, spans):
    """`spans` has a start, an end, customers and a town for each stretch with a steady count."""

    def out_at(time, own=spans):
        return own.customers[(own.start <= time) & (time < own.end)].sum()

    changes = pd.concat([spans.set_index("start").customers, -spans.set_index("end").customers])
    curve = changes.groupby(level=0).sum().cumsum()
    after = curve[curve.idxmax() :]
    hours = (spans.customers * (spans.end - spans.start).dt.total_seconds()).sum() / 3600
    assert report["customer_hours"] == pytest.approx(hours, rel=1e-9)
    assert report["peak_customers_out"] == curve.max()
    assert pd.Timestamp(report["peak_at"]) == curve.idxmax()
    assert pd.Timestamp(report["last_restored_at"]) == spans.end.max()
    for share in (50, 90, 95, 99):
        reached = after[100 * after <= (100 - share) * curve.max()].index[0]
        minutes = (reached - curve.idxmax()).total_seconds() / 60
        assert report[f"restored_{share}_min"] == pytest.approx(minutes)
    table = pd.DataFrame(report["hours"]).pivot(
        index="at", columns=["dimension", "label"], values="customers_out"
    )
    times = [pd.Timestamp(time) for time in table.index]
    by, worst = report["labels"][0]["dimension"], report["labels"][0]["label"]
    assert list(table["all", "all"]) == list(table[by].sum(axis=1)) == [*map(out_at, times)]
    assert list(table[by, worst]) == [out_at(t, spans[spans.town == worst]) for t in times]


@pytest.mark.parametrize(
    ("by", "header", "settings"),
    [
        ("cause", "Reason.For.Outage", ""),
        pytest.param(
            "town", "City.Town", '[dimensions]\ntown = "City.Town"', marks=pytest.mark.soak
        ),
    ],
)
def test_mecs_storm_of_7_march_2018(by, header, settings, real_data, real_home):
    rows = pd.read_csv(real_data / "massachusetts/outages_2018.csv").drop_duplicates()
    spans = pd.DataFrame(
        {
            "start": pd.to_datetime(rows["Date.Out"] + " " + rows["Time.Out"]),
            "end": pd.to_datetime(rows["Date.In"] + " " + rows["Time.In"]),
            "customers": rows["Original.Number.Customers.Affected"],
            "town": rows[header],
        }
    )[rows["Company.Name"] == "MEC"]
    spans = spans.query("'2018-03-07 12:00' <= start < '2018-03-11' and end > start")
    home = real_home("massachusetts", settings)
    report = report_of(home, "MEC", "2018-03-07 12:00", "2018-03-11", by)
    assert_agrees(report, spans)
    assert report["outage_count"] == len(spans)
    assert report["customers_interrupted"] == spans.customers.sum()
    waits = (spans.end - spans.start) / pd.Timedelta(hours=1)
    assert [row["customers_longer"] for row in report["waits"]] == [
        spans.customers[waits > row["within_hours"]].sum() for row in report["waits"]
    ]


@pytest.mark.soak
def test_bc_hydros_storm_of_19_november_2024(real_data, real_home):
    if not (folder := real_data.parent / "histories/bc_hydro").is_dir():
        pytest.skip("there is no folder of histories beside RESIL_REAL_DATA")
    rows = pd.read_csv(folder / "changes_2024.csv.gz", parse_dates=["start", "end", "updated"])
    rows = rows.sort_values("updated", kind="stable")
    last = rows.groupby("id")[["start", "end", "town"]].last()
    last = last.query("'2024-11-19 21:00Z' <= start < '2024-11-22 06:00Z'")
    seen = rows[rows.end.isna()][["id", "updated", "customers_out"]].join(last, "id", how="inner")
    # The first count holds from the start, and each later one from its poll.
    spans = seen.assign(
        start=seen.updated.where(seen.id.duplicated(), seen.start),
        end=np.minimum(seen.groupby("id").updated.shift(-1).fillna(seen.end), seen.end),
        customers=seen.customers_out,
    ).query("end > start")
    home = real_home("../histories/bc_hydro")
    report = report_of(home, "BC Hydro", "2024-11-19 13:00", "2024-11-21 22:00")
    assert_agrees(report, spans)
    rises = spans.groupby("id").customers.diff().fillna(spans.customers).clip(lower=0)
    assert (report["outage_count"], report["customers_interrupted"]) == (len(last), rises.sum())
    assert (report["peak_customers_out"], report["known_peak_customers_out"]) == (216_047, 191_897)
    assert "may be counted twice" in report["cautions"][0]
