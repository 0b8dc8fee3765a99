"""Rebuilding only those partitions of a table that a change can affect.

Whenever a table is built, the engine logs where its rows came out differently: in which
territories, in which events, and since when. A partitioned table takes its parents' entries, as the
relation `changed`, and finds its scope from them. Its one query then runs on parents that show
only that scope, and its rows replace those within it.
"""

from collections.abc import Iterable
from dataclasses import dataclass

from resil_pipeline.engine.database import Database, literal
from resil_pipeline.engine.pipeline import Step
from resil_pipeline.engine.tables import Partitioning, Table

LOG = "changed_places"
"""A private table of those entries. It lasts until the next publication."""
_TERRITORY, _EVENT, _TIME = "territory", "event_id", "started_at"
# Past this, picking the rows out costs more than building them all.
_MOST_PLACES = 200_000


def open_log(database: Database) -> None:
    database.connection.execute(
        f"""create table if not exists {LOG} (
            table_name varchar, since_build varchar, territory varchar, event_id varchar,
            since timestamp
        )"""
    )


def forget_changes(database: Database, table: str) -> None:
    """Its children will take it to have changed everywhere."""
    database.connection.execute(f"delete from {LOG} where table_name = ?", [table])


def log_changes(database: Database, table: str, since_build: str, places: str) -> None:
    """`places` is a query for where a table differs from its build of that fingerprint."""
    execute = database.connection.execute
    execute(f"insert into {LOG} (table_name, since_build) values (?, ?)", [table, since_build])
    [(count,)] = execute(
        f"insert into {LOG} by name select *, {literal(table)} as table_name from ({places})"
    ).fetchall()
    if count > _MOST_PLACES:
        forget_changes(database, table)


def offer_changes(database: Database, builds: dict[str, str]) -> int | None:
    """Make `changed`: where these tables differ from their builds of these fingerprints.

    Gives its number of rows, or None if the log does not reach back that far.
    """
    logged = database.select(
        f"select table_name, since_build from {LOG} where since_build is not null"
    )
    if not {tuple(row.values()) for row in logged} >= builds.items():
        return None
    database.connection.execute(
        f"""create or replace temp table changed as
        select table_name, territory, event_id, since from {LOG}
        where since_build is null and list_contains(?::varchar[], table_name)""",
        [list(builds)],
    )
    return int(database.value("select count(*) from changed"))


@dataclass(frozen=True)
class Scope:
    """The temporary table `scope`. By event, it has an event_id. Else it has a territory, which is
    rebuilt `since` a time, or with none only read, and read from `read_since`."""

    partitioning: Partitioning
    database: Database

    @classmethod
    def find(cls, step: Step, database: Database) -> "Scope | None":
        """None where all of the table must be rebuilt."""
        if not (partitioning := step.table.partitioning):
            return None
        key = partitioning.keys[0]
        keyless = [
            name
            for name in step.building_parents
            if key not in step.others[name].column_names and name not in partitioning.followed
        ]
        if database.value(
            f"select count(*) from changed where {key} is null and table_name in ?::varchar[]",
            keyless,
        ):
            return None
        query = database.query(step.lookback) if step.lookback else _NO_LOOKBACK[partitioning.by]
        database.connection.execute(f"create or replace temp table scope as {query}")
        is_everything = database.value(f"select count(*) > count({key}) from scope")
        return None if is_everything else cls(partitioning, database)

    @property
    def is_empty(self) -> bool:
        return not self.database.value("select count(*) from scope")

    def written(self, table: Table) -> str:
        """The condition for a row of `table` to lie in the part that is rebuilt."""
        return self._condition(table, "since")

    def narrow(self, tables: Iterable[Table], *, is_exact: bool = False) -> None:
        """Let each table's name stand for its rows that are read, or exactly for those rebuilt."""
        # A territory may be most of a table. A stretch of time is small, and is read often.
        kind = "view" if self.partitioning.by == "territory" else "table"
        for each in tables:
            bound = "since" if is_exact or each.name in self.partitioning.exact else "read_since"
            condition = self._condition(each, bound)
            if condition != "true" and each.name not in self.partitioning.whole:
                self.database.connection.execute(
                    f"create temp {kind} {each.name} as "
                    f"from stored.{each.name} as own where {condition}"
                )

    def _condition(self, table: Table, bound: str) -> str:
        columns = table.column_names
        if self.partitioning.by == "event":
            return "own.event_id in (select event_id from scope)" if _EVENT in columns else "true"
        if _TERRITORY not in columns:
            return "true"
        if self.partitioning.by != "time" or _TIME not in columns:
            return f"own.territory in (select territory from scope where {bound} is not null)"
        # As a constant, the earliest bound lets DuckDB pass most rows by unread.
        earliest = self.database.value(f"select min({bound})::varchar from scope") or "infinity"
        return f"""(own.started_at >= timestamp {literal(earliest)} or own.started_at is null)
            and exists (
                from scope where scope.territory = own.territory
                    and coalesce(own.started_at, 'infinity') >= scope.{bound}
            )"""


_NO_LOOKBACK = {
    "event": "select distinct event_id from changed where event_id is not null",
    "territory": "select distinct territory, timestamp '-infinity' as since, timestamp '-infinity' "
    "as read_since from changed",
    "time": "select territory, min(since) as since, min(since) as read_since "
    "from changed group by territory",
}


def keep_signature(database: Database, table: Table, name: str, condition: str) -> None:
    """A hash of the rows at each place, by which two builds are compared."""
    columns = table.column_names
    time = f"coalesce({_TIME}, 'infinity')" if _TIME in columns else "timestamp '-infinity'"
    places = [key if key in columns else f"null::varchar as {key}" for key in (_TERRITORY, _EVENT)]
    day = "null" if _EVENT in columns else f"date_trunc('day', {time})"
    database.connection.execute(
        f"""create or replace temp table {name} as
        select
            {", ".join(places)}, {day} as day, min({time}) as since,
            sum(hash({", ".join(f'"{column}"' for column in columns)})) as content
        from stored.{table.name} as own where {condition} group by all"""
    )


def differences(before: str, after: str) -> str:
    """A query for the places at which two signatures differ."""
    return f"""select territory, event_id, min(since) as since
        from ((from {before} except from {after}) union all (from {after} except from {before}))
        group by all"""
