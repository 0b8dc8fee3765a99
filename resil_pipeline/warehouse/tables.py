"""The declarations of tables.toml and columns.toml, which feed DuckDB, Dagster and the docs."""

import tomllib
from dataclasses import dataclass
from pathlib import Path
from typing import Any


@dataclass(frozen=True)
class Column:
    name: str
    type: str
    description: str
    made_from: tuple[tuple[str, str], ...]
    """The table and column of each value that this one is computed from."""


@dataclass(frozen=True)
class Table:
    name: str
    description: str
    parents: tuple[str, ...]
    columns: tuple[Column, ...]


def _read(name: str) -> dict[str, Any]:
    return tomllib.loads(Path(__file__).with_name(name).read_text(encoding="utf-8"))


def _declare() -> dict[str, Table]:
    glossary = _read("columns.toml")
    declared = _read("tables.toml")

    def column(name: str, table: dict[str, Any]) -> Column:
        # A column comes from its namesake in the first parent that has one, unless told otherwise.
        sources = table.get("made_from", {}).get(name)
        lineage = []
        for source in sources or [name]:
            parents = [p for p in table["parents"] if source in declared[p]["columns"]]
            lineage += [(parents[0], source)] if parents or sources else []
        column_type, description = glossary[name]
        return Column(name, column_type, description, tuple(lineage))

    return {
        name: Table(
            name,
            " ".join(table["description"].split()),
            tuple(table["parents"]),
            tuple(column(each, table) for each in table["columns"]),
        )
        for name, table in declared.items()
    }


TABLES = _declare()
