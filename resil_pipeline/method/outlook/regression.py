"""A ridge regression with a spread and ranked misses, which examples move away from a prior.

The trend predicts a logarithm of minutes. A second regression, on the logarithm of the trend's
misses, gives their spread. No shape is assumed for the misses: a bound adds the one of the right
rank (a conformal quantile) among those of like times in storms of a like size.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import compress
from typing import NamedTuple

import numpy as np

from resil_pipeline.method.arrays import Flags, Floats, Integers
from resil_pipeline.method.outlook.moments import HOUR, log_minutes

Features = dict[str, Floats]
LEVELS = np.array([0.5, 0.6, 0.7, 0.8, 0.85, 0.9, 0.95, 0.975, 0.99])
# Misses are ranked for few outages and for many, and for short expected times and for long ones,
# which are seldom overrun by much. A case between these ends takes something of each kind.
_SIZES = np.log([10, 300])
_TIMES = log_minutes(np.array([6, 48]) * HOUR)
KINDS = ("calm_short", "calm_long", "storm_short", "storm_long")
# The examples of one storm are alike, so a miss is measured with its whole week left out.
_WEEK_FOLDS = 5
# Keeps a miss of nearly nothing from counting as a spread of nothing.
_SMALL_MISS = 0.1
_USUAL_MISS = 0.4
# The rare cases that look surest, or least sure, are those that the regression knows least.
_SPREADS = (0.2, 1.0)
# Utilities differ most in their level, so the constant gives way sooner than the rest.
_CONSTANT_FIRMNESS = 0.2


class Examples(NamedTuple):
    features: Features
    outcome: Floats
    # What each counts for in the trend, and how many forecasts it stands for among the misses.
    weight: Floats
    forecasts: Floats
    week: Integers

    def take(self, chosen: Flags) -> "Examples":
        features = {name: each[chosen] for name, each in self.features.items()}
        return Examples(
            features,
            self.outcome[chosen],
            self.weight[chosen],
            self.forecasts[chosen],
            self.week[chosen],
        )


def joined_examples(several: Iterable[Examples]) -> Examples:
    features, *others = zip(*several, strict=True)
    return Examples(joined_features(features), *map(np.concatenate, others))


def joined_features(several: Sequence[Features]) -> Features:
    return {name: np.concatenate([each[name] for each in several]) for name in several[0]}


class Firmness(NamedTuple):
    """How much evidence a prior counts as: in the examples' weight, and for the misses in weeks."""

    trend: float
    spread: float
    misses: float


class Prediction(NamedTuple):
    trend: Floats
    spread: Floats
    # A row for each case, and a column for each of LEVELS.
    levels: Floats


def quantiles(levels: Floats, confidence: float) -> Floats:
    """A row for each case: the median and the bound."""
    parts = [np.interp([0.5, confidence], LEVELS, each) for each in np.eye(len(LEVELS))]
    return levels @ np.array(parts)


class _Terms(NamedTuple):
    """The constant and the scaled features. A feature that is 0 in every case, as those of crews
    are where none are known, is not used: it teaches nothing, and adds the same to every case."""

    is_used: Flags
    # A column for each term that is used.
    values: Floats
    # What each of the others is in every case, and 0 for those that are used.
    fixed: Floats

    def times(self, coefficients: Floats) -> Floats:
        found: Floats = self.values @ coefficients[self.is_used] + self.fixed @ coefficients
        return found

    def penalty(self, firmness: float) -> Floats:
        return np.append(_CONSTANT_FIRMNESS * firmness, np.full(self.values.shape[1] - 1, firmness))


@dataclass(frozen=True)
class Regression:
    """The coefficients are a constant, and one for each feature less `centre` over `unit`. The
    first feature is the logarithm of the size."""

    names: Sequence[str]
    centre: Floats
    unit: Floats
    trend: Floats
    spread: Floats
    # For each of KINDS, the quantile of the misses, in spreads, at each of LEVELS.
    misses: Floats

    @classmethod
    def blank(cls, names: Sequence[str], examples: Examples) -> "Regression":
        """One that knows the scale of these features. If one of them is `expected`, an earlier
        regression's time, it starts by repeating that."""
        features = np.column_stack([examples.features[name] for name in names])
        centre = np.average(features, axis=0, weights=examples.weight)
        variance = np.average((features - centre) ** 2, axis=0, weights=examples.weight)
        unit = np.sqrt(variance) + 1e-3
        slopes = unit * [name == "expected" for name in names]
        trend = np.append(np.average(examples.outcome, weights=examples.weight), slopes)
        spread = np.append(np.log(0.5), np.zeros(len(names)))
        return cls(names, centre, unit, trend, spread, np.zeros((len(KINDS), len(LEVELS))))

    def predict(self, features: Features) -> Prediction:
        terms = self._terms(features)
        trend, spread = terms.times(self.trend), _spread_at(terms, self.spread)
        misses = self._kind_parts(features, trend) @ self.misses
        return Prediction(trend, spread, trend[:, None] + spread[:, None] * misses)

    def moved_by(self, examples: Examples, firmness: Firmness, rounds: int = 0) -> "Regression":
        """Each of `rounds` weighs large misses down, which leads from least squares to least
        absolute error."""
        if not len(examples.outcome):
            return self
        terms, weight = self._terms(examples.features), examples.weight
        week = np.unique(examples.week, return_inverse=True)[1]
        unexplained = examples.outcome - terms.times(self.trend)
        penalty = terms.penalty(firmness.trend)
        moved, miss = held_out_ridge(terms.values, unexplained, weight, week, penalty)
        for _ in range(rounds):
            eased = weight * _USUAL_MISS / np.maximum(np.abs(miss), _SMALL_MISS)
            moved, miss = held_out_ridge(terms.values, unexplained, eased, week, penalty)
        log_miss = np.log(np.abs(miss) + _SMALL_MISS) - terms.times(self.spread)
        trend, spread = self.trend.copy(), self.spread.copy()
        trend[terms.is_used] += moved
        spread[terms.is_used] += ridge(
            terms.values, log_miss, weight, terms.penalty(firmness.spread)
        )
        in_spreads, misses = miss / _spread_at(terms, spread), self.misses.copy()
        for kind, part in enumerate(self._kind_parts(examples.features, examples.outcome - miss).T):
            if (forecasts := examples.forecasts * part).any():
                # Weeks of little weight tell little, so they count as Kish's effective number.
                by_week = np.bincount(week, weight * part)
                weeks = by_week.sum() ** 2 / (by_week**2).sum()
                ranked = np.quantile(in_spreads, LEVELS, weights=forecasts, method="inverted_cdf")
                misses[kind] += (ranked - misses[kind]) * weeks / (weeks + firmness.misses)
        return replace(self, trend=trend, spread=spread, misses=misses)

    def _terms(self, features: Features) -> _Terms:
        columns = [np.ones_like(features[self.names[0]]), *map(features.__getitem__, self.names)]
        centre, unit = np.append(0, self.centre), np.append(1, self.unit)
        is_used = np.array([True, *(each.any() for each in columns[1:])])
        values = np.array(list(compress(columns, is_used))).T
        values -= centre[is_used]
        values /= unit[is_used]
        return _Terms(is_used, values, np.where(is_used, 0, -centre / unit))

    def _kind_parts(self, features: Features, trend: Floats) -> Floats:
        storm = np.interp(features[self.names[0]], _SIZES, [0, 1])
        long = np.interp(trend, _TIMES, [0, 1])
        return np.column_stack([a * b for a in (1 - storm, storm) for b in (1 - long, long)])


def ridge(terms: Floats, outcome: Floats, weight: Floats, penalty: Floats) -> Floats:
    """The coefficients of a weighted ridge regression, with a penalty for each term."""
    root = np.sqrt(weight)
    scaled = terms * root[:, None]
    solved = np.linalg.solve(scaled.T @ scaled + np.diag(penalty), (outcome * root) @ scaled)
    return solved.astype(np.float64)


def held_out_ridge(
    terms: Floats, outcome: Floats, weight: Floats, week: Integers, penalty: Floats
) -> tuple[Floats, Floats]:
    """As `ridge`, and each example's miss by a fit that left out its week."""
    fold = week % _WEEK_FOLDS
    squares, sums = np.zeros((_WEEK_FOLDS, *[terms.shape[1]] * 2)), []
    for number in range(_WEEK_FOLDS):
        own = fold == number
        root = np.sqrt(weight[own])
        scaled = terms[own] * root[:, None]
        squares[number] = scaled.T @ scaled
        sums.append((outcome[own] * root) @ scaled)
    square, total = squares.sum(axis=0) + np.diag(penalty), np.sum(sums, axis=0)
    without_fold = np.linalg.solve(square - squares, (total - sums)[..., None])[..., 0]
    miss = outcome - (terms @ without_fold.T)[np.arange(len(fold)), fold]
    return np.linalg.solve(square, total).astype(np.float64), miss


def _spread_at(terms: _Terms, coefficients: Floats) -> Floats:
    return np.clip(np.exp(terms.times(coefficients)), *_SPREADS)
