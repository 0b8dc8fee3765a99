"""Proposing a mapping for one file."""

from itertools import islice
from pathlib import Path

import pandas as pd

from resil_pipeline.engine.database import Database
from resil_pipeline.errors import listed, quoted
from resil_pipeline.reading.formats.opening import open_sheets
from resil_pipeline.reading.header import guess_header_index
from resil_pipeline.reading.mapping import words
from resil_pipeline.reading.mapping.profile import Profile, profile_columns
from resil_pipeline.reading.mapping.proposal import Line, Proposal
from resil_pipeline.reading.mapping.times import Time, find_durations, find_times, propose_times
from resil_pipeline.reading.sheet import Sheet, Unreadable, holds_time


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
    customers, others = _find_customers(columns)
    if times and len(customers) == 1 and _are_snapshots(times, customers[0], columns):
        _propose_snapshots(sheet, times[0], customers[0], columns, proposal)
        return proposal
    if len(times) + len(durations) < 2 or not times:
        seen = [f"{c.header}: {''.join(c.cells['cell'][:1])}" for c in columns]
        raise Unreadable(
            "is no table of outages: it needs a header row, a column of starts, and one of ends "
            f"or durations in minutes or hours. It begins {listed(seen) or 'with no header'}. "
            "If those are there, write times like 2024-03-25 14:05, or map them in resil.toml."
        )
    for column in columns:
        if column.is_text and column.cells["cell"].str.fullmatch(r"(?i)[ap]\.?m\.?").all():
            raise Unreadable(
                f"has AM and PM apart from its clocks, in {quoted(column.header)}. Join the two."
            )
    propose_times(times, columns, proposal)
    candidates = _lines("customers", customers + others)
    proposal.settle("customers", candidates, is_certain=len(customers) == 1)
    proposal.suggestions += candidates[1:] if len(customers) == 1 else []
    _propose_others(columns, proposal)
    return proposal


def _lines(field: str, columns: list[Profile]) -> list[Line]:
    return [Line(field, (column.header,)) for column in columns]


def _find_customers(columns: list[Profile]) -> tuple[list[Profile], list[Profile]]:
    """The columns that plainly count customers out, and any others that might."""
    found = [
        column
        for column in columns
        if (column.says(words.CUSTOMERS) or "affected" in words.words_of(column.header))
        and not (column.is_dated or column.is_clock or column.says(words.NOT_CUSTOMERS))
        and (column.cells.empty or column.cells["amount"].notna().mean() > 0.3)
    ]
    plain = [column for column in found if column.says_only(words.CUSTOMERS, words.AFFECTED)]
    # "Total customers" beside "Customers out" is those served.
    plain = [column for column in plain if column.says(words.AFFECTED)] or plain
    plain = [column for column in plain if column.says(words.TOTAL)] or plain
    return plain, [column for column in found if column not in plain]


def _propose_others(columns: list[Profile], proposal: Proposal) -> None:
    texts = [column for column in columns if column.is_text]
    numbers = [column for column in columns if column.is_number]
    utilities = [c for c in texts if c.says(words.UTILITY)]
    loads = [column for column in numbers if column.says(words.MEGAWATTS)]
    ids = [column for column in columns if column.says(words.ID) and not column.cells.empty]
    north = [column for column in numbers if column.says(words.LATITUDE)]
    east = [column for column in numbers if column.says(words.LONGITUDE)]
    has_place = len(north) == len(east) == 1
    for field, found, is_fit in [
        ("territory", utilities, all(c.says_only(words.UTILITY, words.NAME) for c in utilities)),
        ("cause", [column for column in texts if column.says(words.CAUSE)], True),
        ("id", ids, all(map(_identifies, ids))),
        ("load_mw", loads, all(c.says_only(words.MEGAWATTS, words.LOAD) for c in loads)),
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


def _are_snapshots(times: list[Time], customers: Profile, columns: list[Profile]) -> bool:
    if any(column.has_unit or column.says(words.DURATION) for column in columns):
        return False
    is_alone = len(times) == 1 and not times[0].roles
    if times[0].says(words.SNAPSHOT):
        return is_alone or customers.says(words.OUT)
    return is_alone and customers.says(words.OUT) and not times[0].says(words.OUTAGE)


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
