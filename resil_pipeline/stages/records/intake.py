"""Filling the first tables from the home's files. A file with a fault costs that file."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import astuple
from datetime import datetime
from typing import Any

from resil_pipeline.engine.loading import Loading
from resil_pipeline.engine.tables import Loader
from resil_pipeline.errors import Refusal
from resil_pipeline.home.settings import Config
from resil_pipeline.reading.described import store_input_files
from resil_pipeline.reading.sheet import Unreadable
from resil_pipeline.reading.spelling import shown_orders
from resil_pipeline.stages.records import ranking, survey
from resil_pipeline.stages.records.batch import Batch, Described
from resil_pipeline.stages.records.choice import Candidate, Choice
from resil_pipeline.stages.records.replaced import load_recent_versions

_ROW_TABLES = ("raw_outages", "parsed_rows")


def read_files(loading: Loading) -> None:
    archive, database = loading.archive, loading.database
    choice = Choice(archive, loading.config)
    stored: dict[str, Described] = defaultdict(list)
    earlier = {row["source_file"]: row for row in loading.earlier_rows("input_files")}
    for row in earlier.values():
        stored[row["reading_key"]].append(dict(row))
    chosen, read = _read_until_settled(loading, choice, dict(stored))
    if not chosen and archive.names_in_force is None:
        _refuse_empty_home(choice, loading)
    sheets = [(each, row) for each in chosen for row in read.get(each.key) or stored[each.key]]
    # Until the files are ranked, it only matters which territories and kinds of file there are.
    kinds = {(row["territories"], row["is_polls"]): row for _, row in sheets}
    store_input_files(list(kinds.values()), database)
    turned_away = {s.file_name: s for s in choice.skipped if archive.is_only_offered(s.file_name)}
    for skipped in choice.skipped:
        if skipped.file_name not in turned_away:
            database.connection.execute(
                "insert into skipped_files values (?, ?, ?, ?)", astuple(skipped)
            )
    survey.refuse_unknown_territories(loading.config, database)
    loading.turned_away += [f"{s.file_name} {s.cause}" for s in turned_away.values()]
    if turned_away and not read and len(turned_away) == archive.incoming_count:
        raise Refusal(" ".join(loading.turned_away))
    kept = {row["source_file"] for each, row in sheets if each.key not in read}
    lost = [row for name, row in earlier.items() if name not in kept]
    changed = _find_changed_places(loading, [row for rows in read.values() for row in rows], lost)
    loading.keep(sorted(kept))
    _rank(sheets, choice, loading)
    rows = [row for _, row in sheets]
    _store_sheets(rows, earlier, loading)
    if _standings(rows, kept) == _standings(earlier.values(), kept):
        loading.changed_places = changed
    noted = [
        each
        for each in chosen
        if each.key in read or not (loading.has_same_settings and each.version.note.is_accepted)
    ]
    for each in noted:
        _note_acceptance(each, read.get(each.key) or stored[each.key], loading.config)
    replacing = [
        [version for version in own if version.note.is_accepted and not version.note.is_withdrawn]
        for name, own in archive.files.items()
        if own[1:] and not choice.accumulates(name)
    ]
    load_recent_versions(replacing, database)
    measured = [version for own in replacing for version in own if version.note.open_outages]
    archive.settle(
        [*(each.version for each in noted), *measured], choice.in_force, set(turned_away)
    )


def _store_sheets(rows: Described, earlier: dict[str, dict[str, Any]], loading: Loading) -> None:
    """Most of a long feed's rows are as they were, and those need not pass through Python."""
    same = {row["source_file"] for row in rows if row == earlier.get(row["source_file"])}
    store_input_files([row for row in rows if row["source_file"] not in same], loading.database)
    if same:
        loading.database.connection.execute(
            "insert into input_files from earlier_input_files "
            "where source_file not in (select unnest(?::varchar[]))",
            [list(earlier.keys() - same)],
        )


def _find_changed_places(loading: Loading, new: Described, lost: Described) -> str | None:
    if not loading.may_keep:
        return None
    database = loading.database
    empty = [row for row in (*new, *lost) if row["is_snapshots"] and not row["row_count"]]
    query = database.query(
        "records/intake/changed_files",
        lost_files=[row["source_file"] for row in lost],
        first_empty_snapshot=min(
            (str(r["polled_at"]) for r in empty if r["polled_at"]), default=None
        ),
        are_ids_linked=any(row["is_polls"] for row in lost)
        or loading.config.records.repeated_ids in ("latest", "continued")
        or database.value("select bool_or(is_polls) from input_files"),
    )
    database.connection.execute(f"create or replace table changed_files as {query}")
    return "from changed_files" if database.value("select count(*) from changed_files") else None


def _standings(sheets: Iterable[dict[str, Any]], names: set[str]) -> list[tuple[object, ...]]:
    """What the rules take from these files besides their rows, in order of rank."""
    ranked = sorted(sheets, key=lambda row: (row["file_rank"], row["source_file"]))
    facts = ("source_file", "file_version", "arrived_at", "is_correcting", "feed")
    return [tuple(row[fact] for fact in facts) for row in ranked if row["source_file"] in names]


def _read_until_settled(
    loading: Loading, choice: Choice, stored: dict[str, Described]
) -> tuple[list[Candidate], dict[str, Described]]:
    """A fault changes what is chosen: another way to read the version, or the one before it."""
    read: dict[str, Described] = {}
    is_untidy = False
    while True:
        chosen = choice.candidates()
        is_untidy |= bool(read.keys() - {each.key for each in chosen})
        read = {each.key: read[each.key] for each in chosen if each.key in read}
        if is_untidy:
            _drop_other_rows(read, loading)
        at_hand = {
            each.key: stored[each.key]
            for each in chosen
            if each.key in stored and each.version.note.extent and not each.replaces
        } | read
        orders = shown_orders(row for rows in at_hand.values() for row in rows)
        unread = [
            each
            for each in chosen
            if each.key not in read
            and (each.key not in at_hand or _has_lost_its_date_order(at_hand[each.key], orders))
        ]
        if unread:
            batch = Batch(unread, choice, loading.database, orders)
            read |= batch.read(loading.scratch / "reading")
        is_untidy = any(each.key not in read for each in unread)
        if not unread and not _object_to_clash(chosen, stored | read, choice):
            return chosen, read


def _has_lost_its_date_order(sheets: Described, orders: dict[str, set[bool]]) -> bool:
    """Whether it took its order of day and month from files that no longer show that one."""
    return any(
        row["is_order_borrowed"] and orders.get(row["headers_key"]) != {row["day_first"]}
        for row in sheets
    )


def _drop_other_rows(read: dict[str, Described], loading: Loading) -> None:
    kept = [row["source_file"] for rows in read.values() for row in rows]
    for table in _ROW_TABLES:
        loading.database.connection.execute(
            f"delete from {table} where source_file not in (select unnest(?::varchar[]))", [kept]
        )


def _object_to_clash(
    chosen: list[Candidate], described: dict[str, Described], choice: Choice
) -> bool:
    """Of two files that do not go together, the newcomer is held. Else the user must choose."""
    by_key = {
        each.key: each for each in sorted(chosen, key=lambda e: not e.version.note.is_accepted)
    }
    alike: dict[object, dict[str, Any]] = {}
    for row in (row for key in by_key for row in described[key]):
        alike.setdefault((row["territories"], row["time_kinds"], row["is_snapshots"]), row)
    for sheet, other, cause in survey.clashes(list(alike.values())):
        newcomer, rival = by_key[sheet["reading_key"]], by_key[other["reading_key"]]
        is_blamed = rival is newcomer or rival.version.note.is_accepted
        if newcomer.version.note.is_accepted or not is_blamed:
            raise Refusal(f"{sheet['source_file']} {cause}")
        choice.object_to(newcomer, Unreadable(cause))
        return True
    return False


def _refuse_empty_home(choice: Choice, loading: Loading) -> None:
    """With nothing to publish beside it, a file's fault is that of the whole refresh."""
    archive = loading.archive
    for skipped in choice.skipped:
        place = "" if archive.is_only_offered(skipped.file_name) else "inbox/"
        raise Refusal(f"{place}{skipped.file_name} {skipped.cause}")
    if not archive.files and not archive.home.published_file.exists():
        raise Refusal(
            f"There are no files in {archive.home.inbox}. Put outage records there, or name them: "
            "`resil run FILE`."
        )


def _rank(sheets: list[tuple[Candidate, dict[str, Any]]], choice: Choice, loading: Loading) -> None:
    # What is plausible in a file that was kept can change with the settings, or with its arrival.
    unsure = [
        row
        for each, row in sheets
        if row["arrived_at"] != each.version.note.arrived_at or not loading.has_same_settings
    ]
    for each, row in sheets:
        lost = choice.passed_over_before(each.version) if each.version.is_newest else []
        row |= ranking.standing(each.version, loading.config)
        row["is_trusted"] = row["arrived_at"] <= (choice.archive.trusted_until or datetime.min)
        row |= {"file_version": each.version.number, "version_note": "".join(lost) or None}
    if unsure and loading.may_keep:
        store_input_files(unsure, loading.database)
        found = survey.survey(loading.database)
        for row in unsure:
            row |= found[row["source_file"]].judged
    ranking.rank([row for _, row in sheets])


def _note_acceptance(candidate: Candidate, sheets: Described, config: Config) -> None:
    note = candidate.version.note
    note.is_accepted = True
    note.is_timed_by_arrival = any(sheet["is_timed_by_arrival"] for sheet in sheets)
    if candidate.version.is_newest:
        note.same_name = config.records.same_name
    if not candidate.attempt:
        note.reading = candidate.reading.model_dump(mode="json")
        note.reading["optional_fields"].sort()
        # It may have borrowed its order of day and month from a file that will be gone.
        if len(orders := {sheet["day_first"] for sheet in sheets} - {None}) == 1:
            note.reading["day_first"] = orders.pop()


def _reading_settings(config: Config) -> object:
    judging = {"keep_duplicates", "repeated_ids", "exclude_causes"}
    judging |= {"cancelled_statuses", "counted_statuses"}
    return [
        config.model_dump(mode="json", include={"timezone", "columns", "sources", "dimensions"}),
        config.records.model_dump(mode="json", exclude=judging),
        config.incremental_fetches(),
    ]


INBOX = Loader(
    read_files,
    _reading_settings,
    survey.refuse_unknown_territories,
    sql_folders=("reading", "records/intake"),
    by_file=_ROW_TABLES,
)
