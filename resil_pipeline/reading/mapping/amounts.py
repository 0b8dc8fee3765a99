"""Which columns hold an outage's customers and load."""

import re

from resil_pipeline.home.section import Expression
from resil_pipeline.reading import words
from resil_pipeline.reading.cautions import counts_restored, may_count_customers
from resil_pipeline.reading.mapping.profile import Profile
from resil_pipeline.reading.mapping.proposal import Line, Proposal


def lines(field: str, columns: list[Profile]) -> list[Line]:
    return [Line(field, (column.header,)) for column in columns]


def sql_name(column: Profile) -> str:
    return '"' + column.header.replace('"', '""') + '"'


def find_customers(columns: list[Profile]) -> tuple[list[Profile], list[Profile]]:
    """The columns that plainly count customers out, and any others that say they might."""
    found = [
        column
        for column in columns
        if may_count_customers(column.header)
        and not (column.is_dated or column.is_clock)
        and (column.cells.empty or column.cells["amount"].notna().mean() > 0.3)
    ]
    whole = [c for c in found if c.says_only(words.CUSTOMERS, words.AFFECTED, words.STATISTIC)]
    if whole[1:] and any(column.says(words.STATISTIC) for column in whole):
        return [], [*whole, *(column for column in found if column not in whole)]
    plain = [column for column in found if column.says_only(words.CUSTOMERS, words.AFFECTED)]
    # "Total customers" beside "Customers out" is those served.
    plain = [column for column in plain if column.says(words.AFFECTED)] or plain
    plain = [column for column in plain if column.says(words.TOTAL)] or plain
    if totals := _totals_of(found, columns):
        return totals, found
    return plain, [column for column in found if column not in plain]


def _totals_of(parts: list[Profile], columns: list[Profile]) -> list[Profile]:
    """A column called Total that is the sum of the counts of customers before it."""
    for total in columns:
        if total.is_count and total.says(words.TOTAL) and total.says_only():
            sums = 0 * total.cells["amount"]
            before = [c for c in columns if c.index < total.index and c.is_count][::-1]
            for count, part in enumerate(before, 1):
                sums = sums.add(part.cells["amount"], fill_value=0)
                is_named = any(c in parts or c.says(words.CUSTOMER_CLASS) for c in before[:count])
                if count > 1 and is_named and sums.eq(total.cells["amount"]).mean() > 0.9:
                    return [total]
    return []


def propose_customers(columns: list[Profile], headings: list[str], proposal: Proposal) -> None:
    """`headings` are those above the columns, in a header of two rows."""
    plain, others = find_customers(columns)
    candidates = lines("customers", plain + others)
    empty = lines("customers", [column for column in columns if column.cells.empty])
    classes = [column for column in others if column.says(words.CUSTOMER_CLASS)]
    is_certain = len(plain) == 1
    if not plain and len(classes) > 1:
        candidates.insert(0, Line("customers", tuple(column.header for column in classes)))
        [heading, *more] = {headings[column.index] for column in classes}
        is_certain = bool(heading) and not more and headings.count(heading) == len(classes)
    if is_certain:
        proposal.suggestions += candidates[1:]
    elif not (candidates := [line for line in candidates if line not in empty]):
        candidates = _listed_counts(columns) + lines(
            "customers", _unexplained_counts(columns, proposal)
        )
    proposal.settle("customers", candidates, is_certain=is_certain)


def _listed_counts(columns: list[Profile]) -> list[Line]:
    """A record may list its areas, each with its customers. Such a cell is the list as text."""
    found = []
    for column in columns:
        listing = "".join(cell for cell in column.cells["cell"][:20] if cell.startswith("[{"))
        for key in dict.fromkeys(re.findall(r"'(\w+)': '?\d", listing)):
            if may_count_customers(key):
                counts = rf"regexp_extract_all({sql_name(column)}, '\W{key}\W+(\d+)', 1)"
                found.append(Line("customers", (Expression(sql=f"list_sum({counts}::bigint[])"),)))
    return found


def _unexplained_counts(columns: list[Profile], proposal: Proposal) -> list[Profile]:
    certain = [line for line in proposal.chosen if line != proposal.doubtful_id]
    mapped = {header for line in certain for header in line.headers}
    known = (words.OTHER_MEASURE, words.DURATION, words.REVISION, words.STEP, words.LOAD)
    named = (
        words.MEGAWATTS,
        words.KILOWATTS,
        words.CAUSE,
        words.STATUS,
        *words.DIMENSIONS.values(),
    )

    def is_explained(column: Profile) -> bool:
        # Of nested keys, those around the last say little of what it counts.
        own = column.header.rpartition(".")[2] or column.header
        if counts_restored(own):
            return False
        is_numbering = len(column.cells) > 4 and column.cells["amount"].is_monotonic_increasing
        return (
            words.says(own, *known, *named, words.NOT_CUSTOMERS) or column.has_unit or is_numbering
        )

    found = [c for c in columns if c.is_count and c.header not in mapped and not is_explained(c)]
    return sorted(found, key=lambda column: not column.says(words.CUSTOMERS, words.AFFECTED))


def propose_load(columns: list[Profile], proposal: Proposal) -> None:
    units = {"load_mw": words.MEGAWATTS, "load_kw": words.KILOWATTS}
    found = [(f, c) for c in columns for f, unit in units.items() if c.is_number and c.says(unit)]
    plain = [
        (field, column)
        for field, column in found
        if column.says_only(units[field], words.LOAD, words.AFFECTED)
    ]
    for field, column in found:
        is_certain = plain == [(field, column)]
        (proposal.chosen if is_certain else proposal.suggestions).extend(lines(field, [column]))
