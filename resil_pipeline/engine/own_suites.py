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
    expectations = _read(file)
    frame = database.connection.execute(
        f"select {_columns(expectations, table)} from {table.name}"
    ).df()
    failed = [_finding(outcome) for outcome in validate(frame, expectations) if not outcome.success]
    failed.sort(key=lambda finding: finding["severity"] != "critical")
    if not failed:
        return CheckResult(table.name, OWN_CHECK, False, True, None, None)
    told = [f"{each['expectation']} ({each['severity']}): {each['found']}." for each in failed]
    more = f" And {len(told) - _TOLD} more." if len(told) > _TOLD else ""
    message = f"{table.name} fails expectations/{file.name}: {' '.join(told[:_TOLD])}{more}"
    is_critical = failed[0]["severity"] == "critical"
    return CheckResult(table.name, OWN_CHECK, is_critical, False, message, json.dumps(failed))


def _read(file: Path) -> list[gx.expectations.Expectation]:
    try:
        given = json.loads(file.read_bytes())
        # One by one, since a suite passes over any that it does not know.
        return [ExpectationConfiguration(**each).to_domain_obj() for each in given["expectations"]]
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
        if not found or arguments.get("row_condition") or "column_index" in arguments:
            return "*"
        named.update(*([one] if isinstance(one, str) else one for one in found))
    return ", ".join(f'"{c.name}"' for c in table.columns if c.name in named) or "*"


def _finding(outcome: ExpectationValidationResult) -> dict[str, str]:
    configuration, result = outcome.expectation_config, outcome.result
    assert configuration
    about = [configuration.kwargs[key] for key in _COLUMN_ARGUMENTS if key in configuration.kwargs]
    if "unexpected_count" in result:
        examples = listed(dict.fromkeys(map(str, result.get("partial_unexpected_list", []))), 3)
        found = f"{result['unexpected_count']:,} unexpected, such as {examples}"
    elif "observed_value" in result:
        found = f"it is {quoted(result['observed_value'])}"
    else:
        found = f"it could not be run: {quoted(_cause(outcome.exception_info), 200)}"
    return {
        "expectation": configuration.type + (f" on {listed(about)}" if about else ""),
        "severity": configuration.severity.value,
        "found": found,
    }


def _cause(told: dict[str, Any]) -> object:
    first = told if "exception_message" in told else next(iter(told.values()), {})
    return first.get("exception_message")
