"""One turn at a home: building what is out of date, and publishing it."""

from collections.abc import Callable, Collection
from contextlib import ExitStack, closing, suppress
from dataclasses import replace
from functools import cached_property
from pathlib import Path

from resil_pipeline.engine.bookkeeping import (
    OWN_CHECK,
    BuildRecord,
    CheckResult,
    read_records,
)
from resil_pipeline.engine.database import Database
from resil_pipeline.engine.fingerprints import all_code, digest
from resil_pipeline.engine.inputs import inputs_fingerprint
from resil_pipeline.engine.migration import migrate
from resil_pipeline.engine.pipeline import INBOX, PUBLISHED, Pipeline, Step
from resil_pipeline.engine.publish import Fingerprints, publish
from resil_pipeline.engine.published import NotPublished, open_quietly, published_seal
from resil_pipeline.engine.soundness import read_every_block
from resil_pipeline.engine.tables import Table
from resil_pipeline.engine.working import Damaged, Working
from resil_pipeline.errors import Refusal
from resil_pipeline.home import journal
from resil_pipeline.home.archive import Archive
from resil_pipeline.home.folder import Home
from resil_pipeline.home.last_refresh import LastRefresh
from resil_pipeline.home.settings import Config
from resil_pipeline.home.settings_file import load_config
from resil_pipeline.home.suites import suite_digests, suite_files


class Refresh:
    """Only for whoever holds the home. Settings and inbox are each read once, when first needed."""

    def __init__(
        self,
        home: Home,
        incoming: dict[str, Path] | None = None,
        on_build: Callable[[str], None] = lambda asset: None,
        *,
        on_done: Callable[[str], None] = lambda asset: None,
        accept: bool = False,
    ) -> None:
        self.home = home
        self.on_build = on_build
        self.on_done = on_done
        self.fault: Exception | None = None
        """The first that a step has met."""
        self.turned_away: list[str] = []
        self.has_published = False
        self.done: set[str] = set()
        """The steps and files that this run has seen to so far."""
        self.worked_on: set[str] = set()
        """Those that were out of date. The storm's may be built before their turn in the run."""
        self._failures: dict[str, Exception] = {}
        self._incoming = incoming or {}
        self._accept = accept
        self._is_known_sound = False
        # These take long with many versions, and are kept until the archive changes.
        self._inbox_fingerprint = self._inputs = ""
        self._closing = ExitStack()

    def refuse_newer_format(self) -> None:
        with suppress(NotPublished), open_quietly(self.home):
            pass

    @cached_property
    def config(self) -> Config:
        self.refuse_newer_format()  # Its settings may be unknown too.
        return load_config(self.home.config_file)

    @cached_property
    def archive(self) -> Archive:
        migrate(self.home, self.config)
        return Archive(self.home, self._incoming, accept=self._accept)

    def archive_now(self) -> Archive | None:
        """After publishing: with whatever has come meanwhile. Else None."""
        return self.archive.with_new_arrivals() if self.has_published else None

    @property
    def inbox_fingerprint(self) -> str:
        self._inbox_fingerprint = self._inbox_fingerprint or digest(self.archive.state)
        return self._inbox_fingerprint

    def _files_fingerprint(self, step: Step) -> str:
        """Of the files that a step's tables are loaded from."""
        files = step.table.source and step.table.source.files
        return digest(files(self.home, self.config)) if files else self.inbox_fingerprint

    @property
    def fingerprints(self) -> Fingerprints:
        inputs = self._inputs or inputs_fingerprint(self.home, self.config, self.archive)
        self._inputs = inputs
        return Fingerprints(digest(all_code(), inputs, journal.size(self.home, "outlooks")), inputs)

    @cached_property
    def working(self) -> Working:
        return self._closing.enter_context(closing(Working(self.home, self.config)))

    def close(self) -> None:
        self._closing.close()

    def records(self) -> dict[str, BuildRecord]:
        with suppress(Damaged):
            return self.working.build_log.records
        return {}

    def is_current(self) -> bool:
        """Whether there is nothing to build or publish. It loads no stage, and so is quick."""
        wanted = (self.fingerprints.whole, self.records())
        return not self.archive.incoming_count and self._published() == wanted

    def take_inbox(self) -> None:
        """Archive what is new, and see that the working database is fit to build on."""
        self.archive.store_inbox()
        if not self.is_current():
            with suppress(Damaged):
                self.working.verify()
            self._is_known_sound = True

    def look_again(self) -> None:
        """Take in what has come since. What the user added or accepted is settled by now."""
        self._incoming, self._accept, mended = {}, False, self.archive.mended
        del self.archive
        self._inbox_fingerprint = self._inputs = ""
        self.archive.mended += mended
        self.archive.store_inbox()

    def build(self, step: Step, *, reuse: bool) -> list[BuildRecord]:
        """Build a step's tables from their stored inputs. One that failed is not tried again."""
        if step.name in self._failures:
            raise self._failures[step.name]
        try:
            return self._build(step, reuse)
        except Exception as error:
            self._failures[step.name] = error
            raise

    def _build(self, step: Step, reuse: bool) -> list[BuildRecord]:
        from resil_pipeline.engine.building import Build

        with self.working.use() as database:
            records = self.working.build_log.records
            if missing := [name for name in step.parents if name not in records]:
                raise Refusal(
                    f"{step.name} is built from {', '.join(missing)}, which the working database "
                    "lacks. Refresh everything with `resil run`."
                )
            stored = [records[name] for name in step.names if name in records]
            if reuse and self._is_up_to_date(step, records):
                self._verify(step, database)
                return stored
            self.worked_on.add(step.name)
            build = Build(step, self.working.build_log, self.config, stored, may_keep=reuse)
            origins = self._origins(step, records)
            if kept := build.carry_over(origins):
                return [kept]
            self.on_build(step.name)
            if step.table.source:
                self.archive.store_inbox()
                if not step.table.source.files:
                    self._inbox_fingerprint = self._inputs = ""
                self.turned_away += build.load(self.archive)
            else:
                build.fill(self.home, origins)
            # Asked anew, since loading settles what is in the inbox.
            return build.finish(self._origins(step, records))

    def check_own_suite(self, table: Table) -> CheckResult:
        """The result of the user's suite for a table, which is run if either has changed."""
        from resil_pipeline.engine.own_suites import run_own_suite

        suite, suite_digest = (
            suite_files(self.home).get(table.name),
            suite_digests(self.home).get(table.name),
        )
        with self.working.use() as database:
            record = self.working.build_log.records.get(table.name)
            if record is None:
                raise Refusal(f"{table.name} is not built. Refresh it with `resil run`.")
            if record.suite_digest != suite_digest:
                checks = [check for check in record.checks if check.check_name != OWN_CHECK]
                checks += [run_own_suite(suite, table, database)] if suite else []
                record = replace(record, suite_digest=suite_digest, checks=tuple(checks))
                self.working.build_log.forget((table.name,))
                self.working.build_log.write([record])
        nothing = CheckResult(table.name, OWN_CHECK, False, True, None, None)
        return next((check for check in record.checks if check.check_name == OWN_CHECK), nothing)

    def raise_fault(self, tables: Collection[str] | None = None) -> None:
        """Raise what has stopped this refresh, if anything has, in these tables or in any."""
        if self.fault:
            raise self.fault
        for record in self.records().values():
            for check in (
                record.broken_invariants if not tables or record.table_name in tables else ()
            ):
                raise Refusal(
                    f"{check.table_name} failed the check {check.check_name}, so nothing was "
                    f"published. {check.message}"
                )

    def amend(self, outcome: LastRefresh) -> None:
        """Add what went wrong in a refresh that published all the same."""
        outcome.message = " ".join([outcome.message, *self.archive.mended])
        if self.turned_away:
            outcome.is_success, outcome.message = False, " ".join(self.turned_away)
        outcome.may_pass = bool(self.archive.faults)

    def refuse_unfit(self, pipeline: Pipeline, steps: list[Step]) -> None:
        """Unless these steps' tables are up to date, and pass our checks and the user's."""
        from resil_pipeline.engine.own_suites import refuse_bad_suites

        names = [name for step in steps for name in step.names]
        if unfit := self._unfit(pipeline, names):
            reasons = "; ".join(f"{why}: {', '.join(own)}" for why, own in unfit.items())
            raise Refusal(f"Nothing was published. {reasons}. Refresh them with `resil run`.")
        refuse_bad_suites(self.home, pipeline.tables)
        checked = {name for name, record in self.records().items() if record.suite_digest}
        for name in sorted({*checked, *suite_files(self.home)} & set(names)):
            if (result := self.check_own_suite(pipeline.tables[name])).is_blocking:
                raise Refusal(
                    f"Nothing was published. {result.message} Mend the data or the suite."
                )
        with self.working.use() as database:
            for step in steps:
                self._verify(step, database)

    def publish(self, pipeline: Pipeline, *, reuse: bool) -> bool:
        """False if there was nothing new to publish."""
        self.refuse_unfit(pipeline, pipeline.steps)
        fingerprints = self.fingerprints
        if reuse and self._published() == (fingerprints.whole, self.records()):
            return False
        self.on_build(PUBLISHED)
        tables = list(pipeline.tables.values())
        publish(self.working, tables, fingerprints, is_known_sound=self._is_known_sound)
        self.has_published = True
        return True

    def _origins(self, step: Step, records: dict[str, BuildRecord]) -> dict[str, str]:
        """The fingerprints of what a step is built from."""
        if step.table.source:
            return {INBOX: self._files_fingerprint(step)}
        return {name: records[name].fingerprint for name in step.parents}

    def _is_up_to_date(self, step: Step, records: dict[str, BuildRecord]) -> bool:
        if step.table.source and not step.table.source.files and self.archive.incoming_count:
            return False
        # What is compared with the last publication belongs to that one alone.
        if step.published_parents and not self.is_current():
            return False
        wanted = step.fingerprint(self.config, self._origins(step, records))
        return all(
            record and record.fingerprint == wanted and not record.broken_invariants
            for record in map(records.get, step.names)
        )

    def _verify(self, step: Step, database: Database) -> None:
        if step.table.source:
            step.table.source.verify(self.config, database)

    def _unfit(self, pipeline: Pipeline, names: list[str]) -> dict[str, list[str]]:
        """The tables that may not be published, by reason."""
        records = self.records()
        expected = pipeline.expected_fingerprints(self.config, self._files_fingerprint)
        present = [name for name in names if name in records]
        unfit = {
            "Failed a blocking check": [n for n in present if records[n].broken_invariants],
            "Stale": [n for n in present if records[n].fingerprint != expected[n]],
            "Not built": [name for name in names if name not in records],
        }
        return {why: names for why, names in unfit.items() if names}

    def _published(self) -> tuple[object, dict[str, BuildRecord]] | None:
        with suppress(NotPublished), open_quietly(self.home) as database:
            if not (seal := published_seal(self.home)).holds():
                read_every_block(database)
                seal.set()
            return database.select("from publication")[0].get("fingerprint"), read_records(database)
        return None
