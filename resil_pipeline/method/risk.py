"""How often an event is reached or passed, from how often it was."""

import numpy as np
from scipy.special import gammaincinv

from resil_pipeline.method.arrays import Floats, Integers


def poisson_interval(count: Integers, confidence: float) -> tuple[Floats, Floats]:
    """The exact (Garwood) interval of a Poisson mean, for each count of 1 or more."""
    tail = (1 - confidence) / 2
    low, high = gammaincinv(count, tail), gammaincinv(count + 1, 1 - tail)
    return low.astype(np.float64), high.astype(np.float64)
