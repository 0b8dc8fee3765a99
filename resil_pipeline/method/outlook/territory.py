"""What the outlook knows of each territory, from the columns that hold it."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from datetime import datetime, timedelta
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from resil_pipeline.method.outlook.outages import Outages
from resil_pipeline.method.outlook.snapshots.readings import Readings

History = Outages | Readings
Kind = TypeVar("Kind", Outages, Readings)
_EPOCH = datetime(1970, 1, 1)
_OF_READINGS = ("start_min", "customers", "is_dropout")


class Place(NamedTuple):
    """A row of sql/outlook/parts/outlook_places.sql."""

    territory: str
    timezone: str | None
    is_snapshots: bool
    as_of: datetime
    pools: str
    step_min: float | None
    min_customers: float
    dropout_min: float | None
    is_possible_dropout: bool = False
    has_unconfirmed_outages: bool = False
    uses_estimates: bool = True
    # For a past time: when its export was made, in minutes. It may hold no time as late.
    heard_by: float = np.inf


Histories = Callable[[Sequence[Place]], Iterable[tuple[Place, History]]]
"""Gives each of some places with its history, which need not all fit in memory at once."""


def to_minutes(time: datetime) -> float:
    return (time - _EPOCH) // timedelta(microseconds=1) / 60e6


def from_minutes(minutes: float) -> datetime:
    return _EPOCH + timedelta(milliseconds=round(minutes * 60e3))


def histories_of(
    kind: type[Kind], histories: Histories, places: Sequence[Place]
) -> Iterator[tuple[Place, Kind]]:
    """Those of the places that have this kind of history."""
    own = [place for place in places if place.is_snapshots == (kind is Readings)]
    return ((place, each) for place, each in histories(own) if isinstance(each, kind))


def histories_from(
    records_of: Callable[[list[str], Sequence[str]], Iterable[Mapping[str, NDArray[Any]]]],
) -> Histories:
    """`records_of` gives some territories' rows of sql/outlook/parts/outlook_records.sql, with
    the named columns or else with all."""

    def histories(places: Sequence[Place]) -> Iterator[tuple[Place, History]]:
        names = [place.territory for place in places]
        columns = _OF_READINGS if all(place.is_snapshots for place in places) else ()
        for place, records in zip(places, records_of(names, columns), strict=True):
            yield place, _history(place, records)

    return histories


def _history(place: Place, records: Mapping[str, NDArray[Any]]) -> History:
    start, customers = records["start_min"], records["customers"]
    if place.is_snapshots:
        settings = np.array([place.step_min, place.min_customers, place.dropout_min], float)
        return Readings(start, customers, records["is_dropout"], to_minutes(place.as_of), *settings)
    return Outages(
        start=start,
        until=records["until_min"],
        began=records["began_min"],
        end=records["end_min"],
        customers=customers,
        key=records["outage_number"],
        neighbourhood=records["neighbourhood"],
        row_key=records["row_key"],
        is_followed=records["is_followed"],
        is_count_falling=records["is_count_falling"],
        stage=records["stage"],
        estimate=records["estimate_min"],
        noted=records["noted_min"],
        timezone=place.timezone,
        uses_estimates=place.uses_estimates,
    )
