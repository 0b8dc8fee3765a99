"""Living beside another team's deployment, and within the user's own arrangements."""

import os
import re
import sqlite3
import stat
import subprocess
import sys
from contextlib import closing

import dagster as dg
import pytest

from resil_pipeline.definitions import defs
from resil_pipeline.defs.automation import inbox_sensor
from resil_pipeline.defs.history import prune_history
from resil_pipeline.defs.instance import instance_folder, open_instance
from resil_pipeline.engine.published import open_published
from resil_pipeline_tests.homes import (
    COLUMNS,
    HEADER,
    ROOT,
    at,
    build,
    make_home,
    published,
    write_file,
)

FILES = {"a.csv": f"{HEADER}{at(0)},{at(9)},5\n"}


@pytest.mark.slow
def test_the_deployment_in_the_docs_runs_our_job_and_leaves_theirs_alone(tmp_path):
    page = (ROOT / "docs/deployment.md").read_text(encoding="utf-8")
    write_file(tmp_path / "team.py", re.search(r"```python\n(.*?)```", page, re.DOTALL)[1])
    home = make_home(tmp_path / "home", files=FILES)
    (tmp_path / "theirs").mkdir()
    write_file(tmp_path / "theirs/dagster.yaml", "telemetry:\n  enabled: false\n")
    subprocess.run(
        [sys.executable, "-m", "dagster", "job", "execute", "-f", "team.py", "-j", "refresh"],
        cwd=tmp_path,
        env=os.environ | {"RESIL_HOME": str(home.root), "DAGSTER_HOME": str(tmp_path / "theirs")},
        check=True,
    )
    assert published(home, "select outage_count from events") == [{"outage_count": 1}]
    with dg.DagsterInstance.from_config(str(tmp_path / "theirs")) as instance:
        assert dg.AssetKey("worst_storms") not in instance.get_asset_keys()
        prune_history(home, instance, keep_runs=0)
        assert len(instance.get_runs()) == 1


def test_a_wrong_home_is_refused_and_not_made(tmp_path, monkeypatch):
    monkeypatch.setenv("RESIL_HOME", str(tmp_path / "hmoe"))
    with pytest.raises(dg.DagsterResourceFunctionError) as raised:
        defs.resolve_job_def("refresh").execute_in_process()
    assert "hmoe is no home" in str(raised.value.__cause__)
    assert "is no home" in inbox_sensor(dg.build_sensor_context()).skip_message
    assert list(tmp_path.iterdir()) == []


@pytest.mark.soak
def test_a_home_with_an_odd_path_keeps_its_last_runs_and_the_users_arrangements(
    resil_with_history, tmp_path, tmp_path_factory, monkeypatch
):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path_factory.mktemp("cache")))
    settings = f'keep_runs = 2\nmemory_limit = "300MB"\n{COLUMNS}'
    home = build(make_home(tmp_path / "what? 50%41", settings, FILES))
    edited = instance_folder(home) / "dagster.yaml"
    edited.write_text(text := edited.read_text() + "# Ours.\n")
    home.published_file.chmod(0o600)
    sizes = []
    for asset in ["resil_duckdb", "events", "events", "resil_duckdb", "events"]:
        assert resil_with_history("run", "--home", home.root, "--only", asset).status == 0
        sizes.append(len([file for file in home.dagster_folder.rglob("*") if file.is_file()]))
    with open_instance(home) as instance:
        assert len(kept := instance.get_runs()) == 2
    with closing(sqlite3.connect(home.dagster_folder / "history/runs/index.db")) as index:
        checked = index.execute("""select distinct run_id from asset_check_executions
            where check_name = 'events_are_valid'""").fetchall()
    assert checked == [(kept[0].run_id,)]
    assert sizes[1] == sizes[4]
    assert edited.read_text() == text
    assert stat.S_IMODE(home.published_file.stat().st_mode) == 0o600
    assert list(tmp_path.iterdir()) == [home.root]
    with open_published(home) as database:
        assert database.value("select current_setting('memory_limit')") == "286.1 MiB"
