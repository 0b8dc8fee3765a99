"""Reading a long query one territory at a time, so that memory does not grow with the home."""

from itertools import accumulate, groupby
from typing import Any

import numpy as np
from numpy.typing import NDArray

from resil_pipeline.engine.database import Database

_ROWS_HELD = 2_000_000


class TerritoryRows:
    """Territories are fetched with their neighbours by name, so ask for them in order.

    Besides the territory, the query's columns are numbers or flags, and never null.
    """

    def __init__(self, database: Database, query: str) -> None:
        self._execute = database.connection.execute
        self._query = query
        self._batches: dict[str, dict[str, int]] | None = None
        self._held: dict[str, dict[str, NDArray[Any]]] = {}

    def __getitem__(self, territory: str) -> dict[str, NDArray[Any]]:
        """Its columns, with the rows in order."""
        if territory not in self._held:
            self._batches = self._batches or self._find_batches()
            self._fetch(self._batches.get(territory, {territory: 0}))
        return self._held[territory]

    def _find_batches(self) -> dict[str, dict[str, int]]:
        """For each territory, the row counts of those that are fetched with it."""
        counts = self._execute(
            f"""select territory, count(*), sum(count(*)) over (order by territory) // {_ROWS_HELD}
            from ({self._query}\n) group by territory order by territory"""
        ).fetchall()
        batches = [
            {name: count for name, count, _ in own}
            for _, own in groupby(counts, lambda row: row[2])
        ]
        return {name: batch for batch in batches for name in batch}

    def _fetch(self, counts: dict[str, int]) -> None:
        names = list(counts)
        self._held = {}
        # Small numbers sort faster than names, and the range lets DuckDB pass other rows by unread.
        columns = self._execute(
            f"""with names as (
                select unnest($1) as territory, generate_subscripts($1, 1)::integer as name_rank
            )
            select * exclude (name_rank) from (
                select name_rank, own.* exclude (territory) from ({self._query}\n) as own
                join names using (territory) where territory between $2 and $3 order by all
            )""",
            [names, names[0], names[-1]],
        ).fetchnumpy()
        for name, stop in zip(names, accumulate(counts.values()), strict=True):
            rows = slice(stop - counts[name], stop)
            self._held[name] = {key: np.asarray(each)[rows] for key, each in columns.items()}
