"""Linking outages by distance, which SQL cannot do."""

import pandas as pd

from resil_pipeline.method.chaining import as_settings, first_unchained_rule
from resil_pipeline.method.distance import link_outages


def link_groups(span_places: pd.DataFrame) -> pd.DataFrame:
    """One row per outage record, with its group. There are none without within_km."""
    if span_places.empty:
        return span_places[["span_number"]].assign(link_group=0)
    columns = ("territory", "started", "ended", "latitude", "longitude")
    groups = link_outages(
        **{name: span_places[name].to_numpy() for name in columns},
        within_km=span_places["within_km"].iloc[0],
    )
    return span_places[["span_number"]].assign(link_group=groups)


def unchaining_rule(chained_outages: pd.DataFrame) -> pd.DataFrame:
    """One row: the settings under which the chained territories would not be, or none."""
    rule = None if chained_outages.empty else first_unchained_rule(chained_outages)
    return pd.DataFrame({"working_setting": [as_settings(rule or {})]})
