"""What resil is measured against, each run as `python bench/yardsticks.py NAME FILE`."""

import sys


def floor(file: str) -> None:
    """The least that any tool must do: parse the file, sort it and store it."""
    import duckdb

    with duckdb.connect(f"{file}.floor.duckdb") as database:
        database.read_csv(file).order("territory, started_at").create("outages")


def baseline(file: str) -> None:
    """An analyst's script: events, customer hours and gap statistics, with nothing stored."""
    import pandas as pd

    outages = (
        pd.read_csv(file, parse_dates=["started_at", "restored_at"])
        .drop_duplicates()
        .query("started_at < restored_at")
        .sort_values(["territory", "started_at"], ignore_index=True)
    )
    latest_restore = outages.groupby("territory")["restored_at"].cummax()
    is_new = outages["started_at"].gt(latest_restore.shift())
    outages["event"] = (is_new | outages["territory"].ne(outages["territory"].shift())).cumsum()
    lasted = outages["restored_at"] - outages["started_at"]
    outages["customer_hours"] = outages["customers"] * lasted.dt.total_seconds() / 3600
    by_event = outages.groupby("event")
    by_event.agg({"started_at": "min", "restored_at": ["min", "max"], "customer_hours": "sum"})
    gaps = outages[["territory"]].assign(size=by_event["event"].transform("size"))
    for column in ("started_at", "restored_at"):
        in_order = outages.sort_values(["event", column]).groupby("event")[column]
        gaps[column] = in_order.diff().dt.total_seconds() / 60
    gaps.groupby(["territory", "size"]).agg(["mean", "std"])


def snapshot_baseline(file: str) -> None:
    """The same for snapshots: events, their peaks and the customers interrupted."""
    import pandas as pd

    readings = (
        pd.read_csv(file, parse_dates=["started_at"])
        .drop_duplicates()
        .query("customers_out >= 30")
        .sort_values(["territory", "started_at"], ignore_index=True)
    )
    step = readings.groupby("territory")["started_at"].diff()
    by_event = readings.groupby(step.ne(pd.Timedelta(minutes=15)).cumsum())
    change = by_event["customers_out"].diff()
    readings["rise"] = change.fillna(readings["customers_out"]).clip(lower=0)
    by_event.agg({"started_at": ["min", "max"], "customers_out": ["max", "sum"], "rise": "sum"})


if __name__ == "__main__":
    yardsticks = {each.__name__: each for each in (floor, baseline, snapshot_baseline)}
    yardsticks[sys.argv[1]](sys.argv[2])
