"""A bad file costs that file, and nobody is left unaware of it."""

import json
import shutil
from contextlib import closing
from functools import partial

import pytest

import resil_pipeline
from resil_pipeline.engine.refresh import Refresh
from resil_pipeline.home.folder import Home
from resil_pipeline_tests.homes import build, make_home, published, warnings, working, write_file
from resil_pipeline_tests.stages.nights import (
    ACCUMULATE,
    DAY,
    FIELDS,
    REPLACE,
    WITH_IDS,
    counted,
    held,
    night,
    published_totals,
    ticket,
    tickets,
)

pytestmark = pytest.mark.slow

UPTO = "validated_outages"


@pytest.fixture
def two_tickets(copy_of):
    return copy_of("two", lambda home: night(home.root, WITH_IDS, *tickets([1, 2]), upto=UPTO))


@pytest.mark.parametrize(
    ("settings", "later", "count"),
    [
        (REPLACE, [], 100),
        (REPLACE, range(97), 100),
        (REPLACE, range(98), 98),
        (REPLACE, range(50, 100), 50),
        ("", range(1, 101), 100),
        ("", [0, *range(12, 100)], 100),
        ("", [0, *range(11, 100)], 90),
    ],
)
def test_history_that_shrinks_is_held(settings, later, count, copy_of):
    def after(numbers, home):
        return night(home.root, WITH_IDS + settings, *tickets(numbers), upto=UPTO)

    home = after(later, copy_of(f"hundred tickets {bool(settings)}", partial(after, range(100))))
    assert counted(home)[0] == count
    assert bool(held(home)) == (count == 100)


def test_a_bad_file_costs_that_file_and_what_is_no_table_only_a_warning(two_tickets, tmp_path):
    files = {
        "nightly.csv": "id,territory\n",
        "new.csv": b"%PDF-1.7",
        "minutes.pdf": b"%PDF-1.7",
        "good.csv": [FIELDS, ticket(3)],
        "zoned.csv": [FIELDS, ticket(4, end="2024-06-05 01:00Z")],
    }
    home = make_home(two_tickets.root, WITH_IDS, files)
    (home.inbox / "link.csv").symlink_to(tmp_path / "away.csv")
    build(home, UPTO)
    assert counted(home)[0] == 3
    assert held(home).keys() == {"nightly.csv", "new.csv", "zoned.csv", "link.csv"}
    assert "minutes.pdf was passed over" in warnings(home)["every_file_is_a_table"]


@pytest.mark.parametrize("mishap", ["emptied", "not mounted", "only a stray file"])
def test_an_inbox_that_has_lost_its_files_is_held_until_they_are_back(
    mishap, two_tickets, tmp_path
):
    home = two_tickets
    share = home.inbox.rename(tmp_path / "share")
    if mishap == "not mounted":
        home.inbox.symlink_to(tmp_path / "away")
    else:
        home.inbox.mkdir()
        write_file(home.inbox / ("a.pdf" if "stray" in mishap else ".keep"), b"%PDF-1.7")
    for _ in range(2):
        assert (counted(build(home, UPTO))[0], list(held(home))) == (2, ["inbox"])
    home.inbox.rename(tmp_path / "mishap")
    share.rename(home.inbox)
    assert (counted(build(home, UPTO))[0], held(home)) == (2, {})


def test_a_file_that_is_only_renamed_keeps_its_versions(tmp_path):
    settings = WITH_IDS + ACCUMULATE
    for number in (1, 2):
        home = night(tmp_path, settings, ticket(number), upto=UPTO)
    (home.inbox / "nightly.csv").rename(home.inbox / "renamed.csv")
    assert counted(build(home, UPTO)) == (2, 20)
    night(tmp_path, settings, ticket(1, start=DAY + 5), ticket(3), name="renamed.csv", upto=UPTO)
    (home.inbox / "renamed.csv").rename(home.inbox / "nightly.csv")
    shutil.rmtree(home.private)
    assert counted(build(home, UPTO)) == (3, 30)
    files = working(home, "select source_file from input_files order by file_rank")
    assert files == [("nightly.csv@1",), ("nightly.csv@2",), ("nightly.csv",)]


@pytest.mark.soak
def test_undo_goes_back_version_by_version_and_the_archive_keeps_all(tmp_path):
    for rows in (tickets(range(4)), tickets(range(1)), tickets(range(6)), tickets(range(7))):
        home = night(tmp_path, WITH_IDS, *rows, upto="raw_outages")
    for count in (6, 4, 0):
        with home.held("a test", print), closing(Refresh(home)) as refresh:
            refresh.archive.withdraw("nightly.csv")
        assert (counted(build(home, UPTO))[0], held(home)) == (count, {})
    assert len(list(home.archive.glob("*/*.csv"))) == 4
    assert counted(night(tmp_path, WITH_IDS, *tickets(range(8)), upto=UPTO))[0] == 8


@pytest.mark.soak
def test_a_week_of_mishaps_from_the_command_line(resil, tmp_path):
    pairs = [ticket(k, start=k // 2 * 10 * DAY + k % 2) for k in range(60)]
    home = night(tmp_path / "home", WITH_IDS, *pairs, upto=None)

    def command(*words):
        return resil(*words, "--home", home.root, dagster=True)

    def status():
        outcome = command("status", "--json")
        found = json.loads(outcome.out)
        assert outcome.status == (not found["is_healthy"])
        return found

    assert status()["territories"] == [
        {"territory": "North", "newest_at": "2025-03-18T01:01:00", "timezone": None}
    ]
    assert status()["is_healthy"]
    write_file(home.inbox / "south.csv", [FIELDS, ticket(1, territory="South", id="S")])
    assert not status()["is_up_to_date"]
    assert "out of date" in command("predict", 2).err

    cut_off = command("run", write_file(tmp_path / "nightly.csv", [FIELDS, *pairs[:45]]))
    assert (cut_off.status, published_totals(home)) == (1, (61, 610))
    assert cut_off.err.count("--accept") == 1
    assert [file["file"] for file in status()["held_files"]] == ["nightly.csv"]
    assert "Held: inbox/nightly.csv" in home.report_file.read_text(encoding="utf-8")
    assert command("run").status == 1
    for words in (["predict", 2], ["export", tmp_path / "tables"], ["outlook"], ["status"]):
        outcome = command(*words)
        assert (outcome.out + outcome.err).count("Held: inbox/nightly.csv") == 1, words
    with pytest.warns(UserWarning) as told:
        resil_pipeline.predict(2, home=home.root)
    assert "Held" in str(told[0].message)

    accepted = command("run", "--accept")
    assert (accepted.status, published_totals(home)) == (0, (46, 460))
    assert "North has lost 25%" in accepted.err
    assert "2025" in accepted.out
    assert status()["is_healthy"]

    assert "The nearest" in command("undo", "nitely.csv").err
    assert (command("undo", "nightly.csv").status, published_totals(home)) == (0, (61, 610))
    changed = command(
        "run", write_file(tmp_path / "nightly.csv", [FIELDS, ticket(0, minutes=120), *pairs[1:]])
    )
    assert "1 past year moved" in changed.out
    assert [tuple(row.values())[:6] for row in published(home, "from changes")] == [
        ("North", 2024, 44, 44, 440, 450)
    ]

    home.config_file.write_text("[columns")
    assert command("run").status == 1
    assert "not valid TOML" in status()["last_refresh"]["message"]
    assert "out of date" in home.report_file.read_text(encoding="utf-8")
    home.config_file.write_text(WITH_IDS)
    (home.inbox / "nightly.csv").unlink()
    (home.inbox / "south.csv").unlink()
    assert (command("run").status, published_totals(home)) == (1, (61, 620))
    assert (command("run", "--accept").status, published_totals(home)) == (0, (0, 0))
    assert "out of date" not in home.report_file.read_text(encoding="utf-8")
    assert status()["is_healthy"]


def test_status_makes_no_home(resil, tmp_path):
    outcome = resil("status", "--json", "--home", tmp_path / "absent")
    assert (outcome.status, json.loads(outcome.out)["published_at"]) == (1, None)
    assert not Home(tmp_path / "absent").root.exists()
