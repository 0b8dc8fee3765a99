"""Holding the home for the length of a run, and recording how the run went."""

from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, suppress

import dagster as dg

from resil_pipeline.defs.history import noting_run, prune_checks, prune_history
from resil_pipeline.defs.job import ANSWER_FIRST_TAG, refresh_job
from resil_pipeline.defs.notices import announce_failure
from resil_pipeline.engine.refresh import Refresh
from resil_pipeline.errors import Refusal, explaining_disk_faults
from resil_pipeline.home.folder import Home
from resil_pipeline.home.last_refresh import recording_refresh
from resil_pipeline.stages.order import PIPELINE
from resil_pipeline.storm.figures import is_all_published
from resil_pipeline.storm.overtaking import answer_before_the_run
from resil_pipeline.storm.watch import keep_watch


@dg.resource(description="Holds the home named by RESIL_HOME, so that refreshes take turns.")
def refresh_resource(context: dg.InitResourceContext) -> Iterator[Refresh]:
    run, instance = context.run, context.instance
    assert run and instance and context.log
    is_whole = run.job_name == refresh_job.name and not (run.asset_selection or run.op_selection)
    with ExitStack() as stack:
        with as_failure():
            home = Home.existing()
            stack.enter_context(home.held(f"Dagster run {run.run_id}", context.log.info))
            stack.enter_context(noting_run(home, instance, run.run_id))
            refresh = stack.enter_context(closing(Refresh(home)))
            if is_whole:
                prune_checks(refresh, instance, run.run_id, PIPELINE.asset_names)
        try:
            is_urgent = run.tags.get(ANSWER_FIRST_TAG) == "true"
            yield from _recorded(refresh, is_urgent) if is_whole else [refresh]
        finally:
            keep_watch(home)
            tidy_up(refresh, instance)


def _recorded(refresh: Refresh, is_urgent: bool) -> Iterator[Refresh]:
    """Dagster tells a resource nothing of how its steps went, so the home is asked."""
    with ExitStack() as stack:
        with as_failure():
            outcome = stack.enter_context(recording_refresh(refresh.home))
        if is_urgent:
            answer_before_the_run(refresh, PIPELINE)
        yield refresh
        # A step has shown the fault already. Here it is raised only to be recorded.
        with suppress(Exception, KeyboardInterrupt), stack.pop_all():
            refresh.raise_fault()
            if not is_all_published(refresh):
                raise KeyboardInterrupt  # With no fault, only a signal ends a run early.
            refresh.amend(outcome)


def tidy_up(refresh: Refresh, instance: dg.DagsterInstance) -> None:
    """After any run. Whatever failed the run, such as a full disk, may fail this too."""
    with suppress(Refusal), explaining_disk_faults():
        announce_failure(refresh.home, instance)
        prune_history(refresh.home, instance, refresh.config.keep_runs)


@contextmanager
def as_failure(refresh: Refresh | None = None) -> Iterator[None]:
    """Show a refusal in Dagster as its sentence."""
    try:
        with explaining_disk_faults():
            yield
    except Exception as error:
        if refresh and not refresh.fault:
            refresh.fault = error
        if isinstance(error, Refusal):
            raise dg.Failure(str(error), allow_retries=False) from None
        raise
