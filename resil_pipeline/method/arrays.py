"""The array types of this package."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
Flags = NDArray[np.bool_]


def divide(dividend: Floats | float, divisor: Floats) -> Floats:
    """The quotient, or NaN where the divisor is not positive."""
    return dividend / np.where(divisor > 0, divisor, np.nan)
