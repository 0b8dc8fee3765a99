"""The time left for any group of open outages, from four regressions.

The first predicts each outage from its ticket and the storm. The second moves that toward the
utility's standing estimate, as far as such estimates have earned. The third corrects what those
predictions give for a group, and so carries the error that the outages share. In a large group,
that error is nearly all there is: the fourth predicts such a group directly, and the two
answers are averaged.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from resil_pipeline.method.arrays import Floats
from resil_pipeline.method.outlook.features import OF_NEIGHBOURHOOD, QUEUEING
from resil_pipeline.method.outlook.groups import (
    OF_STORM,
    Predicted,
    drawn_times,
    group_features,
    soonest_levels,
)
from resil_pipeline.method.outlook.moments import HOUR, USUAL_SHARE, from_log_minutes, log_minutes
from resil_pipeline.method.outlook.outages import CREW_STAGES
from resil_pipeline.method.outlook.regression import (
    Examples,
    Features,
    Firmness,
    Prediction,
    Regression,
    joined_examples,
    quantiles,
)
from resil_pipeline.method.outlook.sampling import Sample

# The first feature of each regression is the size by which its misses are ranked.
OUTAGE_FEATURES = (
    *("open", "storm", "days_of_outages", "restores_1h", "restores_3h", "restores_24h"),
    *("usual_length", "length_24h", "length_month", "day_cos", "half_day_sin", "half_day_cos"),
    *("age", "overdue", "long_overdue", "is_new", "older_than_most", "length_by_age"),
    *("mean_age", "overdue_by_burst", "size", "large_size", "has_lapsed", "queue_ahead"),
    *(f"{stage}{by}" for stage in CREW_STAGES for by in ("", "_by_time")),
    *OF_NEIGHBOURHOOD,
    *(f"storm_by_{name}" for name in QUEUEING),
)
GROUP_FEATURES = ("count", "concentration", "expected", "drawn_spread", "needed", "burst")
STORM_FEATURES = ("count", "rough_count", *OF_STORM)
# The storm regression learns from groups of at least this many outages.
STORM_SIZE = 30
# Its part in the answer rises between these two sizes of group, to this much.
_STORM_PART = ((10, 100), (0, 0.5))
_STORM_FIRMNESS = Firmness(trend=100, spread=500, misses=3)
_LONG_PAST_WEEKS = 100
_OUTAGE_FIRMNESS = Firmness(trend=350, spread=10_000, misses=6)
_ESTIMATE_FIRMNESS = Firmness(trend=100, spread=300, misses=5)
_GROUP_FIRMNESS = Firmness(trend=6000, spread=2000, misses=5)
ESTIMATE_ROUNDS = 3


class OutageModel(NamedTuple):
    outage: Regression
    estimate: Regression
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
        model = self._replace(outage=self.outage.moved_by(examples, firmness))
        estimates = estimate_examples(examples, model.outage)
        model = model._replace(
            estimate=self.estimate.moved_by(estimates, _ESTIMATE_FIRMNESS, ESTIMATE_ROUNDS)
        )
        groups, storms = group_examples(samples, model)
        return model._replace(
            group=self.group.moved_by(groups, _GROUP_FIRMNESS),
            storm=self.storm.moved_by(storms, _STORM_FIRMNESS),
        )

    def added(self, groups: Features, confidence: float) -> Floats:
        """What is added to the mean of each group's draws, for the median and for the bound."""
        small, large = (
            quantiles(each.predict(groups).levels, confidence) for each in (self.group, self.storm)
        )
        sizes, parts = _STORM_PART
        part = np.interp(groups["count"], np.log(sizes), parts)[:, None]
        return (1 - part) * small + part * large - groups["expected"][:, None]

    def predict(self, features: Features) -> Prediction:
        """Of single outages."""
        found = _without_estimates(self.outage, features)
        if (has_one := ~np.isnan(features["estimate"])).any():
            given = {name: each[has_one] for name, each in features.items()}
            given = _estimate_features(given, found.trend[has_one], found.spread[has_one])
            for column, moved in zip(found, self.estimate.predict(given), strict=True):
                column[has_one] = moved
        return found


def _without_estimates(outage: Regression, features: Features) -> Prediction:
    """A rare mix of features can add up to a wild trend, so it is held to the longest of: the time
    to clear all open outages at the last six hours' pace, and a few times the outage's age or the
    usual length."""
    trend, spread, levels = outage.predict(features)
    clearing = log_minutes(6 * HOUR / np.exp(features["restores_6h"]))
    waited = features["usual_length"] + np.maximum(features["age"], 0) + np.log(4)
    excess = np.maximum(trend - np.maximum(clearing, waited), 0)
    return Prediction(trend - excess, spread, levels - excess[:, None])


def _estimate_features(features: Features, trend: Floats, spread: Floats) -> Features:
    gap = np.clip(features["estimate"] - trend, -3, 3)
    storm = np.minimum(features["storm"], 4)
    found = {
        "open": features["open"],
        "gap": gap,
        "distance": np.abs(gap),
        "gap_by_storm": gap * storm,
        "expected": trend,
        "own_spread": spread,
        "age": features["age"],
        "gap_by_age": gap * features["age"],
    }
    for stage in CREW_STAGES:
        found |= {stage: features[stage], f"gap_{stage}": gap * features[stage]}
    return found


def outage_minutes(levels: Floats, confidence: float) -> Floats:
    """A row for each outage: the median and the bound."""
    return _minutes(quantiles(levels, confidence))


def group_minutes(
    models: Sequence[tuple[OutageModel, Floats]],
    outages: Predicted,
    shares: Sequence[float],
    confidence: float,
) -> Floats:
    """For each share and group, the median and the bound. Each model comes with the part that its
    territory has of each group's customers.

    What is added to the usual share's draws is added to every share's, so that a larger share never
    comes sooner. A share that cannot be reached without some outage comes no sooner than that
    outage, and an outage that has all of a group's customers is that group.
    """
    usual = drawn_times(outages, USUAL_SHARE)
    features = group_features(outages, usual)
    drawn = [usual if each == USUAL_SHARE else drawn_times(outages, each) for each in shares]
    logs = np.mean(drawn, axis=1)[:, :, None] + sum(
        part[:, None] * model.added(features, confidence) for model, part in models
    )
    logs = np.maximum(
        logs, [quantiles(soonest_levels(outages, each), confidence) for each in shares]
    )
    is_alone = outages.customers == np.bincount(outages.group, outages.customers)[outages.group]
    logs[:, outages.group[is_alone]] = quantiles(outages.levels[is_alone], confidence)
    return _minutes(logs)


def outage_examples(samples: Sequence[Sample]) -> Examples:
    def examples(sample: Sample) -> Examples:
        group = sample.members.group
        forecasts = sample.weight[group] * sample.stands_for
        # The outages of a storm are alike, the more so at one moment or in one neighbourhood, and
        # so each counts for less.
        weight = forecasts / sample.open_count[group] ** (0.25 if sample.is_new else 0.4)
        weight /= np.exp(0.35 * sample.features["local_open"])
        outcome = log_minutes(sample.left_min)
        return Examples(sample.features, outcome, weight, forecasts, sample.week[group])

    found = joined_examples(map(examples, samples))
    is_known = np.isfinite(found.outcome)
    return found if is_known.all() else found.take(is_known)


def estimate_examples(outages: Examples, outage: Regression) -> Examples:
    """Those with a standing estimate."""
    found = outages.take(~np.isnan(outages.features["estimate"]))
    trend, spread, _ = _without_estimates(outage, found.features)
    return found._replace(features=_estimate_features(found.features, trend, spread))


def group_examples(samples: Sequence[Sample], model: OutageModel) -> tuple[Examples, Examples]:
    """Those of the group regression, and of the storm regression."""

    def examples(sample: Sample) -> Examples:
        group, _, _, customers = sample.members
        predicted = Predicted(
            group, customers, sample.stands_for, sample.features, *model.predict(sample.features)
        )
        features = group_features(predicted, drawn_times(predicted, USUAL_SHARE))
        outcome = log_minutes(sample.group_left_min)
        return Examples(features, outcome, sample.weight, sample.weight, sample.week)

    # A new outage is a group of one, which gives no example.
    found = joined_examples(map(examples, [each for each in samples if not each.is_new] or samples))
    count = np.exp(found.features["count"])
    # The weight keeps a few storms from being drowned by many quiet hours.
    groups = found._replace(weight=found.weight * count**0.25)
    return groups.take(count > 1.5), found.take(count > STORM_SIZE - 0.5)


def _minutes(logs: Floats) -> Floats:
    """Rounded to well above the noise that the order of a sum makes."""
    return np.maximum(from_log_minutes(logs), 1.0).round(2)
