"""The service's worker, here in a thread, and how the service keeps one."""

import os
import threading
from contextlib import contextmanager
from types import SimpleNamespace

import dagster as dg
import psutil
import pytest

from resil_pipeline.defs import automation, service, worker
from resil_pipeline.defs.handover import Request, last_look
from resil_pipeline.defs.whole import what_shapes_definitions
from resil_pipeline.home.last_refresh import recording_refresh
from resil_pipeline_tests.homes import COLUMNS, ephemeral, make_home, resil_here, write_file
from resil_pipeline_tests.loopback import web_server
from resil_pipeline_tests.servers import wait_for


@pytest.fixture
def home(tmp_path, monkeypatch):
    monkeypatch.setenv("RESIL_HOME", str(tmp_path))
    monkeypatch.setattr(automation, "QUIET_SECONDS", 0)
    (tmp_path / ".resil").mkdir()
    with web_server(lambda request: f"a\n{len(server.requests)}\n") as server:
        fetch = f'[[fetch]]\nname = "map.csv"\nurl = "http://{server.host}"\n'
        yield make_home(tmp_path, COLUMNS + fetch)


@pytest.fixture
def runs(home, monkeypatch):
    """Stands in for the refresh, which the test of the service runs. Lists who ran each."""
    threads = []

    def run(*arguments, **options):
        with home.held("a test", print), recording_refresh(home):
            threads.append(threading.current_thread())

    monkeypatch.setattr(worker, "_job", lambda shape: SimpleNamespace(execute_in_process=run))
    monkeypatch.setattr(worker, "_POLL_SECONDS", 0.01)
    monkeypatch.setattr(worker, "gc", SimpleNamespace(collect=lambda: None))
    return threads


@contextmanager
def at_work(home):
    def serve():
        with ephemeral() as instance:
            worker.Worker(home, instance).serve()

    thread = threading.Thread(target=serve, daemon=True)
    thread.start()
    try:
        yield thread
    finally:
        while thread.is_alive():
            Request.MAKE_WAY.leave(home)
            thread.join(0.05)


def tick(home, times=3):
    """The worker takes one only when it is done with the one before."""
    for _ in range(times):
        Request.TICK.leave(home)
        wait_for(lambda: not (home.private / "tick.request").exists())


def test_a_fetch_needs_no_tick_unless_the_sensor_is_stopped(home, runs, monkeypatch):
    with at_work(home):
        tick(home)
        assert resil_here("fetch").status == 0
        wait_for(lambda: runs)
        monkeypatch.setattr(worker, "_STOPPED_SENSOR_SECONDS", 0)
        assert resil_here("fetch").status == 0
        threading.Event().wait(0.5)
        assert len(runs) == 1
        tick(home)
        assert (len(runs), last_look(home).outcome) == (2, "Nothing changed.")


@pytest.mark.parametrize(("limit", "value"), [("MOST_RUNS", 1), ("MOST_GROWTH_BYTES", -1e12)])
def test_a_worn_worker_works_on_until_its_successor_takes_over(
    limit, value, home, runs, monkeypatch
):
    def is_renewed_after_a_refresh():
        write_file(home.inbox / f"{len(runs)}.csv", "a\n")
        tick(home)
        return Request.RENEW.take(home)

    monkeypatch.setattr(worker, "MOST_GROWTH_BYTES", 1e12)
    with at_work(home) as first:
        assert not is_renewed_after_a_refresh()
        monkeypatch.setattr(worker, limit, value)
        assert [is_renewed_after_a_refresh(), is_renewed_after_a_refresh()] == [True, False]
        with at_work(home) as second:
            wait_for(lambda: not first.is_alive())
            tick(home)
            assert runs == [first] * 3, "It goes on from what the first has seen."
            is_renewed_after_a_refresh()
            assert runs[3:] == [second]


def test_a_fault_of_dagsters_own_ends_no_worker(home, runs, monkeypatch, caplog):
    with at_work(home):
        with monkeypatch.context() as patch:
            patch.setattr(worker, "_job", None)
            write_file(home.inbox / "a.csv", "a\n")
            monkeypatch.setattr(automation, "FIRST_PAUSE_SECONDS", 0)
            tick(home)
            wait_for(lambda: "met a fault" in last_look(home).outcome)
        tick(home)
    assert len(runs) == 1 and "carries on" in caplog.text


def test_the_job_follows_the_suites(home):
    def checks():
        job = worker._job(what_shapes_definitions(home))
        return job.asset_layer.asset_graph.asset_check_keys

    before = checks()
    write_file(home.root / "expectations/events.json", '{"expectations": []}')
    assert checks() - before == {dg.AssetCheckKey(dg.AssetKey("events"), "own_expectations")}


@contextmanager
def service_of(home, monkeypatch, work):
    """With this program for its worker, and none of Dagster's processes."""
    monkeypatch.setattr(os, "environ", dict(os.environ))
    monkeypatch.setattr(service, "_WORKER", work)
    monkeypatch.setattr(service.Service, "_start", lambda *words: None)
    started = service.Service(home, home.private, 0, None)
    try:
        yield started
    finally:
        started.stop()


def test_the_service_ends_if_no_worker_can_start(home, monkeypatch):
    with service_of(home, monkeypatch, "raise SystemExit(1)") as started:
        wait_for(lambda: not started.advance())


def test_the_service_starts_one_successor_at_a_time(home, monkeypatch):
    before = set(psutil.Process().children())
    with service_of(home, monkeypatch, "import time; time.sleep(600)") as started:
        for _ in range(4):
            assert started.advance()
            Request.RENEW.leave(home)
        assert len(set(psutil.Process().children()) - before) == 2
