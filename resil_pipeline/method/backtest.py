"""Both models, trained on each territory's earlier events and scored on its later ones."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from resil_pipeline.method.arrays import Flags, Floats, Integers, divide
from resil_pipeline.method.calibrated import PastEvents, calibrated_figures
from resil_pipeline.method.figures import Figures
from resil_pipeline.method.fit import Points, fit_curves
from resil_pipeline.method.formulas import EXPONENTIALS, ProcessModel, gamma_figures

# The smallest size of each band.
SIZE_BANDS = {"2-9": 2, "10-29": 10, "30+": 30}
# Each metric, and the unit in the names of its figures.
METRIC_UNITS = {"restore_duration": "_min", "event_duration": "_min", "customer_hours": ""}


class History(NamedTuple):
    """A territory's finished events of two or more outages, in order of start."""

    outage_count: Floats
    restore_duration_min: Floats
    event_duration_min: Floats
    customer_hours: Floats
    outage_duration_min: Floats
    restore_gap_squares: Floats
    customers_interrupted: Floats
    record_count: Floats

    def first(self, count: int) -> "History":
        return History._make(column[:count] for column in self)


class Trial(NamedTuple):
    """One model's forecasts of one metric for the test events, beside what happened."""

    model: str
    metric: str
    outage_count: Floats
    observed: Floats
    mean: Floats
    bound: Floats


class Score(NamedTuple):
    model: str
    metric: str
    size_band: str
    event_count: int
    coverage: float
    pinball_loss: float
    mean_over_observed: float


def folds(event_count: int) -> list[slice]:
    """The last three fifths of the events. Each is forecast from all that came before it."""
    fifths = (slice(event_count * k // 5, event_count * (k + 1) // 5) for k in (2, 3, 4))
    return [fold for fold in fifths if 0 < fold.start < fold.stop]


def backtest(histories: Sequence[History], confidence: float = 0.95) -> Iterator[list[Trial]]:
    """The trials of each territory in turn. They come together so that their fits share batches."""
    problems = [
        points
        for history in histories
        for fold in folds(len(history.outage_count))
        for points in _gap_points(history.first(fold.start))
    ]
    curves = iter(fit_curves(problems))
    for history in histories:
        forecasts: dict[str, list[Figures]] = {"calibrated": [], "gamma": []}
        tested = folds(len(history.outage_count))
        # Many events share a size, which each fold need forecast only once.
        sizes, place = np.unique(history.outage_count, return_inverse=True)
        for fold in tested:
            past = history.first(fold.start)
            delay = past.event_duration_min - past.restore_duration_min
            has_customers = ~np.isnan(past.customers_interrupted)
            model = ProcessModel(
                outage_gap_mean=next(curves),
                restore_gap_mean=next(curves),
                restore_gap_sd=next(curves),
                first_restore_delay_mean=float(delay.mean()),
                first_restore_delay_sd=float(delay.std(ddof=1)) if len(delay) > 1 else np.nan,
                customers_mean=_ratio(past.customers_interrupted, past.record_count, has_customers),
            )
            forecasts["gamma"].append(gamma_figures(model, sizes, confidence))
            events = PastEvents(
                past.outage_count,
                past.restore_duration_min,
                past.event_duration_min,
                past.customer_hours,
                energy_not_served_mwh=np.full(fold.start, np.nan),
            )
            forecasts["calibrated"].append(calibrated_figures(events, sizes, confidence))
        yield [
            Trial(
                name,
                metric,
                history.outage_count[tested[0].start :],
                getattr(history, metric + unit)[tested[0].start :],
                _by_event(figures, f"{metric}_mean{unit}", [place[fold] for fold in tested]),
                _by_event(figures, f"{metric}_bound{unit}", [place[fold] for fold in tested]),
            )
            for name, figures in forecasts.items()
            for metric, unit in METRIC_UNITS.items()
            if tested
        ]


def _by_event(figures: list[Figures], name: str, places: list[Integers]) -> Floats:
    return np.concatenate([getattr(f, name)[at] for f, at in zip(figures, places, strict=True)])


def scores(trial: Trial, confidence: float = 0.95) -> Iterator[Score]:
    """One score for each size band with a test event.

    Where only some of a band's events had a bound, the score is of those alone.
    """
    band = np.searchsorted([*SIZE_BANDS.values()], trial.outage_count, side="right") - 1
    excess = trial.observed - trial.bound
    loss = np.maximum(confidence * excess, (confidence - 1) * excess)
    is_observed, has_bound, has_mean = ~np.isnan([trial.observed, excess, trial.mean])
    for number, size_band in enumerate(SIZE_BANDS):
        in_band = (band == number) & is_observed
        bounded = in_band & has_bound
        count = int(np.count_nonzero(bounded))
        scored = bounded if count else in_band
        if scored.any():
            yield Score(
                trial.model,
                trial.metric,
                size_band,
                event_count=int(np.count_nonzero(scored)),
                coverage=int(np.count_nonzero(excess[bounded] <= 0)) / count if count else np.nan,
                pinball_loss=float(loss[bounded].sum()) / count if count else np.nan,
                mean_over_observed=_ratio(trial.mean, trial.observed, scored & has_mean),
            )


def _ratio(dividend: Floats, divisor: Floats, chosen: Flags) -> float:
    total = float(divisor[chosen].sum())
    return float(dividend[chosen].sum()) / total if total > 0 else np.nan


def _gap_points(past: History) -> list[Points]:
    """Gap statistics by size, from each event's sums: its gaps add up to its durations."""
    size, index = np.unique(past.outage_count, return_inverse=True)
    samples, outage_total, restore_total, squares = (
        np.bincount(index, weights).astype(np.float64)
        for weights in (
            past.outage_count - 1,
            past.outage_duration_min,
            past.restore_duration_min,
            past.restore_gap_squares,
        )
    )
    variance = divide(np.maximum(squares - restore_total**2 / samples, 0.0), samples - 1)
    return [
        Points(size, outage_total / samples, samples, EXPONENTIALS["outage_gap_mean"]),
        Points(size, restore_total / samples, samples, EXPONENTIALS["restore_gap_mean"]),
        Points(size, np.sqrt(variance), samples, EXPONENTIALS["restore_gap_sd"]),
    ]
