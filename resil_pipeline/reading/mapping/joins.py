"""Whether a join has repeated outages, in rows that differ only in columns that are not read."""

import pandas as pd

from resil_pipeline.errors import listed
from resil_pipeline.reading.mapping.proposal import Proposal

# Outages of a few customers often agree in all that is read, as when one crew restores a street.
_FEWEST_CUSTOMERS = 5
_SHARE_BY_CHANCE = 0.01


def remark_on_joins(proposal: Proposal) -> str | None:
    """Judged on the sample, and only where outages have a size to tell them apart."""
    by_header = {column.header: column for column in proposal.sample.every}
    certain = {line.field: line.headers for line in proposal.chosen if line != proposal.doubtful_id}
    size = next((f for f in ("customers", "load_mw", "load_kw") if f in certain), "")
    mapped = {h for headers in certain.values() for h in headers} | {*proposal.dimensions.values()}
    if not size or "start" not in certain or "polled" in certain or not mapped <= by_header.keys():
        return None
    rows = pd.DataFrame({header: column.texts for header, column in by_header.items()})
    amounts = by_header[str(certain[size][0])].cells.query("file == 0")["amount"]
    rows = rows.loc[amounts.index[amounts >= (_FEWEST_CUSTOMERS if size == "customers" else 1e-9)]]
    rows, keys = rows.fillna("").drop_duplicates(), sorted(map(str, mapped))
    repeat_count = int(rows.duplicated(keys).sum())
    if repeat_count <= _SHARE_BY_CHANCE * len(rows):
        return None
    varying = (rows.groupby(keys).nunique() > 1).sum().sort_values(ascending=False, kind="stable")
    return (
        f"has rows that repeat another in all but {listed(varying.index[varying > 0], 4)}: "
        f"{repeat_count:,} of the first {len(amounts):,}. Each counts as an outage. If a join "
        'repeated them, give them one id and set repeated_ids = "latest": see docs/recipes.md.'
    )
