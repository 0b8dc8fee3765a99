"""Damage to the archive, and disks that differ from the usual."""

import errno
import shutil
from pathlib import Path

import pytest

from resil_pipeline.errors import Refusal
from resil_pipeline.home.archive import Archive
from resil_pipeline.home.inbox import stage
from resil_pipeline_tests.homes import COLUMNS, HEADER, at, build, make_home, working, write_file

ROWS = f"{HEADER}{at(0)},{at(60)},1020\n"


def damaged_home(folder, *later_versions):
    home = make_home(folder, f'{COLUMNS}[records]\nsame_name = "accumulate"')
    for content in (ROWS, *later_versions):
        write_file(home.inbox / "a.csv", content)
        build(home, "raw_outages")
    [first] = home.archive.glob("a.csv/0001-*")
    write_file(first, ROWS.replace("1020", "9020"))
    shutil.rmtree(home.private)
    return home, first


@pytest.mark.slow
def test_a_damaged_version_is_mended_from_the_inbox_and_that_is_said(resil, tmp_path):
    home, first = damaged_home(tmp_path)
    outcome = resil("run", "--home", home.root)
    assert outcome.status == 0
    assert "version 1 of a.csv, is damaged. It was restored from the inbox" in outcome.err
    assert working(home, "select customer_hours from event_metrics") == [(1020,)]
    assert first.read_text() == ROWS


def test_a_damaged_version_that_the_inbox_lacks_is_refused_until_it_is_restored(tmp_path):
    home, first = damaged_home(tmp_path, f"{HEADER}{at(9000)},{at(9060)},5\n")
    with pytest.raises(Refusal, match=r"version 1 of a\.csv, is damaged.*backup"):
        build(home, "raw_outages")
    write_file(first, ROWS)
    assert working(build(home, "raw_outages"), "select sum(customers) from parsed_rows") == [
        (1025,)
    ]


def test_an_inbox_may_be_another_mount_of_the_same_disk(tmp_path, monkeypatch):
    home, replace = make_home(tmp_path / "home"), Path.replace

    def within_one_mount(source, target):
        if source.is_relative_to(home.inbox) != target.is_relative_to(home.inbox):
            raise OSError(errno.EXDEV, "Invalid cross-device link")
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", within_one_mount)
    with home.held("a test", print):
        archive = Archive(home, stage({"a.csv": write_file(tmp_path / "a.csv", ROWS)}, home))
        archive.settle([], ["a.csv"], set())
    assert {file.name: file.read_text() for file in home.inbox.iterdir()} == {"a.csv": ROWS}


def test_names_that_differ_only_in_letter_case_share_no_folder(tmp_path):
    names = ["Outages.csv", "outages.csv", "North/a.csv", "north/b.csv"]
    home = make_home(tmp_path)
    for name in names:
        shutil.rmtree(home.inbox)
        write_file(home.inbox / name, name)
        with home.held("a test", print):
            Archive(home).store_inbox()
        [version] = Archive(home).files[name]
        assert version.path.read_text() == name
    paths = [str(path) for path in home.archive.rglob("*")]
    assert len({path.casefold() for path in paths}) == len(paths)
