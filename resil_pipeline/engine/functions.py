"""Calling the stages' Python functions, whose parameters name what they read."""

import inspect
from collections.abc import Iterable
from typing import TYPE_CHECKING

from resil_pipeline.engine.database import Database
from resil_pipeline.engine.queries import PARTS
from resil_pipeline.engine.tables import Function

if TYPE_CHECKING:
    import pandas as pd


def inputs_of(function: Function) -> list[str]:
    return list(inspect.signature(function).parameters)


def call(function: Function, database: Database) -> "pd.DataFrame":
    queries = {
        n: database.query(PARTS[n]) if n in PARTS else f"from {n}" for n in inputs_of(function)
    }
    return function(**{n: database.connection.execute(query).df() for n, query in queries.items()})


def offer(functions: Iterable[Function], database: Database) -> None:
    """Let queries read each function's rows under its name."""
    for function in functions:
        database.connection.register(function.__name__, call(function, database))
