"""Rebuilding only those partitions of a table that a change can affect.

A partitioned table takes its parents' entries in the change log, as the relation `changed`, and
finds its scope from them. Its one query then runs on parents that show only that scope, and its
rows replace those within it.
"""

from collections.abc import Iterable
from dataclasses import dataclass

from resil_pipeline.engine.change_log import LOG
from resil_pipeline.engine.database import Database, literal
from resil_pipeline.engine.pipeline import Step
from resil_pipeline.engine.tables import Partitioning, Table

_TERRITORY, _EVENT, _TIME = "territory", "event_id", "started_at"


@dataclass(frozen=True)
class Scope:
    """The temporary table `scope`. By event, it has an event_id. Else it has a territory, which is
    rebuilt `since` a time, or with none only read, and read from `read_since`."""

    partitioning: Partitioning
    database: Database

    @classmethod
    def find(cls, step: Step, database: Database, moved: list[str]) -> "Scope | None":
        """From the changes in the parents `moved`. None where all of the table must be rebuilt."""
        if not (partitioning := step.table.partitioning):
            return None
        database.connection.execute(
            f"""create or replace temp table changed as
            select table_name, territory, event_id, since from {LOG}
            where since_build is null and list_contains(?::varchar[], table_name)""",
            [moved],
        )
        key = partitioning.keys[0]
        keyless = [
            name
            for name in step.building_parents
            if key not in step.others[name].column_names and name not in partitioning.followed
        ]
        if set(keyless) & set(moved) and database.value(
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


def keep_signature(database: Database, table: Table, condition: str) -> None:
    """Before a build, so that `differences` can tell what it changed."""
    database.connection.execute(
        f"create or replace temp table rows_before as {_signature(table, condition)}"
    )


def differences(table: Table, condition: str) -> str:
    """A query for the places at which a table's rows differ from those of its kept signature."""
    return f"""select territory, event_id, min(since) as since
        from (
            select * from (from rows_before union all {_signature(table, condition)})
            group by all having count(*) = 1
        )
        group by all"""


def _signature(table: Table, condition: str) -> str:
    """A query for a hash of the rows at each place."""
    columns = table.column_names
    time = f"coalesce({_TIME}, 'infinity')" if _TIME in columns else "timestamp '-infinity'"
    places = [key if key in columns else f"null::varchar as {key}" for key in (_TERRITORY, _EVENT)]
    day = "null" if _EVENT in columns else f"date_trunc('day', {time})"
    return f"""select
            {", ".join(places)}, {day} as day, min({time}) as since,
            sum(hash({", ".join(f'"{column}"' for column in columns)})) as content
        from stored.{table.name} as own where {condition} group by all"""
