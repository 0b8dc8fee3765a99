"""Where each build's rows came out differently: in which territories and events, and since when."""

from collections import Counter
from collections.abc import Mapping

from resil_pipeline.engine.database import Database, literal

LOG = "changed_places"
"""A private table, which lasts until the next publication. A row with `since_build` says that the
log has all changes to its table since the build of that fingerprint."""
# Past this, picking the rows out costs more than building them all.
_MOST_PLACES = 200_000


class ChangeLog:
    """Its counts are read once, since no one else can write."""

    def __init__(self, database: Database) -> None:
        self._execute = database.connection.execute
        self._execute(
            f"""create table if not exists {LOG} (
                table_name varchar, since_build varchar, territory varchar, event_id varchar,
                since timestamp
            )"""
        )
        found = self._execute(f"select table_name, since_build, count(*) from {LOG} group by all")
        counts = found.fetchall()
        self._builds = {(table, build) for table, build, _ in counts if build}
        self._places = Counter({table: count for table, build, count in counts if not build})

    def count_since(self, builds: Mapping[str, str]) -> int | None:
        """At how many places these tables differ from their builds of these fingerprints.

        None if the log does not reach back that far.
        """
        is_whole = self._builds >= builds.items()
        return sum(self._places[table] for table in builds) if is_whole else None

    def add(self, table: str, since_build: str, places: str | None) -> None:
        """`places` is a query for where a table differs from its build of that fingerprint."""
        rows = f"select {literal(since_build)} as since_build"
        rows += f" union all by name ({places})" if places else ""
        [(count,)] = self._execute(
            f"insert into {LOG} by name select *, {literal(table)} as table_name from ({rows})"
        ).fetchall()
        self._builds.add((table, since_build))
        self._places[table] += count - 1
        if count > _MOST_PLACES:
            self.forget(table)

    def forget(self, table: str) -> None:
        """Its children will take it to have changed everywhere."""
        if builds := {each for each in self._builds if each[0] == table}:
            self._execute(f"delete from {LOG} where table_name = ?", [table])
            self._builds -= builds
            del self._places[table]
