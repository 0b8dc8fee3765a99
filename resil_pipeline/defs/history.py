"""Keeping Dagster's run history true and short."""

import json
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

import dagster as dg

from resil_pipeline.defs.instance import is_own_instance
from resil_pipeline.defs.job import home_tag
from resil_pipeline.engine.refresh import Refresh
from resil_pipeline.errors import Refusal
from resil_pipeline.home.folder import Home

_UNFINISHED = [
    dg.DagsterRunStatus.NOT_STARTED,
    dg.DagsterRunStatus.STARTING,
    dg.DagsterRunStatus.STARTED,
    dg.DagsterRunStatus.CANCELING,
]
_DIED = "Its process ended before the run did."


@contextmanager
def noting_run(home: Home, instance: dg.DagsterInstance, run_id: str) -> Iterator[None]:
    """Note which run holds the home, and close the history of one that died holding it."""
    _fail_noted_run(home, instance)
    _note(home).write_text(run_id, encoding="utf-8")
    try:
        yield
    finally:
        _note(home).unlink(missing_ok=True)


def fail_dead_runs(home: Home, instance: dg.DagsterInstance, grace_s: float) -> bool:
    """For whoever holds the home: no refresh is at work, so one that has been starting for longer
    than `grace_s` never will be. Tells whether any other is on its way."""
    _fail_noted_run(home, instance)
    unfinished = dg.RunsFilter(tags=home_tag(home), statuses=_UNFINISHED)
    for record in instance.get_run_records(unfinished):
        if time.time() - record.update_timestamp.timestamp() >= grace_s:
            instance.report_run_failed(record.dagster_run, _DIED)
    waiting = [*_UNFINISHED, dg.DagsterRunStatus.QUEUED]
    return bool(instance.get_runs(dg.RunsFilter(tags=home_tag(home), statuses=waiting)))


def prune_history(home: Home, instance: dg.DagsterInstance, keep_runs: int) -> None:
    """Only in the home's own instance. Another team's history is theirs to keep."""
    if not is_own_instance(home, instance):
        return
    for run in instance.get_runs()[keep_runs:]:
        if run.is_finished:
            instance.delete_run(run.run_id)
            # Dagster empties what it stored under the run's id, and leaves it at its full size.
            for leftover in filter(Path.is_file, home.dagster_folder.rglob(f"{run.run_id}*")):
                leftover.unlink(missing_ok=True)


def prune_checks(
    refresh: Refresh, instance: dg.DagsterInstance, run_id: str, assets: Sequence[str]
) -> None:
    """Before a run that materializes these assets.

    A deleted run leaves its check results behind, and Dagster's one way to drop those is to wipe
    the asset. So an asset's history starts afresh whenever the run that began it is due to go.
    """
    if not is_own_instance(refresh.home, instance):
        return
    file, began = refresh.home.private / "history-began.json", {}
    with suppress(OSError, ValueError):
        began = json.loads(file.read_bytes())
    with suppress(Refusal):  # Of the settings. The run meets it too, and shows it.
        others = [run.run_id for run in instance.get_runs() if run.run_id != run_id]
        staying = others[: refresh.config.keep_runs - 1]
        if due := [name for name in assets if began.get(name) not in staying]:
            instance.wipe_assets([dg.AssetKey(name) for name in due if others])
            file.write_text(json.dumps(began | dict.fromkeys(due, run_id)), encoding="utf-8")


def _fail_noted_run(home: Home, instance: dg.DagsterInstance) -> None:
    if _note(home).exists():
        earlier = instance.get_run_by_id(_note(home).read_text(encoding="utf-8"))
        if earlier and not earlier.is_finished:
            instance.report_run_failed(earlier, _DIED)
        _note(home).unlink()


def _note(home: Home) -> Path:
    return home.private / "run.txt"
