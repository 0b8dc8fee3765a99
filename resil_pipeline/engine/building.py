"""Building one step's tables, all or in part, and checking them."""

import json
import time
from collections.abc import Callable, Mapping
from contextlib import ExitStack
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import duckdb

from resil_pipeline.engine import functions, incremental, storage
from resil_pipeline.engine.bookkeeping import (
    OWN_CHECK,
    BuildLog,
    BuildRecord,
    CheckResult,
)
from resil_pipeline.engine.checks import run_checks
from resil_pipeline.engine.loading import Loading, restoring_on_refusal
from resil_pipeline.engine.pipeline import Step
from resil_pipeline.engine.published import beside_published
from resil_pipeline.engine.tables import DeclarationError
from resil_pipeline.home.archive import Archive
from resil_pipeline.home.folder import Home
from resil_pipeline.home.settings import Config
from resil_pipeline.home.versions import now


class _Outcome(NamedTuple):
    checks: list[CheckResult]
    rebuilt_count: int | None
    """None for all rows."""


@dataclass
class Build:
    """Its tables have no records until `finish`, so a killed build counts for nothing."""

    step: Step
    build_log: BuildLog
    config: Config
    earlier: list[BuildRecord]
    """The records of its tables as they stand."""
    may_keep: bool

    def __post_init__(self) -> None:
        self.database = self.build_log.database
        self._began = time.perf_counter()
        self._settings = self.step.settings_digest(self.config)
        sound = [r.code_version for r in self.earlier if not r.broken_invariants]
        self._is_comparable = self.may_keep and sound == [self.step.code_version] * len(
            self.step.tables
        )
        self._made_from = json.loads(self.earlier[0].made_from) if self._is_comparable else {}
        self._has_same_settings = self._made_from.get("settings") == self._settings
        self._outcomes: dict[str, _Outcome] = {}

    def carry_over(self, fingerprints: Mapping[str, str]) -> BuildRecord | None:
        """The table's new record, if its parents have the rows that it was built from."""
        if self.step.table.source or self.step.published_parents:
            return None
        if self._count_changes(fingerprints) != 0:
            return None
        self._log(None)
        record = replace(self.earlier[0], **self._provenance(fingerprints), rebuilt_row_count=0)
        self.build_log.renew(record)
        return record

    def _begin(self) -> None:
        self.build_log.forget(self.step.names)
        self.database.drop_temporaries()

    def load(self, archive: Archive) -> list[str]:
        """Fill a source's tables. Tells why any file that the user named was not added."""
        source, database = self.step.table.source, self.database
        assert source
        self._begin()
        loading = Loading(
            archive,
            self.config,
            database,
            source.by_file,
            self._is_comparable,
            self._has_same_settings,
        )
        with restoring_on_refusal(self.build_log, self.earlier):
            for table in self.step.tables:
                storage.create(database, table)
            source.load(loading)
        changes = self.build_log.changes
        for table in self.step.tables:
            if loading.changed_places and self._has_same_settings:
                changes.add(table.name, self.earlier[0].fingerprint, loading.changed_places)
            else:
                changes.forget(table.name)
        database.drop_temporaries()
        for table in self.step.tables:
            checks = run_checks(table, database)
            self._outcomes[table.name] = _Outcome(checks, loading.new_rows.get(table.name))
        return loading.turned_away

    def fill(self, home: Home, fingerprints: Mapping[str, str]) -> None:
        """Fill a table from its parents, which have these fingerprints."""
        table, database = self.step.table, self.database
        self._begin()
        scope = None
        if table.partitioning and self._count_changes(fingerprints) is not None:
            scope = incremental.Scope.find(self.step, database, list(self._moved(fingerprints)))
        with ExitStack() as stack:
            if self.step.published_parents:
                stack.enter_context(beside_published(database, home, self.step.published_parents))
            self._outcomes[table.name] = self._fill_part(scope) if scope else self._fill_whole()

    def finish(self, fingerprints: Mapping[str, str]) -> list[BuildRecord]:
        """Record the build. `fingerprints` are those of its parents, or of the inbox."""
        self.database.drop_temporaries()
        records = []
        for name, (checks, rebuilt_count) in self._outcomes.items():
            row_count = self.database.value(f"select count(*) from stored.{name}")
            records.append(
                BuildRecord(
                    table_name=name,
                    row_count=row_count,
                    rebuilt_row_count=row_count if rebuilt_count is None else rebuilt_count,
                    code_version=self.step.code_version,
                    suite_digest=None,
                    checks=tuple(checks),
                    **self._provenance(fingerprints),
                )
            )
        self.build_log.write(records)
        return records

    def _provenance(self, fingerprints: Mapping[str, str]) -> dict[str, Any]:
        parents = {name: fingerprints[name] for name in self.step.parents}
        return {
            "fingerprint": self.step.fingerprint(self.config, fingerprints),
            "built_at": now(),
            "build_duration_s": time.perf_counter() - self._began,
            "made_from": json.dumps({"settings": self._settings, "parents": parents}),
        }

    def _fill_whole(self) -> _Outcome:
        table, database = self.step.table, self.database
        self._replace("true", lambda: storage.create(database, table))
        return _Outcome(run_checks(table, database), None)

    def _fill_part(self, scope: incremental.Scope) -> _Outcome:
        table, database = self.step.table, self.database
        part, row_count = scope.written(table), 0
        # A check that has passed need only see the new rows, if it goes row by row.
        passed = {each.check_name: each for each in self._earlier_checks() if each.is_passed}
        local = [check for check in table.checks if check.is_local and check.name in passed]
        if scope.is_empty:
            self._log(None)
        else:
            scope.narrow(self.step.others[name] for name in self.step.parents)
            delete = f"delete from stored.{table.name} as own where {part}"
            row_count = self._replace(part, lambda: database.connection.execute(delete))
            if local:
                scope.narrow([table], is_exact=True)
                found = run_checks(replace(table, checks=local), database)
                local = [check for check, new in zip(local, found, strict=True) if new.is_passed]
        database.drop_temporaries()
        others = replace(table, checks=[check for check in table.checks if check not in local])
        results = passed | {each.check_name: each for each in run_checks(others, database)}
        return _Outcome([results[check.name] for check in table.checks], row_count)

    def _moved(self, fingerprints: Mapping[str, str]) -> dict[str, str]:
        """The parents that were built again, each with the fingerprint that it had before."""
        built_from = self._made_from["parents"]
        return {name: then for name, then in built_from.items() if fingerprints[name] != then}

    def _count_changes(self, fingerprints: Mapping[str, str]) -> int | None:
        if not self._has_same_settings:
            return None
        return self.build_log.changes.count_since(self._moved(fingerprints))

    def _replace(self, part: str, clear: Callable[[], object]) -> int:
        """Replace the rows that meet the condition `part`. Gives the number of new ones."""
        table, database = self.step.table, self.database
        if self._is_comparable:
            incremental.keep_signature(database, table, part)
        clear()
        row_count = self._insert(part)
        if self._is_comparable:
            self._log(incremental.differences(table, part))
        else:
            self.build_log.changes.forget(table.name)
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
        # `insert by name` refuses a column too many, and naming them all refuses one too few.
        names = ", ".join(f'"{name}"' for name in table.column_names)
        wanted = f"select {names}, * exclude ({names}) from ({query}\n) as own where {part}"
        try:
            return storage.store(database, table, wanted)
        except duckdb.BinderException as error:
            raise DeclarationError(
                f"The rows of {table.name} must have exactly its declared columns, and come from "
                f"those of its parents. {str(error).splitlines()[0]}"
            ) from error

    def _log(self, places: str | None) -> None:
        self.build_log.changes.add(self.step.name, self.earlier[0].fingerprint, places)

    def _earlier_checks(self) -> list[CheckResult]:
        return [check for check in self.earlier[0].checks if check.check_name != OWN_CHECK]
