"""The levers of a rerun of history, and how they are written."""

import math
import re
from dataclasses import dataclass
from typing import Self

_MINUTES = {"min": 1, "h": 60}


@dataclass(frozen=True)
class RerunLevers:
    """What becomes of each selected outage."""

    customer_factor: float = 1.0
    duration_factor: float = 1.0
    saved_min: float = 0.0

    @classmethod
    def read(cls, prevent: float | str, shorten: float | str, customers: float | str) -> Self:
        """Each is a share such as 0.5, or text such as "50%". `shorten` may be "30min" or "2h"."""
        customer_factor = (1 - _share("prevent", prevent, 0, 1, "50%")) * (
            1 + _share("customers", customers, -1, 10, "-15%")
        )
        if time := re.fullmatch(r"(\d{1,9}(?:\.\d+)?) ?(min|h)", str(shorten).strip()):
            return cls(customer_factor, saved_min=float(time[1]) * _MINUTES[time[2]])
        return cls(customer_factor, 1 - _share("shorten", shorten, 0, 1, "20% or 30min"))


def _share(lever: str, given: float | str, least: float, most: float, example: str) -> float:
    share = given
    if isinstance(share, str):
        # Without its sign, 0.5 could mean a half or a two-hundredth.
        percent = re.fullmatch(r"([-+]?(?:\d+\.?\d*|\.\d+)) ?%", share.strip().replace("−", "-"))
        share = float(percent[1]) / 100 if percent else math.nan
    if not least <= share <= most:
        raise ValueError(
            f"{lever} must be from {least:.0%} to {most:.0%}, written like {example}, "
            f"not {given!r}."
        )
    return float(share)
