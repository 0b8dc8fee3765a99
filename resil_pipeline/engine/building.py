"""Building one step's tables, all or in part, and checking them."""

import json
import time
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass, replace

from resil_pipeline.engine import cuts, functions
from resil_pipeline.engine.bookkeeping import OWN_CHECK, BuildRecord, CheckResult
from resil_pipeline.engine.checks import run_checks
from resil_pipeline.engine.database import Database
from resil_pipeline.engine.loading import Loading, restoring_on_refusal
from resil_pipeline.engine.pipeline import Step
from resil_pipeline.engine.published import beside_published
from resil_pipeline.engine.tables import Table
from resil_pipeline.home.archive import Archive
from resil_pipeline.home.folder import Home
from resil_pipeline.home.settings import Config
from resil_pipeline.home.versions import now


@dataclass
class Build:
    """Its records must be forgotten first, so that a build which is killed counts for nothing."""

    step: Step
    database: Database
    config: Config
    earlier: list[BuildRecord]
    """The records of its tables as they stand."""
    may_keep: bool

    def __post_init__(self) -> None:
        self._began = time.perf_counter()
        versions = [record.code_version for record in self.earlier if not record.broken_invariants]
        self._is_comparable = self.may_keep and versions == [self.step.code_version] * len(
            self.step.tables
        )
        self._made_from = json.loads(self.earlier[0].made_from) if self._is_comparable else {}
        self._has_same_settings = self._made_from.get("settings") == self.step.settings_digest(
            self.config
        )
        cuts.open_log(self.database)

    def load(self, archive: Archive) -> tuple[Loading, list[BuildRecord]]:
        """Fill a source's tables."""
        source, database = self.step.table.source, self.database
        assert source
        loading = Loading(
            archive,
            self.config,
            database,
            source.by_file,
            self._is_comparable,
            self._has_same_settings,
        )
        with restoring_on_refusal(database, self.earlier):
            for table in self.step.tables:
                database.create(table)
            source.load(loading)
        for table in self.step.tables:
            if loading.changed_places and self._has_same_settings:
                cuts.log_changes(
                    database, table.name, self.earlier[0].fingerprint, loading.changed_places
                )
            else:
                cuts.forget_changes(database, table.name)
        database.drop_temporaries()
        return loading, [
            self._record(table, run_checks(table, database), loading.new_rows.get(table.name))
            for table in self.step.tables
        ]

    def fill(
        self, home: Home, parents: dict[str, str], announce: Callable[[], None]
    ) -> BuildRecord:
        """Fill a table from its parents, which have these fingerprints."""
        table, database = self.step.table, self.database
        change_count = self._offer_changes(parents)
        if change_count == 0 and not self.step.published_parents:
            self._log(None)
            return self._record(table, self._earlier_checks(), 0)
        announce()
        scope = None
        if table.cut and change_count is not None:
            scope = cuts.Scope.find(table.cut, self.step.reach, database)
        with ExitStack() as stack:
            if self.step.published_parents:
                stack.enter_context(beside_published(database, home, self.step.published_parents))
            if scope is None:
                self._replace("true", lambda: database.create(table))
                return self._record(table, run_checks(table, database), None)
            return self._fill_part(scope, [self.step.others[name] for name in self.step.parents])

    def _fill_part(self, scope: cuts.Scope, parents: list[Table]) -> BuildRecord:
        table, database = self.step.table, self.database
        part, row_count = scope.written(table), 0
        delete = f"delete from stored.{table.name} as own where {part}"
        # A check that has passed need only see the new rows, if it goes row by row.
        passed = {check.check_name for check in self._earlier_checks() if check.is_passed}
        local = [check for check in table.checks if check.is_local and check.name in passed]
        if scope.is_empty:
            self._log(None)
            settled = [
                result
                for result in self._earlier_checks()
                if result.check_name in {c.name for c in local}
            ]
        else:
            scope.narrow(parents)
            row_count = self._replace(part, lambda: database.connection.execute(delete))
            if local:
                scope.narrow([table], table)
            settled = [r for r in run_checks(replace(table, checks=local), database) if r.is_passed]
        database.drop_temporaries()
        others = [
            c for c in table.checks if c.name not in {result.check_name for result in settled}
        ]
        results = {
            r.check_name: r for r in settled + run_checks(replace(table, checks=others), database)
        }
        return self._record(table, [results[check.name] for check in table.checks], row_count)

    def _offer_changes(self, parents: dict[str, str]) -> int | None:
        if not self._has_same_settings:
            return None
        built_from = self._made_from["parents"]
        moved = {name: built_from[name] for name in parents if parents[name] != built_from[name]}
        return cuts.offer_changes(self.database, moved)

    def _replace(self, part: str, clear: Callable[[], object]) -> int:
        """Replace the rows that meet the condition `part`. Gives the number of new ones."""
        table, database = self.step.table, self.database
        if self._is_comparable:
            cuts.keep_signature(database, table, "rows_before", part)
        clear()
        row_count = self._insert(part)
        if self._is_comparable:
            cuts.keep_signature(database, table, "rows_after", part)
            self._log(cuts.differences("rows_before", "rows_after"))
        else:
            cuts.forget_changes(database, table.name)
        return row_count

    def _insert(self, part: str) -> int:
        table, database = self.step.table, self.database
        functions.offer(table.uses, database)
        if not table.compute:
            query = database.query(f"{table.stage}/{table.name}")
        elif len(frame := functions.call(table.compute, database)):
            database.connection.register("computed_rows", frame)
            query = "from computed_rows"
        else:
            return 0
        wanted = query if part == "true" else f"from ({query}\n) as own where {part}"
        return database.insert(f"stored.{table.name}", wanted)

    def _log(self, places: str | None) -> None:
        nowhere = "select null::varchar as territory where false"
        cuts.log_changes(
            self.database, self.step.name, self.earlier[0].fingerprint, places or nowhere
        )

    def _earlier_checks(self) -> list[CheckResult]:
        return [check for check in self.earlier[0].checks if check.check_name != OWN_CHECK]

    def _record(self, table: Table, checks: list[CheckResult], rebuilt: int | None) -> BuildRecord:
        """Without its fingerprint, which for a source is known only once it has been loaded."""
        row_count = self.database.value(f"select count(*) from stored.{table.name}")
        return BuildRecord(
            table_name=table.name,
            fingerprint="",
            built_at=now(),
            build_duration_s=time.perf_counter() - self._began,
            row_count=row_count,
            rebuilt_row_count=row_count if rebuilt is None else rebuilt,
            code_version=self.step.code_version,
            made_from="",
            suite_digest=None,
            checks=tuple(checks),
        )
