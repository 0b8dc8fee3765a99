"""The public Python API, which `resil_pipeline` exports. Everything else is private."""

import warnings
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from resil_pipeline.errors import Refusal
from resil_pipeline.method import decompose as jordan
from resil_pipeline.method.figures import outage_counts
from resil_pipeline.method.fit import NO_CURVE, Curve, Points, fit_curves
from resil_pipeline.method.model_name import ModelName
from resil_pipeline.results import predictions

__all__ = ["Curve", "Refusal", "decompose", "fit_curve", "predict"]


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
    frame = pd.DataFrame([answer.figures for answer in answers])
    missing = frame.columns[frame.isna().all()].difference(["territory"])
    return frame.astype(dict.fromkeys(missing, float))
