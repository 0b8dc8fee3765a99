"""The resource that holds the home for the length of a run."""

from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager

import dagster as dg

from resil_pipeline.engine.refresh import Refresh
from resil_pipeline.errors import Refusal, explaining_disk_faults
from resil_pipeline.home.folder import Home


@dg.resource(description="Holds the home named by RESIL_HOME, so that refreshes take turns.")
def refresh_resource(context: dg.InitResourceContext) -> Iterator[Refresh]:
    assert context.run and context.instance and context.log
    with ExitStack() as stack:
        with as_failure():
            home = Home.find()
            stack.enter_context(home.held(f"Dagster run {context.run.run_id}", context.log.info))
            stack.enter_context(noting_run(home, context.instance, context.run.run_id))
        yield stack.enter_context(closing(Refresh(home)))


@contextmanager
def noting_run(home: Home, instance: dg.DagsterInstance, run_id: str) -> Iterator[None]:
    """Note which run holds the home, and close the history of one that died holding it."""
    note = home.private / "run.txt"
    earlier = instance.get_run_by_id(note.read_text(encoding="utf-8")) if note.exists() else None
    if earlier and not earlier.is_finished:
        instance.report_run_failed(earlier, "Its process ended before the run did.")
    note.write_text(run_id, encoding="utf-8")
    try:
        yield
    finally:
        note.unlink(missing_ok=True)


@contextmanager
def as_failure() -> Iterator[None]:
    """Show a refusal in Dagster as its sentence."""
    try:
        with explaining_disk_faults():
            yield
    except Refusal as refusal:
        raise dg.Failure(str(refusal), allow_retries=False) from None
