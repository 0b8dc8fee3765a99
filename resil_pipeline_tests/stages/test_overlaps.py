"""Duplicates, overlapping exports and files that come again under one name."""

import pytest

from resil_pipeline_tests.homes import COLUMNS, build, warnings, write_file
from resil_pipeline_tests.reading.reading import kept, read, refusal, rejected
from resil_pipeline_tests.stages.nights import held

pytestmark = pytest.mark.slow

PLAIN = f'{COLUMNS}cause = "cause"\n'
WITH_IDS = f'{PLAIN}id = "id"\n'
PLACE = "source_file, source_row, reason"


def export(*rows):
    """Rows of id, day, hour of restore, and perhaps customers and cause."""

    def line(outage_id, day, hour, customers=5, cause="Tree"):
        end = f"2024-06-{day:02} {hour}:00" if isinstance(hour, int) else hour
        return f"{outage_id},2024-06-{day:02} 10:00,{end},{customers},{cause}\n"

    return "id,start,end,customers,cause\n" + "".join(line(*row) for row in rows)


def test_the_first_reason_that_applies_is_recorded(tmp_path):
    planned = ("a", 1, "soon", -1, "PLANNED")
    content = export(
        *(planned, planned, ("b", 2, "", -1), ("c", 3, "soon", -1), ("d", 4, 9, -1)),
        *(("e", 5, 10, -1), ("f", 6, 11, -1), ("g", 7, 11), ("h", 7, 11)),
    )
    home = read(tmp_path, content, f'{PLAIN}[records]\nexclude_causes = ["Planned"]')
    assert [reason for _, reason in rejected(home)] == [
        *("excluded", "duplicate", "not_restored", "bad_end", "ends_before_start"),
        *("zero_duration", "bad_number"),
    ]
    assert len(kept(home)) == 2


def test_an_excluded_cause_that_never_occurs_warns(tmp_path):
    settings = f'{PLAIN}[records]\nexclude_causes = ["tree", "Planed"]'
    message = warnings(read(tmp_path, export(("a", 1, 11)), settings))["excluded_causes_occur"]
    assert message.startswith('No row has the cause "Planed", which exclude_causes names. If')


def test_duplicates_can_be_kept(tmp_path):
    home = read(tmp_path, export(*[("a", 1, 11)] * 2), f"{PLAIN}[records]\nkeep_duplicates = true")
    assert len(kept(home)) == 2


def test_the_file_with_the_newest_time_corrects_the_other_whatever_their_names(tmp_path):
    files = {
        "z.csv": export(("a", 1, 11), ("b", 2, 11)),
        "a.csv": export(("b", 2, 15), ("c", 3, 11)),
    }
    home = read(tmp_path, files, WITH_IDS)
    assert kept(home, "outage_id, hour(restored_at)") == [("b", 15), ("c", 11), ("a", 11)]
    assert rejected(home, f"{PLACE}, detail") == [
        ("z.csv", 3, "superseded", "replaced by a.csv row 2")
    ]


@pytest.mark.parametrize("settings", [PLAIN, WITH_IDS])
def test_a_row_with_an_end_beats_a_newer_one_without(settings, tmp_path):
    files = {"old.csv": export(("a", 1, 11)), "new.csv": export(("a", 1, ""), ("b", 2, 11))}
    assert rejected(read(tmp_path, files, settings), PLACE) == [("new.csv", 2, "superseded")]


def test_an_outage_still_out_in_two_files_is_so_once(tmp_path):
    files = {"old.csv": export(("a", 1, "")), "new.csv": export(("a", 1, ""), ("b", 2, 11))}
    assert rejected(read(tmp_path, files, PLAIN), PLACE) == [
        ("new.csv", 2, "not_restored"),
        ("old.csv", 2, "superseded"),
    ]


def test_without_ids_equal_rows_count_once_and_different_ends_are_told(tmp_path):
    files = {
        "a.csv": export(("x", 1, 11), ("x", 2, 11)),
        "b.csv": export(("y", 1, 11), ("y", 2, 12)),
    }
    home = read(tmp_path, files, PLAIN)
    assert rejected(home, PLACE) == [("a.csv", 2, "superseded")]
    assert "a.csv row 3 and b.csv row 3" in warnings(home)["exports_agree"]


@pytest.mark.parametrize(("other_id", "warns"), [("7", True), ("", True), ("8", False)])
def test_an_overlap_that_ids_do_not_settle_is_told(other_id, warns, tmp_path):
    files = {"a.csv": export(("007", 1, 11)), "b.csv": export((other_id, 1, 11))}
    assert ("exports_agree" in warnings(read(tmp_path, files, WITH_IDS))) == warns


@pytest.mark.parametrize("day", [1, 5, 9])
def test_an_overlap_that_comes_a_night_later_is_told_wherever_it_lies(day, copy_of):
    files = {f"{first}.csv": export(("", first, 11), ("", first + 2, 11)) for first in (1, 5)}
    files["8.csv"] = export(("", 8, 11), ("", 9, 11))
    home = copy_of("three exports", lambda home: read(home.root, files, PLAIN))
    assert "exports_agree" not in warnings(home)
    write_file(home.inbox / "late.csv", export(("", day, 11)).replace("10:00", "10:00:40"))
    assert "late.csv row 2" in warnings(build(home, "validated_outages"))["exports_agree"]


def test_repeated_ids_warn_by_default_and_under_latest_count_once(tmp_path):
    content = export(("a", 1, 11), ("a", 2, 12), ("", 3, 11), ("", 4, 11))
    home = read(tmp_path, content, WITH_IDS)
    assert len(kept(home)) == 4
    assert all(w in warnings(home)["ids_are_not_repeated"] for w in ("separate", "steps", "latest"))
    home = read(tmp_path, content, f'{WITH_IDS}[records]\nrepeated_ids = "latest"')
    assert rejected(home) == [(2, "superseded")]
    assert "ids_are_not_repeated" not in warnings(home)


MONDAY = export(("a", 1, 11), ("b", 2, 11))
TUESDAY = export(("b", 2, 15), ("c", 3, 11))


def same_name(rule):
    return f'{WITH_IDS}[records]\nsame_name = "{rule}"'


def test_a_version_that_would_erase_history_waits_for_the_setting(tmp_path):
    read(tmp_path, MONDAY, WITH_IDS)
    waiting = read(tmp_path, TUESDAY, WITH_IDS)
    assert "same_name" in held(waiting)["outages.csv"]
    assert kept(waiting, "outage_id") == ["a", "b"]
    both = read(tmp_path, TUESDAY, same_name("accumulate"))
    assert sorted(kept(both, "outage_id, hour(restored_at)")) == [("a", 11), ("b", 15), ("c", 11)]
    assert "same_name" in refusal(tmp_path, TUESDAY, WITH_IDS)
    assert kept(read(tmp_path, TUESDAY, same_name("replace")), "outage_id") == ["b", "c"]


def test_a_fuller_version_replaces_and_every_version_is_archived(tmp_path):
    fuller = export(("a", 1, 12), ("b", 2, 12))
    for content in (MONDAY, fuller, MONDAY):
        home = read(tmp_path, content, WITH_IDS)
    assert kept(home, "outage_id, hour(restored_at)") == [("a", 11), ("b", 11)]
    versions = sorted((home.archive / "outages.csv").glob("*.csv"))
    assert [version.read_text() for version in versions] == [MONDAY, fuller, MONDAY]


def test_a_failed_export_does_not_block_those_after_it(tmp_path):
    read(tmp_path, MONDAY, same_name("accumulate"))
    assert "empty" in held(read(tmp_path, "", same_name("accumulate")))["outages.csv"]
    home = read(tmp_path, TUESDAY, same_name("accumulate"))
    assert sorted(kept(home, "outage_id")) == ["a", "b", "c"]
    assert "version (2)" in warnings(home)["files_are_read_without_doubt"]


def test_history_that_lacks_a_newly_mapped_header_is_read_as_it_was(tmp_path):
    read(tmp_path, MONDAY, same_name("accumulate"))
    changed = TUESDAY.replace("end", "back")
    assert (
        'no column "end"' in held(read(tmp_path, changed, same_name("accumulate")))["outages.csv"]
    )
    home = read(tmp_path, changed, same_name("accumulate").replace('"end"', '"back"'))
    assert sorted(kept(home, "outage_id, hour(restored_at)")) == [("a", 11), ("b", 15), ("c", 11)]
    assert held(home) == {}


def test_hidden_files_are_ignored_and_a_removed_file_takes_its_records(tmp_path):
    ignored = dict.fromkeys([".a.csv", "~$a.xlsx", "a.csv.part", ".git/a.csv", "Thumbs.db"], "x")
    home = read(tmp_path, {"a.csv": MONDAY, "2024/b.csv": TUESDAY, **ignored}, WITH_IDS)
    assert len(kept(home)) == 3
    (home.inbox / "a.csv").unlink()
    assert kept(read(tmp_path, {}, WITH_IDS), "source_file") == ["2024/b.csv"] * 2
