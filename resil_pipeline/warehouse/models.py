"""The tables that Python computes: each reads stored tables, calls the method and gives a frame."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import fields
from itertools import groupby, pairwise
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from resil_pipeline.method.arrays import Integers
from resil_pipeline.method.backtest import History, Score, backtest, scores
from resil_pipeline.method.calibrated import (
    PastEvents,
    RestoredShare,
    calibrated_figures,
    similar_event_count,
)
from resil_pipeline.method.figures import Figures, exact_share, supported_outage_count
from resil_pipeline.method.fit import NO_CURVE, Curve, Points, fit_curves
from resil_pipeline.method.formulas import EXPONENTIALS, ProcessModel, gamma_figures
from resil_pipeline.warehouse.database import Database

CONFIDENCE = 0.95
# The tables by n reach as far as the paper's figures, and on to a territory's largest event.
LEAST_LAST_OUTAGE_COUNT = 250
COEFFICIENTS = ["constant", "amplitude_1", "decay_1", "amplitude_2", "decay_2"]

Columns = Mapping[str, NDArray[Any]]


class Territory(NamedTuple):
    name: str
    is_pool: bool


def fitted_coefficients(database: Database) -> pd.DataFrame:
    points = dict(_by_territory(database.frame("models/gap_points")))
    if not points:
        return pd.DataFrame()
    problems = {
        (territory.name, quantity): Points(
            own["outage_count"], own[quantity], own["sample_count"], exponentials
        )
        for territory, own in points.items()
        for quantity, exponentials in EXPONENTIALS.items()
    }
    curves = pd.DataFrame(
        {"territory": name, "quantity": quantity, **vars(curve)}
        for (name, quantity), curve in zip(problems, fit_curves([*problems.values()]), strict=True)
        if curve is not NO_CURVE
    )[["territory", "quantity", *COEFFICIENTS, "rmse"]]
    constants = database.frame("models/constants").assign(**dict.fromkeys(COEFFICIENTS[1:], 0.0))
    sizes = pd.DataFrame(
        {
            "territory": territory.name,
            "is_pool": territory.is_pool,
            "supported_outage_count": supported_outage_count(
                own["outage_count"], own["event_count"]
            ),
            "largest_outage_count": int(own["outage_count"][-1]),
        }
        for territory, own in points.items()
    )
    return sizes.merge(pd.concat([curves, constants]), on="territory")


def resilience_metrics(database: Database) -> pd.DataFrame:
    tables = {}
    for territory, model in process_models(database).items():
        sizes = _tabled_sizes(model.restore_gap_mean.largest_outage_count)
        tables[territory] = vars(gamma_figures(model, sizes, CONFIDENCE))
    return _stacked(tables)


def forecasts(database: Database) -> pd.DataFrame:
    tables = {}
    for territory, (events, _) in past_events(database).items():
        sizes = _tabled_sizes(events.outage_count.max())
        tables[territory] = {
            **vars(calibrated_figures(events, sizes, CONFIDENCE)),
            "similar_event_count": similar_event_count(events, sizes),
        }
    return _stacked(tables)


def forecast_backtest(database: Database) -> pd.DataFrame:
    by_territory = histories(database)
    every_trial = backtest([*by_territory.values()], CONFIDENCE)
    return pd.DataFrame(
        [
            (*territory, CONFIDENCE, *score)
            for territory, trials in zip(by_territory, every_trial, strict=True)
            for trial in trials
            for score in scores(trial, CONFIDENCE)
        ],
        columns=["territory", "is_pool", "confidence", *Score._fields],
    )


def histories(database: Database) -> dict[Territory, History]:
    frame = database.frame("models/histories")
    return {territory: History(**own) for territory, own in _by_territory(frame)}


def past_events(
    database: Database, name: str | None = None, restored_share: float = 1.0
) -> dict[Territory, tuple[PastEvents, RestoredShare | None]]:
    """What the calibrated model learns from, for one territory or pool, or for all."""
    share = exact_share(restored_share)
    frame = database.frame(
        "models/past_events",
        territory=name,
        share_numerator=share.numerator,
        share_denominator=share.denominator,
    )
    return {
        territory: (
            PastEvents._make(own[field] for field in PastEvents._fields),
            RestoredShare(restored_share, own["partial_restore_duration_min"])
            if share < 1
            else None,
        )
        for territory, own in _by_territory(frame)
    }


def stored_forecasts(
    database: Database, name: str | None, outage_counts: Sequence[int]
) -> dict[Territory, Figures]:
    """The table forecasts at these sizes, for each territory that has them all."""
    frame = database.frame("models/stored_forecasts", territory=name, outage_counts=outage_counts)
    kinds = {"outage_count": np.int64, "is_extrapolated": np.bool_}
    return {
        territory: Figures(
            **{f.name: own[f.name].astype(kinds.get(f.name, np.float64)) for f in fields(Figures)}
        )
        for territory, own in _by_territory(frame)
        if len(own["outage_count"]) == len(outage_counts)
    }


def process_models(database: Database, name: str | None = None) -> dict[Territory, ProcessModel]:
    """The stored fits of one territory or pool, or of all."""
    models = {}
    rows = database.rows("models/coefficients", territory=name)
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


def _tabled_sizes(largest_outage_count: float) -> Integers:
    return np.arange(2, max(int(largest_outage_count), LEAST_LAST_OUTAGE_COUNT) + 1)


def _by_territory(frame: pd.DataFrame) -> Iterator[tuple[Territory, Columns]]:
    """Each territory's numbers as floats, from a frame that is sorted by territory."""
    numbers = {
        name: frame[name].to_numpy(dtype=np.float64, na_value=np.nan)
        for name in frame.columns.drop(["territory", "is_pool"])
    }
    firsts = frame[["territory", "is_pool"]].drop_duplicates()
    for (name, is_pool), (first, stop) in zip(
        firsts.itertuples(index=False), pairwise([*firsts.index, len(frame)]), strict=True
    ):
        own = {column: values[first:stop] for column, values in numbers.items()}
        yield Territory(name, bool(is_pool)), own


def _stacked(tables: Mapping[Territory, Columns]) -> pd.DataFrame:
    """One frame from each territory's columns."""
    if not tables:
        return pd.DataFrame()
    parts: Sequence[Columns] = list(tables.values())
    lengths = [len(next(iter(part.values()))) for part in parts]
    owner = np.repeat(np.arange(len(parts)), lengths)
    return pd.DataFrame(
        {
            "territory": pd.array([territory.name for territory in tables]).take(owner),
            "is_pool": np.array([territory.is_pool for territory in tables])[owner],
            "confidence": CONFIDENCE,
            **{name: np.concatenate([part[name] for part in parts]) for name in parts[0]},
        },
        copy=False,
    )
