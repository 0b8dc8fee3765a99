import csv
import json
import os
import time

import pytest

from resil_pipeline.defs.automation import storm_watch_sensor
from resil_pipeline.errors import Refusal
from resil_pipeline.home import journal
from resil_pipeline.storm import particulars
from resil_pipeline.storm.figures import load_figures
from resil_pipeline_tests.homes import build_storm, copied, write_file
from resil_pipeline_tests.storm.storms import (
    HEADER,
    ODD_TOWN,
    export,
    page_text,
    storm_json,
)


@pytest.fixture
def home(in_storm, tmp_path):
    return copied(in_storm, tmp_path / "home")


def test_the_folder_has_each_group_and_outage(in_storm):
    found = storm_json(in_storm)
    [own], [pool] = found["territories"], found["pools"]
    assert (own["as_of"], own["customers_out"]) == ("2024-06-01T01:00:00+00:00", 2000)
    assert (found["problems"], own["moved_min"]) == ([], None)
    assert pool == own | {"territory": "All"}
    towns = {label["label"]: label["customers_out"] for label in found["labels"]}
    assert towns == {"Barre": 1000, "Ashby": 900, ODD_TOWN: 100}
    features = json.loads((in_storm.storm_folder / "outages.geojson").read_bytes())["features"]
    places = {each["properties"]["outage_id"]: each["geometry"] for each in features}
    assert (len(places), places["S0"], places["S1"]["coordinates"]) == (20, None, [-71.96, 42.04])
    with (in_storm.storm_folder / "outages.csv").open(encoding="utf-8-sig") as file:
        first = next(csv.DictReader(file))
    assert first["town"] == f"'{ODD_TOWN}"
    assert own["as_of"] < first["expected_at"] < first["bound_at"]


@pytest.mark.slow
def test_the_way_down_is_never_drawn_from_an_older_backlog(home, monkeypatch):
    def way_down_at(minute):
        write_file(home.inbox / "oms.csv", [HEADER, *export(minute)])
        [own] = build_storm(home)["territories"]
        last = (0.9, own["remaining_median_min"], own["remaining_bound_min"])
        return load_figures(home).territories[0].way_down[-1] == last

    assert way_down_at(130)
    older = particulars.kept_backlogs("system")
    monkeypatch.setattr(particulars, "kept_backlogs", lambda territory: older)
    assert older and way_down_at(200)


def test_a_move_is_against_the_publication_before_and_each_is_in_the_journal(home):
    [before] = storm_json(home)["territories"]
    write_file(home.inbox / "oms.csv", [HEADER, *export(200)])
    [after] = build_storm(home)["territories"]
    moved = 140 + after["remaining_median_min"] - before["remaining_median_min"]
    assert after["moved_min"] == pytest.approx(moved, abs=0.02)
    said = [entry["outlooks"][0]["customers_out"] for entry in journal.entries(home, "outlooks")]
    assert said == [2000, 1700]


def test_a_critical_check_of_the_user_keeps_the_old_folder(home):
    rule = {"column": "customers", "max_value": 99}
    suite = {"expectations": [{"type": "expect_column_values_to_be_between", "kwargs": rule}]}
    write_file(home.root / "expectations/validated_outages.json", json.dumps(suite))
    write_file(home.inbox / "oms.csv", [HEADER, *export(200)])
    with pytest.raises(Refusal, match="Nothing was published"):
        build_storm(home)
    assert storm_json(home)["territories"][0]["customers_out"] == 2000


def test_calm_is_not_said_while_the_feed_has_stopped_or_a_file_is_held(home, monkeypatch):
    write_file(home.inbox / "oms.csv", [HEADER, *export(900)])
    assert build_storm(home)["territories"] == []
    assert "All is calm" in page_text(home)

    monkeypatch.setenv("RESIL_HOME", str(home.root))
    for written in (time.time() - 901, time.time()):  # A new file mends it only once it is read.
        os.utime(home.inbox / "oms.csv", (written, written))
        storm_watch_sensor()
        assert "feed has stopped" in storm_json(home)["problems"][0]
        assert "All is calm" not in page_text(home)
    assert build_storm(home)["problems"] == []

    write_file(home.inbox / "oms.csv", "")
    assert "is held" in build_storm(home)["problems"][0]
    assert "All is calm" not in page_text(home)
    assert "oms.csv" not in page_text(home) + json.dumps(storm_json(home))
