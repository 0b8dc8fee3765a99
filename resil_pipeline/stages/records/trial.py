"""Trying a proposed mapping on the whole files, without touching the home."""

from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any

from resil_pipeline.engine.database import Database
from resil_pipeline.errors import Refusal
from resil_pipeline.home.archive import Version
from resil_pipeline.home.settings import Config
from resil_pipeline.reading.described import describe, store_input_files
from resil_pipeline.reading.layout import drop_layout_rows
from resil_pipeline.reading.load import load_file
from resil_pipeline.reading.raw_writer import RawWriter
from resil_pipeline.reading.sheet import Unreadable
from resil_pipeline.reading.spelling import Evidence, OpenSetting
from resil_pipeline.stages.records import files as declared


@dataclass
class Trial:
    day_first: bool | None = None
    """The order of day and month, if all files that depend on it agree."""
    questions: list[str] = field(default_factory=list)
    rows: list[dict[str, Any]] = field(default_factory=list)


def try_reading(files: dict[str, Path], config: Config, database: Database, spare: Path) -> Trial:
    trial = Trial()
    database.settings = config.model_dump(mode="json")
    for table in ("raw_outages", "input_files"):
        database.create(replace(getattr(declared, table), name=table))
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
    parsed = database.query("reading/parts/parsed_outages")
    trial.rows = database.select(f"from ({parsed}) where fault is null limit 5")
    return trial
