"""Trying a proposed mapping on the whole files, without touching the home."""

from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from resil_pipeline.config import Config
from resil_pipeline.errors import Refusal
from resil_pipeline.ingest.archive import Version
from resil_pipeline.ingest.layout import drop_layout_rows
from resil_pipeline.ingest.load import load_file
from resil_pipeline.ingest.raw import describe, store_input_files
from resil_pipeline.ingest.raw_writer import RawWriter
from resil_pipeline.ingest.sheet import Unreadable
from resil_pipeline.ingest.spelling import Evidence, OpenSetting
from resil_pipeline.ingest.survey import prepare_parsing
from resil_pipeline.warehouse.database import Database


@dataclass
class Trial:
    day_first: bool | None = None
    """The order of day and month, if all files that depend on it agree."""
    questions: list[str] = field(default_factory=list)
    rows: list[dict[str, Any]] = field(default_factory=list)


def try_reading(files: dict[str, Path], config: Config, database: Database, spare: Path) -> Trial:
    trial = Trial()
    writer = RawWriter(database)
    sheets, described = [], []
    name = ""
    try:
        for name, path in files.items():
            version = Version(name, 1, "", path, is_newest=True)
            sheets += load_file(version, config.reading(name), database, writer, spare)
        writer.flush()
        drop_layout_rows(sheets, database)
        store_input_files([describe(sheet) for sheet in sheets], database)
        evidence = Evidence(sheets, database)
        for sheet in sheets:
            name = sheet.source_file
            try:
                described.append(describe(sheet) | asdict(evidence.decide(sheet)))
            except OpenSetting as question:
                trial.questions.append(f"{name} {question}")
    except Unreadable as fault:
        raise Refusal(f"{name} {fault}") from None
    orders = {row["day_first"] for row in described} - {None}
    if len(orders) == 1 and not trial.questions:
        trial.day_first = orders.pop()
    store_input_files(described, database)
    prepare_parsing(database)
    trial.rows = database.select("from parsed_outages where fault is null limit 5")
    return trial
