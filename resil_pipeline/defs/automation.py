"""What starts a refresh when nobody is watching."""

import json
import time
from contextlib import closing, suppress
from pathlib import Path

import dagster as dg
import psutil

from resil_pipeline.defs.job import refresh_job
from resil_pipeline.engine.fingerprints import digest
from resil_pipeline.engine.refresh import Refresh
from resil_pipeline.errors import Refusal, explaining_disk_faults
from resil_pipeline.home.folder import Home
from resil_pipeline.home.inbox import list_files
from resil_pipeline.report.file import is_reported, report_code

QUIET_SECONDS = 15


class _Busy(Exception):
    """Another refresh holds the home."""


@dg.sensor(
    job=refresh_job,
    minimum_interval_seconds=5,
    default_status=dg.DefaultSensorStatus.RUNNING,
    description="Starts one refresh when the inbox or resil.toml has changed and come to rest.",
)
def inbox_sensor(context: dg.SensorEvaluationContext) -> dg.RunRequest | dg.SkipReason:
    # A cursor, not run keys: those are kept for ever, and would miss a change back to before.
    home = Home.find()
    cursor = json.loads(context.cursor or "{}")
    files = [*list_files(home.inbox).values(), home.config_file]
    state = digest(report_code(), [_state_of(file) for file in files])
    if state == cursor.get("handled"):
        return dg.SkipReason("Nothing changed.")
    if state != cursor.get("seen"):
        context.update_cursor(json.dumps({"seen": state, "since": time.time()}))
        return dg.SkipReason("Something changed. Waiting for it to come to rest.")
    if abs(time.time() - cursor["since"]) < QUIET_SECONDS or _is_being_written(files):
        return dg.SkipReason("Waiting until no file is being written.")
    try:
        is_needed = _is_refresh_needed(home, context.instance)
    except _Busy as busy:
        return dg.SkipReason(str(busy))
    context.update_cursor(json.dumps({"handled": state}))
    return dg.RunRequest() if is_needed else dg.SkipReason("Nothing changed.")


def _state_of(file: Path) -> list[object]:
    with suppress(OSError):
        state = file.stat()
        return [str(file), state.st_size, state.st_mtime_ns, state.st_ctime_ns]
    return [str(file)]


def _is_being_written(files: list[Path]) -> bool:
    """Whether a process on this machine has one open to write. Only Linux tells the mode."""
    paths = {str(file.resolve()) for file in files}
    return psutil.LINUX and any(
        each.path in paths and each.mode != "r"
        for process in psutil.process_iter(["open_files"])
        for each in process.info["open_files"] or ()
    )


def _is_refresh_needed(home: Home, instance: dg.DagsterInstance) -> bool:
    def give_up(message: str) -> None:
        raise _Busy(message)

    if not list_files(home.inbox) and not home.published_file.exists():
        return False
    # A refusal is a reason to run: the run is where people look for it.
    with suppress(Refusal), explaining_disk_faults(), home.held("the sensor", give_up):
        last = instance.get_runs(dg.RunsFilter(job_name=refresh_job.name), limit=1)
        with closing(Refresh(home)) as refresh:
            return any(run.is_failure for run in last) or not (
                refresh.is_current() and is_reported(home)
            )
    return True
