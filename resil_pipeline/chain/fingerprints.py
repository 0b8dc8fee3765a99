"""Hashes that are equal exactly when inputs, settings and code are."""

import hashlib
import json
from collections.abc import Mapping
from functools import cache
from pathlib import Path

from resil_pipeline.chain.steps import INBOX, STEPS, Step
from resil_pipeline.config import Config
from resil_pipeline.quality.suites import checks_of
from resil_pipeline.shipped import PACKAGE, SQL_FOLDER
from resil_pipeline.warehouse.database import sql_text

_SHAPES_NO_TABLE = ("cli", "defs", "report", "mapping", "data", "definitions.py", "simulate.py")


def digest(*parts: object) -> str:
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()[:20]


def _text_of(*places: Path) -> list[str]:
    files = [file for place in places for file in [place, *sorted(place.rglob("*"))]]
    kinds = (".py", ".toml", ".sql", ".html", ".js", ".css")
    return [file.read_text(encoding="utf-8") for file in files if file.suffix in kinds]


@cache
def _shared_code() -> str:
    """The package's Python, and every query that is not known to belong to certain steps."""
    owned = {SQL_FOLDER / f"{name}.sql" for step in STEPS for name in step.queries}
    apart = {SQL_FOLDER / name for name in ("checks", "report", "summary")}
    queries = [
        file
        for file in sorted(SQL_FOLDER.rglob("*.sql"))
        if file not in owned and file.parent not in apart
    ]
    code = [place for place in sorted(PACKAGE.iterdir()) if place.name not in _SHAPES_NO_TABLE]
    return digest(_text_of(*code, *queries))


@cache
def code_version(step: Step) -> str:
    checks = [f"checks/{check.query}" for table in step.tables for check in checks_of(table)]
    return digest(_shared_code(), [sql_text(name) for name in (*step.queries, *checks)])


@cache
def report_code_version() -> str:
    return digest(_shared_code(), _text_of(PACKAGE / "report", SQL_FOLDER / "report"))


def fingerprint(step: Step, config: Config, parents: Mapping[str, str]) -> str:
    """`parents` holds the fingerprint of each table that the step reads, and of the inbox."""
    return digest(
        step.name,
        code_version(step),
        step.settings(config) if step.settings else None,
        [parents[name] for name in step.parents or (INBOX,)],
    )


def expected_fingerprints(config: Config, inbox: str) -> dict[str, str]:
    """What each table's fingerprint is once it is up to date."""
    known = {INBOX: inbox}
    for step in STEPS:
        known |= dict.fromkeys(step.tables, fingerprint(step, config, known))
    del known[INBOX]
    return known
