"""Proposing a mapping for one file."""

import re
from itertools import islice
from pathlib import Path

import pandas as pd

from resil_pipeline.errors import listed
from resil_pipeline.ingest.formats import open_sheets
from resil_pipeline.ingest.header import guess_header_index
from resil_pipeline.ingest.sheet import Sheet, Unreadable, holds_time
from resil_pipeline.mapping import words
from resil_pipeline.mapping.profile import Profile, profile_columns
from resil_pipeline.mapping.proposal import Line, Proposal
from resil_pipeline.mapping.times import Time, find_durations, find_times, propose_times
from resil_pipeline.warehouse.database import Database


def propose(
    path: Path, name: str, database: Database, spare: Path, earlier: Proposal | None
) -> Proposal:
    """The earlier proposal itself, if the file has every column that it names."""
    sheets = list(open_sheets(path, name, None, database, spare))
    if earlier and any(earlier.fits(row) for sheet in sheets for row in sheet.head):
        return earlier
    sheets.sort(key=lambda sheet: -sum(map(holds_time, sheet.head)))
    faults = []
    for sheet in sheets:
        try:
            return _propose(sheet, profile_columns(sheet, database))
        except Unreadable as fault:
            faults.append(fault)
    raise faults[0] if faults else Unreadable("is empty. Export it again.")


def _propose(sheet: Sheet, columns: list[Profile]) -> Proposal:
    proposal = Proposal()
    times, durations = find_times(columns), find_durations(columns)
    customers = _find_customers(columns)
    if times and len(customers) == 1 and not durations and _are_snapshots(times, customers[0]):
        _propose_snapshots(sheet, times[0], customers[0], columns, proposal)
        return proposal
    if len(times) + len(durations) < 2 or not times:
        headers = listed(column.header for column in columns) or "missing"
        raise Unreadable(
            "is no table of outages: it needs a header row, a column of starts, and one of ends "
            f"or durations. Its headers seem to be {headers}. "
            "If they are right, name the columns in resil.toml by hand."
        )
    propose_times(times, durations, proposal)
    proposal.settle("customers", _lines("customers", customers), is_certain=len(customers) == 1)
    _propose_others(columns, proposal)
    return proposal


def _lines(field: str, columns: list[Profile]) -> list[Line]:
    return [Line(field, (column.header,)) for column in columns]


def _find_customers(columns: list[Profile]) -> list[Profile]:
    counts = [c for c in columns if not (c.is_dated or c.is_clock or c.says(words.NOT_CUSTOMERS))]
    found = [c for c in counts if c.says(words.CUSTOMERS) and _has_numbers(c)]
    if not found:
        named = [c for c in counts if re.fullmatch(r"(\w+ )?affected", words.words_of(c.header))]
        found = [column for column in named if column.is_number]
    found = [column for column in found if not column.says(words.SOME_CUSTOMERS)] or found
    # "Total customers" beside "Customers out" is those served.
    found = [column for column in found if column.says(words.AFFECTED)] or found
    return [column for column in found if column.says(words.TOTAL)] or found


def _has_numbers(column: Profile) -> bool:
    return column.cells.empty or bool(column.cells["amount"].notna().mean() > 0.3)


def _propose_others(columns: list[Profile], proposal: Proposal) -> None:
    texts = [column for column in columns if column.is_text]
    numbers = [column for column in columns if column.is_number]
    utilities = [column for column in texts if column.says(words.UTILITY)]
    ids = [column for column in columns if column.says(words.ID) and not column.cells.empty]
    north = [column for column in numbers if column.says(words.LATITUDE)]
    east = [column for column in numbers if column.says(words.LONGITUDE)]
    has_place = len(north) == len(east) == 1
    for field, found, is_fit in [
        ("territory", utilities, True),
        ("cause", [column for column in texts if column.says(words.CAUSE)], True),
        ("id", ids, bool(ids) and _identifies(ids[0])),
        ("load_mw", [column for column in numbers if column.says(words.MEGAWATTS)], True),
        ("latitude", north, has_place),
        ("longitude", east, has_place),
    ]:
        is_certain = is_fit and len(found) == 1
        (proposal.chosen if is_certain else proposal.suggestions).extend(_lines(field, found))
    if not utilities:
        # Whether events should form by region is a choice of method, and so the user's.
        proposal.suggestions += _lines("territory", [c for c in texts if c.says(words.PLACE)])


def _identifies(column: Profile) -> bool:
    """Row numbers begin again in each export, and would hide an overlap between two."""
    amounts = column.cells["amount"]
    counts_rows = amounts.iloc[0] in (0, 1) and bool((amounts.diff().dropna() == 1).all())
    return column.cells["cell"].nunique() > len(column.cells) / 2 and not counts_rows


def _are_snapshots(times: list[Time], customers: Profile) -> bool:
    if times[0].says(words.SNAPSHOT) and customers.says(words.OUT):
        return True
    is_alone = len(times) == 1 and not times[0].roles
    return is_alone and (customers.says(words.OUT) or times[0].says(words.SNAPSHOT))


def _propose_snapshots(
    sheet: Sheet, time: Time, customers: Profile, columns: list[Profile], proposal: Proposal
) -> None:
    proposal.chosen += [time.line("time"), Line("customers_out", (customers.header,))]
    places = [c for c in columns if c.says(words.PLACE) or c.says(words.UTILITY)]
    readings = pd.DataFrame({"moment": time.columns[0].cells["moment"], "place": ""})
    if places:
        place = _finest(sheet, places)
        proposal.chosen += _lines("territory", [place])
        proposal.suggestions += _lines("territory", [c for c in places if c is not place])
        readings["place"] = place.cells["cell"]
    moments = readings.drop_duplicates().sort_values("moment").groupby("place")["moment"]
    steps = moments.diff().dropna().dt.total_seconds() / 60
    if len(steps) and len(time.columns) == 1:
        step = float(steps.mode().iloc[0])
        if (steps % step == 0).mean() > 0.95:
            proposal.step_min = step
            has_zeros = bool((customers.cells["amount"] == 0).any())
            proposal.are_zeros_absent = not has_zeros and (steps > step).sum() > 2 + len(steps) / 50


def _finest(sheet: Sheet, places: list[Profile]) -> Profile:
    """The column that tells most places apart, over the whole sheet: names repeat across states."""
    seen: dict[Profile, set[str]] = {place: set() for place in places}
    for row in islice(sheet.rows(), guess_header_index(sheet) + 1, None):
        for place, names in seen.items():
            names.update(row[place.index : place.index + 1])
    return max(places, key=lambda place: (len(seen[place]), place.is_text))
