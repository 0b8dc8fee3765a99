"""The first rule for forming events under which no territory's outages chain into long ones."""

from datetime import timedelta

import numpy as np
import pandas as pd

from resil_pipeline.method.distance import link_outages
from resil_pipeline.method.time_limits import LONGEST_EVENT

# In order of preference. Ahmad and Dobson (arXiv 2511.12685) use 3 hours and 10 miles.
RULES: tuple[dict[str, float], ...] = ({}, {"cap_hours": 3}, {"cap_hours": 3, "within_km": 16})
_FEWEST_OUTAGES = 1000
_HOUR = 3_600_000_000
_LONG_EVENT = LONGEST_EVENT // timedelta(microseconds=1)


def first_unchained_rule(outages: pd.DataFrame) -> dict[str, float] | None:
    """None if every rule chains. One by distance is tried only where most outages have a place.

    `outages` has `territory` as a number, `started` and `ended` in microseconds, and `latitude`
    and `longitude`, which are NaN if unknown.
    """
    has_places = outages["latitude"].notna().mean() > 0.5
    for rule in RULES:
        if ("within_km" not in rule or has_places) and chained_shares(outages, rule).empty:
            return rule
    return None


def chained_shares(outages: pd.DataFrame, rule: dict[str, float]) -> "pd.Series[float]":
    """A rule chains a territory of 1,000 outages or more if events of over 14 days hold over a
    fifth of them. This is that share, for each such territory."""
    outages = outages.sort_values(["territory", "started"], ignore_index=True)
    territory, started = outages["territory"], outages["started"]
    linked_until = outages["ended"]
    if "cap_hours" in rule:
        linked_until = linked_until.clip(upper=started + int(rule["cap_hours"] * _HOUR))
    if "within_km" in rule:
        event = link_outages(
            territory.to_numpy(),
            started.to_numpy(),
            linked_until.to_numpy(),
            outages["latitude"].to_numpy(),
            outages["longitude"].to_numpy(),
            rule["within_km"],
        )
    else:
        out_until = linked_until.groupby(territory).cummax().groupby(territory).shift()
        event = np.cumsum(~(started <= out_until).to_numpy())
    events = outages.groupby(event)
    is_in_long = events["ended"].transform("max") - events["started"].transform("min") > _LONG_EVENT
    shares = is_in_long.astype(float).groupby(territory).mean()
    return shares[(shares > 0.2) & (territory.groupby(territory).size() >= _FEWEST_OUTAGES)]


def as_settings(rule: dict[str, float]) -> str:
    return " and ".join(f"{key} = {value:g}" for key, value in rule.items())
