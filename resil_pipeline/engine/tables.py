"""What a stage declares of a table. All else is read from its query."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

from resil_pipeline.home.settings import Config

if TYPE_CHECKING:
    import pandas as pd
    from great_expectations.expectations import Expectation

    from resil_pipeline.engine.database import Database
    from resil_pipeline.engine.loading import Loading

Function = Callable[..., "pd.DataFrame"]
"""Rows made in Python. Each parameter names a table or a part, and gets its rows as a frame,
or by territory if it is annotated as TerritoryRows."""


@dataclass(frozen=True)
class Column:
    name: str
    type: str
    """DuckDB 1.0 cannot read a column in which every list is empty, so most lists are JSON."""
    description: str
    repeats: bool = True
    """Whether its values often repeat, which decides how it is compressed."""


@dataclass(frozen=True, eq=False)
class Check:
    name: str
    description: str
    query: str
    """The rows to validate: the name of a query in the stage's checks/, or of a part."""
    expectations: Sequence["Expectation"]
    finding: str
    """What to say of one offending row, with its columns in braces."""
    remedy: str = "Rebuild with `resil run --force`; if it fails again, the fault is in resil."
    is_blocking: bool = False
    uses: Sequence[Function] = ()
    is_local: bool = False
    """Whether a part of the table can be checked without the rest."""


@dataclass(frozen=True)
class Cut:
    """How a table falls into parts that can be rebuilt alone. See cuts.py."""

    by: Literal["territory", "time", "event"]
    """By time is by territory too, and goes by started_at."""
    reach: str | None = None
    """A query in some stage's reaches/, which finds the scope where it is wider than the change."""
    exact: tuple[str, ...] = ()
    """Parents that show only what is rebuilt, where the others show what is read."""
    whole: tuple[str, ...] = ()
    """Parents that are never narrowed."""


@dataclass(frozen=True)
class Source:
    """Fills its tables from the home's files, with the queries of some folders under sql/."""

    load: Callable[["Loading"], None]
    settings: Callable[[Config], object]
    """All that `load` takes from resil.toml besides what its queries do."""
    verify: Callable[[Config, "Database"], None]
    """Refuses settings that do not fit the loaded tables."""
    sql_folders: tuple[str, ...]
    by_file: tuple[str, ...]
    """Those of its tables whose rows are kept for as long as their source_file does not change."""


@dataclass(frozen=True, eq=False)
class Table:
    """Its rows come from sql/STAGE/NAME.sql, unless it has a `compute` or a `source`."""

    description: str
    columns: Sequence[Column]
    checks: Sequence[Check] = ()
    cut: Cut | None = None
    """With none, it is rebuilt whole whenever a parent's rows change."""
    compute: Function | None = None
    uses: Sequence[Function] = ()
    """Functions whose rows its queries read, under the function's name."""
    source: Source | None = None
    name: str = ""
    """The pipeline fills in this and `stage`, from the variable and folder of the declaration."""
    stage: str = ""
