import pytest

from resil_pipeline.engine.lineage import column_lineage
from resil_pipeline.engine.published import open_quietly
from resil_pipeline.home import journal
from resil_pipeline.results.announcements import new_announcement, read_label, record_announcement
from resil_pipeline.results.outlooks import Question
from resil_pipeline.stages.order import PIPELINE
from resil_pipeline_tests.homes import at, build, build_storm, built_rows, make_home, write_file
from resil_pipeline_tests.storm.storms import HEADER, SETTINGS, STORM, export, page_text, promise

LATER = [("Later", 70, 9000, 50_000)]


def judged(home, *keys):
    build(home, "announcements")
    return [tuple(row[key] for key in keys) for row in built_rows(home, "from announcements")]


def said(home, minute, **backlog):
    outlook = {"territory": "system", "as_of": at(minute), **backlog}
    journal.append(home, "outlooks", {"published_at": at(minute), "outlooks": [outlook]})


def observed(home):
    build(home, "outlook_history")
    return [row["observed_min"] for row in built_rows(home, "from outlook_history")]


def test_a_promise_keeps_its_group_and_goes_by_the_as_of_time(tmp_path):
    """At minute 400, ten of the twenty are back. S19 has vanished, and S18's start was mended."""
    now = [*STORM[:18], ("S18", 65, 660, 100), *LATER]
    home = make_home(tmp_path, SETTINGS, {"a.csv": [HEADER, *export(400, now)]})
    promise(home, 60, 390, STORM, share=0.5)
    promise(home, 60, 389, STORM, share=0.5)
    promise(home, 60, 399, STORM)
    promise(home, 60, 400, STORM)
    promise(home, 60, 20_000, STORM)
    assert judged(home, "state", "restored_at") == [
        ("kept", at(390)),
        ("missed", at(390)),
        ("missed", None),
        ("at_risk", None),
        ("on_track", None),
    ]
    progress = judged(home, "customers", "vanished_customers", "restored_share")
    assert set(progress) == {(1900, 100, round(10 / 19, 9))}
    assert [time and time > at(400) for (time,) in judged(home, "expected_at")] == [
        *(None, None, True, True, True)
    ]

    said(home, 60, open_outages=18, customers_out=1800)
    said(home, -2990, open_outages=1, customers_out=5)
    assert observed(home) == [50, None]


@pytest.mark.slow
def test_a_promise_for_a_town_counts_that_town_alone_and_a_revision_takes_its_place(
    tmp_path, resil
):
    """Barre has the outages of odd number, and the ninth of its ten ends at minute 630."""
    home = build(make_home(tmp_path, SETTINGS, {"a.csv": [HEADER, *export(60)]}))
    wrong = resil("announce", "--where", "town=Bare", "--home", home.root)
    assert wrong.status == 1 and "Barre" in wrong.err
    assert resil("announce", "--where", "Barre", "--home", home.root).status == 2
    with open_quietly(home) as database:
        for minute, where in ((600, "town=barre"), (640, "town=Barre"), (640, "town=Ashby")):
            entry = new_announcement(database, Question(), at(minute), read_label(where))
            record_announcement(home, entry)
    found = build_storm(home)["announcements"]
    assert [(each["label"], each["is_revised"]) for each in found] == [
        *(("Barre", True), ("Barre", False), ("Ashby", False))
    ]
    assert page_text(home).count("Barre (system)") == 1

    write_file(home.inbox / "a.csv", [HEADER, *export(635)])
    assert judged(home, "customers", "state", "restored_at") == [
        (1000, "missed", at(630)),
        (1000, "kept", at(630)),
        (900, "at_risk", None),
    ]


def test_without_ids_a_ticket_that_was_reported_late_is_among_those_left(tmp_path):
    outages = [(None, 1, 100, 90), (None, 1, 900, 10), (None, 2, 900, 7)]
    settings = SETTINGS.replace('id = "id"\n', "")
    home = make_home(tmp_path, settings, {"a.csv": [HEADER, *export(200, outages)]})
    promise(home, 60, 150, outages[:2])
    promise(home, 60, 150, outages[:2], share=0.8)
    assert judged(home, "state", "restored_at", "restored_share") == [
        ("missed", None, 0.83),
        ("kept", at(100), 0.83),
    ]


def test_an_outage_map_with_a_step_has_nobody_out_where_it_has_no_reading(tmp_path):
    rows = [["time", "out"], [at(0), 1000], [at(15), 800], [at(300), 700]]
    settings = '[columns]\ntime = "time"\ncustomers_out = "out"\n[snapshots]\nstep_min = 15'
    home = make_home(tmp_path, settings, {"a.csv": rows})
    promise(home, 0, 80, [])
    assert build_storm(home)["territories"][0]["customers_out"] == 700
    assert judged(home, "state", "restored_at") == [("kept", at(30))]
    assert column_lineage(PIPELINE, PIPELINE.tables["outlook_history"])["observed_min"]
    assert column_lineage(PIPELINE, PIPELINE.tables["announcements"])["state"]


@pytest.mark.slow
def test_nothing_is_settled_on_a_possible_dropout_of_polls(tmp_path):
    settings = '[columns]\nstart = "start"\npolled = "at"\ncustomers = "customers"\nid = "id"'
    polls = [(60, STORM), (75, STORM), (90, STORM[:1])]
    rows = [[name, at(start), n, at(time)] for time, own in polls for name, start, _, n in own]
    home = make_home(tmp_path, settings, {"a.csv": [["id", "start", "customers", "at"], *rows]})
    for minute in (70, 80, 500):
        promise(home, 60, minute, STORM)
    assert judged(home, "state", "restored_share") == [("missed", 0), *[("at_risk", 0)] * 2]
    with (home.inbox / "a.csv").open("a") as file:
        file.write(f"S0,{at(1)},100,{at(105)}\r\n")
    assert judged(home, "state") == [("missed",), ("at_risk",), ("at_risk",)]
    with (home.inbox / "a.csv").open("a") as file:
        file.write(f"S0,{at(1)},100,{at(450)}\r\n")
    assert judged(home, "state") == [("missed",), ("missed",), ("kept",)]


@pytest.mark.parametrize(
    ("last_readings", "state", "restored_at"),
    [([90] * 2, "on_track", None), ([90] * 5, "kept", at(75)), ([400] * 5, "missed", None)],
)
def test_on_an_outage_map_the_reading_must_stay_down_for_an_hour(
    last_readings, state, restored_at, tmp_path
):
    counts = [1000, 500, 100, 600, 300, *last_readings]
    rows = [["time", "out"], *([at(15 * n), count] for n, count in enumerate(counts))]
    home = make_home(tmp_path, '[columns]\ntime = "time"\ncustomers_out = "out"', {"a.csv": rows})
    promise(home, 0, 80, [])
    assert judged(home, "state", "restored_at") == [(state, restored_at)]
    said(home, 0, customers_out=1000)
    assert observed(home) == [restored_at and 75]
