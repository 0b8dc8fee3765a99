"""What only snapshots have: their territories, in columns or in rows, and their step."""

import math
import re
from contextlib import suppress
from dataclasses import replace
from itertools import islice

import duckdb
import pandas as pd

from resil_pipeline.reading import words
from resil_pipeline.reading.cautions import may_be_territory
from resil_pipeline.reading.mapping.evidence import candidates, is_plain_count
from resil_pipeline.reading.mapping.profile import Profile
from resil_pipeline.reading.mapping.proposal import Step
from resil_pipeline.reading.mapping.sample import Sample
from resil_pipeline.reading.mapping.scoring import Candidate, Line, ranked


def score_counts(time: Profile, sample: Sample) -> list[Candidate]:
    """The column of customers out, or one for each territory."""
    by_place = replace(sample, names=find_places(time, sample.columns), seen_at=time)
    wide = tuple(c.header for c in _territories(sample)) if time.moments.is_unique else ()
    found = candidates("customers_out", sample.columns, by_place)
    return ranked([*found, Candidate(Line("customers_out", wide), 20 * (len(wide) > 1))])


def _territories(sample: Sample) -> list[Profile]:
    """Counts that are named for places, and add up to any column that plainly has customers."""
    customers = sample.having(is_plain_count)
    found = [
        column
        for column in sample.columns
        if (column.is_count or column.is_empty)
        and column not in customers
        and may_be_territory(column.header)
        and not (column.says_only(words.ID, words.PLACE) and not re.search(r"\d", column.header))
    ]
    amounts = pd.DataFrame({column.index: column.amounts for column in found})
    if ((amounts > 0).sum(axis=1) > 2).any():
        twice = amounts.sum(axis=1)
        found = [column for column in found if not (2 * column.amounts).eq(twice).all()]
    sums = amounts[[column.index for column in found]].sum(axis=1)
    is_alike = len({column.says(words.CUSTOMERS) for column in found}) == 1
    adds_up = all(whole.amounts.eq(sums).mean() > 0.8 for whole in customers)
    return found if is_alike and adds_up else []


def find_places(time: Profile, columns: list[Profile]) -> list[Profile]:
    """Those that say so, and whatever its header, a name that it takes to tell rows apart."""
    filled = [column for column in columns if not (column.is_dated or column.is_empty)]
    named = [c for c in filled if _says_place(c) and not c.says(words.CUSTOMERS, words.AFFECTED)]
    texts = (c for c in filled if c.is_text and not c.holds(words.CUSTOMER_CLASS))
    choices = [named, *([*named, text] for text in texts)]
    return next((places for places in choices if tell_apart(time, places)), named)


def _says_place(column: Profile) -> bool:
    return column.says(words.PLACE, words.UTILITY)


def tell_apart(time: Profile, places: list[Profile]) -> bool:
    keys = [time.cells["file"], time.moments, *(place.texts for place in places)]
    return not pd.concat(keys, axis=1).duplicated().any()


def score_places(time: Profile, columns: list[Profile], sample: Sample) -> list[Candidate]:
    """The fewest names that tell the most places apart. County names repeat among states, and
    the rows of several utilities add up within a county. A name that says neither may be either."""
    places = find_places(time, columns)
    seen = _combinations(sample, places) if places[1:] else set()
    lands = [place for place in places if place.is_text and not place.says(words.UTILITY)]
    states = [land for land in lands if land.says(words.STATE)]
    parts = [land for land in lands if land not in states]
    unsure = [(a, b) for a in parts for b in parts if _says_place(b) and not _says_place(a)]
    choices: list[tuple[Profile, ...]] = [(state, part) for state in states[:1] for part in parts]
    choices += [(p,) for p in sorted(places, key=lambda p: (p.says(words.UTILITY), not p.is_text))]
    counts = {
        choice: len({tuple(row[places.index(place)] for place in choice) for row in seen})
        for choice in (*choices, *unsure)
    }
    of_land = [count for c, count in counts.items() if count > 1 and not c[0].says(words.UTILITY)]
    most = max(of_land or counts.values(), default=0)
    return [
        Candidate(
            Line("territory", tuple(place.header for place in choice)),
            6 if count != most else 9 if choice in unsure else 10,
            meaning=count,
        )
        for choice, count in counts.items()
    ]


def _combinations(sample: Sample, places: list[Profile]) -> set[tuple[str, ...]]:
    """In the whole of the first file, which may be sorted by place."""
    sheet, headings, _ = sample.table
    if direct := sheet.direct(headings.index, len(headings.names)):
        query = f"select distinct {', '.join(f'c{p.index}' for p in places)} from ({direct[0]})"
        with suppress(duckdb.Error):
            return set(sample.database.connection.execute(query).fetchall())
    rows, last = islice(sheet.rows(), headings.index + 1, None), max(p.index for p in places)
    return {tuple(row[place.index] for place in places) for row in rows if len(row) > last}


def interval_min(time: Profile, sample: Sample) -> float | None:
    """The length of a reading's interval, if another time is always that much later."""
    for end in (end for end in sample.times if end.role == "end"):
        lengths, steps = end.minutes_after(time), time.steps_min
        is_fixed = len(lengths) and lengths.min() > 0 and lengths.min() > 0.9 * lengths.max()
        follows_on = len(steps) > 2 and (steps - lengths.max()).abs().le(1).mean() > 0.6
        if is_fixed and (follows_on or end.says(words.POLL)):
            # An interval may be written to end a second or a minute before the next.
            is_step = len(steps) and 0 <= steps.mode()[0] - lengths.max() <= 1
            return float(steps.mode()[0] if is_step else lengths.max())
    return None


def find_step(sample: Sample) -> Step:
    """It must be set if the feed states its intervals, or leaves out its zeros."""
    time, steps = sample.seen_at, sample.seen_at.steps_min
    if (length := interval_min(time, sample)) or steps.empty:
        return Step(length, is_needed=bool(length))
    times = sample.followed(time.moments)
    own = (times.diff().dt.total_seconds() / 60).dropna()
    # One snapshot's rows may be stamped over some seconds. Territories read in turn take longer.
    is_pause = ~(steps <= own.quantile(0.25) * 2 / 3)
    lags = steps.mask(is_pause, 0).groupby(is_pause.cumsum()).cumsum()
    is_staggered = (lags > own.quantile(0.25) / 3).mean() > 0.1 or not is_pause.any()
    steps = steps if is_staggered else (steps + lags.shift(fill_value=0))[is_pause]
    has_gaps = (times.size() <= len(steps)).mean() > 0.2
    steps = own if is_staggered else steps
    usual = longest = float(steps.mode()[0])
    if (steps % usual == 0).mean() <= 0.95:
        # Snapshots come a little early or late, and a reading must last until the next.
        ordinary = steps[steps < 1.5 * steps.median()]
        usual, longest = max(round(ordinary.mean()), 1), math.ceil(ordinary.max())
    has_gaps |= sample.is_ever_empty or (own > longest).sum() > 2 + len(steps) / 50
    is_needed = bool(has_gaps) and not has_zeros(sample)
    lists_all = not (is_staggered or own.empty)
    return Step(usual if lists_all else longest, is_needed, lists_all)


def has_zeros(sample: Sample, share: float = 0) -> bool:
    return any((column.amounts == 0).mean() > share for column in sample.counts)
