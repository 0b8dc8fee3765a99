"""The shape of a stored table, which the settings, the engine and the stages all describe."""

from collections.abc import Sequence
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Column:
    name: str
    type: str
    """DuckDB 1.0 cannot read a column in which every list is empty, so most lists are JSON."""
    description: str
    repeats: bool = True
    """Whether its values often repeat, which decides how it is compressed."""
    needs: tuple[str, ...] = ()
    """Input columns without which it is null in every row, and then takes no room. An input column
    names itself. See engine/storage.py."""


@dataclass(frozen=True, eq=False)
class Schema:
    description: str
    columns: Sequence[Column]
    name: str = field(default="", kw_only=True)

    @property
    def column_names(self) -> list[str]:
        return [column.name for column in self.columns]
