import errno
import shutil
import time
from contextlib import nullcontext
from types import SimpleNamespace

import dagster as dg
import pytest

from resil_pipeline.definitions import defs
from resil_pipeline.defs import automation
from resil_pipeline.defs.instance import open_instance
from resil_pipeline.defs.job import home_tag
from resil_pipeline.defs.schedule import daily_refresh
from resil_pipeline.home import inbox
from resil_pipeline.home.folder import Home
from resil_pipeline.home.last_refresh import last_refresh, recording_refresh
from resil_pipeline.stages.order import PIPELINE
from resil_pipeline_tests.homes import (
    COLUMNS,
    HEADER,
    TWO_OUTAGES,
    build,
    ephemeral,
    make_home,
    write_file,
)

pytestmark = pytest.mark.slow

ROW = "2024-06-01 10:00,2024-06-01 11:00,5\n"


@pytest.fixture
def home(tmp_path, monkeypatch):
    """Where a test asks for `small_home` first, this is that one."""
    monkeypatch.setenv("RESIL_HOME", str(tmp_path / "home"))
    return make_home(tmp_path / "home", files=TWO_OUTAGES)


@pytest.fixture
def instance(home):
    with ephemeral() as opened:
        yield opened


def refresh(instance):
    job = defs.resolve_job_def("refresh")
    return job.execute_in_process(instance=instance, raise_on_error=False)


def test_the_graph_runs_from_the_inbox_to_the_report():
    graph = defs.resolve_asset_graph()
    upstream = dg.AssetSelection.assets("report_html").upstream().resolve(graph)
    assert {key.to_user_string() for key in upstream} == set(PIPELINE.asset_names)
    assert all(graph.get(key).description and graph.get(key).code_version for key in upstream)
    assert "default" not in graph.all_group_names
    blocking = {key.name for key in graph.asset_check_keys if graph.get_check_spec(key).blocking}
    assert blocking == {c.name for t in PIPELINE.tables.values() for c in t.checks if c.is_blocking}


def test_a_run_records_what_the_ui_shows(home, instance):
    with open_instance(home) as own:
        assert not own.telemetry_enabled
    result = refresh(instance)
    facts = {
        event.asset_key.to_user_string(): event.materialization.metadata
        for event in result.get_asset_materialization_events()
    }
    assert facts["events"]["dagster/row_count"].value == 2
    assert facts["events"]["preview"].records[0].data["event_id"] == "system 2024-06-01 10:00:00"
    lineage = facts["event_metrics"]["dagster/column_lineage"].value.deps_by_column
    assert dg.TableColumnDep(dg.AssetKey("event_curves"), "held_min") in lineage["customer_hours"]
    assert len(lineage) == len(PIPELINE.tables["event_metrics"].columns)
    failed = {c.check_name: c for c in result.get_asset_check_evaluations() if not c.passed}
    assert failed.keys() == {"records_are_recent", "enough_events_to_fit"}
    assert (
        failed["enough_events_to_fit"].metadata["offending_rows"].records[0].data["territory"]
        == "system"
    )


def test_with_nothing_changed_a_run_does_no_work_and_says_so(small_home, home, instance, resil):
    home.config_file.write_text(f"stale_after_days = 100000\n{COLUMNS}")
    resil("run")
    before = home.published_file.stat()
    result = refresh(instance)
    outcomes = [
        e.materialization.metadata.get("outcome") for e in result.get_asset_materialization_events()
    ]
    assert {outcome.value for outcome in outcomes if outcome} == {"nothing changed"}
    assert home.published_file.stat().st_mtime_ns == before.st_mtime_ns
    assert any(
        c.passed
        for c in result.get_asset_check_evaluations()
        if c.check_name == "records_are_recent"
    )


def test_the_storm_is_answered_before_the_run_which_records_its_tables_all_the_same(
    small_home, home, instance, resil, monkeypatch
):
    page, answered = home.storm_folder / "storm.json", []
    before = page.read_bytes()

    def opened(home):
        answered.append(page.read_bytes() != before)
        return nullcontext(instance)

    monkeypatch.setattr("resil_pipeline.defs.launch.open_instance", opened)
    write_file(home.inbox / "b.csv", f"{HEADER}2024-06-03 10:00,,9\n")
    assert resil("run", history=True).status == 0
    assert answered == [True]

    def facts(asset):
        event = instance.get_latest_materialization_event(dg.AssetKey(asset))
        return {key: each.value for key, each in event.asset_materialization.metadata.items()}

    assert facts("storm_folder")["outcome"] == facts("open_outages")["outcome"] == "built"
    assert facts("open_outages")["preview"].records[0].data["customers"] == "9.0"
    assert facts("record_gaps")["rebuilt_rows"] == 0
    assert "preview" not in facts("record_gaps")
    assert "started_local" in facts("record_gaps")["columns_made_from"]


@pytest.fixture
def tick(instance, monkeypatch):
    """Evaluates the sensor a few times, as the daemon would. Gives the number of runs asked for."""
    monkeypatch.setattr(automation, "QUIET_SECONDS", 0)
    cursor = None

    def run(times=3):
        nonlocal cursor
        requests = []
        for _ in range(times):
            with dg.build_sensor_context(
                instance=instance, cursor=cursor, definitions=defs
            ) as context:
                result = automation.inbox_sensor.evaluate_tick(context)
            cursor = result.cursor
            requests += result.run_requests
        return len(requests)

    return run


def test_the_sensor_starts_one_refresh_for_each_change(home, instance, tick):
    file = home.inbox / "a.csv"
    changes = [
        lambda: None,
        lambda: file.write_text(HEADER + ROW.replace("5", "6")),
        lambda: file.write_text(HEADER + ROW),
        lambda: home.config_file.write_text(f"{COLUMNS}[events]\ncap_hours = 3"),
        lambda: write_file(home.root / "expectations/events.json", '{"expectations": []}'),
        file.unlink,
    ]
    for change in changes:
        change()
        assert tick() == 1
        with home.held("a test", print), recording_refresh(home):
            pass
        build(home)
    write_file(home.inbox / "~$b.xlsx", "lock")
    assert tick() == 0


def test_the_sensor_waits_for_a_writer_and_for_another_refresh(home, tick):
    for count in range(3):
        write_file(home.inbox / "a.csv", HEADER + ROW * count)
        assert tick(times=1) == 0
    with home.held("a test", print):
        assert tick() == 0
    if automation.psutil.LINUX:
        with (home.inbox / "a.csv").open("a"):
            assert tick() == 0
    assert tick() == 1


def test_a_failed_refresh_names_the_cause_and_runs_again_once_it_is_gone(
    small_home, home, instance, tick
):
    assert tick() == 0
    home.config_file.write_text("[columns")
    assert tick() == 1
    failure = refresh(instance).failure_data_for_node("settings")
    assert "not valid TOML" in failure.user_failure_data.description
    assert tick() == 0
    key = dg.AssetCheckKey(dg.AssetKey("resil_duckdb"), "figures_are_up_to_date")
    assert not instance.get_latest_asset_check_evaluation_record(key).evaluation.passed
    home.config_file.write_text(COLUMNS)
    assert tick() == 1


def test_a_held_file_fails_its_check_and_is_not_tried_again(small_home, home, instance, tick):
    write_file(home.inbox / "bad.csv", "")
    assert tick() == 1
    result = refresh(instance)
    checks = {check.check_name: check for check in result.get_asset_check_evaluations()}
    assert "inbox/bad.csv is empty" in checks["no_file_is_held"].metadata["message"].value
    assert not checks["figures_are_up_to_date"].passed
    [seen] = result.asset_observations_for_node("raw_outages")
    states = [(row.data["file"], row.data["state"]) for row in seen.metadata["files"].records]
    assert states == [("bad.csv", "held or passed over"), ("a.csv", "in use")]
    assert tick() == 0


def test_a_passing_fault_is_tried_again_after_a_growing_pause(home, instance, tick, monkeypatch):
    def full_disk(*arguments):
        raise OSError(errno.ENOSPC, "No space left on device")

    ahead, clock = 0, time.time
    monkeypatch.setattr(automation, "time", SimpleNamespace(time=lambda: clock() + ahead))
    assert tick() == 1
    with monkeypatch.context() as patch:
        patch.setattr(shutil, "copyfile", full_disk)
        assert not refresh(instance).success
    assert last_refresh(home).may_pass
    requests = []
    for seconds in (0, 31, 31, 31, 62, 62):
        ahead += seconds
        requests.append(tick())
    assert requests == [0, 1, 0, 1, 0, 1]


def test_a_run_that_died_is_marked_failed_and_done_again(home, instance, tick, monkeypatch):
    monkeypatch.setattr(automation, "FIRST_PAUSE_SECONDS", 0)
    assert tick(times=2) == 1
    job = defs.resolve_job_def("refresh")
    dead = instance.create_run_for_job(job, status=dg.DagsterRunStatus.STARTED)
    write_file(home.private / "run.txt", dead.run_id)
    assert tick(times=1) == 1
    assert instance.get_run_by_id(dead.run_id).is_failure


def test_the_schedule_follows_the_settings_and_survives_broken_ones(home):
    home.config_file.write_text(
        f'timezone = "Asia/Tokyo"\nrefresh_cron = "30 2 * * mon"\n{COLUMNS}'
    )
    schedule = daily_refresh()
    assert (schedule.cron_schedule, schedule.execution_timezone) == ("30 2 * * mon", "Asia/Tokyo")
    home.config_file.write_text("[")
    assert daily_refresh().cron_schedule == "0 5 * * *"


@pytest.mark.parametrize("cron", ["0 25 * * *", "0 5 30 2 *", "0 5 * *", "soon"])
def test_a_schedule_that_dagster_cannot_follow_gets_one_line(cron, home, resil):
    home.config_file.write_text(f'refresh_cron = "{cron}"\n{COLUMNS}')
    for command in ("run", "ui"):
        outcome = resil(command, dagster=True)
        [line] = [line for line in outcome.err.splitlines() if " building " not in line]
        assert outcome.status == 1
        assert "resil.toml: refresh_cron must be a cron schedule" in line
    assert not home.published_file.exists()


@pytest.mark.parametrize("cron", ["@daily", "0 5 L * *", "0 5 * * mon#2"])
def test_a_schedule_that_dagster_can_follow_is_taken(cron, home):
    home.config_file.write_text(f'refresh_cron = "{cron}"\n{COLUMNS}')
    assert daily_refresh().cron_schedule == cron


def test_the_sensor_fails_only_this_homes_dead_runs(home, instance, tick, monkeypatch, tmp_path):
    monkeypatch.setattr(automation, "_STARTING_SECONDS", 0)
    theirs = dg.job(name="refresh")(lambda: None)
    runs = [
        instance.create_run_for_job(theirs, status=dg.DagsterRunStatus.STARTED, tags=tags)
        for tags in ({}, home_tag(Home(tmp_path / "second")), home_tag(home))
    ]
    assert tick() == 1
    assert [instance.get_run_by_id(run.run_id).is_failure for run in runs] == [False, False, True]


def test_the_sensor_leaves_hashing_a_large_file_to_the_run(home, tick, monkeypatch):
    write_file(home.inbox / "large.csv", HEADER + ROW * 100_000)
    monkeypatch.delattr(inbox, "digest_of")
    assert tick() == 1
