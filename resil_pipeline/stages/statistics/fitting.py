"""Fitting each territory's gaps."""

import pandas as pd

from resil_pipeline.method.figures import supported_outage_count
from resil_pipeline.method.fit import NO_CURVE, Points, fit_curves
from resil_pipeline.method.formulas import EXPONENTIALS
from resil_pipeline.method.territory_frames import by_territory

COEFFICIENTS = ["constant", "amplitude_1", "decay_1", "amplitude_2", "decay_2"]


def fit_gaps(gap_points: pd.DataFrame, process_constants: pd.DataFrame) -> pd.DataFrame:
    points = dict(by_territory(gap_points))
    if not points:
        return pd.DataFrame()
    problems = {
        (territory.name, quantity): Points(
            own["outage_count"], own[quantity], own["sample_count"], exponentials
        )
        for territory, own in points.items()
        for quantity, exponentials in EXPONENTIALS.items()
    }
    curves = pd.DataFrame(
        {"territory": name, "quantity": quantity, **vars(curve)}
        for (name, quantity), curve in zip(problems, fit_curves([*problems.values()]), strict=True)
        if curve is not NO_CURVE
    )[["territory", "quantity", *COEFFICIENTS, "rmse"]]
    constants = process_constants[["territory", "quantity"]].assign(
        constant=process_constants["value"], **dict.fromkeys(COEFFICIENTS[1:], 0.0)
    )
    sizes = pd.DataFrame(
        {
            "territory": territory.name,
            "is_pool": territory.is_pool,
            "supported_outage_count": supported_outage_count(
                own["outage_count"], own["event_count"]
            ),
            "largest_outage_count": int(own["outage_count"][-1]),
        }
        for territory, own in points.items()
    )
    return sizes.merge(pd.concat([curves, constants]), on="territory")
