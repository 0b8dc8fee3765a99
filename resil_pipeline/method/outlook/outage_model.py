"""The time left for any group of open outages, from three regressions.

The first predicts each outage. The second corrects what those predictions give for a group, and so
carries the error that the outages share. In a large group, that error is nearly all there is: the
third predicts a large group directly, and the two answers are averaged.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from resil_pipeline.method.arrays import Floats
from resil_pipeline.method.outlook.groups import AVERAGED, Predicted, drawn_times, group_features
from resil_pipeline.method.outlook.moments import HOUR, USUAL_SHARE, from_log_minutes, log_minutes
from resil_pipeline.method.outlook.regression import (
    Examples,
    Features,
    Firmness,
    Regression,
    joined_examples,
)
from resil_pipeline.method.outlook.sampling import Sample

GROUP_FEATURES = (
    *("count", "even_count", "rough_count", "concentration"),
    *("drawn", "drawn_over_trend", "drawn_spread", "spread"),
)
STORM_FEATURES = ("count", "rough_count", *AVERAGED)
# The storm regression learns from groups of at least this many outages.
STORM_SIZE = 30
# Its part in the answer rises between these two sizes of group, to this much.
_STORM_PART = ((15, 50), (0, 0.6))
_LONG_PAST_WEEKS = 100
_OUTAGE_FIRMNESS = Firmness(trend=250, spread=3000, misses=10)
_GROUP_FIRMNESS = Firmness(trend=6000, spread=2000, misses=5)
_STORM_FIRMNESS = Firmness(trend=200, spread=500, misses=10)


class OutageModel(NamedTuple):
    outage: Regression
    group: Regression
    storm: Regression

    def moved_by(self, samples: Sequence[Sample]) -> "OutageModel":
        """This model as a prior, after a territory's own past."""
        if not samples:
            return self
        examples = outage_examples(samples)
        # A short past has many outages but few storms, so the prior holds more firmly against it.
        weeks = np.clip(len(np.unique(examples.week)), _LONG_PAST_WEEKS / 3, _LONG_PAST_WEEKS)
        firmness = _OUTAGE_FIRMNESS._replace(
            trend=_OUTAGE_FIRMNESS.trend * (_LONG_PAST_WEEKS / weeks) ** 2
        )
        outage = self.outage.moved_by(examples, firmness)
        groups, storms = group_examples(samples, outage)
        return OutageModel(
            outage,
            self.group.moved_by(groups, _GROUP_FIRMNESS),
            self.storm.moved_by(storms, _STORM_FIRMNESS),
        )

    def outage_minutes(self, trend: Floats, spread: Floats, confidence: float) -> Floats:
        """A row for each outage: the median and the bound."""
        return _minutes(self.outage.quantiles(trend, spread, confidence))

    def added(self, groups: Features, confidence: float) -> Floats:
        """What is added to the mean of each group's draws, for the median and for the bound."""
        small, large = (
            each.quantiles(*each.predict(groups), confidence) for each in (self.group, self.storm)
        )
        sizes, parts = _STORM_PART
        part = np.interp(groups["count"], np.log(sizes), parts)[:, None]
        return (1 - part) * small + part * (large - groups["drawn"][:, None])


def predict_outages(outage: Regression, features: Features) -> tuple[Floats, Floats]:
    """The trend and the spread. A rare mix of features can add up to a wild trend, so it is held
    to the longest of: the time to clear all open outages at the last six hours' pace, and a few
    times the outage's age or the usual length."""
    trend, spread = outage.predict(features)
    clearing = log_minutes(6 * HOUR / np.exp(features["restores_6h"]))
    waited = features["usual_length"] + np.maximum(features["age"], 0) + np.log(4)
    return np.minimum(trend, np.maximum(clearing, waited)), spread


def group_minutes(
    models: Sequence[tuple[OutageModel, Floats]],
    outages: Predicted,
    shares: Sequence[float],
    confidence: float,
) -> Floats:
    """For each share and group, the median and the bound. Each model comes with the part that its
    territory has of each group's customers.

    What is added to the usual share's draws is added to every share's, so that a larger share never
    comes sooner. An outage that has all of a group's customers is that group, at any share.
    """
    usual = drawn_times(outages, USUAL_SHARE)
    features = group_features(outages, usual)
    drawn = [usual if each == USUAL_SHARE else drawn_times(outages, each) for each in shares]
    logs = np.mean(drawn, axis=1)[:, :, None] + sum(
        part[:, None] * model.added(features, confidence) for model, part in models
    )
    is_counted = outages.customers > 0
    is_alone = is_counted & (np.bincount(outages.group, is_counted) == 1)[outages.group]
    group, trend, spread = (
        outages.group[is_alone],
        outages.trend[is_alone],
        outages.spread[is_alone],
    )
    logs[:, group] = sum(
        part[group, None] * model.outage.quantiles(trend, spread, confidence)
        for model, part in models
    )
    return _minutes(logs)


def outage_examples(samples: Sequence[Sample]) -> Examples:
    def examples(sample: Sample) -> Examples:
        group = sample.members.group
        # The outages of a storm are alike, the more so at one moment, and so each counts for less.
        alike = sample.open_count[group] ** (0.25 if sample.is_new else 0.4)
        weight = sample.weight[group] * sample.stands_for / alike
        return Examples(sample.features, log_minutes(sample.left_min), weight, sample.week[group])

    found = joined_examples(map(examples, samples))
    is_known = np.isfinite(found.outcome)
    return found if is_known.all() else found.take(is_known)


def group_examples(samples: Sequence[Sample], outage: Regression) -> tuple[Examples, Examples]:
    """Those of the group regression, and of the storm regression."""

    def examples(sample: Sample) -> Examples:
        group, _, customers = sample.members
        predicted = Predicted(
            group,
            customers,
            sample.stands_for,
            sample.features,
            *predict_outages(outage, sample.features),
        )
        features = group_features(predicted, drawn_times(predicted, USUAL_SHARE))
        return Examples(features, log_minutes(sample.group_left_min), sample.weight, sample.week)

    found = joined_examples(map(examples, samples))
    count = np.exp(found.features["count"])
    # The weight keeps a few storms from being drowned by many quiet hours.
    lacking = found._replace(
        outcome=found.outcome - found.features["drawn"], weight=found.weight * count**0.25
    )
    return lacking.take(count > 1.5), found.take(count > STORM_SIZE - 0.5)


def _minutes(logs: Floats) -> Floats:
    """Rounded to well above the noise that the order of a sum makes."""
    return np.maximum(from_log_minutes(logs), 1.0).round(2)
