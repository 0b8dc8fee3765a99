"""One turn at a home: building what is out of date, and publishing it."""

import time
from collections.abc import Callable
from contextlib import ExitStack, closing, suppress
from functools import cached_property
from pathlib import Path

from resil_pipeline.engine.bookkeeping import BuildRecord, forget, read_records, write_records
from resil_pipeline.engine.database import Database
from resil_pipeline.engine.fingerprints import all_code, digest
from resil_pipeline.engine.pipeline import INBOX, PUBLISHED, Pipeline, Step
from resil_pipeline.engine.publish import publish
from resil_pipeline.engine.published import NotPublished, open_published
from resil_pipeline.engine.working import Damaged, Working
from resil_pipeline.errors import Refusal
from resil_pipeline.home.archive import Archive, open_archive
from resil_pipeline.home.folder import Home
from resil_pipeline.home.settings import Config
from resil_pipeline.home.settings_file import load_config


class Refresh:
    """Only for whoever holds the home. Settings and inbox are each read once, when first needed."""

    def __init__(
        self,
        home: Home,
        incoming: dict[str, Path] | None = None,
        on_build: Callable[[str], None] = lambda asset: None,
        *,
        accept: bool = False,
    ) -> None:
        self.home = home
        self.on_build = on_build
        self._incoming = incoming or {}
        self._accept = accept
        self._is_known_sound = False
        self._closing = ExitStack()

    @cached_property
    def config(self) -> Config:
        self._published()  # Refuses a home of a newer format, whose settings may be unknown too.
        return load_config(self.home.config_file)

    @cached_property
    def archive(self) -> Archive:
        return open_archive(self.home, self.config, self._incoming, accept=self._accept)

    @property
    def inbox_fingerprint(self) -> str:
        return digest(self.archive.state)

    @property
    def fingerprint(self) -> str:
        """Of all that a publication is made from."""
        return digest(all_code(), self.config.model_dump_json(), self.inbox_fingerprint)

    @cached_property
    def working(self) -> Working:
        return self._closing.enter_context(closing(Working(self.home, self.config)))

    def close(self) -> None:
        self._closing.close()

    def records(self) -> dict[str, BuildRecord]:
        with suppress(Damaged), self.working.use() as database:
            return read_records(database)
        return {}

    def is_current(self) -> bool:
        """Whether there is nothing to build or publish. It loads no stage, and so is quick."""
        wanted = (self.fingerprint, self.records())
        return not self.archive.has_incoming and self._published() == wanted

    def take_inbox(self) -> None:
        """Archive what is new, and see that the working database is fit to build on."""
        self.archive.store_inbox()
        if not self.is_current():
            with suppress(Damaged):
                self.working.read_every_block()
            self._is_known_sound = True

    def build(self, step: Step, *, reuse: bool) -> tuple[list[BuildRecord], bool]:
        """Build a step's tables from their stored inputs. Also tells whether it had to."""
        from resil_pipeline.engine import building

        source = step.table.source
        inbox = {INBOX: self.inbox_fingerprint} if source else {}
        with self.working.use() as database:
            records = read_records(database)
            if missing := [name for name in step.parents if name not in records]:
                raise Refusal(
                    f"{step.name} is built from {', '.join(missing)}, which the working database "
                    "lacks. Refresh everything with `resil run`."
                )
            parents = inbox | {name: record.fingerprint for name, record in records.items()}
            fingerprint = step.fingerprint(self.config, parents)
            stored = [records[name] for name in step.names if name in records]
            sound = [r for r in stored if r.fingerprint == fingerprint and not r.broken_invariants]
            has_incoming = source and self.archive.has_incoming
            if reuse and len(sound) == len(step.tables) and not has_incoming:
                self._verify(step, database)
                return stored, False
            self.on_build(step.name)
            began = time.perf_counter()
            forget(database, step.names)
            database.drop_temporaries()
            if source:
                self.archive.store_inbox()
                with building.restoring_on_refusal(database, stored):
                    for table in step.tables:
                        database.create(table)
                    source.load(self.archive, self.config, database, self.home.scratch)
                fingerprint = step.fingerprint(self.config, {INBOX: self.inbox_fingerprint})
            else:
                building.fill(step.table, database)
            database.drop_temporaries()
            built = [building.check(table, fingerprint, began, database) for table in step.tables]
            write_records(database, built)
            return built, True

    def publish(self, pipeline: Pipeline, *, reuse: bool) -> bool:
        """False if there was nothing new to publish."""
        if unfit := self._unfit(pipeline):
            reasons = "; ".join(f"{why}: {', '.join(names)}" for why, names in unfit.items())
            raise Refusal(f"Nothing was published. {reasons}. Refresh them with `resil run`.")
        if reuse and self._published() == (self.fingerprint, self.records()):
            return False
        with self.working.use() as database:
            for step in pipeline.steps:
                self._verify(step, database)
        self.on_build(PUBLISHED)
        tables = list(pipeline.tables.values())
        publish(self.working, tables, self.fingerprint, is_known_sound=self._is_known_sound)
        return True

    def _verify(self, step: Step, database: Database) -> None:
        if step.table.source:
            step.table.source.verify(self.config, database)

    def _unfit(self, pipeline: Pipeline) -> dict[str, list[str]]:
        """The tables that may not be published, by reason."""
        records = self.records()
        expected = pipeline.expected_fingerprints(self.config, self.inbox_fingerprint)
        present = [name for name in expected if name in records]
        unfit = {
            "Failed a blocking check": [n for n in present if records[n].broken_invariants],
            "Stale": [n for n in present if records[n].fingerprint != expected[n]],
            "Not built": [name for name in expected if name not in records],
        }
        return {why: names for why, names in unfit.items() if names}

    def _published(self) -> tuple[object, dict[str, BuildRecord]] | None:
        with suppress(NotPublished), open_published(self.home) as database:
            return database.select("from publication")[0].get("fingerprint"), read_records(database)
        return None
