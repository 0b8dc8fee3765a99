"""One turn at a home: building what is out of date, and publishing it."""

import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from datetime import UTC, datetime
from functools import cached_property
from pathlib import Path

from resil_pipeline.chain import fingerprints
from resil_pipeline.chain.steps import INBOX, PUBLISHED, REPORT, Step
from resil_pipeline.config import Config
from resil_pipeline.config_file import load_config
from resil_pipeline.errors import Refusal
from resil_pipeline.home import Home, replacing
from resil_pipeline.ingest.archive import Archive
from resil_pipeline.ingest.raw import read_files
from resil_pipeline.ingest.survey import refuse_unknown_territories
from resil_pipeline.quality.validate import run_checks
from resil_pipeline.quality.validator_process import VALIDATOR
from resil_pipeline.warehouse.database import Database
from resil_pipeline.warehouse.publish import publish
from resil_pipeline.warehouse.published import NotPublished, open_published
from resil_pipeline.warehouse.records import BuildRecord, forget, read_records, write_records
from resil_pipeline.warehouse.working import Damaged, Working


class Refresh:
    """Only for whoever holds the home. Settings and inbox are each read once, when first needed."""

    def __init__(
        self,
        home: Home,
        incoming: dict[str, Path] | None = None,
        on_build: Callable[[str], None] = lambda asset: None,
    ) -> None:
        self.home = home
        self._on_build = on_build
        self._incoming = incoming or {}
        self._is_known_sound = False
        self._closing = ExitStack()

    @cached_property
    def config(self) -> Config:
        self._published()  # Refuses a home of a newer format, whose settings may be unknown too.
        return load_config(self.home.config_file)

    @cached_property
    def archive(self) -> Archive:
        accumulates = self.config.records.same_name == "accumulate"
        archive = Archive(self.home, self._incoming, accumulates=accumulates)
        if not archive.versions and not self.home.published_file.exists():
            raise Refusal(
                f"There are no files in {self.home.inbox}. Put outage records there, or name "
                "them: `resil run FILE`."
            )
        return archive

    @property
    def inbox_fingerprint(self) -> str:
        return fingerprints.digest([(each.label, each.digest) for each in self.archive.versions])

    @cached_property
    def working(self) -> Working:
        return self._closing.enter_context(closing(Working(self.home, self.config.memory_limit)))

    def close(self) -> None:
        self._closing.close()

    def records(self) -> dict[str, BuildRecord]:
        with suppress(Damaged), self.working.use() as database:
            return read_records(database)
        return {}

    def is_current(self) -> bool:
        """Whether a refresh would find nothing to do."""
        records = self.records()
        return (
            not self.archive.has_incoming
            and not self._unfit(records)
            and self._is_published(records)
            and self._is_reported()
        )

    def take_inbox(self) -> None:
        """Archive what is new, and see that the working database is fit to build on."""
        self.archive.store_inbox()
        if not self.is_current():
            with suppress(Damaged):
                self.working.read_every_block()
            self._is_known_sound = True

    def build(self, step: Step, *, reuse: bool) -> tuple[list[BuildRecord], bool]:
        """Build a step's tables from their stored inputs. Also tells whether it had to."""
        inbox = {} if step.parents else {INBOX: self.inbox_fingerprint}
        with self.working.use() as database:
            records = read_records(database)
            if missing := [name for name in step.parents if name not in records]:
                raise Refusal(
                    f"{step.name} is built from {', '.join(missing)}, which the working database "
                    "lacks. Refresh everything with `resil run`."
                )
            parents = inbox | {name: record.fingerprint for name, record in records.items()}
            fingerprint = fingerprints.fingerprint(step, self.config, parents)
            stored = [records[name] for name in step.tables if name in records]
            sound = [r for r in stored if r.fingerprint == fingerprint and not r.broken_invariants]
            has_incoming = not step.parents and self.archive.has_incoming
            is_reused = reuse and len(sound) == len(step.tables) and not has_incoming
            # Reading checks the names itself. Where it is skipped, the settings may have changed.
            if "input_files" in (step.tables if is_reused else step.parents):
                refuse_unknown_territories(self.config, database)
            if is_reused:
                return stored, False
            self._on_build(step.name)
            began = time.perf_counter()
            forget(database, step.tables)
            self._fill(step, database, stored)
            database.drop_temporaries()
            built = [self._check(name, fingerprint, began, database) for name in step.tables]
            write_records(database, built)
            return built, True

    def publish(self, *, reuse: bool) -> bool:
        """False if there was nothing new to publish."""
        records = self.records()
        if unfit := self._unfit(records):
            reasons = "; ".join(f"{why}: {', '.join(names)}" for why, names in unfit.items())
            raise Refusal(f"Nothing was published. {reasons}. Refresh them with `resil run`.")
        if reuse and self._is_published(records):
            return False
        self._on_build(PUBLISHED)
        publish(self.home, self.config, self.working, is_known_sound=self._is_known_sound)
        return True

    def report(self, *, reuse: bool) -> bool:
        """False if the report already shows what is published."""
        if reuse and self._is_reported():
            return False
        from resil_pipeline.report.page import render_report

        self._on_build(REPORT)
        with open_published(self.home) as database, replacing(self.home.report_file) as draft:
            draft.write_text(render_report(database), encoding="utf-8")
        self._report_stamp_file.write_text(self._report_stamp(), encoding="utf-8")
        return True

    def _fill(self, step: Step, database: Database, stored: list[BuildRecord]) -> None:
        if step.build is None:
            VALIDATOR.start()
            self.archive.store_inbox()
            with _restoring_on_refusal(database, stored):
                read_files(self.archive, self.config, database, self.home.scratch)
        else:
            database.create(step.name)
            step.build(database, step.name, step.settings(self.config) if step.settings else {})

    def _check(self, table: str, fingerprint: str, began: float, database: Database) -> BuildRecord:
        checks = tuple(run_checks(table, database, self.config))
        return BuildRecord(
            table_name=table,
            fingerprint=fingerprint,
            built_at=datetime.now(UTC).replace(tzinfo=None),
            build_duration_s=time.perf_counter() - began,
            row_count=database.value(f"select count(*) from {table}"),
            checks=checks,
        )

    def _unfit(self, records: dict[str, BuildRecord]) -> dict[str, list[str]]:
        """The tables that may not be published, by reason."""
        expected = fingerprints.expected_fingerprints(self.config, self.inbox_fingerprint)
        present = [name for name in expected if name in records]
        unfit = {
            "Failed a blocking check": [n for n in present if records[n].broken_invariants],
            "Stale": [n for n in present if records[n].fingerprint != expected[n]],
            "Not built": [name for name in expected if name not in records],
        }
        return {why: names for why, names in unfit.items() if names}

    def _published(self) -> tuple[dict[str, object], dict[str, BuildRecord]] | None:
        with suppress(NotPublished), open_published(self.home) as database:
            return database.select("from publication")[0], read_records(database)
        return None

    def _is_published(self, records: dict[str, BuildRecord]) -> bool:
        published = self._published()
        return published is not None and (published[0]["settings"], published[1]) == (
            self.config.model_dump_json(),
            records,
        )

    @property
    def _report_stamp_file(self) -> Path:
        return self.home.private / "report-stamp.txt"

    def _report_stamp(self) -> str:
        published = self._published()
        made_at = str(published[0]["published_at"]) if published else None
        size = self.home.report_file.stat().st_size
        return fingerprints.digest(made_at, fingerprints.report_code_version(), size)

    def _is_reported(self) -> bool:
        with suppress(FileNotFoundError):
            return self._report_stamp_file.read_bytes() == self._report_stamp().encode()
        return False


@contextmanager
def _restoring_on_refusal(database: Database, stored: list[BuildRecord]) -> Iterator[None]:
    """Reading goes on after DuckDB's errors, so it cannot use a transaction: they would end it."""
    execute = database.connection.execute
    names = [record.table_name for record in stored]
    for name in names:
        execute(f"drop table if exists earlier_{name}; alter table {name} rename to earlier_{name}")
    try:
        yield
    except Refusal:
        for name in names:
            execute(f"drop table if exists {name}; alter table earlier_{name} rename to {name}")
        write_records(database, stored)
        raise
    for name in names:
        execute(f"drop table earlier_{name}")
