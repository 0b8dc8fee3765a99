"""A correction counts once, and a bad row costs that row."""

import tomllib

import pytest

from resil_pipeline_tests.homes import build, make_home, warnings, working
from resil_pipeline_tests.stages.nights import (
    ACCUMULATE,
    DAY,
    FIELDS,
    WITH_IDS,
    WITHOUT_IDS,
    counted,
    doubts,
    night,
    reasons,
    ticket,
    tickets,
)

pytestmark = pytest.mark.slow

TYPO = "2052-06-03 01:00"


def test_rows_that_cannot_be_right_are_set_aside_and_count_for_nothing(tmp_path):
    slips = [
        ticket(1, customers=9999999),
        ticket(2, end=TYPO),
        ticket(3, customers=2001),
        ticket(4, minutes=365 * DAY),
        ticket(5, start=10_000 * DAY, minutes=None),
    ]
    sound = [ticket(6, customers=2000), ticket(7, customers=0, minutes=400 * DAY)]
    settings = f"{WITH_IDS}[customers_served]\nNorth = 1000"
    home = night(tmp_path, settings, *slips, *sound, upto="territories")
    assert counted(home) == (2, 2000)
    assert reasons(home) == {"implausible": 4, "not_restored": 1}
    for table in ("input_files", "territories"):
        assert working(home, f"select year(last_time_at) from {table}") == [(2025,)]
    assert "has no end, and an impossible start" in warnings(home)["no_row_is_implausible"]


def test_the_lines_that_a_run_shows_settle_the_row(resil, tmp_path):
    odd = ticket(1, customers=99999, id='A"1\n', territory="O'Neil")
    home = make_home(tmp_path, WITH_IDS, {"a.csv": [FIELDS, odd, ticket(2)]})
    outcome = resil("run", "--home", home.root)
    lines = [
        line for line in outcome.err.splitlines() if line.startswith("    ") and " s  " not in line
    ]
    assert outcome.status == 0
    assert tomllib.loads("\n".join(lines))["decisions"][0]["territory"] == "O'Neil"
    for verdict, totals, found in [("right", (2, 100009), {}), ("void", (1, 10), {"voided": 1})]:
        home.config_file.write_text(WITH_IDS + "\n".join(lines).replace('"right"', f'"{verdict}"'))
        assert (counted(build(home, "doubtful_outages")), reasons(home)) == (totals, found)
        assert "no_row_is_implausible" not in warnings(home)


def test_a_decision_that_selects_nothing_warns(tmp_path):
    decisions = """[[decisions]]\nstart = 2024-06-02 00:00:00\nverdict = "void"\nwhy = "A test"
        [[decisions]]\nid = 17\nverdict = "void"\n"""
    home = night(tmp_path, WITH_IDS + decisions, *tickets([1, 2]))
    assert working(home, "select outage_id, detail from rejected_outages") == [("T1", "A test")]
    assert warnings(home)["decisions_select_rows"].startswith("Entry 2 under [[decisions]] (17)")


@pytest.mark.parametrize("settings", [WITH_IDS, WITHOUT_IDS], ids=["ids", "no ids"])
def test_a_later_version_corrects_an_earlier_one_whatever_its_times(settings, tmp_path):
    first = [ticket(1, end=TYPO), ticket(2, minutes=20 * DAY), *tickets([3, 4, 5, 6])]
    night(tmp_path, settings + ACCUMULATE, *first, ticket(7, minutes=None))
    later = [
        *tickets([1, 2, 7]),
        ticket(3, customers=30),
        ticket(4, status="Cancelled", minutes=None),
        ticket(5, minutes=None),
        ticket(6, customers=9999999),
    ]
    home = night(tmp_path, settings + ACCUMULATE, *later)
    assert counted(home) == (6, 80)
    assert reasons(home) == {"superseded": 6, "cancelled": 1, "implausible": 1}
    assert [doubt for _, doubt in doubts(home)] == ["contradicted"]


@pytest.mark.parametrize(
    ("name", "source", "count"),
    [
        ("nightly.csv", "", 4),
        ("fixes.csv", '[[sources]]\nfiles = "fixes.csv"\ncorrects = true', 4),
        ("other.csv", "", 6),
    ],
)
def test_only_its_own_name_or_a_correcting_file_moves_a_ticket(name, source, count, tmp_path):
    settings = WITH_IDS + ACCUMULATE + source
    night(tmp_path, settings, *tickets([1, 2, 9]))
    moved = [ticket(1, start=3 * DAY), ticket(2, territory="South"), ticket(9, start=6 * DAY)]
    home = night(tmp_path, settings, *moved, name=name)
    assert counted(home)[0] == count
    twice = [outage for outage, doubt in doubts(home) if doubt == "counted_twice"]
    assert twice == (["T1", "T1", "T2", "T2"] if count == 6 else [])


def test_two_districts_that_number_alike_are_neither_merged_nor_doubted(tmp_path):
    night(tmp_path, WITH_IDS, *tickets([1, 2]), name="north.csv")
    south = [ticket(k, start=k * DAY + 5, territory="South") for k in (1, 2)]
    home = night(tmp_path, WITH_IDS, *south, name="south.csv")
    assert (counted(home)[0], doubts(home)) == (4, [])


def test_statuses_that_cancel(tmp_path):
    cancelling = ["CANCELED", "Void", "Annulé", "storniert", "Closed - cancelled", "Dummy"]
    others = ["Closed", "Not cancelled", "Avoided", ""]
    rows = [ticket(k, status=status) for k, status in enumerate(cancelling + others)]
    home = night(tmp_path, f'{WITH_IDS}[records]\ncancelled_statuses = ["dummy"]', *rows)
    assert (reasons(home), counted(home)[0]) == ({"cancelled": 6}, 4)


def test_a_renamed_territory_is_one_under_aliases(tmp_path):
    night(tmp_path, WITH_IDS, ticket(1, territory="Northern"), ticket(2, territory="Northern"))
    settings = f'{WITH_IDS}[aliases]\nNorth = ["Northern"]\n[customers_served]\nNorth = 50'
    home = night(tmp_path, settings, *tickets([2, 3]), name="new.csv", upto="territories")
    assert working(home, "select territory from territories") == [("North",)]
    assert counted(home) == (3, 30)


def test_the_highest_revision_counts_in_whichever_file_and_row(tmp_path):
    settings = f'{WITH_IDS}updated = "revision"\n[records]\nrepeated_ids = "latest"'
    files = {
        "a.csv": [(*FIELDS, "revision"), (*ticket(1, customers=30), 10), (*ticket(1), 9)],
        "b.csv": [(*FIELDS, "revision"), (*ticket(1, customers=20), 2), (*ticket(5), 1)],
    }
    assert counted(build(make_home(tmp_path, settings, files), "validated_outages")) == (2, 40)


def test_outsized_rows_count_and_are_listed_until_a_decision(tmp_path):
    year = [ticket(k, start=k * 100) for k in range(99)]
    odd = [ticket(100, customers=400), ticket(300, customers=1, minutes=31 * DAY)]
    home = night(tmp_path, WITH_IDS, *year, *odd)
    assert counted(home)[0] == 101
    assert doubts(home) == [("T100", "dominant"), ("T300", "long")]
    assert "29% of the customer minutes of 2024" in warnings(home)["no_outage_is_in_doubt"]
    right = '[[decisions]]\nid = "T100"\nverdict = "right"'
    assert doubts(night(tmp_path, WITH_IDS + right, *year, *odd)) == [("T300", "long")]


@pytest.mark.parametrize(("later", "found"), [([1, 2, 4, 5], [("T3", "vanished")]), ([1, 5], [])])
def test_a_row_vanishes_from_a_dump_but_not_from_an_export_of_changes(later, found, tmp_path):
    night(tmp_path, WITH_IDS + ACCUMULATE, *tickets(range(6)))
    home = night(tmp_path, WITH_IDS + ACCUMULATE, *tickets(later))
    assert (counted(home)[0], doubts(home)) == (6, found)


def test_a_row_that_wins_over_a_later_word_is_in_doubt(tmp_path):
    night(tmp_path, WITH_IDS, *tickets([1, 2, 3]))
    home = night(tmp_path, WITH_IDS, ticket(1, customers=20), ticket(2), name="late.csv")
    assert (counted(home), doubts(home)) == ((3, 30), [("T1", "contradicted")])
