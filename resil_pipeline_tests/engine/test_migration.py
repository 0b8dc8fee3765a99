"""A home of format 1 becomes one of format 2, and loses nothing."""

import json
import shutil
from pathlib import Path

import pytest

from resil_pipeline.engine.migration import migrate
from resil_pipeline.home.folder import Home
from resil_pipeline.home.settings_file import load_config
from resil_pipeline_tests.homes import build, published, working, write_file
from resil_pipeline_tests.stages.nights import held


@pytest.fixture
def home(tmp_path):
    shutil.unpack_archive(Path(__file__).parents[1] / "released_homes/format_1.zip", tmp_path)
    return Home(tmp_path)


def archived(home):
    return {file: file.read_bytes() for file in home.archive.rglob("*") if file.is_file()}


def test_a_migration_that_is_killed_goes_on_where_it_stopped(home, monkeypatch):
    before, replace = archived(home), Path.replace
    config = load_config(home.config_file)

    def dies_after_one(source, target):
        replace(source, target)
        raise KeyboardInterrupt

    versions = list(home.archive.rglob("*.accepted"))
    with monkeypatch.context() as patch:
        patch.setattr(Path, "replace", dies_after_one)
        for _ in versions:
            with pytest.raises(KeyboardInterrupt):
                migrate(home, config)
        migrate(home, config)
    notes = [json.loads(mark.with_suffix(".note").read_bytes()) for mark in versions]
    assert len(notes) > 1
    assert all(note["is_accepted"] and note["reading"] for note in notes)
    assert archived(home).items() >= before.items()


def test_new_commands_say_to_refresh(home, resil):
    for words in (["status"], ["outlook"], ["rerun", "--prevent", "50%"]):
        outcome = resil(*words, "--home", home.root)
        assert outcome.status == 1
        assert "`resil run`" in outcome.out + outcome.err


def test_a_file_that_is_cut_off_on_the_night_of_the_upgrade_is_held(home):
    settings = home.config_file.read_text(encoding="utf-8")
    home.config_file.write_text(settings.replace('"accumulate"', '"replace"'), encoding="utf-8")
    [(name, row_count)] = [
        tuple(row.values())
        for row in published(
            home,
            "select file_name, row_count from input_files where source_file = file_name "
            "and not is_snapshots order by row_count desc limit 1",
        )
    ]
    lines = (home.inbox / name).read_text(encoding="utf-8").splitlines(keepends=True)
    write_file(home.inbox / name, "".join(lines[: len(lines) // 2]))
    assert list(held(build(home, "raw_outages"))) == [name]
    query = "select count(*) from raw_outages where source_file = ?"
    assert working(home, query, name) == [(row_count,)]
