"""The service's worker: a process that has imported everything, and runs one refresh after another.

It evaluates the usual inbox sensor, and runs the usual job in the home's Dagster instance. A fetch
keeps a process of its own: it must not wait for a refresh, and two of Dagster's runs in one process
can deadlock as they set up their logging.
"""

import gc
import logging
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import lru_cache
from importlib import import_module

import dagster as dg
import pandas as pd
import psutil
from filelock import FileLock, Timeout

from resil_pipeline.defs.automation import inbox_sensor
from resil_pipeline.defs.handover import Look, Request, last_look, record_look
from resil_pipeline.defs.instance import keeping_open, open_instance
from resil_pipeline.defs.job import ANSWER_FIRST_TAG, refresh_job
from resil_pipeline.defs.whole import all_definitions, what_shapes_definitions
from resil_pipeline.engine.checks import validate
from resil_pipeline.engine.expectations import filled
from resil_pipeline.home.fetch_log import seconds_since_fetch
from resil_pipeline.home.folder import Home

# The libraries keep a little of every run, and much of a large one. A successor has none of that.
MOST_RUNS = 50
MOST_GROWTH_BYTES = 500e6
_POLL_SECONDS = 0.1
# A fetch still holds the home for a moment, so one look after it may come too early.
_EAGER_SECONDS = 5
# With no tick for so long, the sensor has been stopped in the UI.
_STOPPED_SENSOR_SECONDS = 20
_LATE_IMPORTS = ("apprise", "resil_pipeline.engine.building", "resil_pipeline.report.page")
_QUIET = {"loggers": {"console": {"config": {"log_level": "ERROR"}}}}


class Worker:
    def __init__(self, home: Home, instance: dg.DagsterInstance) -> None:
        self._home, self._instance = home, instance
        self._look = Look()
        self._ticked_at = -float("inf")
        self._run_count, self._first_size = 0, psutil.Process().memory_info().rss
        self._is_worn = False

    def serve(self) -> None:
        """Until a successor is warm."""
        with _on_duty(self._home):
            self._look = last_look(self._home)
            while not Request.MAKE_WAY.take(self._home):
                try:
                    if self._is_time_to_look() and self._is_refresh_due():
                        self._refresh()
                except Exception:  # Such as a full disk under Dagster. The sensor asks again.
                    logging.getLogger(__name__).exception("The worker carries on after a fault.")
                    self._record(self._look.cursor, "The worker met a fault. See .resil/ui.log.")
                time.sleep(_POLL_SECONDS)

    def _is_time_to_look(self) -> bool:
        if Request.TICK.take(self._home):
            self._ticked_at = time.monotonic()
            return True
        is_running = time.monotonic() < self._ticked_at + _STOPPED_SENSOR_SECONDS
        return is_running and seconds_since_fetch(self._home) < _EAGER_SECONDS

    def _is_refresh_due(self) -> bool:
        with dg.build_sensor_context(self._instance, self._look.cursor) as context:
            answer = inbox_sensor(context)
            skipped = answer.skip_message if isinstance(answer, dg.SkipReason) else None
            self._record(context.cursor, skipped or "The worker runs a refresh.")
        return isinstance(answer, dg.RunRequest)

    def _record(self, cursor: str | None, outcome: str) -> None:
        if (look := Look(cursor=cursor, outcome=outcome)) != self._look:
            self._look = look
            record_look(self._home, look)

    def _refresh(self) -> None:
        self._run_count += 1
        with keeping_open(self._home):
            job = _job(what_shapes_definitions(self._home))
            tags = {ANSWER_FIRST_TAG: "true"}
            job.execute_in_process(_QUIET, self._instance, raise_on_error=False, tags=tags)
        gc.collect()
        growth = psutil.Process().memory_info().rss - self._first_size
        if not self._is_worn and (self._run_count >= MOST_RUNS or growth > MOST_GROWTH_BYTES):
            self._is_worn = True
            Request.RENEW.leave(self._home)


@contextmanager
def _on_duty(home: Home) -> Iterator[None]:
    lock = FileLock(home.private / "worker.lock")
    while not lock.is_locked:
        Request.MAKE_WAY.leave(home)
        with suppress(Timeout):
            lock.acquire(timeout=5)
    Request.MAKE_WAY.take(home)
    try:
        yield
    finally:
        lock.release()


@lru_cache(maxsize=1)
def _job(shape: object) -> dg.JobDefinition:
    """`shape` only tells the cache when the settings or the suites have changed the job."""
    return all_definitions().resolve_job_def(refresh_job.name)


def _warm_up(home: Home) -> None:
    """Do now what a refresh would do only the first time."""
    for module in _LATE_IMPORTS:
        import_module(module)
    validate(pd.DataFrame({"any": [1]}), [filled("any")])
    _job(what_shapes_definitions(home))
    gc.collect()
    gc.freeze()


def main() -> None:
    home = Home.find()
    with suppress(KeyboardInterrupt), open_instance(home) as instance:
        _warm_up(home)
        Worker(home, instance).serve()
