"""A small picture of the gap statistics and their fits, for places that run no scripts."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from resil_pipeline.engine.database import Database
from resil_pipeline.method.fit import Curve
from resil_pipeline.method.formulas import EXPONENTIALS
from resil_pipeline.report.templating import TEMPLATES
from resil_pipeline.results.stored_models import process_models

MOST_TERRITORIES = 3
_MOST_DOTS = 150
_LONGEST_NAME = 60


@dataclass(frozen=True)
class _Panel:
    """One quantity against n. Positions run from 0 to 1, with n on a logarithmic scale."""

    dots: list[tuple[float, float]]
    curve: list[tuple[float, float]]
    size_ticks: list[tuple[float, int]]
    top_min: float


def fit_picture(database: Database) -> str:
    """SVG, with a row of four panels for each of the territories with the most events."""
    statistics = database.frame("report/fit_picture", most_territories=MOST_TERRITORIES)
    models = {territory.name: model for territory, model in process_models(database).items()}
    rows = []
    for name, own in statistics.groupby("territory", sort=False):
        model = models[str(name)]
        panels = {
            quantity: _panel(own, quantity, getattr(model, quantity)) for quantity in EXPONENTIALS
        }
        # XML has no way to write a control character.
        letters = [letter if letter.isprintable() else " " for letter in str(name)]
        rows.append(("".join(letters[:_LONGEST_NAME]), panels))
    return TEMPLATES.get_template("fit_picture.svg").render(
        rows=rows, most_territories=MOST_TERRITORIES
    )


def _panel(statistics: pd.DataFrame, quantity: str, fit: Curve) -> _Panel | None:
    known = statistics.dropna(subset=f"{quantity}_min")
    if known.empty:
        return None
    drawn = known.iloc[np.unique(np.linspace(0, len(known) - 1, _MOST_DOTS).round().astype(int))]
    sizes = drawn["outage_count"].to_numpy(float)
    minutes = drawn[f"{quantity}_min"].to_numpy(float)
    steps = np.geomspace(sizes[0], sizes[-1], 40)
    fitted = fit(steps)
    last = max(sizes[-1], 10.0)
    top = _round_above(max(minutes.max(), fitted.max()))
    ticks = np.array([2, *(10**power for power in range(1, int(np.log10(last)) + 1))])
    across = [(np.log(n / 2) / np.log(last / 2)).tolist() for n in (sizes, steps, ticks)]
    return _Panel(
        dots=list(zip(across[0], (minutes / top).tolist(), strict=True)),
        curve=list(zip(across[1], (fitted / top).tolist(), strict=True)),
        size_ticks=list(zip(across[2], ticks.tolist(), strict=True)),
        top_min=top,
    )


def _round_above(minutes: float) -> float:
    """An even number of one or two significant digits, so that its half is round too."""
    step = 2 * 10 ** np.floor(np.log10(max(minutes / 3, 1.0)))
    return float(step * (minutes // step + 1))
