"""Grouping outages into events: by time in SQL, or by distance with the method package."""

from resil_pipeline.warehouse.database import Database


def group_outages(database: Database, within_km: float | None) -> None:
    """Offer the views that sql/event_outages.sql reads."""
    database.view("events/outage_spans")
    database.view("events/snapshot_spans")
    if within_km:
        _link(database, within_km)
    query = database.query("events/by_distance" if within_km else "events/by_time")
    database.connection.execute(f"create or replace temp view grouped_outages as {query}")


def _link(database: Database, within_km: float) -> None:
    import numpy as np
    import pandas as pd

    from resil_pipeline.method.distance import link_outages

    database.connection.execute("create or replace temp table numbered_spans as from outage_spans")
    spans = database.connection.execute(database.query("events/span_places")).fetchnumpy()
    numbers = spans.pop("span_number")
    columns = {name: np.asarray(values) for name, values in spans.items()}
    groups = link_outages(**columns, within_km=within_km)
    database.connection.register(
        "link_groups", pd.DataFrame({"span_number": numbers, "link_group": groups})
    )
