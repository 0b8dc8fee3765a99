"""Letting the storm's answer overtake the rest of a refresh."""

from collections.abc import Iterable

from resil_pipeline.engine.pipeline import STORM, Pipeline, Step
from resil_pipeline.engine.refresh import Refresh
from resil_pipeline.errors import is_interruption
from resil_pipeline.home.versions import queued
from resil_pipeline.storm.publishing import publish_storm


def answer_before_the_run(refresh: Refresh, pipeline: Pipeline) -> None:
    """Publish the storm folder without waiting for Dagster, which takes seconds to keep its books.

    The run then finds these tables built, and records them. It also meets any fault, and shows it.
    """
    if not refresh.home.published_file.exists():
        return  # No storm room waits for a first run, and its history should show all its work.
    try:
        refresh.take_inbox()
        _answer(refresh, pipeline)
    except Exception as error:
        if is_interruption(error):
            raise


def let_fetches_overtake(refresh: Refresh, pipeline: Pipeline) -> None:
    """Between two steps of a run. If a fetch has come since the storm folder was published, it is
    published again at once, and the steps that were done are brought up to date.

    The refresh never starts over, so it ends however often fetches come.
    """
    if STORM in refresh.done and any(queued(refresh.home.archive)):
        refresh.look_again()
        _answer(refresh, pipeline)
        _build(refresh, (step for step in pipeline.steps if step.name in refresh.done))


def _answer(refresh: Refresh, pipeline: Pipeline) -> None:
    _build(refresh, pipeline.storm_steps)
    publish_storm(refresh, pipeline, reuse=True)


def _build(refresh: Refresh, steps: Iterable[Step]) -> None:
    for step in steps:
        refresh.build(step, reuse=True)
        refresh.raise_fault(step.names)
