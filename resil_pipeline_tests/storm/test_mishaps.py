"""What the page, the status and the alerts say when things around the service go wrong."""

import csv
import errno
import io
import json
import signal
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import pytest

from resil_pipeline.cli.refreshing import stopping_cleanly
from resil_pipeline.engine.refresh import Refresh
from resil_pipeline.errors import is_interruption
from resil_pipeline.home import disk, journal
from resil_pipeline.home.last_refresh import INTERRUPTED, last_refresh, recording_refresh
from resil_pipeline.results.status import status_of
from resil_pipeline.storm.watch import keep_watch
from resil_pipeline_tests.homes import (
    RESIL,
    build_storm,
    make_home,
    published,
    resil_here,
    write_file,
)
from resil_pipeline_tests.loopback import web_server
from resil_pipeline_tests.servers import full_disk
from resil_pipeline_tests.storm.storms import HEADER, SETTINGS, export, storm_json

SERVICE = """
[[fetch]]
name = "oms.csv"
url = "http://${SERVER}/oms.csv"
[alerts]
to = ["json://${SERVER}/hook"]
"""


@pytest.fixture
def server(monkeypatch):
    """It has the export of its `minute`, and takes alerts."""

    def answer(request):
        csv.writer(text := io.StringIO()).writerows([HEADER, *export(server.minute)])
        return text.getvalue()

    with web_server(answer) as server:
        server.minute = 60
        server.alerts = lambda: [json.loads(r.body)["message"] for r in server.requests if r.body]
        monkeypatch.setenv("SERVER", server.host)
        yield server


@pytest.fixture
def home(server, copy_of):
    def make(home):
        make_home(home.root, SETTINGS + SERVICE, {"oms.csv": [HEADER, *export(60)]})
        return resil_here("run", "--home", home.root)

    return copy_of("served", make)


def out(home):
    return storm_json(home)["territories"][0]["customers_out"]


@pytest.mark.slow
def test_a_fetch_overtakes_the_rest_of_a_refresh(home, server, monkeypatch):
    build, seen = Refresh.build, {}

    def watched(refresh, step, *, reuse):
        if step.name == "events" and not seen:
            server.minute = 200
            assert resil_here("fetch", "--home", home.root).status == 0
            seen["events"] = out(home)
        if step.name == "reliability_indices":
            seen.setdefault(step.name, out(home))
        return build(refresh, step, reuse=reuse)

    write_file(home.inbox / "oms.csv", [HEADER, *export(130)])
    monkeypatch.setattr(Refresh, "build", watched)
    assert resil_here("run", "--home", home.root, dagster=True).status == 0
    assert seen == {"events": 1900, "reliability_indices": 1700}
    assert published(home, "select sum(customers) as n from open_outages") == [{"n": 1700}]
    assert status_of(home).problems == []


def test_a_full_disk_is_told_once_though_nothing_can_be_written(home, server):
    with full_disk():
        outcomes = [resil_here(command, "--home", home.root) for command in ["fetch", "run"] * 3]
    assert {(each.status, "The disk is full" in each.err) for each in outcomes} == {(1, True)}
    assert disk.FULL in status_of(home).problems
    assert [text[:16] for text in server.alerts()] == ["The disk is full"]
    keep_watch(home)
    assert server.alerts()[1:] == ["The disk has room again."]
    assert disk.FULL not in status_of(home).problems
    assert sum("alert" in entry for entry in journal.entries(home, "alerts")) == 2


def test_the_reserve_makes_room_for_the_pages_warning(home, monkeypatch):
    write_bytes, reserve = Path.write_bytes, home.private / "reserve"

    def within_the_reserve(file, content):
        if reserve.exists() or len(content) > 1_000_000:
            raise OSError(errno.ENOSPC, "No space left on device")
        return write_bytes(file, content)

    assert reserve.stat().st_size == 1_000_000
    monkeypatch.setattr(Path, "write_bytes", within_the_reserve)
    keep_watch(home)
    assert "disk is full" in storm_json(home)["problems"][0]
    monkeypatch.setattr(Path, "write_bytes", write_bytes)
    write_file(home.inbox / "oms.csv", [HEADER, *export(200)])
    keep_watch(home)
    assert storm_json(home)["problems"], "There is room, but the figures are still the old ones."


def test_a_refresh_that_has_only_begun_mends_nothing(home, server):
    write_file(home.private / "refresh-begun.txt", "2024-06-01T00:00:00")  # As a kill leaves it.
    keep_watch(home)
    with home.held("a test", print):
        keep_watch(home)
        with recording_refresh(home):
            keep_watch(home)
            assert [text[:20] for text in server.alerts()] == ["A refresh has failed"]
    keep_watch(home)
    assert server.alerts()[1:] == ["Refreshes are succeeding again."]


@pytest.mark.soak
@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no SIGTERM that can be caught")
@pytest.mark.parametrize("delay_s", [0, 1, 3])
def test_sigterm_in_announce_gives_no_traceback_and_no_alert(delay_s, home, server):
    command = [*RESIL, "announce", "2024-06-03 12:00", "--home", home.root]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        while not (home.private / "run.txt").exists() and process.poll() is None:
            time.sleep(0.01)
        time.sleep(delay_s)
        process.send_signal(signal.SIGTERM)
        said = process.stderr.read()
    keep_watch(home)
    assert (process.returncode, "Traceback" in said, server.alerts()) == (130, False, []), said
    assert last_refresh(home).message == INTERRUPTED


def test_a_signal_that_meets_a_finalizer_still_stops_the_refresh(capsys):
    class Finalized:
        def __del__(self):
            signal.raise_signal(signal.SIGTERM)

    with pytest.raises(SystemExit), stopping_cleanly():
        Finalized()
        for _ in range(500):
            time.sleep(0.01)
    assert capsys.readouterr().err.startswith("The refresh was stopped.")


def test_a_second_interruption_in_a_row_is_alarming(tmp_path):
    home, alarms = make_home(tmp_path), []
    for _ in range(2):
        with pytest.raises(RuntimeError), home.held("a test", print), recording_refresh(home):
            raise RuntimeError("Query interrupted") from KeyboardInterrupt()  # As DuckDB does.
        alarms.append(last_refresh(home).is_alarming)
    assert alarms == [False, True]


def test_a_fault_that_is_among_its_own_causes_is_no_interruption():
    fault, wrapper = RuntimeError(), ValueError()
    fault.__cause__, wrapper.__cause__ = wrapper, fault
    assert not is_interruption(fault)


@contextmanager
def open_elsewhere(file):
    replace = Path.replace

    def as_on_windows(source, target):
        if target == file:
            raise PermissionError(13, "Access is denied", str(source))
        return replace(source, target)

    with file.open(), pytest.MonkeyPatch.context() as patch:
        if sys.platform != "win32":
            patch.setattr(Path, "replace", as_on_windows)
        yield


def test_a_locked_file_costs_that_file_alone_and_is_tried_again(home):
    file, rows = home.storm_folder / "outages.csv", [HEADER, *export(200)]
    rows[-2][4] = "Peñasco"
    write_file(home.inbox / "oms.csv", rows)
    with open_elsewhere(file):
        build_storm(home)
        assert out(home) == 1700
        assert f"{file} could not be replaced" in status_of(home).problems[0]
    keep_watch(home)
    assert file.read_bytes().startswith(b"\xef\xbb\xbf")
    assert "Peñasco" in file.read_text(encoding="utf-8-sig")
    assert [each.name for each in home.storm_folder.glob(".*")] == []


def test_a_fetch_names_the_locked_file_and_not_its_draft(home):
    with open_elsewhere(home.inbox / "oms.csv"):
        said = resil_here("fetch", "--home", home.root).err
    assert f"{home.inbox / 'oms.csv'} cannot be used" in said and "Close it" in said
