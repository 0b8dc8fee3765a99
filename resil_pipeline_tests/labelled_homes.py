"""A company of two territories, with towns, causes and storms, and its rows for pandas."""

import numpy as np
import pandas as pd

from resil_pipeline_tests.homes import COLUMNS, build, make_home
from resil_pipeline_tests.report.reader import written_report

ODD_TOWNS = ["=1+1", "<b>", "'; drop table events; --"]
SERVED = {"North": 5000, "South": 800}
SETTINGS = f"""{COLUMNS}territory = "territory"
cause = "cause"
[dimensions]
town = "City.Town"
"<i>feeder's $.\\"x\\"" = "Feeder"
[pools]
Company = ["*"]
[customers_served]
North = {SERVED["North"]}
South = {SERVED["South"]}
[reliability]
supply_causes = ["loss of SUPPLY"]
planned_causes = ["animal"]
[customers_served_by]
"<i>feeder's $.\\"x\\"" = "feeders.csv"
"""
FEEDER = '<i>feeder\'s $."x"'
# Feeder 14 is missing, and 15 has no outage.
FEEDERS = pd.DataFrame(
    [(name, label, 20 * label) for name in SERVED for label in (*range(1, 14), 15)],
    columns=["territory", "label", "customers"],
)


def outages():
    """North has records for 2021 to 2023, and South for the last two of those years."""
    random, count = np.random.default_rng(3), 1500
    start = pd.Timestamp("2021-01-01") + pd.to_timedelta(
        random.choice(3 * 365 * 1440, count, replace=False), "min"
    )
    rows = pd.DataFrame(
        {
            "start": start,
            "minutes": random.choice([2, 5, 20, 35, 90, 200], count),
            "customers": random.integers(0, 30, count),
            "territory": np.where((start.year > 2021) & (random.random(count) < 0.4), *"SN"),
            "cause": random.choice(["Trees", "Animal", "Loss of supply", "", "N/A"], count),
            "City.Town": random.choice(["Ayer", "AYER", "Lee", "", *ODD_TOWNS], count),
            "Feeder": random.integers(1, 15, count),
        }
    ).replace({"territory": {"S": "South", "N": "North"}})
    # Every 50th is a storm, of a size that is major for South but not always for the company.
    rows.loc[::50, ["minutes", "customers"]] = [[900, 20 + 20 * k] for k in range(count // 50)]
    return rows.assign(end=rows.start + pd.to_timedelta(rows.minutes, "min"))


def labelled_home(built_once):
    def make(home):
        make_home(home.root, SETTINGS, {"a.csv": outages().to_csv(index=False)})
        FEEDERS.to_csv(home.root / "feeders.csv", index=False)
        written_report(build(home))

    return built_once("labelled", make)


def with_major_days(rows, served):
    """Adds `served`, `year` and `is_major` for one utility. It is null with no threshold."""
    rows = rows.assign(day=rows.start.dt.normalize(), year=rows.start.dt.year)
    by_year = rows.groupby("year").territory.unique().map(lambda own: sum(map(served.get, own)))
    rows["served"] = rows.year.map(by_year)
    saidi = (rows.customers * rows.minutes * (rows.minutes > 5) / rows.served).groupby(rows.day)
    daily = saidi.sum()
    logs = np.log(daily[daily > 0])
    limits = {}
    for year in by_year.index:
        past = logs[(logs.index.year < year) & (logs.index.year >= year - 5)]
        limits[year] = np.exp(past.mean() + 2.5 * past.std()) if len(past) >= 30 else np.nan
    limit = rows.year.map(limits)
    return rows.assign(is_major=(rows.day.map(daily) > limit).astype(float).where(limit.notna()))


def classes(rows):
    """The heading of RUS Form 7 for each row of `with_major_days`."""
    by_cause = rows.cause.map({"Loss of supply": "power_supplier", "Animal": "planned"})
    return by_cause.fillna("other").mask(rows.is_major == 1, "major_event")
