"""From one frame of many territories to each territory's arrays, and back."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

Columns = Mapping[str, NDArray[Any]]


class Territory(NamedTuple):
    name: str
    is_pool: bool


def by_territory(frame: pd.DataFrame) -> Iterator[tuple[Territory, Columns]]:
    """Each territory's numbers as floats, from a frame that is sorted by territory."""
    numbers = {
        name: frame[name].to_numpy(dtype=np.float64, na_value=np.nan)
        for name in frame.columns.drop(["territory", "is_pool"])
    }
    firsts = frame[["territory", "is_pool"]].drop_duplicates()
    for (name, is_pool), (first, stop) in zip(
        firsts.itertuples(index=False), pairwise([*firsts.index, len(frame)]), strict=True
    ):
        own = {column: values[first:stop] for column, values in numbers.items()}
        yield Territory(name, bool(is_pool)), own


def stacked(tables: Mapping[Territory, Columns]) -> pd.DataFrame:
    """One frame from each territory's columns."""
    if not tables:
        return pd.DataFrame()
    parts: Sequence[Columns] = list(tables.values())
    lengths = [len(next(iter(part.values()))) for part in parts]
    owner = np.repeat(np.arange(len(parts)), lengths)
    return pd.DataFrame(
        {
            "territory": pd.array([territory.name for territory in tables]).take(owner),
            "is_pool": np.array([territory.is_pool for territory in tables])[owner],
            **{name: np.concatenate([part[name] for part in parts]) for name in parts[0]},
        },
        copy=False,
    )
