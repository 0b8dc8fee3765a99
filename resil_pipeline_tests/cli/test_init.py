import tomllib

import pytest

from resil_pipeline.reading.mapping.toml_text import column_lines
from resil_pipeline_tests.homes import at, write_file
from resil_pipeline_tests.reading.reading import proposed

pytestmark = pytest.mark.slow

A, B, C = "2024-06-01 10:00", "2024-06-01 12:00", "2024-06-01 13:00"


def written(proposal):
    return tomllib.loads("\n".join(column_lines(proposal)))


@pytest.fixture
def init(resil, tmp_path):
    """Runs `resil init` on files, or on one made of these rows. Gives the settings and output."""

    def run(*files, rows=None):
        files = files or [write_file(tmp_path / "a.csv", rows)]
        outcome = resil("init", "--home", tmp_path / "home", *files)
        assert outcome.status == 0, outcome.err
        return tomllib.loads((tmp_path / "home/resil.toml").read_text("utf-8")), outcome.out

    return run


@pytest.mark.parametrize(
    ("row", "columns"),
    [
        (
            {"Logged": A, "PowerOff": A, "PowerOn": B, "Cust Out": 5, "Customer Minutes": 600},
            {"start": "PowerOff", "end": "PowerOn", "customers": "Cust Out"},
        ),
        (
            {"Date": "2024-06-01", "From": "10:00", "To": "12:00", "Load (MW)": 2},
            {"start": ["Date", "From"], "end": ["Date", "To"], "load_mw": "Load (MW)"},
        ),
        (
            {"Störungsbeginn": A, "Dauer (min)": 120, "Kunden": 45000, "Ursache": "Baum"},
            {
                "start": "Störungsbeginn",
                "duration_min": "Dauer (min)",
                "customers": "Kunden",
                "cause": "Ursache",
            },
        ),
        (
            {"Ticket": 1717236000, "start_ms": 1717236000000, "end_ms": 1717243200000},
            {"start": "start_ms", "end": "end_ms", "id": "Ticket"},
        ),
        (
            {"began": 45444.4, "ended": 45444.5, "Total customers": 900, "Customers affected": 5},
            {"start": "began", "end": "ended", "customers": "Customers affected"},
        ),
        (
            {"Start": A, "Estimated restore": B, "Actual restore": C},
            {"start": "Start", "end": "Actual restore", "estimate": "Estimated restore"},
        ),
        (
            {"Start (EST)": A, "ETR": B, "Restored (EST)": C},
            {"start": "Start (EST)", "end": "Restored (EST)", "estimate": "ETR"},
        ),
        (
            {"Timestamp": A, "Customers Out": 5},
            {"time": "Timestamp", "customers_out": "Customers Out"},
        ),
    ],
)
def test_columns_that_are_beyond_doubt_are_mapped(row, columns, tmp_path):
    assert written(proposed(tmp_path, "a.csv", [list(row), list(row.values())])) == columns


def test_any_header_is_written_as_text_and_the_rows_are_read_back(init):
    start, end = 'Start "a\\b" #', "End\x1b[31m"
    settings, out = init(rows=[(start, end), (A, B)])
    assert settings["columns"] == {"start": start, "end": end}
    assert "2024-06-01 10:00" in out
    assert "\x1b" not in out


@pytest.mark.parametrize(
    ("row", "open_fields"),
    [
        ({"Start": A, "Last update": B}, {"end"}),
        ({"Planned start": A, "Actual start": B, "End": C}, {"start"}),
        ({"Start": A, "Duration": 2}, {"end"}),
        ({"Start": B, "End": A}, {"start", "end"}),
        ({"Interruption time": A, "Work start": B, "Restored": C}, {"start"}),
        ({"Start": A, "Promised restoration": B, "Completed": C}, {"end"}),
        ({"Start": A, "Restoration time": "02:00"}, {"end"}),
        ({"Start": A, "Crew hours": 2}, {"end"}),
        ({"Start date": "2024-06-01", "End date": "2024-06-02"}, {"start", "end"}),
        ({"Alku": A, "Loppu": B}, {"start", "end"}),
    ],
)
def test_times_in_doubt_are_listed_and_not_chosen(row, open_fields, tmp_path):
    proposal = proposed(tmp_path, "a.csv", [list(row), list(row.values())])
    assert written(proposal).keys() - {"estimate"} == {"start", "end"} - open_fields
    assert all(f'"{header}"' in " ".join(column_lines(proposal)) for header in row)


@pytest.mark.parametrize(
    ("more", "columns"),
    [
        ({"Customers": 5, "Key customers affected": 1}, {"customers": "Customers"}),
        ({"Customers on feeder": 900, "Number affected": 5}, {"customers": "Number affected"}),
        ({"Total customers": 900, "Affected": 5}, {"customers": "Affected"}),
        ({"Distance (meters)": 900, "Accounts": 5}, {"customers": "Accounts"}),
        ({"Residential customers": 5, "Business customers": 1}, {}),
        ({"Utility equipment": "Pole", "Capacity (MW)": 5}, {}),
        ({"x": 512_000.5, "y": 4_410_000.5}, {}),
        ({"Status": "Closed", "Cancelled?": "N"}, {"status": "Cancelled?"}),
    ],
)
def test_a_narrower_header_is_not_taken_for_the_whole(more, columns, tmp_path):
    rows = [["Start", "End", *more], [A, B, *more.values()], ["Total"], ["By: us"]]
    assert written(proposed(tmp_path, "a.csv", rows)) == {"start": "Start", "end": "End"} | columns


@pytest.mark.parametrize("header", ["Restoration time (min)", "Outage time (min)"])
def test_a_time_with_a_unit_is_a_duration(header, tmp_path):
    rows = [("Date/Time", header, "Customers out"), (A, 120, 5)]
    assert written(proposed(tmp_path, "a.csv", rows)) == {
        "start": "Date/Time",
        "duration_min": header,
        "customers": "Customers out",
    }


def test_an_end_on_the_starts_date_is_in_doubt_beside_a_duration_of_days(tmp_path):
    rows = [
        ("Date", "Time off", "Time on", "Duration (min)"),
        ("2024-06-01", "10:00", "12:00", 3000),
    ]
    proposal = proposed(tmp_path, "a.csv", rows)
    assert "end" not in written(proposal)
    assert '# duration_min = "Duration (min)"' in column_lines(proposal)


@pytest.mark.parametrize(
    "row",
    [
        {"Start": A, "Duration (mm:ss)": "45:30"},
        {"Start": A, "ETR": B},
        {"Start": A, "Estimated duration (h)": 2},
        {"Start": A, "lat_min": 41.5},
        {"Outage date": A, "Customers out": 5},
        {"Date": "2024-06-01", "Off": "11:00", "Half": "AM", "On": "1:00"},
    ],
)
def test_what_no_mapping_reads_rightly_is_refused(row, resil, tmp_path):
    file = write_file(tmp_path / "a.csv", [list(row), list(row.values())])
    assert resil("init", "--home", tmp_path / "home", file).status == 1
    assert not (tmp_path / "home").exists()


def test_a_first_run_goes_on_only_when_the_times_are_beyond_doubt(resil, tmp_path):
    doubtful = write_file(tmp_path / "a.csv", [("Off", "Crew on", "On"), (A, B, C)])
    outcome = resil("run", "--home", tmp_path / "a", doubtful)
    assert outcome.status == 1
    assert 'end = "On"; end = "Crew on"' in outcome.err
    assert not (tmp_path / "a/inbox").exists()
    plain = write_file(
        tmp_path / "b.csv", [("Off", "On"), ("25/06/2024 10:00", "25/06/2024 11:00")]
    )
    assert "1 kept" in resil("run", "--home", tmp_path / "b", plain).out
    assert "\nday_first = true" in (tmp_path / "b/resil.toml").read_text()


def test_a_file_that_differs_gets_a_source(init, tmp_path):
    one = write_file(tmp_path / "one.csv", [("Start", "End"), (A, B), (A, C)])
    other = write_file(tmp_path / "other.csv", [("Beginn", "Ende"), (A, B)])
    assert init(one, other)[0]["sources"] == [
        {"files": "other.csv", "columns": {"start": "Beginn", "end": "Ende"}}
    ]


def test_counties_of_one_name_are_told_apart(tmp_path):
    rows = [("fips", "county", "state", "customers_out", "time")]
    rows += [(code, "Lake", state, 5, at(0)) for code, state in [(1, "A"), (2, "B"), (3, "B")]]
    assert written(proposed(tmp_path, "a.csv", rows))["territory"] == "fips"


def test_settings_are_never_overwritten_unasked(resil, tmp_path):
    file = write_file(tmp_path / "a.csv", [("Start", "End"), (A, B)])
    mine = write_file(tmp_path / "home/resil.toml", "# mine")
    assert resil("init", "--home", mine.parent, file).status == 1
    assert mine.read_text() == "# mine"
    assert resil("init", "--home", mine.parent, file, "--force").status == 0
    assert 'start = "Start"' in mine.read_text()


def test_dimensions_are_mapped_and_a_pool_is_suggested(init, tmp_path):
    row = {"Start": A, "End": B, "Company": "X", "City.Town": "Ely", "Circuit ID": 12}
    row |= {"Weather condition": "Ice", "Circuit type": "OH"}
    settings, _ = init(rows=[list(row), list(row.values())])
    assert settings["dimensions"] == {
        "town": "City.Town",
        "feeder": "Circuit ID",
        "weather": "Weather condition",
    }
    assert '\n# "All" = ["*"]' in (tmp_path / "home/resil.toml").read_text()


def test_where_something_is_always_out_events_get_a_rule(init):
    rows = [(at(600 * k), at(600 * k + 700)) for k in range(1100)]
    settings, out = init(rows=[("Start", "End"), *rows])
    assert settings["events"] == {"cap_hours": 3}
    assert "cap_hours = 3" in out


def test_polls_that_are_never_empty_get_a_rule_for_events(init):
    rows = [(at(15 * k), f"A{k + j}") for k in range(1100) for j in (0, 1)]
    assert init(rows=[("Polled", "Outage id"), *rows])[0]["events"] == {"cap_hours": 3}


def test_a_column_that_could_be_the_customers_is_told(resil, tmp_path):
    rows = [("Start", "End", "Asiakkaat", "Voltage"), (A, B, 120, 20)]
    outcome = resil("init", "--home", tmp_path / "home", write_file(tmp_path / "a.csv", rows))
    assert '"Asiakkaat" could be them' in " ".join(outcome.err.split())


def test_what_is_plainly_no_table_is_passed_over(init, tmp_path):
    files = {"a.csv": [("Start", "End"), (A, B)], "plan.pdf": b"%PDF-1.7" + bytes(200)}
    settings, _ = init(*(write_file(tmp_path / name, content) for name, content in files.items()))
    assert settings["columns"] == {"start": "Start", "end": "End"}


@pytest.mark.parametrize(
    "publisher",
    [
        *("massachusetts", "ausgrid", "cpuc", "bpa", "doe", "bc_hydro", "aneel"),
        *("eaglei_cook", "eaglei_illinois"),
    ],
)
def test_real_files(publisher, init, real_files, real_data):
    settings, out = init(*real_files(publisher))
    right = tomllib.loads((real_data / publisher / "resil.toml").read_text("utf-8"))["columns"]
    for field in ("start", "end", "duration_min", "customers", "time", "customers_out"):
        assert str(settings["columns"].get(field)).lower() == str(right.get(field)).lower()
    assert ("Set day_first" in out) == (publisher == "cpuc")
