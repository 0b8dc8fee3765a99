"""Running the user's own suites. Each gives one check of its table."""

import json
from collections.abc import Collection
from pathlib import Path
from typing import Any

import great_expectations as gx
from great_expectations.core import ExpectationValidationResult
from great_expectations.expectations.expectation_configuration import ExpectationConfiguration

from resil_pipeline.engine.bookkeeping import OWN_CHECK, CheckResult
from resil_pipeline.engine.checks import validate
from resil_pipeline.engine.database import Database
from resil_pipeline.engine.tables import Table
from resil_pipeline.errors import Refusal, listed, nearest, quoted
from resil_pipeline.home.folder import Home
from resil_pipeline.home.suites import suite_files

_COLUMN_ARGUMENTS = ("column", "column_A", "column_B", "column_list")
_TOLD = 3


def refuse_bad_suites(home: Home, table_names: Collection[str]) -> None:
    for name, file in suite_files(home).items():
        if name not in table_names:
            raise Refusal(
                f"expectations/{file.name} is named after no table; the nearest are "
                f"{listed(nearest(name, table_names))}. Rename it."
            )
        _read(file)


def run_own_suite(file: Path, table: Table, database: Database) -> CheckResult:
    expectations, parameters = _read(file)
    obstacles = [(each, _obstacle(each, parameters)) for each in expectations]
    runnable = [each for each, obstacle in obstacles if not obstacle]
    frame = database.connection.execute(
        f"select {_columns(runnable, table)} from {table.name}"
    ).df()
    failed = [_finding(each.configuration, obstacle) for each, obstacle in obstacles if obstacle]
    for outcome in validate(frame, runnable, parameters):
        if not outcome.success and outcome.expectation_config:
            failed.append(_finding(outcome.expectation_config, _what_was_found(outcome, table)))
    failed.sort(key=lambda finding: finding["severity"] != "critical")
    if not failed:
        return CheckResult(table.name, OWN_CHECK, False, True, None, None)
    told = [f"{each['expectation']} ({each['severity']}): {each['found']}." for each in failed]
    more = f" And {len(told) - _TOLD} more." if len(told) > _TOLD else ""
    message = f"{table.name} fails expectations/{file.name}: {' '.join(told[:_TOLD])}{more}"
    is_critical = failed[0]["severity"] == "critical"
    return CheckResult(table.name, OWN_CHECK, is_critical, False, message, json.dumps(failed))


def _read(file: Path) -> tuple[list[gx.expectations.Expectation], dict[str, Any]]:
    """Its expectations, and the values of their parameters."""
    try:
        given = json.loads(file.read_bytes())
        # One by one, since a suite passes over any that it does not know.
        found = [ExpectationConfiguration(**each).to_domain_obj() for each in given["expectations"]]
        return found, dict(given.get("suite_parameters") or {})
    # The library has no one error for a suite that it cannot take.
    except Exception as error:
        cause = " ".join(f"{type(error).__name__}: {error.__cause__ or error}".split())
        raise Refusal(
            f"expectations/{file.name} is no Great Expectations suite ({cause[:300]}). Save it "
            "with json.dump(suite.to_json_dict(), file), or take it out."
        ) from None


def _columns(expectations: list[gx.expectations.Expectation], table: Table) -> str:
    """An expectation may be about the table as a whole, so it gets all rows at once. To save
    memory it gets only the columns that the suite names, where that is all that it needs."""
    named: set[str] = set()
    for each in expectations:
        arguments = each.configuration.kwargs
        found = [arguments[key] for key in _COLUMN_ARGUMENTS if key in arguments]
        is_named = found and all(isinstance(one, str | list) for one in found)
        if not is_named or arguments.get("row_condition") or "column_index" in arguments:
            return "*"
        named.update(*([one] if isinstance(one, str) else one for one in found))
    return ", ".join(f'"{c.name}"' for c in table.columns if c.name in named) or "*"


def _obstacle(expectation: gx.expectations.Expectation, parameters: dict[str, Any]) -> str | None:
    """Why it can never pass here."""
    arguments = expectation.configuration.kwargs
    if arguments.keys() & {"unexpected_rows_query", "base_query"}:
        return (
            "it is written in SQL, which Great Expectations cannot run on DuckDB. State it as an "
            "expectation on columns, with a row_condition if need be"
        )
    for value in arguments.values():
        if isinstance(value, dict) and (name := value.get("$PARAMETER")) and name not in parameters:
            return f'its $PARAMETER {quoted(name)} has no value. Give it under "suite_parameters"'
    return None


def _finding(configuration: ExpectationConfiguration, found: str) -> dict[str, str]:
    about = [configuration.kwargs[key] for key in _COLUMN_ARGUMENTS if key in configuration.kwargs]
    return {
        "expectation": configuration.type + (f" on {listed(about)}" if about else ""),
        "severity": configuration.severity.value,
        "found": found,
    }


def _what_was_found(outcome: ExpectationValidationResult, table: Table) -> str:
    result, counts = outcome.result, []
    for kind in ("unexpected", "missing"):
        # For an expectation on each row's value, "missing" only counts the nulls that it skipped.
        if result.get(f"{kind}_count") and (values := result.get(f"partial_{kind}_list")):
            examples = listed(dict.fromkeys(map(str, values)), 3)
            counts.append(f"{result[f'{kind}_count']:,} {kind}, such as {examples}")
    if counts:
        return "; ".join(counts)
    if result.get("observed_value") is not None:
        return f"it is {quoted(result['observed_value'])}"
    if cause := _cause(outcome.exception_info):
        return f"it could not be run: {quoted(cause, 200)}"
    assert outcome.expectation_config
    if outcome.expectation_config.type != "expect_column_to_exist":
        count = result.get("unexpected_count")
        return f"{count:,} unexpected" if count else "there are no values that meet it"
    if (name := outcome.expectation_config.kwargs["column"]) in table.column_names:
        return f"that column has the index {table.column_names.index(name)}"
    return f"there is no such column; the nearest are {listed(nearest(name, table.column_names))}"


def _cause(told: dict[str, Any]) -> object:
    first = told if "exception_message" in told else next(iter(told.values()), {})
    return first.get("exception_message")
