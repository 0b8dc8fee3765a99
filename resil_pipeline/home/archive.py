"""The inbox and the archive together: which versions there are, and what became of each."""

import errno
import json
import shutil
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path

from resil_pipeline.errors import PassingFault, Refusal, listed, nearest, quoted
from resil_pipeline.home.folder import Home, put_in_place, replacing
from resil_pipeline.home.inbox import Digests, digest_of, list_files
from resil_pipeline.home.versions import (
    Folders,
    Note,
    Version,
    follow_renames,
    queued,
    read_versions,
    under,
)

WHOLE_INBOX = "inbox"


def trusted_until(home: Home) -> datetime | None:
    with suppress(OSError, ValueError):
        return datetime.fromisoformat((home.archive / ".trusted_until").read_text(encoding="utf-8"))
    return None


def trust(home: Home, until: datetime) -> None:
    """Believe the versions that had arrived by then, however many outages they lost."""
    with replacing(home.archive / ".trusted_until") as draft:
        draft.write_text(until.isoformat(), encoding="utf-8")


class Archive:
    """The home's files as they were when it first looked. Looking changes nothing."""

    def __init__(
        self,
        home: Home,
        incoming: dict[str, Path] | None = None,
        *,
        accept: bool = False,
        stored: dict[str, list[Version]] | None = None,
    ) -> None:
        self.home = home
        self.accept = accept
        """Whether the user lets shrunken history through."""
        self.faults: dict[str, str] = {}
        """Why a file, or the WHOLE_INBOX, cannot be opened."""
        self.mended: list[str] = []
        """What was found damaged and put right, in words."""
        self._digests = Digests(home)
        self._arrival = Note()
        self._stored = stored or read_versions(home.archive, self._arrival)
        self._folders = Folders(home.archive, self._stored)
        self._unstored: list[tuple[Version, Path]] = []
        self._incoming: dict[str, Version] = {}
        self._inbox: dict[str, Path] = {}
        self._inbox_files_by_digest: dict[str, Path] = {}
        self._queued: list[tuple[Version | None, Path]] = []
        self._look_at_queue()
        self._look_at_inbox()
        for name, path in (incoming or {}).items():
            if WHOLE_INBOX in self.faults:
                raise PassingFault(f"{home.inbox} {self.faults[WHOLE_INBOX]} Nothing was added.")
            self._add_incoming(name, path)
        self.files = self._histories({*self._inbox, *(incoming or {})})
        """Each name in the inbox, with its versions in order of arrival."""
        self.trusted_until = trusted_until(home)
        """A loss of outages in a version that had arrived by then raises no doubt."""
        if accept and self.files:
            self.trusted_until = max(own[-1].note.arrived_at for own in self.files.values())

    def with_new_arrivals(self) -> "Archive":
        """For whoever holds the home, and so knows that only the inbox and queue can have changed.
        It spares reading the notes of tens of thousands of polls again."""
        return Archive(self.home, stored={name: list(own) for name, own in self._stored.items()})

    @property
    def state(self) -> object:
        """All that the tables take from the inbox and the archive, as plain JSON values."""
        versions = [
            (
                v.label,
                v.digest,
                v.note.arrived_at.isoformat(" "),
                v.note.is_accepted,
                v.note.is_withdrawn,
            )
            for own in self.files.values()
            for v in own
        ]
        is_waiting = not all(own[-1].note.is_accepted for own in self.files.values())
        has_lost = not self.files.keys() >= set(self.names_in_force or ())
        is_accepting = self.accept and (is_waiting or has_lost)
        trusted = [str(self.trusted_until)] if self.trusted_until else []
        return [versions, self.faults, has_lost, is_accepting, *trusted]

    @property
    def incoming_count(self) -> int:
        return len(self._incoming)

    def is_only_offered(self, name: str) -> bool:
        """Whether the user named this file, and the home has never had one of its name."""
        return name in self._incoming and len(self.files[name]) == 1 and name not in self._inbox

    @property
    def names_in_force(self) -> list[str] | None:
        """The files whose records were last read. None if no refresh has noted them."""
        with suppress(OSError, ValueError):
            return list(json.loads(self._in_force_file.read_bytes()))
        return None

    def files_in_force(self) -> dict[str, list[Version]]:
        return self._histories(set(self.names_in_force or ()))

    def store_inbox(self) -> None:
        """Archive what is new in the inbox, so that it is safe before it is read."""
        for fetched, copy in self._queued:
            if fetched:
                self._store(fetched, copy)
                fetched.save_note()
            copy.unlink()
        self._queued = []
        for version, source in self._unstored:
            self._store(version, source)
        self._unstored = []
        for version in (version for own in self._stored.values() for version in own):
            is_waiting = not version.note.is_accepted and version is not self._incoming.get(
                version.name
            )
            if is_waiting and not version.note_file.exists():
                version.save_note()
        self._digests.save()

    def verify(self, version: Version) -> None:
        """Before a version is read. One that has changed on disk is restored from the inbox."""
        if not version.path.is_relative_to(self.home.archive):
            return
        if digest_of(version.path) == version.digest:
            return
        damage = f"{version.path}, version {version.number} of {version.name}, is damaged"
        if (source := self._inbox_files_by_digest.get(version.digest)) is None:
            raise Refusal(
                f"{damage}: its bytes no longer have the SHA-256 in its name. Restore it from a "
                "backup, or delete it to publish without it. Nothing was published."
            )
        self._store(version, source)
        self.mended.append(f"{damage}. It was restored from the inbox; have the disk checked.")

    def withdraw(self, name: str) -> Version:
        """Take the newest version of a name out of the tables. The archive keeps it."""
        if name not in self.files:
            near = f" The nearest are {listed(nearest(name, self.files))}." if self.files else ""
            raise Refusal(f"There is no file {quoted(name)} in {self.home.inbox}.{near}")
        own = self.files[name]
        left = [v for v in own if not v.note.is_withdrawn and (v.note.is_accepted or v is own[-1])]
        if not left:
            raise Refusal(f"Every version of {name} is withdrawn already.")
        self.store_inbox()
        left[-1].note.is_withdrawn = True
        left[-1].save_note()
        return left[-1]

    def settle(self, read: list[Version], in_force: list[str], turned_away: set[str]) -> None:
        """Record what a refresh made of the files, and let the incoming ones into the inbox."""
        for name, version in self._incoming.items():
            if name in turned_away:
                del self.files[name]
                continue
            # The inbox first: a version that only the archive had would be replaced by the old.
            target = self._inbox.get(name) or under(self.home.inbox, name)
            self._copy(version.path, target)
            self._digests.of(target, known=version.digest)
            stored = self._folders.version(name, version.number, version.digest, Note())
            self._move(version.path, stored.path)
            version.save_note()
            self.files[name] = [
                replace(v, place=stored.path) if v.place == version.place else v
                for v in self.files[name]
            ]
        for version in read:
            version.save_note()
        if in_force != self.names_in_force:
            with replacing(self._in_force_file) as draft:
                draft.write_text(json.dumps(in_force), encoding="utf-8")
        if self.accept and self.trusted_until:
            trust(self.home, self.trusted_until)
        self._incoming, self.accept = {}, False
        self._digests.save()

    @property
    def _in_force_file(self) -> Path:
        return self.home.archive / ".in_force.json"

    def _look_at_queue(self) -> None:
        for name, arrived_at, copy in queued(self.home.archive):
            with suppress(FileNotFoundError):  # Whoever holds the home has just archived it.
                if version := self._add(name, digest_of(copy), copy):
                    version.note.arrived_at = arrived_at
                self._queued.append((version, copy))

    def _look_at_inbox(self) -> None:
        try:
            self._inbox = list_files(self.home.inbox)
        except OSError as error:
            self.faults[WHOLE_INBOX] = f"cannot be read ({error.strerror})."
        for name, path in self._inbox.items():
            try:
                digest = self._digests.of(path)
                self._inbox_files_by_digest[digest] = path
                if version := self._add(name, digest, path):
                    self._unstored.append((version, path))
            except OSError as error:
                self.faults[name] = f"cannot be opened ({error.strerror}). Mend that."

    def _add(
        self, name: str, digest: str, file: Path, *, is_incoming: bool = False
    ) -> Version | None:
        """The next version of a name, unless this is its last one again."""
        own = self._stored.setdefault(name, [])
        if own and own[-1].digest == digest and not self._is_polled_again(own, file):
            return None
        number = own[-1].number + 1 if own else 1
        version = self._folders.version(name, number, digest, self._arrival.model_copy())
        own.append(replace(version, place=file if is_incoming else version.path))
        return own[-1]

    def _is_polled_again(self, own: list[Version], file: Path) -> bool:
        # A fetch archives its file at once, so the last version may not have been read yet.
        read = next((version.note for version in reversed(own) if version.note.is_accepted), None)
        if not (read and read.is_timed_by_arrival):
            return False
        written_at = datetime.fromtimestamp(file.stat().st_mtime, UTC).replace(tzinfo=None)
        last, present = own[-1].note.arrived_at, self._arrival.arrived_at
        # An arrival that lies ahead was noted by a wrong clock.
        return (last < written_at or last > present) and written_at <= present

    def _add_incoming(self, name: str, path: Path) -> None:
        self.faults.pop(name, None)
        version = self._add(name, digest_of(path), path, is_incoming=True)
        newest = self._stored[name][-1]
        is_recalled = self.accept and newest.note.is_withdrawn
        if not version and (is_recalled or name not in self._inbox):
            version = self._stored[name][-1] = replace(newest, place=path)
            version.note.is_withdrawn &= not is_recalled
        if version:
            self._incoming[name] = version

    def _histories(self, names: set[str]) -> dict[str, list[Version]]:
        present = {name: self._stored[name] for name in sorted(names) if name in self._stored}
        gone = {name: own for name, own in sorted(self._stored.items()) if name not in names}
        return follow_renames(present, gone)

    def _store(self, version: Version, source: Path) -> None:
        draft = self.home.scratch / "archiving"
        shutil.copyfile(source, draft)
        if digest_of(draft) != version.digest:
            raise PassingFault(
                f"{source} changed while it was read. Refresh again once it is whole."
            )
        self._move(draft, version.path)

    def _copy(self, source: Path, target: Path) -> None:
        draft = self.home.scratch / "copying"
        shutil.copy2(source, draft)
        self._move(draft, target)

    @staticmethod
    def _move(draft: Path, target: Path) -> None:
        try:
            put_in_place(draft, target)
        except OSError as error:
            if error.errno != errno.EXDEV:
                raise
            # A rename works only within one mount, and the inbox may be a share or a bind mount.
            put_in_place(Path(shutil.move(draft, target.with_name(".arriving"))), target)
