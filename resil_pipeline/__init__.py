"""Resilience metrics and storm restoration forecasts from outage records."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from resil_pipeline.api import Curve, Refusal, decompose, fit_curve, predict, rerun

__all__ = ["Curve", "Refusal", "decompose", "fit_curve", "predict", "rerun"]


def __getattr__(name: str) -> object:
    # Every command imports this package, and most have no use for pandas or SciPy.
    if name in __all__:
        return getattr(import_module("resil_pipeline.api"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
