"""Reading a long query a few territories at a time, so that memory does not grow with the home."""

from collections.abc import Iterator, Sequence
from itertools import accumulate, groupby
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

    def of(self, territories: Sequence[str]) -> Iterator[Columns]:
        """The columns of each in turn, sorted by the first. It is quickest in order of name."""
        if not territories:
            return
        found = self._select(territories, "place, count(*)", "group by place").fetchall()
        count_at = dict(found)
        counts = [count_at.get(place, 0) for place in range(1, len(territories) + 1)]
        listed = zip(territories, counts, accumulate(counts), strict=True)
        for _, batch in groupby(listed, lambda each: each[2] // _ROWS_HELD):
            names, lengths, _ = zip(*batch, strict=True)
            # A hash settles ties the same way each time, and sorts faster than all columns do.
            order = "order by 1, 2, hash(own)"
            columns = self._select(names, "* exclude (territory)", order).fetchnumpy()
            del columns["place"]
            for length, stop in zip(lengths, accumulate(lengths), strict=True):
                yield {name: np.asarray(own)[stop - length : stop] for name, own in columns.items()}

    def _select(self, territories: Sequence[str], columns: str, ending: str) -> Any:
        # Small numbers sort faster than names, and the range lets DuckDB pass other rows by unread.
        return self._execute(
            f"""with asked as (
                select generate_subscripts($1, 1)::integer as place, unnest($1) as territory
            )
            select {columns} from asked join ({self._query}\n) as own using (territory)
            where territory between $2 and $3 {ending}""",
            [territories, min(territories), max(territories)],
        )
