"""Each territory's models, from the frames that hold them."""

from dataclasses import fields
from itertools import groupby
from typing import Any

import pandas as pd

from resil_pipeline.method.backtest import History
from resil_pipeline.method.calibrated import PastEvents, RestoredShare
from resil_pipeline.method.fit import Curve
from resil_pipeline.method.formulas import EXPONENTIALS, ProcessModel
from resil_pipeline.method.territory_frames import Territory, by_territory

CONFIDENCE = 0.95


def histories(frame: pd.DataFrame) -> dict[Territory, History]:
    return {territory: History(**own) for territory, own in by_territory(frame)}


def past_events(
    frame: pd.DataFrame, restored_share: float = 1.0
) -> dict[Territory, tuple[PastEvents, RestoredShare | None]]:
    """What the calibrated model learns from."""
    return {
        territory: (
            PastEvents._make(own[field] for field in PastEvents._fields),
            RestoredShare(restored_share, own["partial_restore_duration_min"])
            if restored_share < 1
            else None,
        )
        for territory, own in by_territory(frame)
    }


def most_served(frame: pd.DataFrame) -> dict[str, float]:
    """The most customers that one event can reach, for the territories where that is known."""
    return dict(zip(frame["territory"], frame["customers_served"], strict=True))


def process_models(coefficients: pd.DataFrame) -> dict[Territory, ProcessModel]:
    models = {}
    rows = coefficients.to_dict("records")
    for territory, own in groupby(rows, lambda row: Territory(row["territory"], row["is_pool"])):
        parts: dict[str, Any] = {}
        for row in own:
            parts["supported_outage_count"] = row["supported_outage_count"]
            parts[row["quantity"]] = (
                Curve(*(row[field.name] for field in fields(Curve)))
                if row["quantity"] in EXPONENTIALS
                else row["constant"]
            )
        models[territory] = ProcessModel(**parts)
    return models
