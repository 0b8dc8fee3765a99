"""The files of the sql folder, and what each reads.

A query in a `parts` folder serves others, which read it by its name: as a table or, if it has one
value, with getvariable(). getvariable('settings.events.cap_hours') is that setting of resil.toml;
a list or a section comes as JSON.
"""

import re
from dataclasses import dataclass
from functools import cache

from resil_pipeline.engine.shipped import SQL_FOLDER

SETTING = "settings."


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


def is_materialized(query: str) -> bool:
    """Whether a part asks to be run once and kept, where others are views."""
    return bool(re.search(r"^-- Materialized\b", sql_text(query), re.MULTILINE))


@cache
def reads(query: str) -> Reads:
    from sqlglot import exp, parse_one

    tree = parse_one(sql_text(query), dialect="duckdb")
    steps = {step.alias for step in tree.find_all(exp.CTE)}
    relations = {table.name for table in tree.find_all(exp.Table)} - steps - {""}
    calls = [call for call in tree.find_all(exp.Anonymous) if call.name == "getvariable"]
    variables = {call.expressions[0].name for call in calls}
    published = {table.name for table in tree.find_all(exp.Table) if table.db == "published"}
    return Reads(*(tuple(sorted(names)) for names in (relations, variables, published)))


def with_parts(*queries: str) -> list[str]:
    """These queries and all the parts that serve them, each after those that it reads."""
    found: list[str] = []
    for query in queries:
        names = (*reads(query).variables, *reads(query).relations)
        found += [*with_parts(*(PARTS[name] for name in names if name in PARTS)), query]
    return list(dict.fromkeys(found))
