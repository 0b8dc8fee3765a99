"""A DuckDB connection that runs the queries of the sql folder."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

import duckdb

from resil_pipeline.shipped import SQL_FOLDER
from resil_pipeline.warehouse.tables import TABLES, Column

if TYPE_CHECKING:
    import pandas as pd

# BI drivers lag behind DuckDB, and none before 2.0 opens its newest file format.
STORAGE_VERSION = "v1.0.0"

_COMPRESSION = {
    "varchar": "dictionary",
    "double": "alp",
    "boolean": "rle",
    "bigint": "bitpacking",
    "timestamp": "bitpacking",
}
# These would hardly shrink.
_UNCOMPRESSED = {
    *("start_text", "end_text", "id_text", "outage_id", "row_digest", "held_min", "restore_gap_min")
}


@cache
def sql_text(name: str) -> str:
    return (SQL_FOLDER / f"{name}.sql").read_text(encoding="utf-8")


def literal(text: object) -> str:
    """Text as an SQL string, for the places where DuckDB takes no parameter."""
    return "'" + str(text).replace("'", "''") + "'"


def one_file(path: Path) -> str:
    """An SQL string that makes DuckDB's readers take this very file, and not a pattern."""
    return literal(re.sub(r"[*?\[]", r"[\g<0>]", path.as_posix()))


def _definition(column: Column) -> str:
    """Left to itself, DuckDB tries every compression on every column, for a tenth of a refresh."""
    method = "uncompressed" if column.name in _UNCOMPRESSED else _COMPRESSION.get(column.type)
    return f'"{column.name}" {column.type}' + (f" using compression {method}" if method else "")


class Database:
    def __init__(self, connection: duckdb.DuckDBPyConnection) -> None:
        self.connection = connection
        self._has_macros = False
        self._views: set[str] = set()

    def load_macros(self) -> None:
        if not self._has_macros:
            for file in sorted((SQL_FOLDER / "macros").glob("*.sql")):
                self.connection.execute(sql_text(f"macros/{file.stem}"))
            self._has_macros = True

    def query(self, name: str, **variables: object) -> str:
        """The text of sql/NAME.sql, ready to run: it reads the keywords with getvariable()."""
        self.load_macros()
        for key, value in variables.items():
            self.connection.execute(f"set variable {key} = ?", [value])
        return sql_text(name)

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

    def view(self, name: str, /, **variables: object) -> None:
        """Let other queries read sql/NAME.sql under its name."""
        query = self.query(name, **variables)
        if Path(name).name not in self._views:
            self.connection.execute(f"create temp view {Path(name).name} as {query}")
            self._views.add(Path(name).name)

    def keep(self, name: str, /, **variables: object) -> None:
        """Run sql/NAME.sql once, and keep its rows in a temporary table of its name."""
        query = self.query(name, **variables)
        self.connection.execute(f"create or replace temp table {Path(name).name} as {query}")

    def create(self, table_name: str) -> None:
        """Make a declared table anew: empty, with its types and comments."""
        table = TABLES[table_name]
        columns = ", ".join(map(_definition, table.columns))
        statements = [
            f"create or replace table {table.name} ({columns})",
            f"comment on table {table.name} is {literal(table.description)}",
            *(
                f'comment on column {table.name}."{column.name}" is {literal(column.description)}'
                for column in table.columns
            ),
        ]
        self.connection.execute(";".join(statements))

    def insert(self, table_name: str, query: str) -> None:
        self.connection.execute(f"insert into {table_name} by name ({query}\n)")

    def insert_frame(self, table_name: str, frame: "pd.DataFrame") -> None:
        if len(frame):
            self.connection.register("given_frame", frame)
            self.insert(table_name, "from given_frame")
            self.connection.unregister("given_frame")

    def table_names(self) -> set[str]:
        tables = self.select("select table_name from duckdb_tables() where not temporary")
        return {table["table_name"] for table in tables}

    def drop_temporaries(self) -> None:
        """Free their memory. The views of the sql folder hold none, and are slow to make."""
        for each in self.select("from information_schema.tables where table_catalog = 'temp'"):
            kind = "view" if each["table_type"] == "VIEW" else "table"
            if each["table_name"] not in self._views:
                self.connection.execute(f'drop {kind} temp."{each["table_name"]}"')

    @contextmanager
    def transaction(self) -> Iterator[None]:
        self.load_macros()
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
    with duckdb.connect(
        config={"autoinstall_known_extensions": False, **settings},
    ) as connection:
        connection.execute("set timezone = 'UTC'; set calendar = 'gregorian'")
        connection.execute(
            "set enable_progress_bar = false; set python_enable_replacements = false"
        )
        if path:
            mode = "read_only" if read_only else f"storage_version '{STORAGE_VERSION}'"
            connection.execute(f"attach {literal(path)} as stored (type duckdb, {mode})")
            connection.execute("use stored")
        yield Database(connection)
