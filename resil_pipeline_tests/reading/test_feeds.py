"""Snapshots and polls need no resil.toml."""

import json
import tomllib
from datetime import datetime

import pytest

from resil_pipeline.errors import Refusal
from resil_pipeline.home.inbox import list_files
from resil_pipeline.reading.formats.nested import sheet_of_document
from resil_pipeline.reading.poll_time import find_poll_time
from resil_pipeline.reading.sheet import Sheet, Unreadable
from resil_pipeline.stages.records.configuring import configure
from resil_pipeline_tests.homes import at, make_home, working
from resil_pipeline_tests.reading.reading import kept, proposed, read_unaided, refusal

pytestmark = pytest.mark.slow

OUT = {"Zone 1": [0, 40, 25, 0, 3], "St. Mary's": [5, 9, 0, 0, 2], "Price County": [0, 1, 8, 0, 0]}
TIMES = [at(30 * k) for k in range(5)]
SUMS = [sum(counts) for counts in zip(*OUT.values(), strict=True)]


def long(header, **more):
    rows = [
        (t, name, n) for name, own in (OUT | more).items() for t, n in zip(TIMES, own, strict=True)
    ]
    return [header.split("|"), *sorted(rows)]


def test_snapshots_in_any_layout_get_their_own_territories_and_no_total(tmp_path):
    files = {
        "wide total.csv": [("Zeit", *OUT, "Gesamt"), *zip(TIMES, *OUT.values(), SUMS, strict=True)],
        "wide sum.csv": [("Time", "Land", *OUT), *zip(TIMES, SUMS, *OUT.values(), strict=True)],
        "labelled.csv": long("Heure|Commune|Clients coupés", **{"Toutes les communes": SUMS}),
        "unlabelled.csv": long("Time|Name|Customers affected", Ontario=SUMS),
    }
    lakes = [("fips_code", "county", "state", "sum", "run_start_time")]
    lakes += [(17097, "Lake", "Illinois", 4, at(0)), (18089, "Lake", "Indiana", 9, at(0))]
    home = read_unaided(tmp_path, files | {"lakes.csv": lakes})
    apart = [("Illinois / Lake", 4), ("Indiana / Lake", 9)]
    assert kept(home, "territory, customers", "lakes.csv") == apart
    for name in files:
        query = """select territory, list(customers order by started_at) from parsed_rows
            where prefix(source_file, ?) and duplicate_of is null group by 1"""
        assert dict(working(home, query, name)) == OUT
    assert tomllib.loads(home.config_file.read_text("utf-8"))["snapshots"]["dropout_min"] == 60


def test_starts_with_no_ends_are_no_readings(tmp_path):
    rows = [("Time", "Customers affected"), *((at(k * k * 7), k) for k in range(1, 9))]
    with pytest.raises(Unreadable, match="no table of outages"):
        proposed(tmp_path, "a.csv", rows)


POLLS = {0: {"A1": 10}, 15: {"A1": 30, "B2": 5}, 30: {"B2": 5}, 45: {}}
SEEN = [(at(minute), *outage) for minute, out in POLLS.items() for outage in out.items()]


def xml_poll(minute, out):
    outages = "".join(
        f"<Outage><Id>{i}</Id><Customers>{n}</Customers></Outage>" for i, n in out.items()
    )
    return f'<Feed generated="{at(minute)}"><Outages>{outages}</Outages></Feed>'


def listing(out):
    return [{"ticket": i, "custOut": n, "etr": str(at(600))} for i, n in out.items()]


FEEDS = {
    "names": {
        f"2024/06/01/00{minute:02}.csv": [("Störungsnummer", "Kunden"), *out.items()]
        for minute, out in POLLS.items()
    },
    "bodies": {f"reply {minute}.xml": xml_poll(minute, out) for minute, out in POLLS.items()},
    "nested": {
        "a.jsonl": "\n".join(
            json.dumps({"fetched": str(at(minute)), "outages": listing(out)})
            for minute, out in POLLS.items()
        )
    },
}


@pytest.mark.parametrize("kind", FEEDS)
def test_polls_are_known_with_their_times_and_an_empty_one_ends_an_outage(kind, tmp_path):
    home = read_unaided(tmp_path, FEEDS[kind])
    query = (
        "select polled_at, outage_id, customers from parsed_rows where fault is null order by all"
    )
    assert working(home, query) == SEEN
    ends = "select outage_id, max(restored_at) from validated_outages group by 1 order by 1"
    assert working(home, ends) == [("A1", at(30)), ("B2", at(45))]


def test_lists_of_new_outages_are_not_taken_for_polls(tmp_path):
    files = {f"2024-06-0{k}.csv": [("Id", "Start"), (f"A{k}", at(k))] for k in (1, 2)}
    with pytest.raises(Refusal, match="no outage is in two polls"):
        read_unaided(tmp_path, files)


def test_an_end_that_was_left_unmapped_makes_no_poll(tmp_path):
    files = {"2024-06-02.csv": [("start", "end"), (at(0), at(5))]}
    assert "maps no end" in refusal(tmp_path, files, '[columns]\nstart = "start"')


@pytest.mark.parametrize(
    ("name", "zone", "time"),
    [
        ("map_2024-06-24T09-05-00Z.json", "America/Denver", "09:05"),
        ("map 2024-06-24 03.05.json", "America/Denver", "09:05"),
        ("map-1719219900123.json", None, "09:05"),
        ("24.06.2024_0905.csv", None, "09:05"),
        ("20240624T110500+0200.xml", None, "09:05"),
        ("2024-06-24/202406240905.json.gz", None, "09:05"),
        ("06-07-2024_0905.csv", None, None),
        ("outages_17.csv", None, None),
    ],
)
def test_a_polls_time_in_its_name(name, zone, time):
    found = find_poll_time(name, Sheet([], list), 0, zone, None)
    assert (found and found.at) == (time and datetime.fromisoformat(f"2024-06-24 {time}"))


@pytest.mark.parametrize(
    ("reply", "is_empty"),
    [
        ([], True),
        ({"fields": [{"name": "start"}], "features": []}, True),
        ({"updated": "2024-06-24T09:05Z", "customersOut": 0, "outages": {}}, True),
        ({"fieldAliases": {"CUSTOMERS_OUT": "Customers out"}, "features": []}, True),
        ({"name": "Fault map", "features": [], "made": 1719219900.25}, True),
        ({"start": "2024-06-24T09:05Z", "items": []}, False),
        ({"error": {"code": 500, "details": []}}, False),
        ({"success": False, "outages": []}, False),
        ({"message": "Too many requests"}, False),
        ({"alerts": [], "towns": [{"town": "Alder", "n": 90}]}, False),
        ({"alerts": [], "town": "Alder", "affected": 90}, False),
        ({"outages": [], "regions": [{"id": 7, "affected": 0}]}, True),
        ({"active": [], "regions": [{"name": "North", "served": 900, "out": 0}]}, True),
        ({"warnings": [], "renamed": [{"began": "2024-06-24T09:05Z"}]}, False),
    ],
)
def test_a_feed_that_failed_does_not_say_that_all_is_restored(reply, is_empty):
    assert sheet_of_document(reply).lists_nothing == is_empty


@pytest.mark.parametrize("count", [1, 2])
def test_outages_with_no_times_are_outages_under_a_root_that_is_named_for_them(count):
    outage = {"lat": "42.1", "lng": "-71.5", "affected": "82"}
    listed = outage if count == 1 else [outage] * count
    assert not sheet_of_document({"outage": listed}, "outages").lists_nothing


def test_a_lone_outage_with_lists_of_its_own_is_an_outage():
    areas = [{"metersServed": "900", "kind": "county"}] * 2
    outage = {"mRID": "7", "metersAffected": "82", "reportedStartTime": str(at(0)), "Area": areas}
    sheet = sheet_of_document({"Outage": outage}, "PubOutages")
    assert (sheet.lists_nothing, [row[:2] for row in sheet.rows()][1:]) == (False, [["7", "82"]])


def test_estimates_and_open_statuses_are_proposed(tmp_path):
    header = ("Id", "Start", "End", "Customers", "Status", "ETR set", "ETR")
    rows = [
        (f"A{k}", at(90 * k), at(90 * k + 50), 5, "OPEN" if k > 8 else "Closed", at(k), at(99 * k))
        for k in range(1, 12)
    ]
    home = read_unaided(tmp_path / "new", {"a.csv": [header, *rows]})
    written = tomllib.loads(home.config_file.read_text("utf-8"))
    assert written["columns"].items() >= {"estimate": "ETR", "estimated_at": "ETR set"}.items()
    assert (written["records"]["open_statuses"], len(kept(home))) == (["OPEN"], 8)
    followed_up = [
        (*row[:4], "Closed" if k % 4 else "OPEN", *row[5:]) for k, row in enumerate(rows)
    ]
    old = make_home(tmp_path / "old", "", {"a.csv": [header, *followed_up]})
    assert configure(old, list_files(old.inbox)).totals.ended.startswith("11 outages")
    assert "\nopen_statuses" not in old.config_file.read_text("utf-8")
