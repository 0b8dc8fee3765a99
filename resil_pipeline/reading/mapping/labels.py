"""Which columns name an outage, its place, its cause and its state."""

import pandas as pd

from resil_pipeline.errors import quoted
from resil_pipeline.reading import words
from resil_pipeline.reading.mapping.amounts import lines
from resil_pipeline.reading.mapping.profile import Profile
from resil_pipeline.reading.mapping.proposal import Line, Proposal


def find_id(columns: list[Profile]) -> Profile | None:
    """Of several, one that names the outage and tells the most apart."""

    def is_id(column: Profile) -> bool:
        name = column.header.rpartition(".")[2] if column.header.count(".") == 1 else column.header
        if column.cells.empty or column.is_dated or _counts_rows(column):
            return False
        if not words.says_only(name, words.ID) or not words.says_only(column.header, words.ID):
            return False
        is_named = column.says(words.OUTAGE) and not column.says(words.COUNTED)
        has_digits = column.cells["cell"].str.contains(r"\d").mean() > 0.9
        is_plain = column.says(words.ID) and (is_named or not column.says(words.NUMBER))
        return is_plain or bool(is_named and has_digits)

    return max(
        filter(is_id, columns),
        key=lambda column: (column.says(words.OUTAGE), column.distinct_count),
        default=None,
    )


def _counts_rows(column: Profile) -> bool:
    """Row numbers begin again in each export or poll, and would join unrelated outages."""
    amounts = column.cells["amount"]
    first = amounts.iloc[0]
    return first in (0, 1) and bool(((amounts.diff() == 1) | (amounts == first)).all())


def _has_codes(column: Profile) -> bool:
    """Whatever its header, it has codes of one length."""
    cells = column.cells["cell"]
    known = (words.CUSTOMERS, words.OTHER_MEASURE, words.DURATION, words.PLACE, words.CAUSE)
    if cells.empty or column.is_dated or column.is_clock or column.is_range or column.has_unit:
        return False
    lengths = cells.str.len()
    return (
        not column.says(*known, words.LOAD, *words.DIMENSIONS.values())
        and bool(cells.str.fullmatch(r"[\w/-]*\d[\w/-]*").all())
        and 3 <= lengths.min() >= lengths.max() - 1
    )


def propose_id(columns: list[Profile], proposal: Proposal) -> None:
    named = find_id(columns)
    if proposal.has("polled"):
        coded = [c for c in columns if _has_codes(c) and not c.says(words.AFFECTED)]
        coded.sort(key=lambda column: not column.says(words.ID))
        proposal.settle("id", lines("id", [named] if named else coded), is_certain=bool(named))
        return
    revisions = [
        column
        for column in columns
        if column.says(words.REVISION)
        and column.says_only(words.REVISION, words.ID)
        and not column.is_dated
    ]
    proposal.has_revisions = bool(revisions) and revisions[0].distinct_count > 1
    proposal.has_steps = any(column.says(words.STEP) for column in columns)
    repeating = [c for c in columns if len(c.cells) / 3 < c.distinct_count < len(c.cells)]
    found = named or next((c for c in repeating if _has_codes(c) and c not in revisions), None)
    if found is None:
        return
    proposal.chosen += lines("id", [found])
    if not named or found.distinct_count <= len(found.cells) / 2:
        proposal.doubtful_id = proposal.chosen[-1]
    updates = [
        c
        for c in columns
        if named and c.is_dated and c.says(words.UPDATED, words.POLL, words.REVISION)
    ]
    proposal.chosen += lines("updated", (revisions + updates)[:1])


def propose_labels(columns: list[Profile], proposal: Proposal) -> None:
    texts = [column for column in columns if column.is_text]
    numbers = [column for column in columns if column.is_number]
    utilities = [column for column in texts if column.says(words.UTILITY)]
    plain = [column for column in utilities if column.says_only(words.UTILITY, words.NAME)]
    causes = [column for column in texts if column.says(words.CAUSE) and not _is_message(column)]
    north = [column for column in numbers if column.says(words.LATITUDE)]
    east = [column for column in numbers if column.says(words.LONGITUDE)]
    has_place = len(north) == len(east) == 1
    statuses = _statuses(columns)
    for field, found, chosen in [
        ("territory", utilities, _one_name(plain)),
        ("cause", causes, causes[0] if len(causes) == 1 else None),
        ("status", statuses, statuses[0] if statuses else None),
        ("latitude", north, north[0] if has_place else None),
        ("longitude", east, east[0] if has_place else None),
    ]:
        proposal.chosen += lines(field, [chosen] if chosen else [])
        proposal.suggestions += lines(field, [column for column in found if column is not chosen])
    if statuses and statuses[0].says(words.CANCELLED):
        answers = statuses[0].cells["cell"].unique()
        proposal.cancelled_statuses = [a for a in answers if words.YES.fullmatch(_plain(a))]
    for column in texts:
        if column not in statuses[:1] and (cells := _cancelling(column)):
            proposal.remarks.append(
                f"has {quoted(cells[0])} in {quoted(column.header)}, which is not read as the "
                "status. If such rows are no outages, leave them out with where in resil.toml."
            )
    if not utilities:
        # Whether events should form by region is a choice of method, and so the user's.
        places = [c for c in texts if c.says(words.REGION, words.STATE) and c not in statuses]
        proposal.suggestions += lines("territory", places)
    proposal.dimensions = _dimensions(columns)


def _plain(cell: str) -> str:
    return words.words_of(cell) or cell


def _one_name(columns: list[Profile]) -> Profile | None:
    """Several columns may name the same things, at length and in short."""
    if not columns:
        return None
    names = pd.concat([column.cells["cell"] for column in columns], axis=1).drop_duplicates()
    if any(column.distinct_count < len(names.dropna()) for column in columns):
        return None
    return min(columns, key=lambda c: (c.says(words.ID), c.cells["cell"].str.len().mean()))


def _is_message(column: Profile) -> bool:
    """A notice to the public is no cause. Two signs make one: its header, length and sameness."""
    length = column.cells["cell"].str.count(" ").median() + 1
    is_constant = column.distinct_count == 1 and len(column.cells) > 3
    is_called_so = column.says(words.MESSAGE)
    return is_constant + is_called_so + bool(length > 6) > 1


def _cancelling(column: Profile) -> list[str]:
    """Its cells that say that an outage never happened, unless they are remarks or about a crew."""
    is_about_crew = column.says(words.CLERICAL) and not column.says(words.STATUS)
    if is_about_crew or column.says(words.MESSAGE, words.CREW):
        return []
    cells = column.cells["cell"][column.cells["is_cancelled"]]
    return [cell for cell in cells.unique() if len(cell.split()) <= 4]


def _statuses(columns: list[Profile]) -> list[Profile]:
    """A plain header outranks what a few cells hold."""

    def is_plain(column: Profile) -> bool:
        if column.says(words.CANCELLED) and column.says_only(words.CANCELLED):
            return not column.is_dated
        is_named = column.says(words.STATUS) or (
            column.says(words.STATE) and column.holds(words.STAGE_OF_WORK)
        )
        return (
            column.is_text and is_named and column.says_only(words.STATUS, words.STATE, words.NAME)
        )

    found = [c for c in columns if is_plain(c) or (c.is_text and _cancelling(c))]
    return sorted(
        found, key=lambda c: (not is_plain(c), not c.says(words.CANCELLED), not _cancelling(c))
    )


def propose_end_type(columns: list[Profile], proposal: Proposal) -> None:
    """A column that tells, row by row, whether the end is an estimate."""
    for column in columns:
        if column.cells.empty or column.distinct_count > 8 or column.says(words.CUSTOMERS):
            continue
        answers = [_plain(cell) for cell in column.cells["cell"].unique()]
        is_asked = column.says(words.ESTIMATE, words.ACTUAL) and all(
            words.YES.fullmatch(answer) or words.NO.fullmatch(answer) for answer in answers
        )
        kinds = [a for a in answers if words.says_only(a, words.ESTIMATE, words.END, words.TIME)]
        is_about_end = column.says(words.END, words.TIME, words.STATUS, words.ESTIMATE)
        is_kind = any(words.says(kind, words.ACTUAL) for kind in kinds) or (
            is_about_end
            and (set(answers) == {"a", "e"} or any(words.says(k, words.ESTIMATE) for k in kinds))
        )
        is_of_other = column.says(words.START, words.CAUSE, words.LOAD, words.NUMBER)
        if (is_asked or is_kind or _tells_what_is_ongoing(column)) and not is_of_other:
            proposal.chosen.append(Line("end_type", (column.header,)))
            return


def _tells_what_is_ongoing(column: Profile) -> bool:
    """Whatever end an outage has that is not over can only be an estimate."""
    if not column.says(words.STATUS, words.STATE) or column.says(words.CREW):
        return False
    is_ongoing = column.cells["cell"].map(lambda cell: words.says(cell, words.ONGOING))
    return column.holds(words.OVER) and bool(0 < is_ongoing.mean() <= 0.5)


def _dimensions(columns: list[Profile]) -> dict[str, str]:
    found = {}
    for name, said in words.DIMENSIONS.items():
        fitting = [
            column
            for column in columns
            if column.says(said)
            and column.says_only(said, words.NAME, words.DIMENSION_FILLER)
            and not (column.cells.empty or column.is_dated)
        ]
        if fitting:
            found[name] = max(fitting, key=lambda column: column.is_text).header
    return found
