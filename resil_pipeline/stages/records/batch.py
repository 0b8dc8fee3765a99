"""Reading some versions into raw_outages and parsed_rows. One that has a fault leaves no row."""

import json
import shutil
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict
from pathlib import Path
from typing import Any

from resil_pipeline.engine import storage
from resil_pipeline.engine.database import Database
from resil_pipeline.errors import Refusal
from resil_pipeline.reading.described import describe, store_input_files
from resil_pipeline.reading.layout import drop_layout_rows
from resil_pipeline.reading.load import Loaded, load_file
from resil_pipeline.reading.raw_writer import RawWriter
from resil_pipeline.reading.sheet import Unreadable
from resil_pipeline.reading.spelling import Evidence
from resil_pipeline.stages.records import survey
from resil_pipeline.stages.records.choice import Candidate, Choice, refuse_shrunken
from resil_pipeline.stages.records.ranking import standing
from resil_pipeline.stages.records.replaced import open_outages_of

Described = list[dict[str, Any]]
"""A version's rows in input_files: one for each sheet."""


class Batch:
    def __init__(
        self,
        candidates: list[Candidate],
        choice: Choice,
        database: Database,
        orders: dict[str, set[bool]],
    ) -> None:
        """`orders` are those of day and month that the other files show."""
        self._orders = orders
        self._candidates = {each.key: each for each in candidates}
        self._choice = choice
        self._database = database
        self._sheets: dict[str, list[Loaded]] = {}
        self._rows: dict[str, dict[str, Any]] = {}

    def read(self, spare: Path) -> dict[str, Described]:
        """By key, those that were read. The choice is told what is wrong with the others."""
        self._load(spare)
        self._drop_layout_rows()
        self._decide_spelling()
        self._store()
        parsed = self._database.query("records/intake/parsed_rows")
        storage.store(self._database, self._database.schemas["parsed_rows"], parsed)
        self._weigh_contents()
        return {key: self._described(key) for key in self._sheets}

    @contextmanager
    def _noting_faults(self, key: str) -> Iterator[None]:
        try:
            yield
        except Unreadable as fault:
            self._choice.object_to(self._candidates[key], fault)
            self._sheets.pop(key, None)

    def _each_sheet(self) -> Iterator[tuple[str, Loaded]]:
        for key, sheets in list(self._sheets.items()):
            yield from ((key, sheet) for sheet in sheets if key in self._sheets)

    def _described(self, key: str) -> Described:
        return [self._rows[sheet.source_file] for sheet in self._sheets[key]]

    def _store(self) -> None:
        rows = [row for key in self._sheets for row in self._described(key)]
        store_input_files(rows, self._database)

    def _load(self, spare: Path) -> None:
        writer = RawWriter(self._database)
        for key, candidate in self._candidates.items():
            self._choice.archive.verify(candidate.version)
            spare.mkdir(exist_ok=True)
            with self._noting_faults(key):
                self._sheets[key] = load_file(
                    candidate.version, candidate.reading, self._database, writer, spare
                )
            shutil.rmtree(spare)
        writer.flush()
        names = Counter(sheet.source_file for _, sheet in self._each_sheet())
        if clashing := [name for name, count in names.items() if count > 1]:
            raise Refusal(f"Two files or sheets go by the name {clashing[0]}. Rename one.")
        for key, sheet in self._each_sheet():
            self._rows[sheet.source_file] = describe(sheet) | {
                "reading_key": key,
                "zip_member": sheet.member,
                **standing(sheet.version, self._choice.config),
            }

    def _drop_layout_rows(self) -> None:
        dropped = drop_layout_rows([sheet for _, sheet in self._each_sheet()], self._database)
        for key, sheet in self._each_sheet():
            kinds = dropped.get(sheet.source_file, {})
            self._rows[sheet.source_file]["layout_row_count"] = sum(
                count for kind, (count, _) in kinds.items() if kind != "empty"
            )
            with self._noting_faults(key):
                if "other_header" in kinds:
                    raise Unreadable(
                        f"has a second header, with other columns, in row "
                        f"{kinds['other_header'][1]}. Split the file there."
                    )

    def _decide_spelling(self) -> None:
        self._store()
        evidence = Evidence(
            [sheet for _, sheet in self._each_sheet()], self._database, self._orders
        )
        for key, sheet in self._each_sheet():
            with self._noting_faults(key):
                self._rows[sheet.source_file] |= asdict(evidence.decide(sheet))

    def _weigh_contents(self) -> None:
        found = survey.survey(self._database)
        for key, sheets in list(self._sheets.items()):
            candidate, contents = (
                self._candidates[key],
                [found[sheet.source_file] for sheet in sheets],
            )
            with self._noting_faults(key):
                for part in [contents, *([each] for each in contents)]:
                    survey.refuse_mostly_unreadable(part)
                extent = survey.extent_of(contents)
                if candidate.replaces:
                    same_name = self._choice.config.records.same_name
                    refuse_shrunken(extent, candidate.replaces.note.extent, same_name)
                candidate.version.note.extent = extent
                if extent.open_count and not self._choice.accumulates(candidate.version.name):
                    names = [sheet.source_file for sheet in sheets]
                    candidate.version.note.open_outages = open_outages_of(names, self._database)
            for sheet, own in zip(sheets, contents, strict=True):
                notes = sheet.notes
                if own.row_count > 2 and own.is_always_midnight:
                    notes = [
                        *notes,
                        'has no clock in its starts. Map one as start = ["Date", "Time"].',
                    ]
                self._rows[sheet.source_file] |= {
                    **own.judged,
                    "row_count": own.row_count,
                    "territories": json.dumps(own.territories, ensure_ascii=False),
                    "time_kinds": json.dumps(own.time_kinds, ensure_ascii=False),
                    "reading_note": " It ".join(notes) or None,
                }
