"""A ridge regression with a spread and ranked misses, which examples move away from a prior.

The trend predicts a logarithm of minutes. A second regression, on the logarithm of the trend's
misses, gives their spread. No shape is assumed for the misses: a bound adds the one of the right
rank (a conformal quantile).
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from resil_pipeline.method.arrays import Flags, Floats, Integers

Features = dict[str, Floats]
LEVELS = np.array([0.5, 0.6, 0.7, 0.8, 0.85, 0.9, 0.95, 0.975, 0.99])
# The examples of one storm are alike, so a miss is measured with its whole week left out.
_WEEK_FOLDS = 5
# Keeps a miss of nearly nothing from counting as a spread of nothing.
_SMALL_MISS = 0.1
# The rare cases that look surest, or least sure, are those that the regression knows least.
_SPREADS = (0.2, 0.9)
# Utilities differ most in their level, so the constant gives way sooner than the rest.
_CONSTANT_FIRMNESS = 0.1


class Examples(NamedTuple):
    features: Features
    outcome: Floats
    weight: Floats
    week: Integers

    def take(self, chosen: Flags) -> "Examples":
        features = {name: each[chosen] for name, each in self.features.items()}
        return Examples(features, self.outcome[chosen], self.weight[chosen], self.week[chosen])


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


@dataclass(frozen=True)
class Regression:
    """The coefficients are a constant, and one for each feature less `centre` over `unit`."""

    names: Sequence[str]
    centre: Floats
    unit: Floats
    trend: Floats
    spread: Floats
    # The quantile of the misses, in spreads, at each of LEVELS.
    misses: Floats

    @classmethod
    def blank(cls, names: Sequence[str], examples: Examples) -> "Regression":
        """One that knows nothing but the scale of these features."""
        features = np.column_stack([examples.features[name] for name in names])
        centre = np.average(features, axis=0, weights=examples.weight)
        variance = np.average((features - centre) ** 2, axis=0, weights=examples.weight)
        nothing = np.zeros(len(centre))
        trend = np.append(np.average(examples.outcome, weights=examples.weight), nothing)
        spread = np.append(np.log(0.5), nothing)
        return cls(names, centre, np.sqrt(variance) + 1e-3, trend, spread, np.zeros(len(LEVELS)))

    def predict(self, features: Features) -> tuple[Floats, Floats]:
        """The trend and the spread."""
        terms = self._terms(features)
        return terms @ self.trend, _spread_at(terms, self.spread)

    def quantiles(self, trend: Floats, spread: Floats, confidence: float) -> Floats:
        """A row for each prediction: the median and the bound."""
        return trend[:, None] + spread[:, None] * np.interp([0.5, confidence], LEVELS, self.misses)

    def moved_by(self, examples: Examples, firmness: Firmness) -> "Regression":
        if not len(examples.outcome):
            return self
        terms, weight = self._terms(examples.features), examples.weight
        weeks, week = np.unique(examples.week, return_inverse=True)
        fold = week % _WEEK_FOLDS
        unexplained = examples.outcome - terms @ self.trend
        squares, sums = np.zeros((_WEEK_FOLDS, *[terms.shape[1]] * 2)), []
        for number in range(_WEEK_FOLDS):
            own = fold == number
            root = np.sqrt(weight[own])
            scaled = terms[own] * root[:, None]
            squares[number] = scaled.T @ scaled
            sums.append((unexplained[own] * root) @ scaled)
        square, total = squares.sum(axis=0), np.sum(sums, axis=0)
        without_fold = _ridge(square - squares, total - sums, firmness.trend)
        miss = unexplained - (terms @ without_fold.T)[np.arange(len(fold)), fold]

        log_miss = np.log(np.abs(miss) + _SMALL_MISS) - terms @ self.spread
        spread = self.spread + _ridge(square, (weight * log_miss) @ terms, firmness.spread)
        ranked = np.quantile(
            miss / _spread_at(terms, spread), LEVELS, weights=weight, method="inverted_cdf"
        )
        # Weeks of little weight tell little, so they are counted as Kish's effective number.
        by_week = np.bincount(week, weight, len(weeks))
        week_count = by_week.sum() ** 2 / (by_week**2).sum()
        own_share = week_count / (week_count + firmness.misses)
        return replace(
            self,
            trend=self.trend + _ridge(square, total, firmness.trend),
            spread=spread,
            misses=own_share * ranked + (1 - own_share) * self.misses,
        )

    def _terms(self, features: Features) -> Floats:
        scaled = [
            (features[name] - centre) / unit
            for name, centre, unit in zip(self.names, self.centre, self.unit, strict=True)
        ]
        return np.array([np.ones(len(scaled[0])), *scaled]).T


def _spread_at(terms: Floats, coefficients: Floats) -> Floats:
    return np.clip(np.exp(terms @ coefficients), *_SPREADS)


def _ridge(square: Floats, total: Floats, strength: float) -> Floats:
    """Coefficients from the normal equations, of one problem or a stack."""
    penalty = np.diag(np.append(_CONSTANT_FIRMNESS, np.ones(total.shape[-1] - 1)) * strength)
    solved = np.linalg.solve(square + penalty, total[..., None])
    return solved[..., 0].astype(np.float64)
