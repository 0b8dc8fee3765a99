"""The stages' tables as steps, in the order in which they can be built."""

import pkgutil
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from graphlib import TopologicalSorter
from importlib import import_module

from resil_pipeline.engine.database import setting
from resil_pipeline.engine.fingerprints import digest, pipeline_code
from resil_pipeline.engine.functions import inputs_of
from resil_pipeline.engine.queries import PARTS, SETTING, query_names, reads, sql_text, with_parts
from resil_pipeline.engine.tables import Check, DeclarationError, Function, Table
from resil_pipeline.home.settings import Config

INBOX = "inbox"
SETTINGS = "settings"
PUBLISHED = "resil_duckdb"
REPORT = "report_html"
STORM = "storm_folder"


def query_of(table: Table, check: Check) -> str:
    return PARTS.get(check.query, f"{table.stage}/checks/{check.query}")


def _parts_given_to(functions: list[Function]) -> list[str]:
    return [PARTS[name] for each in functions for name in inputs_of(each) if name in PARTS]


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
        return with_parts(*_parts_given_to(self._building_functions), *own)

    @cached_property
    def queries(self) -> list[str]:
        checking = [query_of(table, check) for table in self.tables for check in table.checks]
        return with_parts(*self.building_queries, *_parts_given_to(self._functions), *checking)

    @cached_property
    def parents(self) -> tuple[str, ...]:
        """The tables that its queries, functions and checks read."""
        return self._tables_read(self.queries, self._functions)

    @cached_property
    def building_parents(self) -> tuple[str, ...]:
        """Those that its rows come from."""
        return self._tables_read(self.building_queries, self._building_functions)

    @cached_property
    def published_parents(self) -> tuple[str, ...]:
        return tuple({name: None for query in self.queries for name in reads(query).published})

    @cached_property
    def settings(self) -> list[str]:
        names = {name for query in self.queries for name in reads(query).variables}
        return sorted(name for name in names if name.startswith(SETTING))

    @cached_property
    def code_version(self) -> str:
        queries = with_parts(*self.queries, *filter(None, [self.lookback]))
        return digest(pipeline_code(), [sql_text(query) for query in queries])

    @cached_property
    def lookback(self) -> str | None:
        name = self.table.partitioning and self.table.partitioning.lookback
        return next(iter(query_names(f"*/lookbacks/{name}")), None) if name else None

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

    def refuse_mistakes(self, stages: list[str]) -> None:
        """Those of a declaration that would publish wrong rows, or fail only on some night."""
        table, partitioning = self.table, self.table.partitioning
        earlier = stages[: stages.index(table.stage) + 1]
        for name in self.parents:
            if name not in self.others or self.others[name].stage not in earlier:
                raise DeclarationError(
                    f"{self.name} reads {name}, which is no table of its stage or an earlier one."
                )
        if not partitioning:
            return
        if missing := [key for key in partitioning.keys if key not in table.column_names]:
            raise DeclarationError(
                f"{self.name} is partitioned by {partitioning.by}, but has no column "
                f"{missing[0]}. Add the column, or take the partitioning out."
            )
        if (partitioning.lookback or partitioning.followed) and not self.lookback:
            raise DeclarationError(
                f"{self.name} has no lookback at sql/*/lookbacks/{partitioning.lookback}.sql."
            )

    def _tables_read(self, queries: list[str], functions: list[Function]) -> tuple[str, ...]:
        if self.table.source:
            return ()
        read = {name for query in queries for name in reads(query).relations}
        read |= {name for function in functions for name in inputs_of(function)}
        own = {*self.names, *(function.__name__ for function in self._functions)}
        return tuple(sorted(read - own - PARTS.keys()))

    @property
    def _building_functions(self) -> list[Function]:
        return [*self.table.uses, *filter(None, [self.table.compute])]

    @property
    def _functions(self) -> list[Function]:
        checking = [function for check in self.table.checks for function in check.uses]
        return [*self._building_functions, *checking]


class Pipeline:
    """Every Table that is declared in a module of these stages, which are folders of `package`.

    The `storm_steps` come first: the whole first stage, for the sake of its checks, and all that
    `storm_tables` need. The storm folder is published as soon as they are built.
    """

    def __init__(self, package: str, stages: list[str], storm_tables: Sequence[str] = ()) -> None:
        self.stages = stages
        together: dict[object, list[Table]] = {}
        by_name: dict[str, Table] = {}
        for stage in stages:
            for module in pkgutil.iter_modules(import_module(f"{package}.{stage}").__path__):
                for name, found in vars(import_module(f"{package}.{stage}.{module.name}")).items():
                    if isinstance(found, Table):
                        table = replace(found, name=name, stage=stage)
                        if name in by_name or name in PARTS:
                            raise DeclarationError(f"Two tables or parts are called {name}.")
                        by_name[name] = table
                        together.setdefault(table.source or name, []).append(table)
        steps = [Step(tuple(tables), by_name) for tables in together.values()]
        for step in steps:
            step.refuse_mistakes(stages)
        self.step_of = {name: step for step in steps for name in step.names}
        parents = {step: [self.step_of[name] for name in step.parents] for step in steps}
        order = TopologicalSorter(parents).static_order()
        by_stage = sorted(order, key=lambda step: stages.index(step.table.stage))
        self.tables = {table.name: table for step in by_stage for table in step.tables}
        needed = {*storm_tables, *(name for name, t in by_name.items() if t.stage == stages[0])}
        for step in reversed(by_stage):
            needed |= {*step.names, *step.parents} if needed & set(step.names) else set()
        self.storm_steps = [step for step in by_stage if step.name in needed]
        self.steps = [*self.storm_steps, *(step for step in by_stage if step.name not in needed)]
        self.asset_names = (INBOX, SETTINGS, *self.tables, STORM, PUBLISHED, REPORT)

    def expected_fingerprints(self, config: Config, files: Callable[[Step], str]) -> dict[str, str]:
        """What each table's fingerprint is once it is up to date. `files` gives that of the files
        which a step is loaded from."""
        known: dict[str, str] = {}
        for step in self.steps:
            known |= {INBOX: files(step)} if step.table.source else {}
            known |= dict.fromkeys(step.names, step.fingerprint(config, known))
        return {name: known[name] for name in self.tables}
