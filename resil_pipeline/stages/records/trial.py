"""Trying proposed settings on the whole files, without touching the home."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass, field, replace
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from resil_pipeline.engine import storage
from resil_pipeline.engine.database import Database
from resil_pipeline.home.settings import Config
from resil_pipeline.home.versions import Note, Version
from resil_pipeline.reading.described import describe, store_input_files
from resil_pipeline.reading.layout import drop_layout_rows
from resil_pipeline.reading.load import Loaded, load_file
from resil_pipeline.reading.poll_time import split_name
from resil_pipeline.reading.raw_writer import RawWriter
from resil_pipeline.reading.sheet import OpenSetting, Unreadable
from resil_pipeline.reading.spelling import Evidence
from resil_pipeline.stages.records import files as declared
from resil_pipeline.stages.records.totals import Totals


@dataclass
class Trial:
    day_first: bool | None = None
    """The order of day and month, if all files that depend on it agree."""
    open_settings: dict[str, OpenSetting] = field(default_factory=dict)
    """By the file that raises the question."""
    faults: dict[str, Unreadable] = field(default_factory=dict)
    rows: list[dict[str, Any]] = field(default_factory=list)
    """The first few, as they are read."""
    unread: dict[str, list[str]] = field(default_factory=dict)
    """For each file, the headers of the columns that were not read."""
    polls: dict[str, bool] = field(default_factory=dict)
    """The row of sql/reading/poll_evidence.sql."""

    # What was learned from it, and what the files then come to.
    crew_stages: dict[str, list[str]] = field(default_factory=dict)
    why_event_rule: str | None = None
    warnings: list[str] = field(default_factory=list)
    statuses: list[dict[str, Any]] = field(default_factory=list)
    """The rows of sql/records/configuring/trial_statuses.sql."""
    totals: Totals = field(default_factory=Totals)

    @property
    def unknown_statuses(self) -> dict[str, int]:
        """With the rows of each."""
        return {r["status"]: r["row_count"] for r in self.statuses if "not known" in r["fate"]}

    @contextmanager
    def noting_faults(self, name: str) -> Iterator[None]:
        try:
            yield
        except OpenSetting as question:
            self.open_settings[name] = question
        except Unreadable as fault:
            self.faults[name] = fault


def try_reading(files: dict[str, Path], config: Config, database: Database, spare: Path) -> Trial:
    """The rows stay in the database, as parsed_outages."""
    trial = Trial()
    database.connection.execute("drop view if exists parsed_rows")
    database.drop_temporaries()
    database.settings = config.model_dump(mode="json")
    for table in ("raw_outages", "input_files"):
        storage.create(database, replace(getattr(declared, table), name=table))
    writer = RawWriter(database)
    sheets: list[Loaded] = []
    for name, path in files.items():
        with trial.noting_faults(name):
            arrival = datetime.fromtimestamp(path.stat().st_mtime, UTC).replace(tzinfo=None)
            version = Version(name, 1, "", path, is_newest=True, note=Note(arrived_at=arrival))
            sheets += load_file(version, config.reading(name), database, writer, spare)
    trial.unread = {s.version.name: list(s.header.unread.values()) for s in reversed(sheets)}
    writer.flush()
    drop_layout_rows(sheets, database)
    store_input_files([describe(sheet) for sheet in sheets], database)
    evidence, described = Evidence(sheets, database), []
    for sheet in sheets:
        with trial.noting_faults(sheet.version.name):
            described.append(_in_its_feed(describe(sheet) | asdict(evidence.decide(sheet))))
    orders = {row["day_first"] for row in described} - {None}
    if len(orders) == 1 and not trial.open_settings:
        trial.day_first = orders.pop()
    store_input_files(described, database)
    database.keep("reading/parts/parsed_outages")
    trial.rows = database.select(
        "from parsed_outages where fault is null and not is_left_out "
        "order by source_file, source_row limit 5"
    )
    database.connection.execute("create temp view parsed_rows as from parsed_outages")
    [trial.polls] = database.rows("reading/poll_evidence")
    return trial


def _in_its_feed(row: dict[str, Any]) -> dict[str, Any]:
    """A row of input_files with its feed, and the time in its name."""
    feed, time = split_name(row["file_name"], row["day_first"], row["timezone"])
    if row["polled_at"] and not time:
        feed = re.sub(r"\d+", "*", row["file_name"])
    return row | {"feed": feed, "stated_at": time.at if time else None}
