"""Calling the stages' Python functions, whose parameters name what they read."""

import inspect
from collections.abc import Iterable
from typing import TYPE_CHECKING

from resil_pipeline.engine.database import Database
from resil_pipeline.engine.queries import PARTS
from resil_pipeline.engine.tables import Function
from resil_pipeline.engine.territory_rows import TerritoryRows

if TYPE_CHECKING:
    import pandas as pd


def inputs_of(function: Function) -> list[str]:
    return list(inspect.signature(function).parameters)


def call(function: Function, database: Database) -> "pd.DataFrame":
    given: dict[str, object] = {}
    for name, parameter in inspect.signature(function).parameters.items():
        query = database.query(PARTS[name]) if name in PARTS else f"from {name}"
        is_long = parameter.annotation is TerritoryRows
        given[name] = (
            TerritoryRows(database, query) if is_long else database.connection.execute(query).df()
        )
    return function(**given)


def offer(functions: Iterable[Function], database: Database) -> None:
    """Let queries read each function's rows under its name."""
    for function in functions:
        database.connection.register(function.__name__, call(function, database))
