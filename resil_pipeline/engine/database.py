"""A DuckDB connection that runs the queries of the sql folder."""

import json
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import duckdb

from resil_pipeline.engine.queries import (
    MACROS,
    PARTS,
    SETTING,
    is_materialized,
    macros_in,
    reads,
    shortcut_of,
    sql_text,
)
from resil_pipeline.schema import Schema

if TYPE_CHECKING:
    import pandas as pd

# BI drivers lag behind DuckDB, and none before 2.0 opens its newest file format.
STORAGE_VERSION = "v1.0.0"
CONFIG: dict[str, Any] = {"autoinstall_known_extensions": False}

_TEMPORARIES = """
    select 'table', table_name from duckdb_tables() where database_name = 'temp'
    union all select 'view', view_name from duckdb_views() where database_name = 'temp'
"""


def setting(settings: Mapping[str, Any], variable: str) -> object:
    """The value that a query gets for getvariable('settings.PATH')."""
    value: Any = settings
    for key in variable.removeprefix(SETTING).split("."):
        value = value[key]
    return json.dumps(value, ensure_ascii=False) if isinstance(value, list | dict) else value


def literal(text: object) -> str:
    """Text as an SQL string, for the places where DuckDB takes no parameter."""
    return "'" + str(text).replace("'", "''") + "'"


def identifier(name: str) -> str:
    """Any text as the name of a column."""
    return '"' + name.replace('"', '""') + '"'


def one_file(path: Path) -> str:
    """An SQL string that makes DuckDB's readers take this very file, and not a pattern."""
    return literal(re.sub(r"[*?\[]", r"[\g<0>]", path.as_posix()))


class Database:
    def __init__(self, connection: duckdb.DuckDBPyConnection) -> None:
        self.connection = connection
        self.settings: Mapping[str, Any] = {}
        self.schemas: dict[str, Schema] = {}
        """Those of the tables that were made through it, by name."""
        self.blank_columns: dict[str, bool] = {}
        """What engine/storage.py has looked up since input columns were last made."""
        self._macros: set[str] = set()
        self._views: set[str] = set()
        self._kept: set[str] = set()
        self._variables: set[str] = set()

    def with_macros(self, text: str) -> str:
        """The same SQL, once the macros that it calls exist. Making all of them would be slow."""
        for name in macros_in(text):
            if name not in self._macros:
                self._macros.add(name)
                self.connection.execute(self.with_macros(MACROS[name]))
        return text

    def query(self, name: str, **variables: object) -> str:
        """The text of sql/NAME.sql, ready to run: its parts and settings are in place.

        It reads the keywords with getvariable(), and so can later queries.
        """
        for key, value in variables.items():
            self._set(key, value)
        for variable in reads(name).variables:
            if variable.startswith(SETTING):
                self._set(variable, setting(self.settings, variable))
            elif variable in PARTS:
                self._evaluate(variable)
        for part in reads(name).relations:
            if part in PARTS and part not in self._kept:
                self._offer(part)
        return self.with_macros(sql_text(name))

    def _set(self, variable: str, value: object) -> None:
        self.connection.execute(f'set variable "{variable}" = ?', [value])
        self._variables.add(variable)

    def _offer(self, part: str) -> None:
        if is_materialized(PARTS[part]) or shortcut_of(PARTS[part]):
            self.keep(PARTS[part])
        else:
            self._create_view(part, self.query(PARTS[part]))

    def stand_in(self, query: str) -> None:
        """Let a query take the place of the table or part of its name, unless another has."""
        name = Path(query).name
        if name not in self._kept:
            self._create_view(name, sql_text(query))
            self._kept.add(name)

    def _create_view(self, name: str, query: str) -> None:
        if name not in self._views:
            # Else each view would bind all those under it once more, which is slow.
            self.connection.execute(f"create temp view {name} with (defer_binding) as {query}")
            self._views.add(name)

    def _evaluate(self, part: str) -> None:
        if part not in self._kept:
            self._set(part, self.value(self.query(PARTS[part])))
            self._kept.add(part)

    def frame(self, name: str, /, **variables: object) -> "pd.DataFrame":
        return self.connection.execute(self.query(name, **variables)).df()

    def rows(self, name: str, /, **variables: object) -> list[dict[str, Any]]:
        return self.select(self.query(name, **variables))

    def select(self, query: str, *parameters: object) -> list[dict[str, Any]]:
        result = self.connection.execute(query, parameters)
        names = [column[0] for column in result.description]
        return [dict(zip(names, row, strict=True)) for row in result.fetchall()]

    def value(self, query: str, *parameters: object) -> Any:
        return self.connection.execute(query, parameters).fetchall()[0][0]

    def keep(self, name: str, /, **variables: object) -> None:
        """Run sql/NAME.sql once, and keep its rows in a temporary table of its name."""
        table, shortcut = Path(name).name, shortcut_of(name)
        if shortcut:
            self._evaluate(shortcut.condition)
            self.connection.execute(f"create or replace temp table {table} ({shortcut.columns})")
            if self.value(f"select getvariable({literal(shortcut.condition)})"):
                self.insert(table, self.query(name, **variables))
        else:
            query = self.query(name, **variables)
            self.connection.execute(f"create or replace temp table {table} as {query}")
        self._kept.add(table)

    def describe(self, schema: Schema, kind: str = "table") -> None:
        """Give a table or view the comments that BI tools show."""
        # In full, or a temporary view of the same name would get them.
        name = f"{identifier(self.value('select current_database()'))}.main.{schema.name}"
        statements = [
            f"comment on {kind} {name} is {literal(schema.description)}",
            *(
                f"comment on column {name}.{identifier(c.name)} is {literal(c.description)}"
                for c in schema.columns
            ),
        ]
        self.connection.execute(";".join(statements))

    def insert(self, table_name: str, query: str) -> int:
        return int(self.value(f"insert into {table_name} by name ({query}\n)"))

    def table_names(self) -> set[str]:
        tables = self.select(
            "select table_name from duckdb_tables() where database_name = current_database()"
        )
        return {table["table_name"] for table in tables}

    def descriptions(self) -> dict[str, str | None]:
        """Of every table and view, by its name."""
        listed = self.connection.execute(
            """select table_name, comment from (
                select database_name, table_name, comment from duckdb_tables()
                union all select database_name, view_name, comment from duckdb_views()
                where not internal
            ) where database_name = current_database()"""
        )
        return dict(listed.fetchall())

    def drop_temporaries(self) -> None:
        """Free their memory. The views of the sql folder hold none, and are slow to make."""
        self._kept.clear()
        # Else a question about one territory would narrow the next table to it.
        for variable in self._variables:
            self.connection.execute(f'reset variable "{variable}"')
        self._variables.clear()
        for kind, name in self.connection.execute(_TEMPORARIES).fetchall():
            if name not in self._views:
                self.connection.execute(f'drop {kind} temp."{name}"')

    @contextmanager
    def transaction(self) -> Iterator[None]:
        self.connection.begin()
        try:
            yield
        except BaseException:
            self.connection.rollback()
            raise
        self.connection.commit()


@contextmanager
def connect(
    path: Path | None = None, *, read_only: bool = False, **settings: str
) -> Iterator[Database]:
    """Open a file, or with no path a database in memory."""
    # Attaching the file to a private database keeps DuckDB from handing this process a cached
    # view of a file that has since been replaced.
    with duckdb.connect(config=CONFIG | settings) as connection:
        connection.execute("set timezone = 'UTC'; set calendar = 'gregorian'")
        connection.execute(
            "set enable_progress_bar = false; set python_enable_replacements = false"
        )
        if path:
            mode = "read_only" if read_only else f"storage_version '{STORAGE_VERSION}'"
            connection.execute(f"attach {literal(path)} as stored (type duckdb, {mode})")
            connection.execute("use stored")
        yield Database(connection)
