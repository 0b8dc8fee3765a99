"""Each territory's outlook and its trials, as frames."""

import numpy as np
import pandas as pd

from resil_pipeline.method.models import CONFIDENCE
from resil_pipeline.method.outlook.forecast import TABLED_SHARES, outlooks
from resil_pipeline.method.outlook.territory import History, Place, histories
from resil_pipeline.method.outlook.trials import trials


def tabulate_outlooks(outlook_places: pd.DataFrame, live_records: pd.DataFrame) -> pd.DataFrame:
    places, past = _territories(outlook_places, live_records)
    found = outlooks(places, places, lambda place: past[place.territory], TABLED_SHARES, CONFIDENCE)
    return pd.DataFrame(found)


def tabulate_trials(
    outlook_places: pd.DataFrame, outlook_records: pd.DataFrame, tried_territories: pd.DataFrame
) -> pd.DataFrame:
    places, past = _territories(outlook_places, outlook_records)
    tried = set(tried_territories["territory"])
    asked = [place for place in places if place.territory in tried]
    folds = list(trials(asked, places, past, CONFIDENCE))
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
    places: pd.DataFrame, records: pd.DataFrame
) -> tuple[list[Place], dict[str, History]]:
    plain = places.astype(object).where(places.notna(), None)
    listed = [
        place._replace(as_of=pd.Timestamp(place.as_of).to_pydatetime())
        for place in map(Place._make, plain.itertuples(index=False))
    ]
    return listed, histories(listed, {name: records[name].to_numpy() for name in records.columns})
