"""Each territory's outlook and its trials, as frames."""

import numpy as np
import pandas as pd

from resil_pipeline.engine.territory_rows import TerritoryRows
from resil_pipeline.method.models import CONFIDENCE
from resil_pipeline.method.outlook.forecast import TABLED_SHARES, outlooks
from resil_pipeline.method.outlook.territory import Histories, Place, histories_from
from resil_pipeline.method.outlook.trials import trials


def tabulate_outlooks(
    outlook_places: pd.DataFrame, outlook_records: TerritoryRows, live_territories: pd.DataFrame
) -> pd.DataFrame:
    territories = _territories(outlook_places, outlook_records, live_territories)
    return pd.DataFrame(outlooks(*territories, TABLED_SHARES, CONFIDENCE))


def tabulate_trials(
    outlook_places: pd.DataFrame, outlook_records: TerritoryRows, tried_territories: pd.DataFrame
) -> pd.DataFrame:
    territories = _territories(outlook_places, outlook_records, tried_territories)
    folds = sorted(trials(*territories, CONFIDENCE), key=lambda fold: (fold.territory, fold.fold))
    if not folds:
        return pd.DataFrame()
    owner = np.repeat(np.arange(len(folds)), [len(fold.at) for fold in folds])
    names, fold_numbers, sources, is_short, *numbers = zip(*folds, strict=True)
    at, outages, customers, observed, median, bound = map(np.concatenate, numbers)
    return pd.DataFrame(
        {
            "territory": pd.array(names).take(owner),
            "moment_at": at.astype("datetime64[m]").astype("datetime64[us]"),
            "open_outages": outages,
            "customers_out": customers,
            "confidence": CONFIDENCE,
            "observed_min": observed.round(6),
            "median_min": median.round(6),
            "bound_min": bound.round(6),
            "fold": np.array(fold_numbers)[owner],
            "learned_from": pd.array(sources).take(owner),
            "is_history_short": np.array(is_short)[owner],
        }
    )


def _territories(
    places: pd.DataFrame, records: TerritoryRows, asked: pd.DataFrame
) -> tuple[list[Place], list[Place], Histories]:
    """The places that are asked for, all places, and how to get their histories."""
    plain = places.astype(object).where(places.notna(), None)
    listed = [
        place._replace(as_of=pd.Timestamp(place.as_of).to_pydatetime())
        for place in map(Place._make, plain.itertuples(index=False))
    ]
    names = set(asked["territory"])
    own = [place for place in listed if place.territory in names]
    return own, listed, histories_from(records.of)
