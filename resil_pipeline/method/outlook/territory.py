"""What the outlook knows of each territory, from the columns that hold it."""

from collections.abc import Iterable, Mapping
from datetime import datetime, timedelta
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from resil_pipeline.method.outlook.outages import Outages
from resil_pipeline.method.outlook.readings import Readings

History = Outages | Readings
_EPOCH = datetime(1970, 1, 1)


class Place(NamedTuple):
    """A row of sql/outlook/parts/outlook_places.sql."""

    territory: str
    territory_number: int
    timezone: str | None
    is_snapshots: bool
    as_of: datetime
    pools: str
    step_min: float | None
    min_customers: float
    dropout_min: float | None
    is_layered: bool = False


def to_minutes(time: datetime) -> float:
    return (time - _EPOCH) // timedelta(microseconds=1) / 60e6


def histories(places: Iterable[Place], records: Mapping[str, NDArray[Any]]) -> dict[str, History]:
    """Each place's share of the rows of sql/outlook/parts/outlook_records.sql."""
    found: dict[str, History] = {}
    for place in places:
        number = np.array([0, 1], records["territory_number"].dtype) + place.territory_number
        rows = slice(*np.searchsorted(records["territory_number"], number))
        start, customers = records["start_min"][rows], records["customers"][rows]
        if place.is_snapshots:
            settings = np.array([place.step_min, place.min_customers, place.dropout_min], float)
            found[place.territory] = Readings(
                start, customers, records["is_dropout"][rows], to_minutes(place.as_of), *settings
            )
        else:
            end, key = records["end_min"][rows], records["outage_number"][rows]
            found[place.territory] = Outages(start, end, customers, key, place.is_layered)
    return found
