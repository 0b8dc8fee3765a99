"""The real webserver, daemon and browser."""

import os
import select
import shutil
import signal
import socket
import subprocess
import sys
from contextlib import contextmanager

import psutil
import pytest
from playwright.sync_api import expect

from resil_pipeline.defs.handover import last_look
from resil_pipeline.engine.database import connect
from resil_pipeline.results.status import status_of
from resil_pipeline_tests.homes import HEADER, RESIL, ROOT, at, make_home, published, write_file
from resil_pipeline_tests.servers import ask, free_port, serving, wait_for

pytestmark = pytest.mark.slow
REPOSITORY = 'repositoryLocationName: "resil", repositoryName: "__repository__"'


def statuses(port):
    runs = ask(port, "{ runsOrError { ... on Runs { results { status } } } }")
    return [run["status"] for run in runs["runsOrError"]["results"]]


def materialize(port, *assets):
    """As the Materialize button does. Gives the status of each."""
    count = len(statuses(port))
    selection = ", ".join(f'{{path: ["{asset}"]}}' for asset in assets)
    selector = f'{REPOSITORY}, jobName: "__ASSET_JOB", assetSelection: [{selection}]'
    ask(
        port,
        f"mutation {{ launchRun(executionParams: {{selector: {{{selector}}}}}) {{ __typename }} }}",
    )
    wait_for(lambda: len(found := statuses(port)) > count and found[0] in ("SUCCESS", "FAILURE"))
    query = "{ runsOrError(limit: 1) { ... on Runs { results { stepStats { stepKey status } } } } }"
    [run] = ask(port, query)["runsOrError"]["results"]
    steps = {step["stepKey"]: step["status"] for step in run["stepStats"]}
    return [steps[asset] for asset in assets]


def stop(process, how):
    family = process.children(recursive=True)
    addresses = {
        address.ip
        for member in family
        for connection in (member.net_connections() if member.is_running() else ())
        for address in (connection.laddr, connection.raddr)
        if address
    }
    process.send_signal(how)
    assert process.wait(60) == 0
    assert addresses == {"127.0.0.1"}
    assert len(family) > 2
    assert [m for m in family if m.is_running() and m.status() != psutil.STATUS_ZOMBIE] == []


def workers(process):
    return [each for each in process.children() if "defs.worker" in " ".join(each.cmdline())]


def last_ticks(port):
    ticks = f"""{{ sensorOrError(sensorSelector: {{{REPOSITORY}, sensorName: "inbox_sensor"}})
        {{ ... on Sensor {{ sensorState {{ ticks(limit: 1) {{ skipReason }} }} }} }} }}"""
    return str(ask(port, ticks)["sensorOrError"]["sensorState"]["ticks"])


@contextmanager
def service_beside_a_proxy(home):
    """It must send nothing there."""
    port = free_port()
    with (
        socket.create_server(("127.0.0.1", 0)) as proxy,
        serving(
            [*RESIL, "ui", "--home", home.root],
            port,
            stdout=subprocess.PIPE,
            env={k: v for k, v in os.environ.items() if not k.lower().endswith("_proxy")}
            | {"http_proxy": f"http://127.0.0.1:{proxy.getsockname()[1]}"},
        ) as ui,
    ):
        assert f"http://127.0.0.1:{port}" in ui.stdout.readline()
        yield ui, port
        assert select.select([proxy], [], [], 0)[0] == []


def test_the_service_publishes_a_dropped_file_once_though_its_worker_dies(small_home):
    count = "select count(*) as n from raw_outages"
    write_file(small_home.inbox / "b.csv", f"{HEADER}{at(0)},{at(9)},5\n")
    with (
        connect(small_home.published_file, read_only=True) as reader,
        service_beside_a_proxy(small_home) as (ui, port),
    ):
        wait_for(lambda: last_look(small_home).cursor)
        [worker] = workers(ui)
        worker.kill()
        wait_for(lambda: statuses(port) == ["SUCCESS"])
        assert (reader.value(count), published(small_home, count)) == (2, [{"n": 3}])
        wait_for(lambda: "Nothing changed." in last_ticks(port))
        assert len(statuses(port)) == len(workers(ui)) == 1
        stop(ui, signal.SIGTERM)


@pytest.mark.soak
def test_the_ui_shows_lineage_follows_the_suites_and_materializes(demo_copy, browser):
    with service_beside_a_proxy(demo_copy) as (ui, port):
        assert statuses(port) == ["SUCCESS"]
        assert_lineage_shows(port, browser)
        wait_for(lambda: "Nothing changed." in last_ticks(port))
        assert_a_stale_table_is_not_published(demo_copy, port)
        write_file(demo_copy.root / "expectations/events.json", '{"expectations": []}')
        query = """{ assetNodeOrError(assetKey: {path: ["events"]}) { ... on AssetNode {
            assetChecksOrError { ... on AssetChecks { checks { name } } } } } }"""
        wait_for(lambda: "own_expectations" in str(ask(port, query)))
        stop(ui, signal.SIGTERM)


def assert_lineage_shows(port, browser):
    page = browser.new_page(viewport={"width": 1800, "height": 1100})
    asked = []
    page.on("request", lambda request: asked.append(request.url))
    for path, texts in [
        ("assets/validated_outages?view=checks", ["rows_are_conserved", "Passed"]),
        ("assets/event_metrics", ["blank_customer_count", "Rows whose customer count"]),
        ("asset-groups", ["inputs", "records", "statistics", "published"]),
        ("locations/resil/asset-groups/events", ["validated_outages", "event_curves"]),
    ]:
        page.goto(f"http://127.0.0.1:{port}/{path}")
        for text in texts:
            expect(page.get_by_text(text).first).to_be_attached(timeout=60_000)
    page.close()
    assert [url for url in asked if url.startswith("http") and "127.0.0.1" not in url] == []


def assert_a_stale_table_is_not_published(demo_copy, port):
    sensor = f'sensorSelector: {{{REPOSITORY}, sensorName: "inbox_sensor"}}'
    state = ask(
        port, f"{{ sensorOrError({sensor}) {{ ... on Sensor {{ sensorState {{ id }} }} }} }}"
    )
    sensor_id = state["sensorOrError"]["sensorState"]["id"]
    ask(port, f'mutation {{ stopSensor(id: "{sensor_id}") {{ __typename }} }}')
    with demo_copy.config_file.open("a") as file:
        file.write("[events]\ncap_hours = 3\n")
    before = demo_copy.published_file.read_bytes()
    assert materialize(port, "event_outages", "resil_duckdb") == ["SUCCESS", "FAILURE"]
    nodes = ask(port, "{ assetNodes { assetKey { path } staleStatus } }")["assetNodes"]
    assert {"assetKey": {"path": ["events"]}, "staleStatus": "STALE"} in nodes
    assert demo_copy.published_file.read_bytes() == before


@pytest.mark.soak
def test_dagster_dev_loads_the_workspace_with_usage_reporting_off(demo_copy, tmp_path):
    for name in ("workspace.yaml", "dagster.yaml", ".env"):
        shutil.copy(ROOT / name, tmp_path)
    port = free_port()
    command = [sys.executable, "-m", "dagster", "dev", "-w", "workspace.yaml"]
    env = {k: v for k, v in os.environ.items() if k != "DAGSTER_HOME"} | {
        "RESIL_HOME": str(demo_copy.root)
    }
    with serving(command, port, cwd=tmp_path, env=env):
        assert (
            "telemetry:\n  enabled: false" in ask(port, "{ instance { info } }")["instance"]["info"]
        )
        assert materialize(port, "events") == ["SUCCESS"]


@pytest.mark.soak
def test_a_service_that_is_killed_in_a_refresh_finishes_it_at_its_next_start(tmp_path):
    home = make_home(tmp_path, files={"a.csv": f"{HEADER}{at(0)},{at(9)},5\n"})
    port = free_port()
    command = [*RESIL, "ui", "--home", home.root]
    with serving(command, port) as ui:
        wait_for((home.private / "run.txt").exists)
        family = ui.children(recursive=True)
        [worker] = [
            each
            for each in family
            if any(file.path == str(home.private / "lock") for file in each.open_files())
        ]
        assert not any("dev" in each.cmdline() for each in family)
        worker.kill()
        ui.kill()
    assert not home.published_file.exists()
    port = free_port()
    with serving([*RESIL, "ui", "--home", home.root], port) as ui:
        assert [each for each in family if each.is_running() and each.status() != "zombie"] == []
        wait_for(lambda: statuses(port) == ["SUCCESS", "FAILURE"])
        assert status_of(home).is_healthy
        stop(ui, signal.SIGINT)


def test_a_taken_port_is_refused(demo_home, resil):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        outcome = resil("ui", "--home", demo_home.root, "--port", taken.getsockname()[1])
    assert outcome.status == 1
    assert "--port" in outcome.err
