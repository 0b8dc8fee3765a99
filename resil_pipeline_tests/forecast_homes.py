"""Homes for the tests of forecasts, each built once."""

import pandas as pd

from resil_pipeline.method.simulate import simulate_outages
from resil_pipeline_tests.homes import at, build, make_home

SETTINGS = """
[columns]
start = "started_at"
end = "restored_at"
territory = "territory"
customers = "customers"

[pools]
both = ["Riverside", "Hillcrest"]

[[sources]]
files = "lines.csv"
columns = { start = "started_at", end = "restored_at", territory = "line", load_mw = "mw" }

[[sources]]
files = "map.csv"
territory = "Map"
columns = { time = "time", customers_out = "out" }
"""
SMALL = "[red]Small\x1b[2J'"


def files(shuffle=False):
    """Two simulated territories and their pool, and one of each awkward kind."""
    outages = pd.concat(simulate_outages(0, years=2, territory_count=2)).drop_duplicates()
    lines = outages[outages.territory == "Hillcrest"].head(600).assign(line="Lines", mw=2.5)
    # Twelve events of two outages, with a first restore after 60 minutes and the last after 100.
    small = [
        (at(day * 1440 + start), at(day * 1440 + end), SMALL, 10)
        for day in range(12)
        for start, end in ((0, 60), (5, 100))
    ]
    rare = pd.DataFrame(
        [*small, (at(0), at(30), "Quiet", 5)],
        columns=["started_at", "restored_at", "territory", "customers"],
    )
    frames = {
        "outages.csv": outages,
        "lines.csv": lines[["started_at", "restored_at", "line", "mw"]],
        "rare.csv": rare,
        "map.csv": pd.DataFrame({"time": [at(0), at(15), at(30)], "out": [40, 90, 0]}),
    }
    return {
        name: (frame.sample(frac=1, random_state=0) if shuffle else frame).to_csv(index=False)
        for name, frame in frames.items()
    }


def mixed_home(built_once):
    return built_once("mixed", lambda home: build(make_home(home.root, SETTINGS, files())))
