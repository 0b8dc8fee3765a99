"""Filling raw_outages and input_files from every file, or refusing one of them by name."""

import json
import shutil
from collections import Counter, defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict
from datetime import datetime
from pathlib import Path
from typing import Any

from resil_pipeline.engine.database import Database
from resil_pipeline.engine.tables import Source
from resil_pipeline.errors import Refusal
from resil_pipeline.home.archive import Archive, Version
from resil_pipeline.home.settings import Config
from resil_pipeline.reading.described import describe, store_input_files
from resil_pipeline.reading.layout import drop_layout_rows
from resil_pipeline.reading.load import Loaded, load_file
from resil_pipeline.reading.raw_writer import RawWriter
from resil_pipeline.reading.sheet import Unreadable
from resil_pipeline.reading.spelling import Evidence
from resil_pipeline.stages.records import survey


def read_files(archive: Archive, config: Config, database: Database, scratch: Path) -> None:
    reader = _Reader(archive, config, database)
    reader.load(scratch / "reading")
    reader.drop_layout_rows()
    reader.decide_spelling()
    reader.judge_contents()


def _reading_settings(config: Config) -> object:
    judging = {"keep_duplicates", "repeated_ids", "exclude_causes", "cancelled_statuses"}
    return [
        config.model_dump(mode="json", include={"timezone", "columns", "sources", "dimensions"}),
        config.records.model_dump(exclude=judging),
    ]


INBOX = Source(read_files, _reading_settings, survey.refuse_unknown_territories, "reading")


class _Reader:
    def __init__(self, archive: Archive, config: Config, database: Database) -> None:
        self.archive = archive
        self.config = config
        self.database = database
        self.writer = RawWriter(database)
        self.files: dict[Version, list[Loaded]] = {}
        self.rows: dict[str, dict[str, Any]] = {}
        self.skipped: dict[str, list[str]] = defaultdict(list)

    @property
    def sheets(self) -> list[Loaded]:
        return [sheet for sheets in self.files.values() for sheet in sheets]

    @contextmanager
    def judging(self, version: Version) -> Iterator[None]:
        try:
            yield
        except Unreadable as fault:
            if version.is_newest or self.archive.was_accepted(version):
                raise Refusal(self._refusal(version, fault)) from None
            # A failed export that has since been replaced must not block every later refresh.
            self.skipped[version.name].append(f"had a version ({version.number}) that {fault}")
            self.files.pop(version, None)
            self.writer.flush()
            self.database.connection.execute(
                "delete from raw_outages where source_file = $1 or prefix(source_file, $1 || '#')",
                [version.label],
            )

    def _refusal(self, version: Version, fault: Unreadable) -> str:
        if self.archive.is_incoming(version):
            return f"{version.name} {fault}"
        if version.is_newest:
            return f"inbox/{version.name} {fault} Or take it out of the inbox."
        return f"{version.path}, an earlier version of {version.name}, {fault}"

    def load(self, spare: Path) -> None:
        for version in self.archive.versions:
            spare.mkdir(exist_ok=True)
            with self.judging(version):
                reading = self.config.reading(version.name)
                self.files[version] = load_file(version, reading, self.database, self.writer, spare)
            shutil.rmtree(spare)
        self.writer.flush()
        names = Counter(sheet.source_file for sheet in self.sheets)
        if clashing := [name for name, count in names.items() if count > 1]:
            raise Refusal(f"Two files or sheets go by the name {clashing[0]}. Rename one.")
        self.rows = {sheet.source_file: describe(sheet) for sheet in self.sheets}

    def drop_layout_rows(self) -> None:
        dropped = drop_layout_rows(self.sheets, self.database)
        for sheet in self.sheets:
            kinds = dropped.get(sheet.source_file, {})
            self.rows[sheet.source_file]["layout_row_count"] = sum(
                count for kind, (count, _) in kinds.items() if kind != "empty"
            )
            with self.judging(sheet.version):
                if "other_header" in kinds:
                    raise Unreadable(
                        f"has a second header, with other columns, in row "
                        f"{kinds['other_header'][1]}. Split the file there."
                    )

    def decide_spelling(self) -> None:
        self._store()
        evidence = Evidence(self.sheets, self.database)
        for sheet in self.sheets:
            with self.judging(sheet.version):
                self.rows[sheet.source_file] |= asdict(evidence.decide(sheet))

    def judge_contents(self) -> None:
        self._store()
        shares = survey.survey(self.database)
        first_times: dict[Version, datetime | None] = {}
        for version, sheets in list(self.files.items()):
            with self.judging(version):
                whole = [share for sheet in sheets for share in shares[sheet.source_file]]
                for part in [whole, *(shares[sheet.source_file] for sheet in sheets)]:
                    survey.refuse_mostly_unreadable(part, self.database)
                first_time = _span(whole)[0]
                self._refuse_lost_history(version, first_time)
                first_times[version] = first_time
        survey.refuse_mixed_territories(self.sheets, shares)
        self._sum_up(shares)
        self._store()
        survey.refuse_unknown_territories(self.config, self.database)
        self.archive.accept(first_times)

    def _refuse_lost_history(self, version: Version, first_time: datetime | None) -> None:
        if self.config.records.same_name is None:
            earlier = self.archive.earliest_time_before(version)
            if earlier and (first_time is None or first_time > earlier):
                begins = f"begins at {first_time}" if first_time else "has no outages"
                raise Unreadable(
                    f"{begins}, but an earlier version began at {earlier}. Under [records] in "
                    'resil.toml, set same_name = "accumulate" to keep the earlier records, or '
                    '"replace" to drop them.'
                )

    def _sum_up(self, shares: dict[str, list[survey.Share]]) -> None:
        # The sheets of a workbook are one file, and the members of a zip several.
        files: dict[tuple[str, int, str], list[survey.Share]] = defaultdict(list)
        for sheet in self.sheets:
            files[_file_key(sheet)] += shares[sheet.source_file]
        order = sorted(files, key=lambda key: (_span(files[key])[1] or datetime.min, key))
        ranks = {key: rank for rank, key in enumerate(order, 1)}
        for sheet in self.sheets:
            own = shares[sheet.source_file]
            row_count = sum(share.row_count for share in own)
            notes = sheet.notes
            if sheet.version.is_newest:
                notes = notes + self.skipped.pop(sheet.version.name, [])
            if row_count > 2 and all(share.is_always_midnight for share in own):
                notes = [*notes, 'has no clock in its starts. Map one as start = ["Date", "Time"].']
            self.rows[sheet.source_file] |= {
                "file_rank": ranks[_file_key(sheet)],
                "row_count": row_count,
                "territories": json.dumps([share.territory for share in own], ensure_ascii=False),
                "first_time_at": _span(own)[0],
                "last_time_at": _span(own)[1],
                "reading_note": " It ".join(notes) or None,
            }

    def _store(self) -> None:
        store_input_files([self.rows[sheet.source_file] for sheet in self.sheets], self.database)


def _file_key(sheet: Loaded) -> tuple[str, int, str]:
    return sheet.version.name, sheet.version.number, sheet.member


def _span(shares: list[survey.Share]) -> tuple[datetime | None, datetime | None]:
    return (
        min((share.first_time_at for share in shares if share.first_time_at), default=None),
        max((share.last_time_at for share in shares if share.last_time_at), default=None),
    )
