"""Where a year stands among US utilities of like size, by form EIA-861's reliability workbook."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from statistics import median
from typing import Any, NamedTuple

from resil_pipeline.engine.database import Database
from resil_pipeline.errors import Refusal
from resil_pipeline.home.folder import Home

Cells = Sequence[object]
FIGURES = ("saidi_min", "saifi", "saidi_without_major_days_min", "saifi_without_major_days")
_SIZE_FACTOR = 3
_MOST_BYTES = 5_000_000  # A year's workbook has about 200 KB.
_REMEDY = (
    "Download a year of form EIA-861 from eia.gov, unzip it, and put its Reliability_YEAR.xlsx in "
    "the home, under the name that peers has in resil.toml."
)


class Peers(NamedTuple):
    year: int
    utilities: list[dict[str, float]]
    """Each has `customers`, and those of FIGURES that it gave under the IEEE standard."""

    def standing(self, own: Mapping[str, Any]) -> dict[str, dict[str, Any]]:
        """For each of FIGURES. `own` has them too, and customers_served."""
        served = own["customers_served"]
        alike = [
            utility
            for utility in self.utilities
            if served <= _SIZE_FACTOR * utility["customers"] <= _SIZE_FACTOR**2 * served
        ]
        standing = {}
        for name in FIGURES:
            theirs = [utility[name] for utility in alike if name in utility]
            can_compare = theirs and own[name] is not None
            standing[name] = {
                "count": len(theirs),
                "median": median(theirs) if theirs else None,
                "share_worse": (
                    sum(each > own[name] for each in theirs) / len(theirs) if can_compare else None
                ),
            }
        return standing


def peers_file(home: Home, database: Database) -> Path | None:
    name = database.settings["reliability"]["peers"]
    return home.root / name if name else None


def read_peers(file: Path) -> Peers:
    from python_calamine import CalamineError, CalamineWorkbook

    if not file.is_file():
        raise Refusal(f"There is no file {file.name}, which peers names. {_REMEDY}")
    sheets: list[list[Any]] = []
    try:
        if file.stat().st_size < _MOST_BYTES:
            with CalamineWorkbook.from_path(file) as workbook:
                sheets = [workbook.get_sheet_by_name(n).to_python() for n in workbook.sheet_names]
    except CalamineError:
        raise Refusal(f"{file.name} cannot be read as a workbook. {_REMEDY}") from None
    utilities = [utility for rows in sheets for utility in _utilities(rows)]
    if len(years := {utility["year"] for utility in utilities}) != 1:
        raise Refusal(
            f"{file.name} is not the reliability workbook of one year of form EIA-861, which has "
            f'a "Data Year", and SAIDI, SAIFI and customers under "IEEE Standard". {_REMEDY}'
        )
    return Peers(int(years.pop()), utilities)


def _utilities(rows: Sequence[Cells]) -> Iterator[dict[str, float]]:
    """None from a sheet of another kind, such as the states' totals. A dot stands for no figure."""
    heads = [[" ".join(str(cell).lower().split()) for cell in row] for row in rows[:5]]
    depth = next((n for n, row in enumerate(heads, 1) if "utility name" in row), 0)
    columns = _columns(heads[:depth])
    if columns.keys() == {"year", "customers", *FIGURES}:
        for row in rows[depth:]:
            cells = {name: row[position] for name, position in columns.items()}
            utility = {k: cell for k, cell in cells.items() if isinstance(cell, int | float)}
            if "year" in utility and "customers" in utility:
                yield utility


def _columns(heads: list[list[str]]) -> dict[str, int]:
    """The older layout has "SAIDI Without MED" in one cell. The newer has "SAIDI" under "Without
    Major Event Days". A heading over several columns stands in the first of them."""
    columns: dict[str, int] = {}
    spanning = [""] * (len(heads) - 1)
    for position, (*above, head) in enumerate(zip(*heads, strict=True)):
        spanning = [cell or before for cell, before in zip(above, spanning, strict=True)]
        words = " ".join([*spanning, head])
        if head == "data year":
            columns["year"] = position
        elif "ieee standard" in spanning and head == "number of customers":
            columns["customers"] = position
        elif "ieee standard" in spanning and head[:5] in ("saidi", "saifi") and "los" not in words:
            basis = "_without_major_days" if "without" in words else ""
            columns[f"{head[:5]}{basis}{'_min' if head[:5] == 'saidi' else ''}"] = position
    return columns
