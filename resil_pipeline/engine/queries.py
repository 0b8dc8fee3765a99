"""The files of the sql folder, and what each reads.

A query in a `parts` folder serves others, which read it by its name: as a table or, if it has one
value, with getvariable(). getvariable('settings.events.cap_hours') is that setting of resil.toml;
a list or a section comes as JSON.
"""

import re
from dataclasses import astuple, dataclass
from functools import cache, lru_cache
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from resil_pipeline.engine.remembering import remembered
from resil_pipeline.engine.shipped import SQL_FOLDER
from resil_pipeline.method import time_limits

if TYPE_CHECKING:
    from sqlglot import exp

SETTING = "settings."
_OWN_CODE = Path(__file__).read_text(encoding="utf-8")
_MACRO = re.compile(r"^create [a-z ]*macro (?P<name>\w+).*?;$", re.MULTILINE | re.DOTALL)


@dataclass(frozen=True)
class Reads:
    relations: tuple[str, ...]
    variables: tuple[str, ...]
    published: tuple[str, ...]
    """The tables that it reads as they were last published: published.TABLE."""


def query_names(pattern: str) -> list[str]:
    """The paths under sql/ that match, without their suffix."""
    files = sorted(SQL_FOLDER.glob(f"{pattern}.sql"))
    return [file.relative_to(SQL_FOLDER).with_suffix("").as_posix() for file in files]


PARTS = {query.rpartition("/")[2]: query for query in query_names("*/parts/*")}


@cache
def sql_text(query: str) -> str:
    return (SQL_FOLDER / f"{query}.sql").read_text(encoding="utf-8")


def _macros() -> dict[str, str]:
    found = {
        name: f"create temp macro {name}() as to_seconds({span.total_seconds()})"
        for name, span in time_limits.MACROS.items()
    }
    for query in query_names("macros/*"):
        for definition in _MACRO.finditer(sql_text(query)):
            found[definition["name"]] = definition[0]
    return found


MACROS = _macros()
"""The statement that makes each, by its name."""


@lru_cache(1000)
def macros_in(text: str) -> list[str]:
    return [name for name in re.findall(r"\b(\w+)\s*\(", text.lower()) if name in MACROS]


def is_materialized(query: str) -> bool:
    """Whether a part asks to be run once and kept, where others are views."""
    return bool(re.search(r"^-- Materialized\b", sql_text(query), re.MULTILINE))


class Shortcut(NamedTuple):
    condition: str
    columns: str


def shortcut_of(query: str) -> Shortcut | None:
    """A part that is slow to plan may say `-- Empty unless PART: (COLUMN TYPE, ...)`. It is then
    materialized with those columns, and not run at all unless that part's one value is true."""
    found = re.search(r"^-- Empty unless (\w+): \(([^)]*)\)", sql_text(query), re.MULTILINE)
    return found and Shortcut(found[1], found[2].replace("--", ""))


@cache
def reads(query: str) -> Reads:
    """Parsing every query would cost each command a second."""
    found = remembered(sql_text(query) + _OWN_CODE, lambda: astuple(_parsed_reads(query)))
    return Reads(*map(tuple, found))


def _parsed_reads(query: str) -> Reads:
    from sqlglot import exp, parse_one

    tree = parse_one(sql_text(query), dialect="duckdb")
    tables = [table for table in tree.find_all(exp.Table) if table.name]
    relations = {t.name.lower() for t in tables if t.db or t.name.lower() not in _steps_seen_by(t)}
    calls = [call for call in tree.find_all(exp.Anonymous) if call.name == "getvariable"]
    variables = {call.expressions[0].name for call in calls}
    variables |= {shortcut.condition} if (shortcut := shortcut_of(query)) else set()
    published = {table.name for table in tables if table.db == "published"}
    return Reads(*(tuple(sorted(names)) for names in (relations, variables, published)))


def _steps_seen_by(node: "exp.Expr") -> set[str]:
    """The named steps that are in scope. A step sees those before it, and itself if recursive."""
    from sqlglot import exp

    steps: list[exp.Expr] = []
    while parent := node.parent:
        if isinstance(parent, exp.With):
            steps += parent.expressions[: (node.index or 0) + parent.recursive]
        elif not isinstance(node, exp.With):
            withs = [each for each in parent.iter_expressions() if isinstance(each, exp.With)]
            steps += [step for each in withs for step in each.expressions]
        node = parent
    return {step.alias.lower() for step in steps}


def with_parts(*queries: str) -> list[str]:
    """These queries and all the parts that serve them, each after those that it reads."""
    found: list[str] = []
    for query in queries:
        names = (*reads(query).variables, *reads(query).relations)
        found += [*with_parts(*(PARTS[name] for name in names if name in PARTS)), query]
    return list(dict.fromkeys(found))
