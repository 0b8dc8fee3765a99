"""How a declared table is laid out in DuckDB.

Writing a column of nulls takes about half as long as writing one of values, and most files lack
most fields. So a column whose `needs` no file has met is **blank**: DuckDB generates its nulls when
it is read. To readers it is a column like any other.
"""

from collections.abc import Collection

from resil_pipeline.engine.database import Database, identifier, literal
from resil_pipeline.schema import Column, Schema

# Left to itself, DuckDB tries every compression on every column, for a tenth of a refresh.
_COMPRESSION = {
    "varchar": "dictionary",
    "double": "alp",
    "boolean": "rle",
    "bigint": "bitpacking",
    "timestamp": "bitpacking",
}


def create(database: Database, table: Schema) -> None:
    """Make a declared table anew, with no rows."""
    database.schemas[table.name] = table
    _create(database, table, table.name, _needless(database, table))


def store(database: Database, table: Schema, query: str, into: str | None = None) -> int:
    """Add a query's rows to a table, or to another of its shape. Gives their number."""
    name = into or table.name
    blank = make_room(database, table, name)
    return database.insert(_in_full(database, name), _without(blank, query))


def make_room(
    database: Database, table: Schema, name: str, filled: Collection[str] = ()
) -> set[str]:
    """Store the blank columns whose needs are now met, or `filled`. Gives those that stay blank."""
    if not any(column.needs for column in table.columns):
        return set()
    found = database.select(
        "select column_name from duckdb_columns() "
        "where database_name = current_database() and table_name = ? and is_generated",
        name,
    )
    before = {row["column_name"] for row in found}
    blank = before & _needless(database, table) - set(filled)
    if blank != before:
        old = _in_full(database, name)
        _create(database, table, "widened", blank)
        database.insert("widened", _without(blank, f"from {old}"))
        database.connection.execute(f"drop table {old}; alter table widened rename to {name}")
    return blank


def _needless(database: Database, table: Schema) -> set[str]:
    if not (optional := [column for column in table.columns if column.needs]):
        return set()
    if not (is_blank := database.blank_columns):
        is_blank |= database.connection.execute(
            "select column_name, bool_and(is_generated) from duckdb_columns() "
            "where not internal and database_name != 'temp' group by all"
        ).fetchall()
    # An input column begins blank. Any other is stored unless its inputs are there to be seen.
    return {
        column.name
        for column in optional
        if all(is_blank.get(need, need == column.name) for need in column.needs)
    }


def _in_full(database: Database, name: str) -> str:
    """A temporary table of the same name may stand for a part of it."""
    return f"{identifier(database.value('select current_database()'))}.{name}"


def _without(blank: set[str], query: str) -> str:
    if not blank:
        return query
    names = sorted(map(identifier, blank))
    fault = literal(f"A value would be lost, so the needs of one of {', '.join(names)} are wrong.")
    return f"""select * exclude ({", ".join(names)}) from ({query}\n)
        where if({" and ".join(f"{name} is null" for name in names)}, true, error({fault}))"""


def _create(database: Database, table: Schema, name: str, blank: set[str]) -> None:
    columns = ", ".join(_definition(column, column.name in blank) for column in table.columns)
    database.connection.execute(f"create or replace table {name} ({columns})")
    if any(column.name in column.needs for column in table.columns):
        database.blank_columns.clear()


def _definition(column: Column, is_blank: bool) -> str:
    plain = f"{identifier(column.name)} {column.type}"
    if is_blank:
        return f"{plain} generated always as (null)"
    unrepeated = "fsst" if column.type == "varchar" else "uncompressed"
    method = _COMPRESSION.get(column.type) if column.repeats else unrepeated
    return f"{plain} using compression {method}" if method else plain
