"""Each territory's outlook and its trials, as frames."""

import numpy as np
import pandas as pd

from resil_pipeline.method.models import CONFIDENCE
from resil_pipeline.method.outlook.forecast import TABLED_SHARES, outlooks
from resil_pipeline.method.outlook.moments import joined
from resil_pipeline.method.outlook.territory import History, Place, histories
from resil_pipeline.method.outlook.trials import trials


def tabulate_outlooks(outlook_places: pd.DataFrame, outlook_records: pd.DataFrame) -> pd.DataFrame:
    places, past = _territories(outlook_places, outlook_records)
    found = outlooks(places, places, lambda place: past[place.territory], TABLED_SHARES, CONFIDENCE)
    return pd.DataFrame(found)


def tabulate_trials(outlook_places: pd.DataFrame, outlook_records: pd.DataFrame) -> pd.DataFrame:
    folds = list(trials(*_territories(outlook_places, outlook_records), CONFIDENCE))
    if not folds:
        return pd.DataFrame()
    moments = joined(fold.moments for fold in folds)
    owner = np.repeat(np.arange(len(folds)), [len(fold.median_min) for fold in folds])
    return pd.DataFrame(
        {
            "territory": pd.array([fold.territory for fold in folds]).take(owner),
            "moment_at": moments.at.astype("datetime64[m]").astype("datetime64[us]"),
            "open_outages": moments.open_outages,
            "customers_out": moments.customers_out,
            "confidence": CONFIDENCE,
            "observed_min": (moments.restored_at[:, 0] - moments.at).round(6),
            "median_min": np.concatenate([fold.median_min for fold in folds]).round(6),
            "bound_min": np.concatenate([fold.bound_min for fold in folds]).round(6),
            "learned_from": pd.array([fold.learned_from for fold in folds]).take(owner),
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
