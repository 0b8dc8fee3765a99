"""The models of a published file: of one territory or pool, or with no name of all."""

from collections.abc import Sequence
from dataclasses import fields

import numpy as np

from resil_pipeline.engine.database import Database
from resil_pipeline.method import models
from resil_pipeline.method.calibrated import PastEvents, RestoredShare
from resil_pipeline.method.figures import Figures, exact_share
from resil_pipeline.method.formulas import ProcessModel
from resil_pipeline.method.territory_frames import Territory, by_territory


def process_models(database: Database, name: str | None = None) -> dict[Territory, ProcessModel]:
    return models.process_models(database.frame("forecasts/parts/fitted_models", territory=name))


def past_events(
    database: Database, name: str | None = None, restored_share: float = 1.0
) -> dict[Territory, tuple[PastEvents, RestoredShare | None]]:
    share = exact_share(restored_share)
    frame = database.frame(
        "forecasts/parts/past_events",
        territory=name,
        share_numerator=share.numerator,
        share_denominator=share.denominator,
    )
    return models.past_events(frame, restored_share if share < 1 else 1)


def stored_forecasts(
    database: Database, name: str | None, outage_counts: Sequence[int]
) -> dict[Territory, Figures]:
    """The table forecasts at these sizes, for each territory that has them all."""
    frame = database.frame("results/stored_forecasts", territory=name, outage_counts=outage_counts)
    kinds = {"outage_count": np.int64, "is_extrapolated": np.bool_}
    return {
        territory: Figures(
            **{f.name: own[f.name].astype(kinds.get(f.name, np.float64)) for f in fields(Figures)}
        )
        for territory, own in by_territory(frame)
        if len(own["outage_count"]) == len(outage_counts)
    }
