"""What storms did at other utilities: the model that every territory starts from."""

from collections.abc import Iterable, Mapping, Sequence
from functools import cache

import numpy as np

from resil_pipeline.method.outlook.coefficients import COEFFICIENTS
from resil_pipeline.method.outlook.outage_model import (
    ESTIMATE_ROUNDS,
    GROUP_FEATURES,
    OUTAGE_FEATURES,
    STORM_FEATURES,
    OutageModel,
    estimate_examples,
    group_examples,
    outage_examples,
)
from resil_pipeline.method.outlook.regression import (
    KINDS,
    Examples,
    Firmness,
    Regression,
    joined_examples,
)
from resil_pipeline.method.outlook.sampling import Sample

Coefficients = Mapping[str, Mapping[str, list[float]]]
# A utility counts in full once its examples come from this many weeks.
_FULL_WEEKS = 100


@cache
def shipped_prior() -> OutageModel:
    return from_coefficients(COEFFICIENTS)


def fit_prior(utilities: Sequence[Sequence[Sample]]) -> OutageModel:
    """From the samples of each of several utilities."""
    own = [outage_examples(each) for each in utilities]
    outage = _pooled(OUTAGE_FEATURES, own, Firmness(0.05, 0.3, 0))
    estimates = [estimate_examples(each, outage) for each in own]
    estimate = _pooled(
        list(estimates[0].features), estimates, Firmness(0.02, 0.1, 0), ESTIMATE_ROUNDS
    )
    # The groups' examples need only the first two.
    model = OutageModel(outage, estimate, outage, outage)
    groups, storms = zip(*(group_examples(each, model) for each in utilities), strict=True)
    return model._replace(
        group=_pooled(GROUP_FEATURES, groups, Firmness(0.06, 0.1, 0)),
        storm=_pooled(STORM_FEATURES, storms, Firmness(0.02, 0.3, 0)),
    )


def to_coefficients(model: OutageModel) -> Coefficients:
    """In the form of coefficients.py."""

    def coefficients(own: Regression) -> dict[str, list[float]]:
        rows = zip(own.names, own.centre, own.unit, own.trend[1:], own.spread[1:], strict=True)
        return {
            **dict(zip(KINDS, map(_numbers, own.misses), strict=True)),
            "constant": _numbers([own.trend[0], own.spread[0]]),
            **{name: _numbers(numbers) for name, *numbers in rows},
        }

    return {name: coefficients(own) for name, own in model._asdict().items()}


def from_coefficients(coefficients: Coefficients) -> OutageModel:
    def regression(own: dict[str, list[float]]) -> Regression:
        misses, constant = [own.pop(name) for name in KINDS], own.pop("constant")
        centre, unit, trend, spread = np.array(list(own.values())).T
        trend, spread = np.append(constant[0], trend), np.append(constant[1], spread)
        return Regression(list(own), centre, unit, trend, spread, np.array(misses))

    return OutageModel(**{name: regression(dict(own)) for name, own in coefficients.items()})


def _pooled(
    names: Sequence[str], utilities: Iterable[Examples], firmness: Firmness, rounds: int = 0
) -> Regression:
    """A large utility counts for no more than a small one. All weights add up to 1."""

    def evened(own: Examples) -> Examples:
        weeks = min(len(np.unique(own.week)), _FULL_WEEKS)
        return own._replace(
            weight=own.weight / own.weight.sum() * weeks,
            forecasts=own.forecasts / own.forecasts.sum() * weeks,
        )

    examples = joined_examples(evened(each) for each in utilities if len(each.week))
    examples = examples._replace(weight=examples.weight / examples.weight.sum())
    return Regression.blank(names, examples).moved_by(examples, firmness, rounds)


def _numbers(values: Iterable[float]) -> list[float]:
    return [round(float(each), 4) + 0.0 for each in values]
