"""What the user should hear of a sheet's header: columns that were missed, or taken amiss."""

import re
from collections.abc import Iterator

from resil_pipeline.errors import listed, quoted
from resil_pipeline.home.fields import COUNT_FIELDS
from resil_pipeline.reading import words
from resil_pipeline.reading.expressions import columns_of
from resil_pipeline.reading.header import WHERE, Header
from resil_pipeline.reading.sheet import Sheet, holds_time


def may_count_customers(header: str) -> bool:
    is_other = "%" in header or words.says(header, words.NOT_CUSTOMERS, words.MINUTES, words.HOURS)
    is_bare = words.is_called(header, words.AFFECTED) and not words.says(header, words.SMALL_START)
    return not is_other and (is_bare or words.says(header, words.CUSTOMERS))


def counts_restored(header: str) -> bool:
    """Where each row is a stage of restoration, these are its customers."""
    return words.says(header, words.END) and words.is_called(header, words.CUSTOMERS, words.END)


def unmapped_end(sheet: Sheet, header: Header) -> str | None:
    """A column that says when outages ended, or how long they lasted."""
    for name, cells in _unmapped(sheet, header):
        is_end = words.says(name, words.END) and holds_time(cells)
        is_filled_duration = words.says(name, words.DURATION) and any(cells)
        if (is_end or is_filled_duration) and not words.says(name, words.ESTIMATE):
            return name
    return None


def cautions(sheet: Sheet, header: Header) -> Iterator[str]:
    names = header.names()
    if not names.keys() & {*COUNT_FIELDS, "customers_out"} and (
        found := [
            name
            for name in _counts(sheet, header)
            if may_count_customers(name) or counts_restored(name)
        ]
    ):
        yield f"has no customers mapped, but {listed(found)} could be them. Set customers."
    if header.territories and (found := _missed_territories(sheet, header)):
        yield f"has numbers in {listed(found)} too. If they are territories, add to customers_out."
    computed = {each.setting: each for each in header.computed}
    if WHERE in computed and not computed[WHERE].columns and columns_of(computed[WHERE].text):
        yield f"has none of the keys that where names: {listed(columns_of(computed[WHERE].text))}."
    if "end" not in computed and any(words.says(n, words.ESTIMATE) for n in names.get("end", ())):
        yield f"has {quoted(names['end'][-1])} mapped as the end, but an estimate is no end."
    if sheet.merged_down & set(header.positions.get("customers", ())):
        yield (
            "has customers that are merged over several rows, and count in each. If those are one "
            'outage, map its id and set repeated_ids = "latest".'
        )


def may_be_territory(header: str) -> bool:
    measures = (words.OTHER_MEASURE, words.NOT_CUSTOMERS, words.MEGAWATTS, words.CUSTOMER_CLASS)
    is_measure = "%" in header or words.says(header, *measures, words.DURATION)
    is_all = words.is_called(header, words.ALL, words.PLACE)
    is_total = is_all or words.says(header, words.TOTAL, words.EVERYWHERE)
    return not is_total and (not is_measure or words.says(header, words.REGION, words.TOWN))


def _missed_territories(sheet: Sheet, header: Header) -> list[str]:
    """Without any that is the sum of those that are mapped."""
    sums = [
        str(
            sum(
                int(row[i])
                for i in header.positions["customers_out"]
                if re.fullmatch(r"\d{1,9}", row[i])
            )
        )
        for row in sheet.head[header.index + 1 :]
        if len(row) == len(header.cells)
    ]
    counts = _counts(sheet, header)
    return [
        name
        for name, cells in _unmapped(sheet, header)
        if name in counts and may_be_territory(name) and cells != sums
    ]


def _unmapped(sheet: Sheet, header: Header) -> Iterator[tuple[str, list[str]]]:
    body = sheet.head[header.index + 1 :]
    for i, name in header.unread.items():
        yield name, [row[i].strip() for row in body if i < len(row)]


def _counts(sheet: Sheet, header: Header) -> list[str]:
    return [
        name
        for name, cells in _unmapped(sheet, header)
        if any(cell.removesuffix(".0").isdigit() for cell in cells)
    ]
