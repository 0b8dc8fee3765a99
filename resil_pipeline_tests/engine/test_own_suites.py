"""The user's own Great Expectations suites."""

import json

import dagster as dg
import great_expectations as gx
import pytest

from resil_pipeline.defs.instance import open_instance
from resil_pipeline.engine import storage
from resil_pipeline.engine.database import connect
from resil_pipeline.engine.own_suites import refuse_bad_suites, run_own_suite
from resil_pipeline.errors import Refusal
from resil_pipeline.stages.order import PIPELINE
from resil_pipeline_tests.homes import HEADER, at, build, make_home, published, write_file


def write_suite(home, *expectations, table="validated_outages", parameters=None):
    suite = gx.ExpectationSuite("ours", list(expectations), suite_parameters=parameters)
    write_file(home.root / f"expectations/{table}.json", json.dumps(suite.to_json_dict()))


def at_most(customers, severity):
    return gx.expectations.ExpectColumnValuesToBeBetween(
        column="customers", max_value=customers, severity=severity
    )


@pytest.mark.slow
def test_a_suite_warns_or_stops_publication_and_shows_as_a_check(resil_with_history, small_home):
    home, rows = small_home, gx.expectations.ExpectTableRowCountToEqual(value=9, severity="info")
    write_suite(home, at_most(6, "warning"), at_most(7, "critical"), rows)
    warned = resil_with_history("run", "--home", home.root)
    assert warned.status == 0
    assert '"customers" (warning): 1 unexpected, such as "7.0"' in warned.err
    assert "building records" not in warned.err
    with open_instance(home) as instance:
        checks = instance.all_logs(
            instance.get_runs()[0].run_id, dg.DagsterEventType.ASSET_CHECK_EVALUATION
        )
    found = [log.dagster_event.asset_check_evaluation_data for log in checks]
    [own] = [check for check in found if check.check_name == "own_expectations"]
    assert (own.asset_key.path, own.passed) == (["validated_outages"], False)
    assert len(own.metadata["offending_rows"].records) == 2

    write_file(home.inbox / "b.csv", f"{HEADER}{at(20)},{at(29)},8\n")
    stopped = resil_with_history("run", "--home", home.root, history=False)
    assert stopped.status == 1
    assert "Nothing was published. validated_outages fails expectations/" in stopped.err
    assert len(published(home, "from validated_outages")) == 2
    (home.root / "expectations/validated_outages.json").unlink()
    assert len(published(build(home), "from validated_outages")) == 3
    assert published(home, "from check_results where check_name = 'own_expectations'") == []


def test_an_expectation_that_cannot_be_run_does_not_pass(small_home):
    write_suite(small_home, gx.expectations.ExpectColumnValuesToNotBeNull(column="custmers"))
    with pytest.raises(Refusal, match=r"could not be run.*custmers"):
        build(small_home)


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("events", "{"),
        ("events", "[]"),
        ("events", '{"expectations": [{"type": "expect_miracles", "kwargs": {}}]}'),
        ("events", '{"expectations": [{"type": "expect_column_to_exist", "kwargs": {}}]}'),
        ("evnets", '{"expectations": []}'),
    ],
)
def test_a_suite_that_cannot_be_read_is_refused_by_name(name, content, tmp_path):
    home = make_home(tmp_path)
    write_file(home.root / f"expectations/{name}.json", content)
    with pytest.raises(Refusal, match=f"^expectations/{name}.json is [^\n]*$"):
        refuse_bad_suites(home, ["events"])


@pytest.mark.parametrize(
    ("kind", "arguments", "told"),
    [
        (
            "ExpectColumnDistinctValuesToContainSet",
            {"column": "territory", "value_set": ["North", "South"]},
            ': 1 missing, such as "South".',
        ),
        (
            "ExpectColumnDistinctValuesToEqualSet",
            {"column": "territory", "value_set": ["North", "South"]},
            ': 1 missing, such as "South".',
        ),
        ("ExpectColumnToExist", {"column": "custmers"}, 'the nearest are "customers"'),
        (
            "ExpectColumnValuesToBeBetween",
            {"column": "customers", "max_value": {"$PARAMETER": "most"}},
            '1 unexpected, such as "5.0"',
        ),
        (
            "ExpectColumnValuesToBeBetween",
            {"column": "customers", "min_value": {"$PARAMETER": "least"}},
            '$PARAMETER "least" has no value',
        ),
        (
            "UnexpectedRowsExpectation",
            {"unexpected_rows_query": "select * from {batch} where false"},
            "it is written in SQL",
        ),
    ],
)
def test_a_failure_says_what_was_found(kind, arguments, told, tmp_path):
    home, table = make_home(tmp_path), PIPELINE.tables["validated_outages"]
    write_suite(home, getattr(gx.expectations, kind)(**arguments), parameters={"most": 4})
    with connect() as database:
        storage.create(database, table)
        database.insert(table.name, "select 'North' as territory, 5 as customers")
        result = run_own_suite(home.root / "expectations/validated_outages.json", table, database)
    assert told in result.message
