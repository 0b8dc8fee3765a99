"""The stages' tables as steps, in the order in which they can be built."""

import pkgutil
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from graphlib import TopologicalSorter
from importlib import import_module

from resil_pipeline.engine.database import setting
from resil_pipeline.engine.fingerprints import digest, pipeline_code
from resil_pipeline.engine.functions import inputs_of
from resil_pipeline.engine.queries import PARTS, SETTING, query_names, reads, sql_text, with_parts
from resil_pipeline.engine.tables import Check, Function, Table
from resil_pipeline.home.settings import Config

INBOX = "inbox"
SETTINGS = "settings"
PUBLISHED = "resil_duckdb"
REPORT = "report_html"


def query_of(table: Table, check: Check) -> str:
    return PARTS.get(check.query, f"{table.stage}/checks/{check.query}")


@dataclass(frozen=True)
class Step:
    """One table, or all the tables of one source."""

    tables: tuple[Table, ...]
    others: Mapping[str, Table] = field(compare=False)
    """Every table of the pipeline."""

    @property
    def table(self) -> Table:
        return self.tables[0]

    @property
    def name(self) -> str:
        return self.table.name

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(table.name for table in self.tables)

    @cached_property
    def building_queries(self) -> list[str]:
        if self.table.source:
            folders = self.table.source.sql_folders
            return with_parts(*(name for each in folders for name in query_names(f"{each}/*")))
        own = [] if self.table.compute else [f"{self.table.stage}/{self.name}"]
        return with_parts(*(PARTS[name] for name in self._inputs if name in PARTS), *own)

    @cached_property
    def queries(self) -> list[str]:
        checking = [query_of(table, check) for table in self.tables for check in table.checks]
        return with_parts(*self.building_queries, *checking)

    @cached_property
    def parents(self) -> tuple[str, ...]:
        """The tables that its queries, functions and checks read."""
        if self.table.source:
            return ()
        read = {*self._inputs, *(name for query in self.queries for name in reads(query).relations)}
        own = {*self.names, *(function.__name__ for function in self._functions)}
        return tuple(sorted(read - own - PARTS.keys()))

    @cached_property
    def published_parents(self) -> tuple[str, ...]:
        return tuple({name: None for query in self.queries for name in reads(query).published})

    @cached_property
    def settings(self) -> list[str]:
        names = {name for query in self.queries for name in reads(query).variables}
        return sorted(name for name in names if name.startswith(SETTING))

    @cached_property
    def code_version(self) -> str:
        queries = with_parts(*self.queries, *filter(None, [self.reach]))
        return digest(pipeline_code(), [sql_text(query) for query in queries])

    @property
    def reach(self) -> str | None:
        name = self.table.cut and self.table.cut.reach
        return query_names(f"*/reaches/{name}")[0] if name else None

    def settings_digest(self, config: Config) -> str:
        given = config.model_dump(mode="json")
        own = self.table.source.settings(config) if self.table.source else None
        return digest([setting(given, name) for name in self.settings], own)

    def fingerprint(self, config: Config, parents: Mapping[str, str]) -> str:
        """`parents` holds the fingerprint of each table that the step reads, and of the inbox."""
        return digest(
            self.name,
            self.code_version,
            self.settings_digest(config),
            [parents[name] for name in self.parents or (INBOX,)],
        )

    @property
    def _inputs(self) -> list[str]:
        return [name for function in self._functions for name in inputs_of(function)]

    @property
    def _functions(self) -> list[Function]:
        checking = [function for check in self.table.checks for function in check.uses]
        return [*self.table.uses, *filter(None, [self.table.compute]), *checking]


class Pipeline:
    """Every Table that is declared in a module of these stages, which are folders of `package`."""

    def __init__(self, package: str, stages: list[str]) -> None:
        self.stages = stages
        together: dict[object, list[Table]] = {}
        for stage in stages:
            for module in pkgutil.iter_modules(import_module(f"{package}.{stage}").__path__):
                for name, found in vars(import_module(f"{package}.{stage}.{module.name}")).items():
                    if isinstance(found, Table):
                        table = replace(found, name=name, stage=stage)
                        together.setdefault(table.source or name, []).append(table)
        by_name = {table.name: table for tables in together.values() for table in tables}
        steps = [Step(tuple(tables), by_name) for tables in together.values()]
        self.step_of = {name: step for step in steps for name in step.names}
        parents = {step: [self.step_of[name] for name in step.parents] for step in steps}
        order = TopologicalSorter(parents).static_order()
        self.steps = sorted(order, key=lambda step: stages.index(step.table.stage))
        self.tables = {table.name: table for step in self.steps for table in step.tables}
        self.asset_names = (INBOX, SETTINGS, *self.tables, PUBLISHED, REPORT)

    def expected_fingerprints(self, config: Config, inbox: str) -> dict[str, str]:
        """What each table's fingerprint is once it is up to date."""
        known = {INBOX: inbox}
        for step in self.steps:
            known |= dict.fromkeys(step.names, step.fingerprint(config, known))
        return {name: known[name] for name in self.tables}
