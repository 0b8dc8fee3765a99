"""Each territory's forecasts by event size, and their backtest."""

import numpy as np
import pandas as pd

from resil_pipeline.method import models
from resil_pipeline.method.arrays import Integers
from resil_pipeline.method.backtest import Score, backtest, scores
from resil_pipeline.method.calibrated import calibrated_figures, similar_event_count
from resil_pipeline.method.formulas import gamma_figures
from resil_pipeline.method.models import CONFIDENCE
from resil_pipeline.method.territory_frames import stacked

# The tables by n reach as far as the paper's figures, and on to a territory's largest event.
LEAST_LAST_OUTAGE_COUNT = 250


def tabulate_formulas(fitted_models: pd.DataFrame) -> pd.DataFrame:
    tables = {}
    for territory, model in models.process_models(fitted_models).items():
        sizes = _tabled_sizes(model.restore_gap_mean.largest_outage_count)
        tables[territory] = vars(gamma_figures(model, sizes, CONFIDENCE))
    return stacked(tables).assign(confidence=CONFIDENCE)


def tabulate_calibrated(past_events: pd.DataFrame, most_served: pd.DataFrame) -> pd.DataFrame:
    tables, served = {}, models.most_served(most_served)
    for territory, (events, _) in models.past_events(past_events).items():
        sizes = _tabled_sizes(events.outage_count.max())
        figures = calibrated_figures(
            events, sizes, CONFIDENCE, customers_served=served.get(territory.name, np.inf)
        )
        tables[territory] = {
            **vars(figures),
            "similar_event_count": similar_event_count(events, sizes),
        }
    return stacked(tables).assign(confidence=CONFIDENCE)


def score_backtest(histories: pd.DataFrame) -> pd.DataFrame:
    by_territory = models.histories(histories)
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


def _tabled_sizes(largest_outage_count: float) -> Integers:
    return np.arange(2, max(int(largest_outage_count), LEAST_LAST_OUTAGE_COUNT) + 1)
