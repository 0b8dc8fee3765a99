"""Reading a long query a few territories at a time, so that memory does not grow with the home."""

from collections.abc import Iterator, Sequence
from itertools import accumulate, groupby, pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from resil_pipeline.engine.database import Database

Columns = dict[str, NDArray[Any]]
_ROWS_HELD = 2_000_000


class TerritoryRows:
    """Besides the territory, the query's columns are numbers or flags, and never null."""

    def __init__(self, database: Database, query: str) -> None:
        self._execute = database.connection.execute
        self._query = query

    def of(self, territories: Sequence[str], names: Sequence[str] = ()) -> Iterator[Columns]:
        """The columns of each in turn, or only those named, sorted by the first. It is quickest in
        order of name."""
        own = ", ".join(["territory", *names]) if names else "*"
        for batch in self._batches(territories):
            # A hash settles ties the same way each time, and sorts faster than all columns do.
            order = "order by 1, 2, hash(own)"
            columns = self._select(batch, own, "* exclude (territory)", order).fetchnumpy()
            stops = np.searchsorted(columns.pop("place"), range(len(batch) + 1), side="right")
            for start, stop in pairwise(stops):
                yield {name: np.asarray(each)[start:stop] for name, each in columns.items()}

    def _batches(self, territories: Sequence[str]) -> list[list[str]]:
        if len(territories) < 2:
            return [[name] for name in territories]
        found = self._select(territories, "territory", "place, count(*)", "group by place")
        count_at = dict(found.fetchall())
        counts = accumulate(count_at.get(place, 0) for place in range(1, len(territories) + 1))
        batches = groupby(zip(territories, counts, strict=True), lambda each: each[1] // _ROWS_HELD)
        return [[name for name, _ in batch] for _, batch in batches]

    def _select(self, territories: Sequence[str], own: str, columns: str, ending: str) -> Any:
        # Small numbers sort faster than names, and the range lets DuckDB pass other rows by unread.
        return self._execute(
            f"""with asked as (
                select generate_subscripts($1, 1)::integer as place, unnest($1) as territory
            )
            select {columns} from asked
            join (select {own} from ({self._query}\n)) as own using (territory)
            where territory between $2 and $3 {ending}""",
            [territories, min(territories), max(territories)],
        )
