"""The public Python API, which `resil_pipeline` exports. Everything else is private."""

import warnings
from collections.abc import Iterable, Mapping
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from resil_pipeline.errors import Refusal
from resil_pipeline.method import decompose as jordan
from resil_pipeline.method.figures import outage_counts
from resil_pipeline.method.fit import NO_CURVE, Curve, Points, fit_curves
from resil_pipeline.method.model_name import ModelName
from resil_pipeline.method.rerun_levers import RerunLevers
from resil_pipeline.results import predictions
from resil_pipeline.results import rerun as replay

__all__ = ["Curve", "Refusal", "decompose", "fit_curve", "predict", "rerun"]


def decompose(curve: ArrayLike) -> pd.DataFrame:
    """Split a curve into its outage and restore processes (the Jordan decomposition).

    `curve` holds readings in time order of how much is out, or their negatives. The result has a
    row for each, under a Series' own index, with `outage_process`, `restore_process` and
    `resilience_curve`, which is the second less the first.
    """
    index = curve.index if isinstance(curve, pd.Series) else None
    if isinstance(index, pd.DatetimeIndex) and not index.is_monotonic_increasing:
        raise ValueError("The readings are not in time order. Call sort_index() on them first.")
    outages, restores = jordan.decompose(curve)
    return pd.DataFrame(
        {
            "outage_process": outages,
            "restore_process": restores,
            "resilience_curve": 0.0 - np.abs(np.asarray(curve, dtype=np.float64)),
        },
        index=index,
    )


def fit_curve(
    outage_count: ArrayLike,
    value: ArrayLike,
    *,
    weight: ArrayLike | None = None,
    exponentials: int = 2,
) -> Curve:
    """Fit a constant and decaying exponentials in the outage count, as the pipeline does.

    Points whose value is NaN are left out. The pipeline weights each point by its sample count.
    """
    sizes, values = (np.asarray(each, dtype=np.float64) for each in (outage_count, value))
    weights = np.ones_like(values) if weight is None else np.asarray(weight, dtype=np.float64)
    [curve] = fit_curves([Points(sizes, values, weights, exponentials)])
    if curve is NO_CURVE:
        raise ValueError("There is no point to fit: every value is missing.")
    return curve


def predict(
    outage_count: ArrayLike,
    *,
    home: Path | str | None = None,
    territory: str | None = None,
    model: str = "calibrated",
    confidence: float = 0.95,
    restored_share: float = 1.0,
) -> pd.DataFrame:
    """What `resil predict --json` prints, with one row for each territory and outage count.

    NaN stands for no figure, and the command's notes come as warnings. Raises ValueError for a
    bad argument, and Refusal where the home cannot answer.
    """
    if model not in tuple(ModelName):
        raise ValueError(f"There is no model {model!r}. The models are {', '.join(ModelName)}.")
    sizes = outage_counts(outage_count).tolist()
    answers, notes = predictions.predict(
        predictions.Question(sizes, ModelName(model), confidence, restored_share, territory, home)
    )
    notes += [
        f"{each.figures['territory'] or model}, {each.figures['outage_count']:,} outages: {caution}"
        for each in answers
        for caution in each.cautions
    ]
    for note in notes:
        warnings.warn(note, stacklevel=2)
    return _frame([answer.figures for answer in answers])


def rerun(
    *,
    home: Path | str | None = None,
    territory: str | None = None,
    where: Mapping[str, str | Iterable[str]] | None = None,
    prevent: float | str = 0.0,
    shorten: float | str = 0.0,
    customers: float | str = 0.0,
    cost_per_customer_hour: float | None = None,
) -> pd.DataFrame:
    """What `resil rerun --json` prints, with one row for each territory and pool.

    `where` gives each dimension a label or several. A lever is a share such as 0.5, or text as
    the command takes it, such as "50%" or "30min". The figures of `before` and `after` become
    columns such as `saifi_before`. Notes and errors are as in `predict`.
    """
    filters = []
    for dimension, given in (where or {}).items():
        labels = list(given) if pd.api.types.is_list_like(given) else [given]
        if not labels:
            raise ValueError(f"where has no label for {dimension!r}, so it would select nothing.")
        filters += [(dimension, str(label)) for label in labels]
    levers = RerunLevers.read(prevent, shorten, customers)
    reruns, notes = replay.rerun(
        replay.Question(levers, filters, cost_per_customer_hour, territory, home)
    )
    rows = []
    for figures, cautions, _ in reruns:
        notes += [f"{figures['territory']}: {caution}" for caution in cautions]
        sides = {side: figures.pop(side) for side in ("before", "after")}
        rows.append(
            figures
            | {f"{key}_{side}": sides[side][key] for key in sides["before"] for side in sides}
        )
    for note in notes:
        warnings.warn(note, stacklevel=2)
    return _frame(rows)


def _frame(rows: list[predictions.Row]) -> pd.DataFrame:
    """A column with no figure at all is still one of numbers."""
    frame = pd.DataFrame(rows)
    missing = frame.columns[frame.isna().all()].difference(["territory"])
    return frame.astype(dict.fromkeys(missing, float))
