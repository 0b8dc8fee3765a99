"""A query's rows as CSV, through SQLAlchemy."""

import csv
import gzip
import io
import json
import math
import re
from datetime import datetime, timedelta
from decimal import Decimal
from pathlib import Path

import sqlalchemy as sa

from resil_pipeline.errors import Refusal
from resil_pipeline.fetching.limits import Limits
from resil_pipeline.home.secrets import Secrets
from resil_pipeline.home.storm_settings import SINCE, Fetch

_BATCH_ROWS = 10_000
_CONNECT_SECONDS = 20
# For each kind of database: the extra that installs a driver, and how an address names that one.
_EXTRAS = {
    "postgresql": ("postgres", "postgresql+psycopg"),
    "mssql": ("mssql", "mssql+pymssql"),
    "oracle": ("oracle", "oracle+oracledb"),
}


def query_database(
    fetch: Fetch, secrets: Secrets, target: Path, since: datetime, timezone: str | None
) -> None:
    """Nothing is ever committed. `since` is a time on the clock of `timezone`."""
    limits = Limits(fetch)
    engine = _engine(secrets.fill_address(fetch.database or ""), fetch.timeout_s)
    try:
        with engine.connect() as connection, target.open("wb") as file:
            _prepare_session(connection, limits, timezone)
            streaming = connection.execution_options(yield_per=_BATCH_ROWS)
            result = streaming.execute(_statement(fetch, secrets, since))
            is_packed = fetch.name.lower().endswith(".gz")
            # With no name or time in it, the same rows give the same bytes.
            stream = gzip.GzipFile("", "wb", fileobj=file, mtime=0) if is_packed else file
            with io.TextIOWrapper(stream, encoding="utf-8", newline="") as text:
                writer = csv.writer(text)
                writer.writerow(result.keys())
                for rows in result.partitions():
                    writer.writerows(map(_cell, row) for row in rows)
                    limits.check(file.tell())
    except sa.exc.DBAPIError as error:
        limits.check(0)
        raise Refusal(
            f"The database says: {error.orig}. Check its database and query in resil.toml."
        ) from None
    finally:
        engine.dispose()


def _engine(address: str, timeout_s: float) -> sa.Engine:
    try:
        url = sa.make_url(address)
        kind, driver = url.get_backend_name(), url.get_driver_name()
    except (sa.exc.ArgumentError, ValueError):
        raise Refusal(
            "Its database is no address that SQLAlchemy knows. Write it as "
            '"postgresql+psycopg://USER:${PASSWORD}@HOST/DATABASE" or "sqlite:///PATH".'
        ) from None
    if kind == "sqlite" and "uri" not in url.query and not Path(url.database or "").is_file():
        raise Refusal(f"There is no SQLite file {url.database}. Give its whole path.")
    waits: dict[str, dict[str, int]] = {
        "psycopg": {"connect_timeout": _CONNECT_SECONDS},
        "pymssql": {"login_timeout": _CONNECT_SECONDS, "timeout": math.ceil(timeout_s)},
    }
    unset = {key: wait for key, wait in waits.get(driver, {}).items() if key not in url.query}
    try:
        return sa.create_engine(url, connect_args=unset, poolclass=sa.NullPool)
    except ImportError as error:
        remedy = f"Install it with `pip install {error.name or driver}`."
        if kind in _EXTRAS:
            extra, scheme = _EXTRAS[kind]
            remedy = f'In resil\'s folder, run `pip install ".[{extra}]"`'
            remedy += "." if scheme.endswith(driver) else f", and begin the address {scheme}://."
        raise Refusal(f"The driver {driver} is not installed. {remedy}") from None


def _prepare_session(connection: sa.Connection, limits: Limits, timezone: str | None) -> None:
    """Make it read-only and limit its time, where the database can."""
    milliseconds = math.ceil(limits.seconds_left() * 1000)
    driver = connection.connection.driver_connection
    if connection.dialect.name == "postgresql":
        connection.exec_driver_sql("set transaction read only")
        # In the home's zone, :since means the same beside a column with a zone and one without.
        for name, value in {"statement_timeout": milliseconds, "timezone": timezone}.items():
            if value:
                connection.execute(sa.select(sa.func.set_config(name, str(value), True)))
    elif driver and connection.dialect.name == "sqlite":
        connection.exec_driver_sql("pragma query_only = on")
        driver.set_progress_handler(limits.is_overdue, 100_000)
    elif driver and connection.dialect.name == "oracle":
        driver.call_timeout = milliseconds


def _statement(fetch: Fetch, secrets: Secrets, since: datetime) -> sa.TextClause:
    # SQLAlchemy would take any other colon for a parameter too, even within quotes.
    pieces = SINCE.split(secrets.fill(re.sub(r"[;\s]+$", "", fetch.query or "")))
    statement = sa.text(":since".join(piece.replace(":", r"\:") for piece in pieces))
    return statement.bindparams(since=since) if fetch.is_incremental else statement


def _cell(value: object) -> object:
    """A time needs no help: as text it keeps its offset, and gains none."""
    match value:
        case Decimal():
            return format(value, "f")
        case timedelta():
            minutes, seconds = divmod(abs(round(value.total_seconds())), 60)
            return f"{'-' * (value.days < 0)}{minutes // 60}:{minutes % 60:02}:{seconds:02}"
        case bytes() | memoryview():
            return value.hex()
        case dict() | list():
            return json.dumps(value, default=str, ensure_ascii=False)
    return value
