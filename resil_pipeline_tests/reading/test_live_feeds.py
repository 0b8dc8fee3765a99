"""Feeds are mapped unaided or asked about once, and are read back with who is out now."""

import json
import os
import re
import tomllib
from datetime import UTC, timedelta

import pytest

from resil_pipeline.home.inbox import list_files
from resil_pipeline.home.versions import Note
from resil_pipeline.reading.mapping.answers import as_word, parse_answer
from resil_pipeline.stages.records.configuring import configure
from resil_pipeline_tests.homes import ROOT, at, build, make_home, warnings, working, write_file
from resil_pipeline_tests.reading import storm_feeds as storm
from resil_pipeline_tests.reading.reading import proposed

pytestmark = pytest.mark.slow

TOTALS = "select sum(customers_interrupted), sum(customer_hours) from event_metrics"
READ_BACK = f"7 outages, {storm.CUSTOMERS} customers, {storm.HOURS:,.0f} customer hours"
OUT_NOW = "1 outage, 70 customers, as of 2024-06-01 07:00"


def unix_ms(time):
    return int(time.replace(tzinfo=UTC).timestamp() * 1000)


def as_files(by_minute, wrap=lambda records: records):
    return {
        storm.name(m, "json"): json.dumps(wrap(own), default=str) for m, own in by_minute.items()
    }


def mapped(folder, files):
    (first, content), *others = sorted(files.items(), key=lambda file: -len(file[1]))
    proposal = proposed(folder, first, content, dict(others))
    return {line.field: "|".join(line.headers) for line in proposal.chosen}, proposal


def configured(folder, files, settings="", **options):
    home = make_home(folder, settings, files)
    return home, configure(home, list_files(home.inbox), **options)


def test_a_map_that_keeps_restored_and_merged_rows_needs_no_settings(tmp_path):
    def record(o, minute):
        state = "Restored" if minute >= o.end_min else "Unplanned"
        return {
            "Ref": o.ticket,
            "Off since": f"{at(o.start_min):%I:%M %p, %d %b %Y}",
            "Event": state,
            "Crew": o.crew_at(minute) if o.out_at(minute) else "",
            "Properties": o.out_at(minute),
        }

    merged = record(storm.LAST, 405) | {"Ref": "T999", "Event": "Merged"}
    polls = {m: [record(o, m) for o in storm.OUTAGES if o.start_min <= m] for m in storm.POLLS}
    polls[420].append(merged)
    home, done = configured(tmp_path, as_files(polls))
    written = tomllib.loads(home.config_file.read_text("utf-8"))
    assert written["crew_stages"] == {
        "assigned": [],
        "on_way": ["En route"],
        "on_site": ["Crew on site"],
        "waiting": ["Awaiting crew"],
    }
    statuses = {"restored_statuses": ["Restored"], "cancelled_statuses": ["Merged"]}
    assert written["records"].items() >= statuses.items()
    assert (done.totals.ended, done.totals.out_now, done.warnings) == (READ_BACK, OUT_NOW, [])
    assert working(build(home, "event_metrics"), TOTALS) == [(storm.CUSTOMERS, storm.HOURS)]

    settings = home.config_file.read_text("utf-8").replace("\nrestored_statuses", "\n# unset")
    assert "crews_have_their_stages" not in warnings(home)
    home.config_file.write_text(re.sub(r"\n(on_way|waiting) =", "\n#", settings), "utf-8")
    warned = warnings(build(home, "parsed_rows"))
    assert '"Restored"' in warned["restored_rows_are_not_out"]
    assert '"En route" counts as no crew' in warned["crews_have_their_stages"]
    assert "Awaiting" not in warned["crews_have_their_stages"]


def change(o, minute, header):
    end = at(minute) if minute == o.end_min else ""
    cells = {"Id": o.ticket, "Start": at(o.start_min), "End": end, "Updated": at(minute)}
    return cells | {header: o.out_at(min(minute, o.end_min - ("affected" in header)))}


def log_of_changes(header):
    """With this header over the time of each change, or without that column."""
    rows = storm.rows(storm.changes(lambda o, minute: change(o, minute, "Customers out")))
    column = rows[0].index("Updated")
    rows[0][column] = header
    return {"a.csv": rows if header else [row[:column] + row[column + 1 :] for row in rows]}


@pytest.mark.parametrize("header", ["Updated", "HIST_TS"])
def test_a_log_of_changes_is_followed(header, tmp_path):
    _, done = configured(tmp_path, log_of_changes(header))
    assert (done.totals.ended, done.totals.out_now) == (READ_BACK, OUT_NOW)
    assert not any("each counts as still out" in warning for warning in done.warnings)


def test_a_log_with_no_time_of_change_is_warned_of(tmp_path):
    _, done = configured(tmp_path, log_of_changes(None))
    assert any("each counts as still out" in warning for warning in done.warnings)


@pytest.mark.parametrize(("header", "when_out"), [("active", True), ("isRestored", False)])
def test_a_map_may_say_what_is_restored_with_a_yes_or_a_no(header, when_out, tmp_path):
    def record(o, minute):
        cells = {"Ticket": o.ticket, "Start": at(o.start_min), "Customers": o.out_at(minute) or 9}
        return cells | {header: (minute < o.end_min) == when_out}

    polls = {m: [record(o, m) for o in storm.OUTAGES if o.start_min <= m] for m in storm.POLLS}
    _, done = configured(tmp_path, as_files(polls))
    assert (done.totals.ended, done.totals.out_now) == (READ_BACK, OUT_NOW)
    assert not done.trial.unknown_statuses


def test_an_end_that_is_always_the_present_time_is_no_end(tmp_path):
    polls = storm.polls(lambda o, m: {"Ticket": o.ticket, "Start": at(o.start_min), "End": at(m)})
    assert mapped(tmp_path, as_files(polls))[0] == {"start": "Start", "polled": "", "id": "Ticket"}


def test_an_outage_that_a_poll_lists_in_parts_is_warned_of_and_the_remedy_counts_all(tmp_path):
    polls = storm.polls(lambda o, m: {"Id": o.ticket, "Start": at(o.start_min)})
    parts = [{"Town": "Alder", "Customers": 30}, {"Town": "Birch", "Customers": 40}]
    files = as_files({m: [o | part for o in own for part in parts] for m, own in polls.items()})
    _, done = configured(tmp_path / "as it is", files)
    assert done.totals.out_now.startswith("1 outage, 40 customers")
    [remedy] = re.findall(r"id = \{.*\}", " ".join(done.warnings))
    _, done = configured(tmp_path / "mended", files, f"[columns]\npolled = true\n{remedy}")
    assert done.totals.out_now.startswith("2 outages, 70 customers") and not done.warnings


def test_snapshots_may_have_their_towns_as_keys(tmp_path):
    towns = {
        m: {town: {"out": storm.out_in(town, m), "served": n} for town, n in storm.TOWNS.items()}
        for m in storm.POLLS
    }
    found, _ = mapped(tmp_path, as_files(towns, lambda own: {"towns": own}))
    assert found == {"time": "", "customers_out": "out", "territory": "group"}


def test_exports_of_open_and_closed_tickets_are_records_with_a_falling_count(tmp_path):
    def export(o, minute):
        end = at(o.end_min) if o.end_min <= minute else None
        return {"Ticket": o.ticket, "Off": at(o.start_min), "On": end, "Out": o.out_at(minute)}

    exports = {m: [export(o, m) for o in storm.OUTAGES if o.start_min <= m] for m in storm.POLLS}
    found, proposal = mapped(tmp_path, as_files(exports))
    assert found == {"start": "Off", "end": "On", "id": "Ticket", "customers_still_out": "Out"}
    assert proposal.questions == {}


def test_a_count_that_may_be_corrected_or_restored_is_asked_about(tmp_path):
    rows = storm.rows(storm.changes(lambda o, minute: change(o, minute, "Customers affected")))
    [question] = configured(tmp_path, {"a.csv": rows}, may_ask=True)[1].to_ask
    assert [option.word for option in question.options] == [
        "customers_still_out=Customers affected",
        "customers_still_out=",
    ]
    assert question.options[0].totals.startswith(READ_BACK)


POLLS = {
    "abbreviations": (
        lambda o, m: (
            {"JOB_ID": o.ticket, "ADD_DTTM": unix_ms(at(m - 1)), "NUM_CUST": o.out_at(m)}
            | {"OFF_DTTM": unix_ms(at(o.start_min)), "EST_REP_DTTM": unix_ms(o.estimate)}
        ),
        {"id": "JOB_ID", "customers": "NUM_CUST", "start": "OFF_DTTM", "estimate": "EST_REP_DTTM"},
    ),
    "an end that is the estimate": (
        lambda o, m: {"timeOff": at(o.start_min), "timeOn": o.estimate, "crewEtr": o.estimate},
        {"start": "timeOff", "estimate": "crewEtr"},
    ),
    "spreadsheet serials": (
        lambda o, m: {"Start": 45444 + o.start_min / 1440, "ETR": 45444.01 + o.end_min / 1440},
        {"start": "Start", "estimate": "ETR"},
    ),
    "the time so far": (
        lambda o, m: {"Ticket": o.ticket, "Start": at(o.start_min), "Minutes": m - o.start_min},
        {"id": "Ticket", "start": "Start"},
    ),
    "a count that stays beside one that falls": (
        lambda o, m: {"Ticket": o.ticket, "Affected": o.customers, "Customers out": o.out_at(m)},
        {"id": "Ticket", "customers": "Customers out"},
    ),
    "only a place": (
        lambda o, m: {"lat": 40 + o.start_min / 999, "lon": -98.5, "customer_qty": o.out_at(m)},
        {"latitude": "lat", "longitude": "lon", "customers": "customer_qty"},
    ),
    "only a point": (
        lambda o, m: {"coordinates": [10.5, 50.01 + o.start_min], "customers": o.out_at(m)},
        {"id": "coordinates", "customers": "customers"},
    ),
}


@pytest.mark.parametrize("shape", POLLS)
def test_polls_are_mapped_by_how_their_values_behave(shape, tmp_path):
    cells, lines = POLLS[shape]
    found, proposal = mapped(tmp_path, as_files(storm.polls(cells)))
    assert (found, proposal.questions) == (lines | {"polled": ""}, {})
    assert {line.field for line in proposal.suggestions} <= {"customers"}


def test_an_empty_end_makes_polls_only_once_an_outage_has_left_the_list(tmp_path):
    polls = storm.polls(lambda o, m: {"Ticket": o.ticket, "Start": at(o.start_min), "End": None})
    assert "polled" in mapped(tmp_path, as_files(polls))[0]
    _, early = mapped(tmp_path, as_files({minute: polls[minute] for minute in (60, 120)}))
    assert {line.field for line in early.questions["end"]} == {"end", "polled"}


@pytest.mark.parametrize(
    ("header", "form"),
    [("Alku", "%b %d, %H:%M"), ("First call", "%a %I:%M %p"), ("OUTG_DTTM", "%H%M hrs %Y-%m-%d")],
)
def test_a_time_that_is_left_unread_while_the_start_is_missing_is_a_question(
    header, form, tmp_path
):
    polls = storm.polls(lambda o, m: {"Ticket": o.ticket, header: at(o.start_min).strftime(form)})
    _, proposal = mapped(tmp_path, as_files(polls))
    assert [line.headers for line in proposal.questions["start"]] == [(header,)]


def by_town(cells):
    return {m: [cells(town, m, storm.out_in(town, m)) for town in storm.TOWNS] for m in storm.POLLS}


def in_one_table(by_minute):
    rows = [{"Polled": at(minute)} | row for minute, own in by_minute.items() for row in own]
    return {"a.csv": storm.rows(rows)}


def ticket(o, **more):
    return {"id": o.ticket, "start": at(o.start_min), **more}


LAKES = {"Alder": ("OH", "Lake"), "Birch": ("UT", "Lake"), "Cedar": ("UT", "Iron")}
IN_DOUBT = {
    "those served drift": (
        by_town(lambda t, m, n: {"area": t, "customers": storm.TOWNS[t] + m % 7, "outages": n}),
        "customers_out=outages",
    ),
    "those served beside a count with no name": (
        storm.polls(lambda o, m: ticket(o, meters=storm.TOWNS[o.town], nb=o.out_at(m))),
        "customers=nb",
    ),
    "an end that was ahead when it was listed": (
        storm.polls(lambda o, m: ticket(o, end=at(o.start_min + 90))),
        "polled=true",
    ),
    "a state by another name": (
        by_town(lambda t, m, n: {"ST": LAKES[t][0], "County": LAKES[t][1], "Customers out": n}),
        'territory=["ST", "County"]',
    ),
}


@pytest.mark.parametrize("shape", IN_DOUBT)
def test_a_feed_that_could_be_read_in_two_ways_is_asked_about(shape, tmp_path):
    polls, answer = IN_DOUBT[shape]
    [lines] = mapped(tmp_path, as_files(polls))[1].questions.values()
    assert answer in map(as_word, lines)


def test_polls_in_one_table_may_have_only_a_place(tmp_path):
    cells, lines = POLLS["only a place"]
    assert mapped(tmp_path, in_one_table(storm.polls(cells)))[0] == lines | {"polled": "Polled"}


def test_an_end_ahead_of_its_row_is_in_doubt_only_if_outages_are_seen_again(tmp_path):
    foreseen = in_one_table(storm.polls(lambda o, m: ticket(o, end=o.estimate)))
    assert [*map(as_word, mapped(tmp_path, foreseen)[1].questions["end"])][:2] == [
        "polled=Polled",
        "end=end",
    ]
    once = [ticket(o, first_seen=at(o.start_min + 5), end=at(o.end_min)) for o in storm.ENDED]
    assert mapped(tmp_path, {"a.csv": storm.rows(once)})[0]["end"] == "end"


def test_counties_within_states_may_call_their_count_out(tmp_path):
    def states(own):
        return [{"state": LAKES[row.pop("town")][0], "counties": [row]} for row in own]

    polls = by_town(lambda t, m, n: {"town": t, "name": LAKES[t][1], "out": n})
    lines = {"time": "", "customers_out": "out", "territory": "state|name"}
    assert mapped(tmp_path, as_files(polls, states))[0] == lines


def test_a_feed_is_asked_about_once_with_what_each_answer_would_give(tmp_path):
    def reading(town, minute):
        return {"area": town, "outages": storm.out_in(town, minute), "customers": storm.TOWNS[town]}

    files = as_files({m: [reading(town, m) for town in storm.TOWNS] for m in storm.POLLS})
    home, done = configured(tmp_path, files, may_ask=True)
    [question] = done.to_ask
    hours = sum(storm.out_in(town, m) for town in storm.TOWNS for m in storm.POLLS[:-1])
    served = sum(storm.TOWNS.values())
    assert [(option.word, option.totals.partition(", ")[2]) for option in question.options] == [
        ("customers_out=outages", f"{hours:,} customer hours; out now 70 customers"),
        ("customers_out=customers", f"{6 * served:,} customer hours; out now {served:,} customers"),
    ]
    answers = [parse_answer(question.options[0].word, question.file_name)]
    assert not configure(home, list_files(home.inbox), answers=answers, may_ask=True).to_ask
    assert working(build(home, "event_metrics"), TOTALS)[0][1] == hours


def test_nested_snapshots_and_those_that_leave_out_their_zeros(tmp_path):
    def towns(minute):
        counts = {town: storm.out_in(town, minute) for town in storm.TOWNS}
        return [{"name": town, "customersOut": n} for town, n in counts.items() if n]

    files = as_files(
        {minute: towns(minute) for minute in storm.POLLS},
        lambda own: {"regions": [{"name": "North", "towns": own}]},
    )
    home, done = configured(tmp_path, files | {storm.name(0, "json"): "[]"})
    settings = home.config_file.read_text("utf-8")
    assert tomllib.loads(settings)["snapshots"]["step_min"] == 60
    assert (done.totals.out_now, done.passed_over) == ("70 customers, as of 2024-06-01 07:00", [])
    home.config_file.write_text(settings.replace("\nstep_min", "\n# step_min"), "utf-8")
    warned = warnings(build(home, "snapshot_readings"))
    assert warned.keys() == {"snapshots_state_their_zeros"}
    assert "Alder was last listed at 2024-06-01 06:00" in warned["snapshots_state_their_zeros"]


def test_utilities_add_up_within_counties_of_one_name(tmp_path):
    places = [(1101, "Lake", "North"), (2202, "Lake", "North"), (3303, "Lake", "South")]
    rows = [(at(m), *place, m % 180) for m in storm.POLLS for place in places]
    header = ("timestamp", "utility_id", "county", "state", "metersaffected")
    assert mapped(tmp_path, {"a.csv": [header, *rows]})[0]["territory"] == "state|county"


def test_the_manuals_web_example_reads_a_maps_polls_from_the_first(resil, tmp_path):
    """Each poll is put where `resil fetch` would put it."""
    manual = (ROOT / "docs/service.md").read_text("utf-8")
    [example] = [text for text in re.findall(r"```toml\n(.*?)```", manual, re.S) if "url =" in text]
    home = make_home(tmp_path, f'timezone = "UTC"\n{example}')

    def poll(minute):
        features = [
            {"attributes": POLLS["abbreviations"][0](o, minute), "geometry": {"x": 9.5, "y": 50.1}}
            for o in storm.listed(minute)
        ]
        body = json.dumps({"features": features, "asked": unix_ms(at(minute))})
        time = at(minute).replace(tzinfo=UTC).timestamp()
        os.utime(
            write_file(home.inbox / tomllib.loads(example)["fetch"][0]["name"], body), (time, time)
        )

    poll(0)
    assert "Run again once a poll lists an outage" in " ".join(
        resil("run", "--home", home.root).err.split()
    )
    poll(120)
    done = configure(home, list_files(home.inbox))
    assert done.questions == []
    assert done.totals.out_now == "3 outages, 488 customers, as of 2024-06-01 02:00 UTC"
    build(home, "parsed_rows")
    # Polls that arrive within one second would be one poll.
    for file in home.archive.glob("*/*.note"):
        note = Note.model_validate_json(file.read_bytes())
        note.arrived_at -= timedelta(minutes=1)
        file.write_text(note.model_dump_json(), encoding="utf-8")
    poll(180)
    out = "select outage_id, customers from open_outages order by 1"
    assert working(build(home, "open_outages"), out) == [("T123", 205), ("T140", 8), ("T152", 64)]
