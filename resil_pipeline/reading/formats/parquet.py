"""Parquet, which DuckDB reads by itself."""

from collections.abc import Iterator
from pathlib import Path

import duckdb

from resil_pipeline.engine.database import Database, one_file
from resil_pipeline.reading import limits
from resil_pipeline.reading.sheet import Row, Sheet, Unreadable


def read_parquet(path: Path, database: Database) -> Sheet:
    source = f"read_parquet({one_file(path)}, hive_partitioning = false)"
    try:
        columns = database.select(f"describe from {source}")
        row_count = database.value(f"select count(*) from {source}")
        unpacked = database.value(
            f"select sum(total_uncompressed_size) from parquet_metadata({one_file(path)})"
        )
    except duckdb.Error as error:
        raise _damaged(error) from None
    # However well its values pack, each cell takes room once it is read.
    size = max(unpacked or 0, row_count * len(columns))
    if size > limits.unpacked_allowance(path.stat().st_size):
        raise Unreadable(
            f"unpacks to {row_count:,} rows, over the limit for a file of its size. Split it."
        )
    header = [column["column_name"] for column in columns]
    cells = ", ".join(
        f"{_as_text(f'#{i + 1}', column['column_type'])} as c{i}"
        for i, column in enumerate(columns)
    )

    def rows(limit: int = row_count) -> Iterator[Row]:
        yield header
        try:
            result = database.connection.cursor().execute(
                f"set timezone = 'UTC'; select {cells} from {source} limit {limit}"
            )
            while batch := result.fetchmany(10_000):
                yield from ([cell or "" for cell in row] for row in batch)
        except duckdb.Error as error:
            raise _damaged(error) from None

    query = f"select {cells} from {source}"
    return Sheet(head=list(rows(200)), rows=rows, direct=lambda _: (query, row_count))


def _as_text(column: str, column_type: str) -> str:
    if column_type.startswith(("DOUBLE", "FLOAT", "DECIMAL")):
        # As text, 1.234 might be over a thousand.
        return rf"regexp_replace({column}::varchar, '\.\d{{3}}$', '\00')"
    if column_type == "INTERVAL":
        return f"to_seconds(epoch({column}))::varchar"
    return f"{column}::varchar"


def _damaged(error: duckdb.Error) -> Unreadable:
    cause = str(error).splitlines()[0].split("'")[0].strip()
    return Unreadable(f"is truncated, encrypted or damaged Parquet ({cause}). Export it again.")
