"""Parquet, which DuckDB reads by itself."""

from collections.abc import Iterator
from urllib.parse import unquote

import duckdb

from resil_pipeline.engine.database import literal, one_file
from resil_pipeline.reading import limits
from resil_pipeline.reading.formats.file import File
from resil_pipeline.reading.sheet import Row, Sheet, Unreadable, sql_cell_text


def recognizes(file: File) -> bool:
    return file.start.startswith((b"PAR1", b"PARE\x00"))


def sheets(file: File) -> Iterator[Sheet]:
    path, database = file.path, file.database
    source = f"read_parquet({one_file(path)}, hive_partitioning = false)"
    try:
        columns = database.select(f"describe from {source}")
        row_count = database.value(f"select count(*) from {source}")
        unpacked = database.value(
            f"select sum(total_uncompressed_size) from parquet_metadata({one_file(path)})"
        )
        # Spark and Hive keep times in UTC as INT96, which does not say so.
        in_utc = database.value(
            f"select list(name) from parquet_schema({one_file(path)}) where type = 'INT96'"
        )
    except duckdb.Error as error:
        raise _damaged(error) from None
    # However well its values pack, each cell takes room once it is read.
    size = max(unpacked or 0, row_count * len(columns))
    if size > limits.unpacked_allowance(path.stat().st_size):
        raise Unreadable(
            f"unpacks to {row_count:,} rows, over the limit for a file of its size. Split it."
        )
    texts = {
        column["column_name"]: sql_cell_text(f"#{i + 1}", column["column_type"])
        for i, column in enumerate(columns)
    }
    texts |= {name: f"{texts[name]} || 'Z'" for name in in_utc or () if name in texts}
    texts |= {name: literal(text) for name, text in _partitions(file).items() if name not in texts}
    header = list(texts)
    cells = ", ".join(f"{text} as c{i}" for i, text in enumerate(texts.values()))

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
    yield Sheet(list(rows(200)), rows, direct=lambda *_: (query, row_count), has_keys=True)


def _partitions(file: File) -> dict[str, str]:
    """Spark keeps a column's value in a folder's name, as in region=North/part-0.parquet."""
    pairs = [folder.partition("=") for folder in file.name.split("/")[:-1] if "=" in folder]
    return {
        unquote(name): unquote(value).replace("__HIVE_DEFAULT_PARTITION__", "")
        for name, _, value in pairs
    }


def _damaged(error: duckdb.Error) -> Unreadable:
    cause = str(error).splitlines()[0].split("'")[0].strip()
    return Unreadable(f"is truncated, encrypted or damaged Parquet ({cause}). Export it again.")
