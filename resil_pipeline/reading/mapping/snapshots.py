"""Whether a table has readings of customers out, and of which territories."""

import re
from itertools import islice

import duckdb
import pandas as pd

from resil_pipeline.engine.database import Database
from resil_pipeline.errors import listed
from resil_pipeline.reading import words
from resil_pipeline.reading.cautions import may_be_territory
from resil_pipeline.reading.headings import Headings
from resil_pipeline.reading.mapping.amounts import find_customers, lines
from resil_pipeline.reading.mapping.profile import Profile
from resil_pipeline.reading.mapping.proposal import Line, Proposal
from resil_pipeline.reading.mapping.times import Time
from resil_pipeline.reading.sheet import Sheet


def find_readings(times: list[Time], columns: list[Profile]) -> tuple[Time, list[Profile]] | None:
    """The time and the counts, if they are plainly snapshots."""
    if not times or any(map(_is_duration, columns)):
        return None
    time = time_of_readings(times)
    end = _interval_end(time, times)
    if any(not (t in (time, end) or t.says(words.POLL) or t.is_doubtful) for t in times):
        return None
    counts = _counts(time, columns)
    if end and not end.says(words.POLL):
        are_readings = all(c.says(words.OUT) or (c.cells["amount"] == 0).any() for c in counts)
    else:
        are_readings = _are_readings(time, counts)
    return (time, counts) if counts and are_readings else None


def time_of_readings(times: list[Time]) -> Time:
    beginnings = [time for time in times if "end" not in time.roles] or times
    return next((time for time in beginnings if time.says(words.POLL)), beginnings[0])


def may_be_readings(time: Time, columns: list[Profile]) -> list[list[Profile]]:
    """Each choice of columns that could count the customers out."""
    counts = [c for c in columns if c.is_count and not c.says(words.ID, words.NOT_DURATION)]
    counts = [c for c in counts if c.says(words.OUTAGE) or not c.says(words.OTHER_MEASURE)]
    counts.sort(key=lambda column: not column.says(words.CUSTOMERS, words.OUTAGE, words.AFFECTED))
    places = [c for c in columns if c.is_count and may_be_territory(c.header)]
    is_wide = len(places) > 1 and time.moments.dropna().is_unique
    return [[column] for column in counts[:4]] + [places] * is_wide


def _lengths_min(time: Time, end: Time) -> "pd.Series[float]":
    return pd.Series((end.moments - time.moments).dropna().dt.total_seconds() / 60)


def _interval_end(time: Time, times: list[Time]) -> Time | None:
    """A time that is always one step after that of the reading."""
    steps = time.moments.drop_duplicates().sort_values().diff().dropna().dt.total_seconds() / 60
    for end in times:
        if "end" in end.roles and end is not time and not end.is_empty:
            lengths = _lengths_min(time, end)
            is_fixed = len(lengths) and lengths.min() > 0 and lengths.min() > 0.9 * lengths.max()
            follows_on = len(steps) > 2 and (steps - lengths.max()).abs().le(1).mean() > 0.6
            if is_fixed and (follows_on or end.says(words.POLL)):
                return end
    return None


def propose_snapshots(
    sheet: Sheet,
    headings: Headings,
    readings: tuple[Time, list[Profile]],
    times: list[Time],
    columns: list[Profile],
    database: Database,
) -> Proposal:
    time, counts = readings
    proposal = Proposal([time.line("time"), Line("customers_out", tuple(c.header for c in counts))])
    places = _places(time, columns, counts) if len(counts) == 1 else []
    chosen = _telling_apart(sheet, headings, places, database) if places else []
    if chosen:
        proposal.chosen.append(Line("territory", tuple(column.header for column in chosen)))
        proposal.suggestions += lines("territory", [c for c in places if [c] != chosen])
    if not all(column.says(words.CUSTOMERS, words.PLACE, words.BARE_COUNT) for column in counts):
        names = listed((column.header for column in counts), 3)
        proposal.remarks.append(f"is taken for readings of customers out, in {names}.")
    if len(counts) > 1 and (
        others := [
            c.header for c in columns if c.is_count and c not in counts and not c.says(words.TOTAL)
        ]
    ):
        proposal.remarks.append(f"has numbers in {listed(others)} too, taken for no territories.")
    _propose_step(time, counts, chosen, proposal)
    if end := _interval_end(time, times):
        # An interval may be written to end a second or a minute before the next.
        length = float(_lengths_min(time, end).max())
        is_step = proposal.step_min and 0 <= proposal.step_min - length <= 1
        proposal.step_min, proposal.is_step_needed = proposal.step_min if is_step else length, True
    return proposal


def _is_duration(column: Profile) -> bool:
    """Among columns named for places, "Ore City" is none."""
    units = (words.SECONDS, words.MINUTES, words.HOURS, words.TIME, words.END, words.OUT)
    is_unit = column.has_unit and not column.is_clock and column.says_only(*units)
    return is_unit or (column.says(words.DURATION) and not column.says(words.NOT_DURATION))


def _counts(time: Time, columns: list[Profile]) -> list[Profile]:
    """The column of customers out, or one for each territory."""
    plain, others = find_customers(columns)
    numbers = [column for column in columns if column.is_count]
    territories = _territories([column for column in columns if column not in plain], plain)
    if len(territories) > 1 and time.moments.dropna().is_unique:
        return territories
    bare = [c for c in numbers if c.says(words.BARE_COUNT) and c.says_only(words.BARE_COUNT)]
    found = plain or (bare if time.says(words.POLL) and not others else [])
    return found if len(found) == 1 else []


def _territories(columns: list[Profile], customers: list[Profile]) -> list[Profile]:
    """Counts that are named for places, and add up to any column that plainly has customers."""
    found = [
        column
        for column in columns
        if (column.is_count or column.cells.empty)
        and may_be_territory(column.header)
        and not (column.says_only(words.ID, words.PLACE) and not re.search(r"\d", column.header))
    ]
    if len(found) < 2:
        return []
    amounts = pd.concat([column.cells["amount"] for column in found], axis=1)
    sums = amounts.sum(axis=1)
    if ((amounts > 0).sum(axis=1) > 2).any():
        found = [c for c in found if not (2 * c.cells["amount"]).eq(sums).all()]
        sums = pd.concat([column.cells["amount"] for column in found], axis=1).sum(axis=1)
    is_alike = len({column.says(words.CUSTOMERS) for column in found}) == 1
    adds_up = all(whole.cells["amount"].eq(sums).mean() > 0.8 for whole in customers)
    return found if is_alike and adds_up else []


def _are_readings(time: Time, counts: list[Profile]) -> bool:
    """The headers say so, or the times are evenly spaced."""
    if time.says(words.POLL):
        return True
    has_zeros = any((column.cells["amount"] == 0).any() for column in counts)
    if time.roles or time.says(words.OUTAGE):
        return has_zeros and time.is_even and all(column.says(words.OUT) for column in counts)
    if all(column.says(words.OUT) for column in counts):
        return True
    if len(counts) > 1:
        return (
            has_zeros or time.is_even or all(c.says(words.PLACE, words.CUSTOMERS) for c in counts)
        )
    # Customers affected on each day are a day's sum, and no reading.
    return time.is_even and not (len(time.columns) == 1 and time.columns[0].is_date_alone)


def _places(time: Time, columns: list[Profile], counts: list[Profile]) -> list[Profile]:
    others = [c for c in columns if c not in counts and not (c.is_dated or c.cells.empty)]
    named = [
        column
        for column in others
        if column.says(words.PLACE, words.UTILITY) and not column.says(words.CUSTOMERS)
    ]
    moments = time.moments.dropna()
    if named or moments.is_unique:
        return named
    # Whatever its header, a name that tells the readings of one time apart is their place.
    return [
        column
        for column in others
        if column.is_text
        and not column.holds(words.CUSTOMER_CLASS)
        and column.distinct_count < len(moments)
        and not pd.concat([moments, column.cells["cell"]], axis=1).duplicated().any()
    ][:1]


def _telling_apart(
    sheet: Sheet, headings: Headings, places: list[Profile], database: Database
) -> list[Profile]:
    """The fewest names that tell the most places apart. County names repeat among states."""
    seen = _combinations(sheet, headings, places, database) if places[1:] else set()

    def count(choice: list[Profile]) -> int:
        return len({tuple(row[places.index(place)] for place in choice) for row in seen})

    states = [place for place in places if place.says(words.STATE) and place.is_text]
    parts = [place for place in places if place.is_text and place not in states]
    choices = [
        [state, part] for state in states[:1] for part in parts if not part.says(words.UTILITY)
    ]
    choices += [[place] for place in sorted(places, key=lambda place: not place.is_text)]
    return max(choices, key=count)


def _combinations(
    sheet: Sheet, headings: Headings, places: list[Profile], database: Database
) -> set[tuple[str, ...]]:
    if direct := sheet.direct(headings.index, len(headings.names)):
        cells = ", ".join(f"c{place.index}" for place in places)
        try:
            return set(
                database.connection.execute(
                    f"select distinct {cells} from ({direct[0]})"
                ).fetchall()
            )
        except duckdb.Error:
            pass
    rows = islice(sheet.rows(), headings.index + 1, None)
    return {tuple(row[p.index] for p in places) for row in rows if len(row) > places[-1].index}


def _propose_step(
    time: Time, counts: list[Profile], places: list[Profile], proposal: Proposal
) -> None:
    readings = pd.DataFrame({"moment": time.moments, "place": ""})
    for place in places:
        readings["place"] += place.cells["cell"]
    moments = readings.drop_duplicates().sort_values("moment").groupby("place")["moment"]
    steps = moments.diff().dropna().dt.total_seconds() / 60
    if len(steps):
        step = float(steps.mode().iloc[0])
        if step and (steps % step == 0).mean() > 0.95:
            proposal.step_min = step
            has_zeros = any((column.cells["amount"] == 0).any() for column in counts)
            proposal.is_step_needed = not has_zeros and (steps > step).sum() > 2 + len(steps) / 50
