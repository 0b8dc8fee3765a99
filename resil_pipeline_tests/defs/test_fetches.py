import dagster as dg
import pytest

from resil_pipeline.definitions import defs
from resil_pipeline.defs.assets import assets_after
from resil_pipeline.defs.automation import inbox_sensor
from resil_pipeline.defs.fetches import fetch_definitions
from resil_pipeline.defs.resource import refresh_resource
from resil_pipeline_tests.homes import COLUMNS, ephemeral, make_home, resil_here, write_file
from resil_pipeline_tests.loopback import web_server

FETCH = '[[fetch]]\nname = "map.csv"\nurl = "http://${MAP}"\ncron = "*/5 * * * *"\n'


@pytest.fixture
def home(tmp_path, monkeypatch):
    monkeypatch.setenv("RESIL_HOME", str(tmp_path))
    with web_server(lambda request: "a,b\n") as server:
        monkeypatch.setenv("MAP", server.host)
        yield make_home(tmp_path, COLUMNS + FETCH)


def test_a_fetch_is_an_asset_upstream_of_the_inbox_on_its_own_schedule(home):
    assets, [schedule] = fetch_definitions()
    own = dg.Definitions(
        [*assets, *assets_after(assets)], [schedule], resources={"refresh": refresh_resource}
    )
    inbox = own.resolve_asset_graph().get(dg.AssetKey("inbox"))
    assert inbox.parent_keys == {dg.AssetKey("fetch_map_csv")}
    assert schedule.cron_schedule == "*/5 * * * *"
    with ephemeral() as instance:
        own.resolve_job_def(schedule.job_name).execute_in_process(instance=instance)
    assert (home.inbox / "map.csv").read_text() == "a,b\n"


def test_the_sensor_waits_for_a_dropped_file_but_not_for_a_fetched_one(home, monkeypatch):
    def tick(cursor):
        with dg.build_sensor_context(instance, cursor, definitions=defs) as context:
            return inbox_sensor.evaluate_tick(context)

    with ephemeral() as instance:
        with monkeypatch.context() as patch:
            patch.setattr("resil_pipeline.defs.automation.QUIET_SECONDS", 0)
            rested = tick(tick(None).cursor).cursor
        assert resil_here("fetch").status == 0
        assert len(tick(rested).run_requests) == 1
        write_file(home.inbox / "map.csv", "a,")
        assert tick(rested).run_requests == []


def test_a_cron_that_dagster_cannot_follow_is_refused(home):
    home.config_file.write_text(COLUMNS + FETCH.replace("*/5 * * * *", "often"))
    assert 'the cron of the [[fetch]] "map.csv"' in resil_here("ui").err
