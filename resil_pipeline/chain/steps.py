"""How each table is built: by which queries, and with which settings."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from resil_pipeline.config import Config
from resil_pipeline.ingest.survey import prepare_parsing
from resil_pipeline.warehouse.database import Database
from resil_pipeline.warehouse.grouping import group_outages
from resil_pipeline.warehouse.tables import TABLES

Settings = dict[str, Any]
Build = Callable[[Database, str, Settings], None]


def _select(database: Database, table: str, settings: Settings) -> None:
    database.insert(table, database.query(table, **settings))


def _parse(database: Database, table: str, settings: Settings) -> None:
    prepare_parsing(database)
    _select(database, table, settings)


def _judge(database: Database, table: str, settings: Settings) -> None:
    _parse(database, table, settings | database.rows("ingest/may_have_rivals")[0])


def _count(database: Database, table: str, settings: Settings) -> None:
    database.view("events/counted_outages", **settings)
    _select(database, table, settings)


def _trace(database: Database, table: str, settings: Settings) -> None:
    _count(database, table, settings | database.rows("events/curve_kinds")[0])


def _group(database: Database, table: str, settings: Settings) -> None:
    query = database.query(table, **settings)
    group_outages(database, settings["within_km"])
    database.insert(table, query)


def _model(database: Database, table: str, settings: Settings) -> None:
    from resil_pipeline.warehouse import models

    database.insert_frame(table, getattr(models, table)(database))


def _index(database: Database, table: str, settings: Settings) -> None:
    database.keep("customers_served", **settings)
    _select(database, table, settings)


def _micros(minutes: float | None, factor: int = 1) -> int | None:
    return None if minutes is None else round(minutes * factor * 60e6)


def _reading_settings(config: Config) -> Settings:
    judging = {"keep_duplicates", "repeated_ids", "exclude_causes"}
    return {
        **config.model_dump(mode="json", include={"timezone", "columns", "sources"}),
        **config.records.model_dump(exclude=judging),
    }


def _judging_settings(config: Config) -> Settings:
    return {
        "keep_duplicates": config.records.keep_duplicates,
        "is_latest": config.records.repeated_ids == "latest",
        "exclude_causes": list(config.records.exclude_causes),
    }


def _pool_settings(config: Config) -> Settings:
    pools = config.pools.items()
    return {"pools": [{"territory": pool, "member": m} for pool, members in pools for m in members]}


def _step_settings(config: Config) -> Settings:
    return {"has_steps": config.records.repeated_ids == "steps"}


def _grouping_settings(config: Config) -> Settings:
    return {
        **_step_settings(config),
        "cap_micros": _micros(config.events.cap_hours, 60),
        "within_km": config.events.within_km,
        "step_micros": _micros(config.snapshots.step_min),
        "min_customers": config.snapshots.min_customers,
    }


def _net_settings(config: Config) -> Settings:
    return {"is_net": config.events.simultaneous == "net"}


def _served_settings(config: Config) -> Settings:
    return {
        "served": [
            {"territory": territory, "year": year, "customers_served": count}
            for territory, years in config.customers_served.items()
            for year, count in years.items()
        ]
    }


@dataclass(frozen=True)
class Step:
    name: str
    group: str
    build: Build | None = _select
    """None for the step that reads the files."""
    settings: Callable[[Config], Settings] | None = None
    """All that it takes from resil.toml. Its queries read them with getvariable()."""
    also_reads: tuple[str, ...] = ()
    """Queries besides the one of its own name."""
    also_builds: tuple[str, ...] = ()

    @property
    def tables(self) -> tuple[str, ...]:
        return (self.name, *self.also_builds)

    @property
    def parents(self) -> tuple[str, ...]:
        return TABLES[self.name].parents

    @property
    def queries(self) -> tuple[str, ...]:
        return self.also_reads if self.build in (None, _model) else (*self.also_reads, self.name)


_PARSING = ("ingest/zone_days", "ingest/parsed_outages")
_READING = (
    *("ingest/layout_rows", "ingest/spelling_evidence", "ingest/half_swapped"),
    *("ingest/file_survey", *_PARSING),
)
_JUDGING = (*_PARSING, "ingest/may_have_rivals")
_COUNTING = ("events/counted_outages",)
_GROUPING = (
    *("events/outage_spans", "events/by_time", "events/span_places", "events/by_distance"),
    "events/snapshot_spans",
)

STEPS = (
    Step("raw_outages", "records", None, _reading_settings, _READING, ("input_files",)),
    Step("rejected_outages", "records", _judge, _judging_settings, _JUDGING),
    Step("validated_outages", "records", _parse, also_reads=_PARSING),
    Step("territories", "records", settings=_pool_settings),
    Step("territory_members", "records"),
    Step("record_gaps", "records"),
    Step("event_outages", "events", _group, _grouping_settings, _GROUPING),
    Step("events", "events", _count, _net_settings, _COUNTING),
    Step("event_curves", "events", _trace, _net_settings, (*_COUNTING, "events/curve_kinds")),
    Step("event_metrics", "events"),
    Step("process_samples", "statistics", _count, _net_settings, _COUNTING),
    Step("process_statistics", "statistics"),
    Step("process_constants", "statistics", settings=_step_settings),
    Step("fitted_coefficients", "statistics", _model),
    Step("resilience_metrics", "forecasts", _model),
    Step("forecasts", "forecasts", _model),
    Step("forecast_backtest", "forecasts", _model),
    Step("daily_reliability", "reliability", _index, _served_settings, ("customers_served",)),
    Step("reliability_indices", "reliability", _index, _served_settings, ("customers_served",)),
)

STEP_OF = {table: step for step in STEPS for table in step.tables}

INBOX = "inbox"
SETTINGS = "settings"
PUBLISHED = "resil_duckdb"
REPORT = "report_html"
ASSET_NAMES = (INBOX, SETTINGS, *STEP_OF, PUBLISHED, REPORT)
