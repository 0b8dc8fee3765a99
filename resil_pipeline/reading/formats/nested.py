"""Finding the table in a document of nested records, whether it was JSON or XML."""

import re
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import islice
from typing import Any

from resil_pipeline.errors import listed, quoted
from resil_pipeline.reading import limits, words
from resil_pipeline.reading.poll_time import names_reply_time
from resil_pipeline.reading.sheet import OpenSetting, Row, Sheet, Unreadable, cell_text, is_time

Record = dict[str, Any]
Records = Callable[[], Iterable[Record]]
"""Flat records, as often as they are asked for."""

_DEPTH = 8
_SAMPLE = 200
_USUAL_LISTS = ("features", "data", "results", "records", "items", "rows", "value")
_HAS_MORE = re.compile(r"(?i)(^|\.)(exceededTransferLimit|has_?more|nextLink|next|next_?page\w*)$")


def sheet_of_document(document: Any, name: str = "", list_key: str | None = None) -> Sheet:
    """`name` is that of the document's root, if it has one. `list_key` is the setting `list`."""
    if document in ([], {}):
        return Sheet([], lambda: iter(()), has_keys=True, lists_nothing=not _is_error(name))
    if not isinstance(document, list | dict):
        raise _no_table()
    named = _under_key(document, list_key) if list_key else []
    if len(named) != 1 and (
        (members := _members(document)) is not None or isinstance(document, list)
    ):
        records = [flat(record) for record in members or document]
        return sheet_of_records(lambda: records, name, list_key)
    whole = flat(document)
    lists = {key: found for key, value in whole.items() if (found := _members(value))}
    facts = {key: cell_text(v) for key, v in whole.items() if not isinstance(v, list | dict)}
    own_times = any(is_time(text) and not names_reply_time(key) for key, text in facts.items())
    has_start = any(is_time(text) and words.says(key, words.START) for key, text in facts.items())
    is_an_outage = has_start and any(_counts_out(*fact) for fact in facts.items())
    # A lone outage may list its areas, names or crews, but one whose lists have starts is a storm.
    if is_an_outage and not any(_has_starts(found) for found in lists.values()):
        lists = {}
    if list_key and len(named) == 1:
        sheet = sheet_of_document(named[0] or [], list_key)
        sheet.lists_nothing &= not _has_failed(whole, name)
        return _with_facts(sheet, facts)
    if list_key and not any(_under_key(r, list_key) for own in lists.values() for r in own[:20]):
        raise Unreadable(
            f"has {'several lists' if named else 'no list'} under {quoted(list_key)}. Set list in "
            f"resil.toml to one of {listed(lists) or 'its keys'}, under [[sources]] if only this "
            "file differs."
        )
    chosen = _choose(lists, is_a_record=own_times)
    if chosen is None:
        sheet = sheet_of_records(lambda: [_unwrapped(document)], name)
        sheet.is_one_record = True
    else:
        records = [flat(record) for record in chosen[1]]
        sheet = sheet_of_records(lambda: records, chosen[0], list_key)
    sheet.lists_nothing = _lists_nothing(whole, name, sheet)
    return _with_facts(sheet, facts)


def _under_key(document: Any, wanted: str, prefix: str = "") -> list[Any]:
    """The values of the keys that are named so, alone or after those that they are within."""
    found = []
    for key, value in document.items() if isinstance(document, dict) else ():
        if _is_key(prefix + key, wanted):
            found.append(value)
        else:
            found += _under_key(value, wanted, f"{prefix}{key}.")
    return found


def _is_key(key: str, wanted: str) -> bool:
    return f".{key}".casefold().endswith(f".{wanted}".casefold())


def _with_facts(sheet: Sheet, facts: dict[str, str]) -> Sheet:
    sheet.facts = facts
    sheet.notes += [
        f"says {key.rpartition('.')[2]}: more records were left behind. Fetch the rest, in pages."
        for key, text in facts.items()
        if _HAS_MORE.search(key) and text.lower() not in ("", "false", "0") and not is_time(text)
    ]
    return sheet


def sheet_of_records(records: Records, name: str = "", list_key: str | None = None) -> Sheet:
    """Every key that occurs is a column. Where outages are listed within regions, days or polls,
    each is a row, which has the values of those too."""
    for _ in range(_DEPTH):
        sample = list(islice(records(), _SAMPLE))
        named = (key for record in sample for key in record if list_key and _is_key(key, list_key))
        inner = next(named, None) or _inner_list(sample)
        if inner is None:
            break
        records, name = partial(_unfolded, records, name or "parent", inner), inner
    keys: dict[str, None] = {}
    for record in records():
        keys.update(dict.fromkeys(record))
        if len(keys) > limits.COLUMNS:
            break

    def rows() -> Iterator[Row]:
        # A lone surrogate, which JSON can spell, is no text to DuckDB.
        yield [key.encode(errors="replace").decode() for key in keys]
        for record in records():
            yield [cell_text(record.get(key)) for key in keys]

    return Sheet(head=list(islice(rows(), _SAMPLE)), rows=rows, has_keys=True)


def flat(record: Any, prefix: str = "") -> Record:
    """Nested keys join with dots. A name that states its type goes under that, as ODIN's do."""
    if not isinstance(record, dict):
        raise _no_table()
    found: Record = {}
    for key, value in record.items():
        if isinstance(value, dict | list):
            for each in value if isinstance(value, list) else [value]:
                if isinstance(each, dict) and "name" in each and "nameType" in each:
                    found[f"{prefix}{key}.{each['nameType']}"] = each["name"]
        is_part = isinstance(value, dict) and value and not _is_keyed(value)
        if is_part and prefix.count(".") < _DEPTH:
            found |= flat(value, f"{prefix}{key}.")
        else:
            found[prefix + key] = value
    return found


def _is_records(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and all(isinstance(v, dict) for v in value)


def _is_keyed(value: Record) -> bool:
    """Whether the keys are ids, dates or places, each with a record or a list of them."""
    members = [each[0] if _is_records(each) else each for each in value.values() if each != []]
    if not members or not all(isinstance(each, dict) for each in members):
        return False
    if all(re.search(r"\d", key) for key in value):
        return True
    is_alike = len(members) > 1 and all(2 * len(m.keys() & members[0]) > len(m) for m in members)
    is_named = any(
        words.says(key, words.STAGE_OF_WORK, words.START, words.END, words.ESTIMATE, words.ACTUAL)
        for key in value
    )
    return is_alike and not is_named and (_has_times(members) or _has_counts(members))


def _members(value: Any) -> list[Record] | None:
    """The records of a list, or of an object whose keys are then one more of their fields."""
    if _is_records(value):
        return list(value)
    if not isinstance(value, dict) or not _is_keyed(value):
        return None
    is_listed = any(isinstance(each, list) for each in value.values())
    is_id = not is_listed and all(re.search(r"\d", key) for key in value)
    is_dated = all(is_time(key) and not key.isdigit() for key in value)
    field = "time" if is_dated else "id" if is_id else "group"
    return [
        {field: key} | record
        for key, each in value.items()
        for record in (each if isinstance(each, list) else [each])
        if isinstance(record, dict)
    ]


def _has_times(records: list[Record]) -> bool:
    return any(is_time(value) for record in records[:20] for value in record.values())


def _has_starts(records: list[Record]) -> bool:
    cells = (cell for record in records[:20] for cell in flat(record).items())
    return any(is_time(value) and words.says(key, words.START) for key, value in cells)


def _has_customers(records: list[Record]) -> bool:
    return any(words.says(key, words.CUSTOMERS) for record in records[:20] for key in record)


def _has_counts(records: list[Record]) -> bool:
    keys = {key for record in records[:20] for key in record}
    return _has_customers(records) or any(words.is_called(key, words.AFFECTED) for key in keys)


def _choose(
    lists: dict[str, list[Record]], *, is_a_record: bool
) -> tuple[str, list[Record]] | None:
    """The list that holds the outages. None if the document is itself one record."""
    lists = {key: found for key, found in lists.items() if key.rpartition(".")[2] != "fields"}
    samples = {key: [flat(record) for record in found[:20]] for key, found in lists.items()}
    likely = (
        [key for key in lists if _has_times(samples[key]) or _inner_list(samples[key])]
        or [key for key in lists if _has_customers(samples[key])]
        or ([] if is_a_record else list(lists))
    )
    if len(likely) > 1:
        lines = " or ".join(f"list = {quoted(key)}" for key in likely)
        raise OpenSetting(
            f"holds several lists of records. Choose one under [records] in resil.toml: {lines}.",
            "list",
            {key: f"records: {len(lists[key]):,}" for key in likely},
        )
    return (likely[0], lists[likely[0]]) if likely else None


def _inner_list(records: list[Record]) -> str | None:
    """The key under which these records list the outages, unless they are the outages."""
    inner: dict[str, list[Record]] = {}
    for record in records:
        for key, value in record.items():
            if key not in inner and (members := _members(value)):
                inner[key] = [flat(member) for member in members[:20]]
    likely = [
        key
        for key, members in inner.items()
        if _has_customers(members) or _has_times(members) or _lists_more(members)
    ] or [
        key for key, members in inner.items() if _has_counts(members) and not _has_counts(records)
    ]
    if not likely:
        return None
    times = {key for record in records for key, value in record.items() if is_time(value)}
    if all(map(names_reply_time, times)):
        return likely[0]
    named = [key for key in likely if _names_outages(key)]
    return named[0] if named and not _has_customers(records) else None


def _lists_more(records: list[Record]) -> bool:
    return any(
        _is_records(value) and _has_times(value) for record in records for value in record.values()
    )


def _unfolded(records: Records, name: str, inner: str) -> Iterator[Record]:
    for record in records():
        members = [flat(member) for member in _members(record.get(inner)) or []]
        taken = {"id", "name", "code", "group"}.union(*members)
        own = {
            f"{name.rpartition('.')[2]}.{key}" if key in taken else key: value
            for key, value in record.items()
            if key != inner
        }
        # A poll that lists no outage still tells that there was none.
        yield from (own | member for member in members or ([{}] if _has_times([own]) else []))


def _unwrapped(document: Any) -> Record:
    while len(document) == 1 and isinstance(inner := next(iter(document.values())), dict) and inner:
        document = inner
    return flat(document)


def _lists_nothing(whole: Record, name: str, sheet: Sheet) -> bool:
    """Whether there is an empty list where outages would be, and no sign of one or of a fault."""
    empty = [
        key
        for key, value in whole.items()
        if value in ([], {}) or (value in (None, "") and _names_outages(key))
    ]
    main = [k for k in empty if k.rpartition(".")[2].lower() in _USUAL_LISTS or _names_outages(k)]
    # Records with any figure in them are passed over only for a list that is plainly of outages.
    is_any_a_count = not (sheet.is_one_record or main)
    # Beside what is plainly the list of outages, a time is the reply's, whatever it is called.
    is_plain = sheet.is_one_record and any(whole[key] == [] for key in main)

    def is_of_an_outage(key: str) -> bool:
        is_of_reply = names_reply_time(key) or "next" in key.lower()
        return words.says(key, words.START) if is_plain else not is_of_reply

    has_outage = any(
        (is_time(cell) and is_of_an_outage(key)) or _counts_out(key, cell, is_any_a_count)
        for row in sheet.head[1:]
        for key, cell in zip(sheet.head[0], row, strict=True)
    )
    return bool(empty or _names_outages(name)) and not _has_failed(whole, name) and not has_outage


def _has_failed(whole: Record, name: str) -> bool:
    return _is_error(name) or any(
        (value and _is_error(key))
        or (isinstance(value, str) and _is_error(value) and key not in ("name", "title"))
        or (value is False and key.lower() in ("success", "ok"))
        for key, value in whole.items()
    )


def _names_outages(key: str) -> bool:
    return words.says(f"{key} {key.removesuffix('s')}", words.OUTAGE)


def _counts_out(key: str, cell: str, is_named: bool = False) -> bool:
    own = key.rpartition(".")[2]
    is_served = words.says(own, words.TOTAL) and not words.says(own, words.AFFECTED)
    is_named |= words.says(key, words.CUSTOMERS) or words.is_called(own, words.AFFECTED)
    is_count = bool(re.search(r"[1-9]", cell)) and cell != own and is_named
    return is_count and not is_served and not words.says(own, words.NOT_CUSTOMERS)


def _is_error(text: str) -> bool:
    return words.says(text[:80], words.ERROR)


def _no_table() -> Unreadable:
    return Unreadable("is no table: it is not a list of records. Export one record a row.")
