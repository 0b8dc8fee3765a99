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
from resil_pipeline.method.chaining import RULES, as_settings
from resil_pipeline.reading.described import describe, store_input_files
from resil_pipeline.reading.layout import drop_layout_rows
from resil_pipeline.reading.load import Loaded, load_file
from resil_pipeline.reading.poll_time import split_name
from resil_pipeline.reading.raw_writer import RawWriter
from resil_pipeline.reading.sheet import OpenSetting, Unreadable
from resil_pipeline.reading.spelling import Evidence
from resil_pipeline.stages.records import files as declared
from resil_pipeline.stages.records.event_rule import choose_event_rule

_WHY_CAP_POLLS = (
    f"Events form with {as_settings(RULES[1])}, under [events] in resil.toml. Every poll lists an "
    "outage, so by the paper's rule all would be one event."
)


@dataclass
class Trial:
    day_first: bool | None = None
    """The order of day and month, if all files that depend on it agree."""
    open_settings: dict[str, OpenSetting] = field(default_factory=dict)
    """By the file that raises the question."""
    faults: dict[str, Unreadable] = field(default_factory=dict)
    rows: list[dict[str, Any]] = field(default_factory=list)
    """The first few, as they are read."""
    repeats: dict[str, int] = field(default_factory=dict)
    """The row of sql/reading/repeats.sql."""
    statuses: list[dict[str, Any]] = field(default_factory=list)
    """The rows of sql/records/configuring/trial_statuses.sql."""
    unread: dict[str, list[str]] = field(default_factory=dict)
    """For each file, the headers of the columns that were not read."""
    crew_stages: dict[str, list[str]] = field(default_factory=dict)
    is_any_polled_twice: bool = False
    are_ids_row_numbers: bool = False
    open_statuses: list[str] = field(default_factory=list)
    """Those of the newest rows that have an end, and yet seem to be still out."""
    event_rule: dict[str, float] = field(default_factory=dict)
    """The settings for [events], unless the paper's rule will do."""
    why_event_rule: str | None = None

    @contextmanager
    def noting_faults(self, name: str) -> Iterator[None]:
        try:
            yield
        except OpenSetting as question:
            self.open_settings[name] = question
        except Unreadable as fault:
            self.faults[name] = fault


def try_reading(files: dict[str, Path], config: Config, database: Database, spare: Path) -> Trial:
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
    [trial.repeats] = database.rows("reading/repeats")
    database.connection.execute("create temp view parsed_rows as from parsed_outages")
    trial.open_statuses = [row["status"] for row in database.rows("records/parts/open_statuses")]
    trial.statuses = database.rows("records/configuring/trial_statuses")
    crews = database.rows("records/configuring/trial_crews")
    trial.crew_stages = {row["stage"]: row["crews"] for row in crews}
    [polls] = database.rows("reading/poll_evidence")
    trial.is_any_polled_twice = polls["is_any_polled_twice"]
    trial.are_ids_row_numbers = polls["are_ids_row_numbers"]
    if not (config.events.cap_hours or config.events.within_km):
        trial.event_rule, trial.why_event_rule = choose_event_rule(database)
        if polls["is_always_out"] and not trial.event_rule:
            trial.event_rule, trial.why_event_rule = RULES[1], _WHY_CAP_POLLS
    return trial


def _in_its_feed(row: dict[str, Any]) -> dict[str, Any]:
    """A row of input_files with its feed, and the time in its name."""
    feed, time = split_name(row["file_name"], row["day_first"], row["timezone"])
    if row["polled_at"] and not time:
        feed = re.sub(r"\d+", "*", row["file_name"])
    return row | {"feed": feed, "stated_at": time.at if time else None}
