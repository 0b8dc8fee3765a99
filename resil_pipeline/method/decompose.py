"""The Jordan decomposition of a resilience curve into its outage and restore processes."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from resil_pipeline.method.arrays import Floats


class Processes(NamedTuple):
    """Two processes that never fall. The amount out is the first less the second."""

    outage_process: Floats
    restore_process: Floats


def decompose(curve: ArrayLike) -> Processes:
    """Split readings in time order: a move away from 0 is an outage, and one back a restore.

    The curve is the amount out of any quantity, or its negative, as the paper draws it. Nothing is
    out before the first reading.
    """
    readings = np.asarray(curve, dtype=np.float64)
    if readings.ndim != 1:
        raise ValueError("The readings must be one flat list of numbers, in time order.")
    if not np.isfinite(readings).all():
        raise ValueError("A reading is missing or infinite. Leave it out: it is not a 0.")
    if (readings < 0).any() and (readings > 0).any():
        raise ValueError(
            "The curve lies both above and below 0, so its outages cannot be told from its "
            "restores. Give the amount out, with 0 for normal service."
        )
    change = np.diff(np.abs(readings), prepend=0.0)
    return Processes(np.cumsum(np.maximum(change, 0.0)), np.cumsum(np.maximum(-change, 0.0)))
