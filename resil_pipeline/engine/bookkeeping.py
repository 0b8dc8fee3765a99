"""What each stored table was built from, and how its checks went."""

from dataclasses import astuple, dataclass
from datetime import datetime
from functools import cached_property

from resil_pipeline.engine import storage
from resil_pipeline.engine.change_log import ChangeLog
from resil_pipeline.engine.database import Database
from resil_pipeline.schema import Column, Schema

OWN_CHECK = "own_expectations"
"""The check that a suite of the user's own gives."""

_TABLE_NAME = Column("table_name", "varchar", "The table.")
FINGERPRINT = Column(
    "fingerprint", "varchar", "A hash of the inputs, settings and code that it was built from."
)
BUILD_RECORDS = Schema(
    "One row per table: what it was built from, and when.",
    name="build_records",
    columns=[
        _TABLE_NAME,
        FINGERPRINT,
        Column("built_at", "timestamp", "When it was built, in UTC."),
        Column("build_duration_s", "double", "Seconds taken to build and check it."),
        Column("row_count", "bigint", "Number of rows."),
        Column("rebuilt_row_count", "bigint", "How many of them its last build made anew."),
        Column("code_version", "varchar", "A hash of the code that built it."),
        Column("made_from", "varchar", "JSON: hashes of its settings and of its parents."),
        Column("suite_digest", "varchar", "SHA-256 of the user's suite that checked it, if any."),
    ],
)
CHECK_RESULTS = Schema(
    "One row per check. In a published file, only warnings can have failed.",
    name="check_results",
    columns=[
        _TABLE_NAME,
        Column("check_name", "varchar", "The check."),
        Column("is_blocking", "boolean", "Whether a failure stops publication, or only warns."),
        Column("is_passed", "boolean", "Whether the check passed."),
        Column("message", "varchar", "What is wrong and what to do; null if it passed."),
        Column("offending_rows", "varchar", "JSON: the first rows that failed."),
    ],
)


@dataclass(frozen=True)
class CheckResult:
    table_name: str
    check_name: str
    is_blocking: bool
    is_passed: bool
    message: str | None
    offending_rows: str | None


@dataclass(frozen=True)
class BuildRecord:
    table_name: str
    fingerprint: str
    built_at: datetime
    build_duration_s: float
    row_count: int
    rebuilt_row_count: int
    code_version: str
    made_from: str
    suite_digest: str | None
    checks: tuple[CheckResult, ...]

    @property
    def broken_invariants(self) -> list[CheckResult]:
        """Not the user's own rules, which building again would not mend."""
        failed = [check for check in self.checks if check.is_blocking and not check.is_passed]
        return [check for check in failed if check.check_name != OWN_CHECK]


def read_records(database: Database) -> dict[str, BuildRecord]:
    """The records of the tables that are really there."""
    present = database.table_names()
    if not _has_build_log(database, present):
        return {}
    checks = [CheckResult(**row) for row in database.select("from check_results")]
    return {
        name: BuildRecord(**row, checks=tuple(c for c in checks if c.table_name == name))
        for row in database.select("from build_records")
        if (name := row["table_name"]) in present
    }


def _has_build_log(database: Database, present: set[str]) -> bool:
    """Those of another release count for nothing, and so all is built anew."""
    return (
        present >= {BUILD_RECORDS.name, CHECK_RESULTS.name}
        and [column["column_name"] for column in database.select("describe build_records")]
        == BUILD_RECORDS.column_names
    )


class BuildLog:
    """The records in the working database. They are read once, since no one else can write."""

    def __init__(self, database: Database) -> None:
        self.database = database
        self.records = read_records(database)
        if self.records:
            # Those of tables that are gone.
            self._delete("not in", tuple(self.records))
        else:
            storage.create(database, BUILD_RECORDS)
            storage.create(database, CHECK_RESULTS)

    @cached_property
    def changes(self) -> ChangeLog:
        return ChangeLog(self.database)

    def forget(self, table_names: tuple[str, ...]) -> None:
        if self.records.keys() & table_names:
            self._delete("in", table_names)
            self.records = {n: each for n, each in self.records.items() if n not in table_names}

    def write(self, records: list[BuildRecord]) -> None:
        with self.database.transaction():
            self._insert(BUILD_RECORDS, [_values(record) for record in records])
            self._insert(CHECK_RESULTS, [astuple(c) for record in records for c in record.checks])
        self.records = self.records | {record.table_name: record for record in records}

    def renew(self, record: BuildRecord) -> None:
        """In place of its table's record, whose checks it has."""
        columns = ", ".join(f"{name} = ?" for name in BUILD_RECORDS.column_names)
        self.database.connection.execute(
            f"update build_records set {columns} where table_name = ?",
            [*_values(record), record.table_name],
        )
        self.records = self.records | {record.table_name: record}

    def _insert(self, table: Schema, rows: list[tuple[object, ...]]) -> None:
        if rows:
            row = f"({', '.join('?' * len(table.columns))})"
            self.database.connection.execute(
                f"insert into {table.name} values {', '.join([row] * len(rows))}",
                [value for each in rows for value in each],
            )

    def _delete(self, relation: str, table_names: tuple[str, ...]) -> None:
        with self.database.transaction():
            for table in (BUILD_RECORDS, CHECK_RESULTS):
                self.database.connection.execute(
                    f"delete from {table.name} where table_name {relation} ?", [list(table_names)]
                )


def _values(record: BuildRecord) -> tuple[object, ...]:
    return tuple(getattr(record, name) for name in BUILD_RECORDS.column_names)
