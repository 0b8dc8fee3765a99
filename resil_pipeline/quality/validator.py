"""Great Expectations, as a program that validates the frames sent to its standard input.

It takes seconds to import, which in a process of its own it does while the refresh gets going.
The program ends when its input does, so it cannot outlive a refresh that is killed.
"""

import gc
import os
import pickle
import signal
import sys
import traceback
from contextlib import suppress
from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING, Any

from resil_pipeline.quality.suites import Check

if TYPE_CHECKING:
    import pandas as pd
    from great_expectations.core.batch_definition import BatchDefinition

Failure = tuple[str, int, list[int]]
"""For one expectation: its check, how many rows fail it, and the first of them."""


def serve() -> None:
    """Answer each pickled frame and its checks with their failures, or else with a traceback."""
    answers, sys.stdout = sys.stdout.buffer, sys.stderr
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the refresh to answer.
    gc.disable()
    batches = _batch_definition()
    gc.freeze()
    gc.enable()
    while True:
        frame, checks = pickle.load(sys.stdin.buffer)
        answer: list[Failure] | str
        try:
            answer = _failures(batches, frame, checks)
        except Exception:
            answer = traceback.format_exc()
        pickle.dump(answer, answers)
        answers.flush()


def _load_on_first_use(name: str) -> None:
    """importlib's LazyLoader would load it at the next import statement."""

    def load(attribute: str) -> object:
        if attribute.startswith("__"):
            raise AttributeError(attribute)
        if sys.modules[name] is stand_in:
            del sys.modules[name]
        return getattr(import_module(name), attribute)

    stand_in = sys.modules[name] = ModuleType(name)
    vars(stand_in)["__getattr__"] = load


def _batch_definition() -> "BatchDefinition[Any]":
    # Outage data are sensitive: nothing about them may leave the machine.
    os.environ["GX_ANALYTICS_ENABLED"] = "false"
    # A third of the import, for expectations that no suite has.
    _load_on_first_use("scipy.stats")
    _load_on_first_use("altair")
    import great_expectations as gx
    from great_expectations.data_context.types import base
    from great_expectations.execution_engine import pandas_execution_engine

    # A smaller frame is hashed to label its result, which takes longer than validating it.
    pandas_execution_engine.HASH_THRESHOLD = 0
    context = gx.get_context(
        mode="ephemeral",
        project_config=base.DataContextConfig(
            store_backend_defaults=base.InMemoryStoreBackendDefaults(init_temp_docs_sites=False),
            progress_bars=base.ProgressBarsConfig(globally=False),
            analytics_enabled=False,
        ),
    )
    asset = context.data_sources.add_pandas("resil").add_dataframe_asset("rows")
    return asset.add_batch_definition_whole_dataframe("batch")


def _failures(
    batches: "BatchDefinition[Any]", frame: "pd.DataFrame", checks: list[Check]
) -> list[Failure]:
    import great_expectations as gx

    suite = gx.ExpectationSuite(
        checks[0].query,
        [
            getattr(gx.expectations, kind)(**arguments, meta={"check": check.name})
            for check in checks
            for kind, arguments in check.expectations
        ],
    )
    failures = []
    batch = batches.get_batch({"dataframe": frame})
    for outcome in batch.validate(suite, result_format="SUMMARY").results:
        if outcome.success:
            continue
        if outcome.expectation_config is None or "unexpected_count" not in outcome.result:
            raise RuntimeError(outcome.exception_info)
        failures.append(
            (
                outcome.expectation_config.meta["check"],
                outcome.result["unexpected_count"],
                outcome.result["partial_unexpected_index_list"],
            )
        )
    return failures


if __name__ == "__main__":
    with suppress(EOFError, pickle.UnpicklingError, BrokenPipeError):
        serve()
    os._exit(0)  # Nothing is left to save, and nobody to flush an answer to.
