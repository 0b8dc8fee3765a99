"""Every version of every file: archive/NAME/0001-DIGEST.csv, and so on.

A version that was read without refusal has a note beside it, 0001.accepted, with its first time.
"""

import os
import re
import shutil
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from resil_pipeline.errors import Refusal
from resil_pipeline.home.folder import Home, put_in_place
from resil_pipeline.home.inbox import Digests, digest_of, list_files
from resil_pipeline.home.settings import Config


@dataclass(frozen=True)
class Version:
    name: str
    number: int
    digest: str
    path: Path
    """Where to read it: in the archive, or for an incoming file its private copy."""
    is_newest: bool

    @property
    def label(self) -> str:
        return self.name if self.is_newest else f"{self.name}@{self.number}"


class Archive:
    """The versions that a refresh reads, fixed when it first looks."""

    def __init__(self, home: Home, incoming: dict[str, Path], *, accumulates: bool) -> None:
        self._home = home
        self._digests = Digests(home)
        self._incoming = dict(incoming)
        self._inbox = list_files(home.inbox)
        self.versions: list[Version] = []
        for name, path in sorted((self._inbox | incoming).items()):
            digest = self._digests.of(path)
            earlier = self._archived(name)
            if name in incoming and name in self._inbox:
                # What the incoming file replaces may never have been archived.
                present = self._digests.of(self._inbox[name])
                if present == digest:
                    del self._incoming[name]
                elif not earlier or earlier[-1].digest != present:
                    earlier.append(self._next(name, earlier, present))
                    self._store(earlier[-1], self._inbox[name])
            if earlier and earlier[-1].digest == digest:
                newest = earlier.pop()
            else:
                newest = self._next(name, earlier, digest)
            self.versions += earlier if accumulates else []
            place = self._incoming.get(name, newest.path)
            self.versions.append(Version(name, newest.number, digest, place, is_newest=True))
        self._digests.save()

    @property
    def state(self) -> object:
        """All that the tables take from the inbox and the archive, as plain JSON values."""
        return [(version.label, version.digest) for version in self.versions]

    @property
    def has_incoming(self) -> bool:
        return bool(self._incoming)

    def is_incoming(self, version: Version) -> bool:
        return version.is_newest and version.name in self._incoming

    def store_inbox(self) -> None:
        """Archive what is new in the inbox, so that it is safe before it is read."""
        for version in self.versions:
            if version.is_newest and not self.is_incoming(version) and not version.path.exists():
                self._store(version, self._inbox[version.name])

    def was_accepted(self, version: Version) -> bool:
        return self._note(version).exists()

    def earliest_time_before(self, version: Version) -> datetime | None:
        """When the earlier versions of this file, those that were accepted, begin."""
        notes = [self._note(v) for v in self._archived(version.name) if v.number < version.number]
        times = [note.read_text(encoding="utf-8").strip() for note in notes if note.exists()]
        return min((datetime.fromisoformat(time) for time in times if time), default=None)

    def accept(self, first_times: dict[Version, datetime | None]) -> None:
        """Record that these versions were read, and let the incoming ones into the inbox."""
        for version, first_time in first_times.items():
            if self.is_incoming(version):
                stored = self._path(version.name, version.number, version.digest)
                if not stored.exists():
                    self._move(version.path, stored)
                target = self._inbox.get(version.name) or _under(self._home.inbox, version.name)
                self._copy(stored, target)
                self._digests.of(target, known=version.digest)
            text = f"{first_time.isoformat() if first_time else ''}\n"
            note = self._note(version)
            if not note.exists() or note.read_text(encoding="utf-8") != text:
                draft = self._home.scratch / "note"
                draft.write_text(text, encoding="utf-8")
                self._move(draft, note)
        self._digests.save()

    def _archived(self, name: str) -> list[Version]:
        folder = _under(self._home.archive, name)
        found = [
            Version(name, int(match[1]), match[2], path, is_newest=False)
            for path in (folder.iterdir() if folder.is_dir() else ())
            if (match := re.fullmatch(r"(\d+)-([0-9a-f]{64})(\..*)?", path.name))
        ]
        return sorted(found, key=lambda version: version.number)

    def _next(self, name: str, earlier: list[Version], digest: str) -> Version:
        number = earlier[-1].number + 1 if earlier else 1
        return Version(name, number, digest, self._path(name, number, digest), is_newest=False)

    def _path(self, name: str, number: int, digest: str) -> Path:
        folder = _under(self._home.archive, name)
        return folder / f"{number:04}-{digest}{folder.suffix[:12]}"

    def _note(self, version: Version) -> Path:
        return _under(self._home.archive, version.name) / f"{version.number:04}.accepted"

    def _store(self, version: Version, source: Path) -> None:
        draft = self._home.scratch / "archiving"
        shutil.copyfile(source, draft)
        if digest_of(draft) != version.digest:
            raise Refusal(f"{source} changed while it was read. Refresh again once it is whole.")
        self._move(draft, version.path)

    def _copy(self, source: Path, target: Path) -> None:
        draft = self._home.scratch / "copying"
        shutil.copy2(source, draft)
        self._move(draft, target)

    @staticmethod
    def _move(draft: Path, target: Path) -> None:
        target.parent.mkdir(parents=True, exist_ok=True)
        if draft.stat().st_dev != target.parent.stat().st_dev:
            # A rename is atomic only within one disk, and the inbox may be a share.
            draft = Path(shutil.move(draft, target.with_name(".arriving")))
        put_in_place(draft, target)


def open_archive(home: Home, config: Config, incoming: dict[str, Path], *, accept: bool) -> Archive:
    archive = Archive(home, incoming, accumulates=config.records.same_name == "accumulate")
    if not archive.versions and not home.published_file.exists():
        raise Refusal(
            f"There are no files in {home.inbox}. Put outage records there, or name them: "
            "`resil run FILE`."
        )
    return archive


def _under(folder: Path, name: str) -> Path:
    return folder / os.fsdecode(name.encode())
