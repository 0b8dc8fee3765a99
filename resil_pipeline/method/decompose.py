"""The Jordan decomposition of a resilience curve into its outage and restore processes."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from resil_pipeline.method.arrays import Floats


class Processes(NamedTuple):
    """Two processes that never fall. The amount out is the first less the second."""

    outage_process: Floats
    restore_process: Floats


def decompose(amount_out: ArrayLike) -> Processes:
    """Split readings of how much is out, in time order: rises are outages and falls restores.

    Nothing is out before the first reading. Any quantity will do: components, customers or load.
    """
    readings = np.asarray(amount_out, dtype=np.float64)
    if readings.ndim != 1:
        raise ValueError("The readings must be one flat list of numbers, in time order.")
    if not np.isfinite(readings).all():
        raise ValueError("A reading is missing or infinite. Leave it out: it is not a 0.")
    if (readings < 0).any():
        raise ValueError(
            "A reading is negative. Give the amount out; for a resilience curve, which dips "
            "below 0, change its sign."
        )
    change = np.diff(readings, prepend=0.0)
    return Processes(np.cumsum(np.maximum(change, 0.0)), np.cumsum(np.maximum(-change, 0.0)))
