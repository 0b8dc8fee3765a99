"""A guess that changes a total is asked, or else warned of by name."""

import json
import re
import shlex
import tomllib

import pytest

from resil_pipeline.errors import Refusal
from resil_pipeline.home.folder import Home
from resil_pipeline.home.inbox import gather, list_files
from resil_pipeline.reading.mapping.answers import parse_answer
from resil_pipeline.reading.mapping.joins import remark_on_joins
from resil_pipeline.reading.mapping.toml_text import toml_line
from resil_pipeline.reading.sheet import Unreadable
from resil_pipeline.stages.records.configuring import configure
from resil_pipeline_tests.homes import at, build, make_home, warnings, working, write_file
from resil_pipeline_tests.reading.reading import kept, proposed, read_unaided

pytestmark = pytest.mark.slow

STARTS = [at(minute) for minute in (0, 70, 200, 215, 500, 900)]
COUNTS = [30, 12, 250, 7, 90, 41]


def outages(**columns):
    ends = [start + (at(45) - at(0)) for start in STARTS]
    return table(Start=STARTS, End=ends, **columns)


def table(**columns):
    return [list(columns), *zip(*columns.values(), strict=True)]


def chosen(proposal):
    return {line.field: line.headers for line in proposal.chosen}


def offered(proposal, field):
    return list(map(toml_line, proposal.questions[field]))


def test_work_that_was_called_off_is_set_aside_and_an_unknown_status_is_named(resil, tmp_path):
    statuses = ["Restored", "Postponed", "WITHDRAWN", "Requested", "Restored", "Cancelled"]
    remarks = ["Cancel the crew", "", "", "", "", ""]
    rows = outages(Customers=COUNTS, Location=remarks, Status=statuses)
    home = Home(tmp_path / "home")
    done = resil("init", "--home", home.root, write_file(home.inbox / "a.csv", rows))
    said = " ".join(done.out.split())
    assert 'Not read: "Location".' in said
    assert "Restored counts 2 rows" in said
    assert "Postponed set aside as cancelled 1 row" in said
    assert "3 outages, 127 customers, 95 customer hours" in said
    assert '"Requested"' in done.err
    assert kept(build(home, "validated_outages"), "customers") == [30, 7, 90]
    assert '"Requested" (1).' in warnings(home)["statuses_are_known"]

    settings = home.config_file.read_text("utf-8")
    counted = settings.replace(
        '# counted_statuses = ["Billed"]', 'counted_statuses = ["requested"]'
    )
    home.config_file.write_text(counted, "utf-8")
    assert "statuses_are_known" not in warnings(build(home, "parsed_rows"))

    write_file(home.inbox / "b.csv", [rows[0], (at(2000), at(2010), 3, "", "Rejected")])
    assert kept(build(home, "validated_outages"), "customers") == [30, 7, 90, 3]
    assert '"Rejected" (1).' in warnings(home)["statuses_are_known"]


@pytest.mark.parametrize(
    "headers",
    [
        ("max_customers", "mean_customers"),
        ("Peak customers out", "Avg customers"),
        ("Customers Restored",),
        ("impact.region.n",),
    ],
)
def test_customers_that_are_in_doubt_are_asked_for(headers, tmp_path):
    proposal = proposed(tmp_path, "a.csv", outages(**dict.fromkeys(headers, COUNTS)))
    assert "customers" not in chosen(proposal)
    assert offered(proposal, "customers") == [f'customers = "{header}"' for header in headers]


def test_nothing_is_offered_that_cannot_be(tmp_path):
    odd = {"Shape_Length": COUNTS, "Gust (3 s)": COUNTS, "End": [""] * 6, "Duration": COUNTS}
    proposal = proposed(tmp_path, "a.csv", table(Start=STARTS, Closed=STARTS, **odd))
    offers = proposal.questions["end"] + proposal.could_be("end")
    named = {header for line in offers for header in line.named}
    assert named == {"Duration", "Closed"}


@pytest.mark.parametrize("step_min", [60, 1440])
def test_a_district_is_a_territory_whatever_its_name(step_min, tmp_path):
    places = {name: [0, 541, 1230, 1230, 300, 0] for name in ("West End", "Start Bay", "Ely")}
    rows = table(Date=[at(step_min * k) for k in range(6)], **places)
    assert chosen(proposed(tmp_path, "a.csv", rows))["customers_out"] == tuple(places)


def test_rows_that_a_join_repeated_are_told_with_the_column_in_which_they_differ(tmp_path):
    rows = outages(Customers=COUNTS, Street=list("abcdef"), Crew=list("uvwxyz"))
    assert remark_on_joins(proposed(tmp_path, "a.csv", rows)) is None
    home = make_home(tmp_path / "home", "", {"a.csv": [*rows, (*rows[1][:-1], "t")]})
    [warning] = configure(home, list_files(home.inbox)).warnings
    assert 'in all but "Crew": 1 of the first 7' in warning


def test_an_id_that_numbers_the_rows_of_each_poll_joins_no_outages(tmp_path):
    assert "id" not in chosen(proposed(tmp_path, "a.csv", outages(ID=range(1, 7))))
    out = [[0], [0, 1], [1, 2], [2, 3], [3], []]
    for k, listed in enumerate(out):
        rows = [(n, at(60 * i - 5), COUNTS[i]) for n, i in enumerate(listed, 701)]
        write_file(tmp_path / f"polls/map-20240601T0{k}0000", [("ID", "Start", "Customers"), *rows])
    files = gather([tmp_path / "polls"], Home(tmp_path / "home"), print)
    home = read_unaided(
        tmp_path / "home", {name: path.read_bytes() for name, path in files.items()}
    )
    query = "select min(started_at), max(restored_at), max(customers) from validated_outages"
    found = working(home, f"{query} group by outage_key order by all")
    assert found == [(at(60 * i - 5), at(60 * i + 120), COUNTS[i]) for i in range(4)]


def test_the_last_interval_of_snapshots_counts(tmp_path):
    rows = [(at(30 * k), at(30 * k + 30), count) for k, count in enumerate(COUNTS)]
    assert proposed(tmp_path, "a.csv", [("From", "To", "Customers out"), *rows]).step.is_needed
    header = ("Interval start", "Interval end", "Customers")
    home = read_unaided(tmp_path / "home", {"a.csv": [header, *rows]})
    hours = working(build(home, "event_metrics"), "select sum(customer_hours) from event_metrics")
    assert hours == [(sum(COUNTS) / 2,)]


HOURS = [at(60 * k) for k in range(6)]
NEAR_MISSES = {
    "customer minutes": (
        table(Start=STARTS, Customers=COUNTS, CMI=[45 * count for count in COUNTS]),
        {"duration_min": {"sql": 'number("CMI") / number("Customers")'}, "customers": "Customers"},
    ),
    "snapshots": (
        table(time=HOURS * 2, county=["Ely"] * 6 + ["Wye"] * 6, outages=COUNTS * 2),
        {"time": "time", "customers_out": "outages", "territory": "county"},
    ),
    "polls": (table(Ticket=[f"T{n}" for n in COUNTS], Start=STARTS), {"polled": True}),
}


@pytest.mark.parametrize("kind", NEAR_MISSES)
def test_a_table_with_no_end_is_told_the_answer_that_reads_it(kind, resil, tmp_path):
    rows, columns = NEAR_MISSES[kind]
    command = ("init", "--home", tmp_path / "home", write_file(tmp_path / "a.csv", rows))
    refused = resil(*command)
    assert refused.status == 1
    assert re.search(f"nearest to [^.]*{kind}", refused.err)
    answer = shlex.split(re.search(r"--set .*(?=, or write)", refused.err)[0])
    assert "Before you run" not in resil(*command, *answer).out
    written = tomllib.loads((tmp_path / "home/resil.toml").read_text("utf-8"))["columns"]
    assert written.items() >= columns.items()


def test_times_with_no_year_are_given_lines_to_fill_in(tmp_path):
    rows = table(Off=["25 Oct 08:00"], On=["25 Oct 10:00"])
    with pytest.raises(Unreadable, match="no year") as raised:
        proposed(tmp_path, "a.csv", rows)
    lines = str(raised.value).rpartition(": ")[2].rstrip(".").replace("; ", "\n")
    home = make_home(tmp_path / "home", f"[columns]\n{lines.replace('YYYY', '2023')}", {"a": rows})
    times = "select started_at::varchar, restored_at::varchar from parsed_rows"
    assert working(build(home, "parsed_rows"), times) == [
        ("2023-10-25 08:00:00", "2023-10-25 10:00:00")
    ]


def test_counts_in_a_list_within_each_record_are_offered_as_their_sum(tmp_path):
    areas = [{"zone": "a", "customers": 4}, {"zone": "b", "customers": "30"}]
    records = json.dumps([{"start": str(at(1)), "end": str(at(9)), "hit": areas}])
    home = make_home(tmp_path, "", {"a.json": records})
    [question] = configure(home, list_files(home.inbox), may_ask=True).to_ask
    done = configure(home, list_files(home.inbox), answers=[parse_answer(question.options[0].word)])
    assert [row["customers"] for row in done.trial.rows] == [34]


def test_answers_settle_what_a_first_run_stopped_at(resil, tmp_path):
    rows = [("Alku", "Loppu"), ("03/04/2024 10:00", "03/04/2024 11:00")]
    where = ("--home", tmp_path / "home", write_file(tmp_path / "a.csv", rows))
    assert "--set start=Alku" in resil("run", *where).err
    assert 'The nearest are "Alku"' in resil("init", *where, "--set", "start=Alk").err
    answers = ("--set", "start=alku", "--set", "end=Loppu", "--set", "day_first=true")
    assert "2024-04-03 11:00:00" in resil("init", *where, *answers).out


@pytest.mark.parametrize(
    ("word", "cause"),
    [("Start", "FIELD=HEADER"), ("strat=A", "field is start"), ("day_first=1", "true or false")],
)
def test_an_answer_that_is_written_wrongly_is_refused(word, cause):
    with pytest.raises(Refusal, match=cause):
        parse_answer(word)
