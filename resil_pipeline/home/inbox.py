"""What is in the inbox, and what is on its way there."""

import errno
import filecmp
import hashlib
import json
import os
import re
import shutil
import stat
import time
import unicodedata
from collections.abc import Callable, Iterable
from contextlib import suppress
from pathlib import Path, PurePath

from resil_pipeline.errors import Refusal, listed, quoted
from resil_pipeline.home.folder import Home, replacing

TABLE_SUFFIXES = (
    *(".csv", ".tsv", ".tab", ".psv", ".txt", ".dat", ".gz", ".zip"),
    *(".xlsx", ".xlsm", ".xlsb", ".xls", ".ods"),
    *(".parquet", ".pq", ".json", ".jsonl", ".ndjson", ".geojson", ".xml"),
)
_TEMPORARY_ENDS = (
    *(".tmp", ".temp", ".part", ".partial", ".filepart", ".crdownload", ".download"),
    *(".swp", ".lock", ".crc", "~", "#"),
)
_SYSTEM_NAMES = (
    *("thumbs.db", "desktop.ini", "__macosx"),
    # What Spark and Hive leave beside their Parquet files.
    *("_success", "_metadata", "_common_metadata", "_temporary", "_delta_log", "_spark_metadata"),
)
_SYSTEM_BEGINNINGS = (".", "~", "_committed_", "_started_")
# Some file systems keep times to two seconds: a file as young as that may change unseen.
_CLOCK_GRAIN_NS = 2 * 10**9


def is_ignored(name: str) -> bool:
    """Whether this is a hidden, temporary or Office lock file."""
    folded = name.casefold()
    return (
        folded.startswith(_SYSTEM_BEGINNINGS)
        or folded.endswith(_TEMPORARY_ENDS)
        or folded in _SYSTEM_NAMES
    )


def is_named_like_table(name: str) -> bool:
    """By its extension. Polls are often saved with none, and with their time in the name."""
    path = PurePath(name.lower())
    if re.fullmatch(r"\.\d?[a-z][a-z\d]*", path.suffix):
        return path.suffix in TABLE_SUFFIXES
    return any(map(str.isdigit, name))


def as_text(name: str) -> str:
    """A file's name as the same text on every system, whatever bytes it was stored as."""
    return unicodedata.normalize("NFC", os.fsencode(name).decode("utf-8", "backslashreplace"))


def list_files(folder: Path) -> dict[str, Path]:
    """Every file under a folder, by its path from there."""

    def refuse(error: OSError) -> None:
        raise error

    found = {}
    walk = os.walk(folder, onerror=refuse, followlinks=True) if os.path.lexists(folder) else ()
    for parent, folders, files in walk:
        folders[:] = [name for name in folders if not is_ignored(name)]
        for name in files:
            if not is_ignored(name):
                path = Path(parent, name)
                found[as_text(path.relative_to(folder).as_posix())] = path
    return dict(sorted(found.items()))


def name_in_inbox(given: str, home: Home) -> str:
    """A file's name from there, also where the user gave its path."""
    path = Path(given).absolute()
    is_path = path.is_relative_to(home.inbox) and path.is_file()
    return as_text(path.relative_to(home.inbox).as_posix() if is_path else given)


def gather(paths: Iterable[Path], home: Home, warn: Callable[[str], None]) -> dict[str, Path]:
    """The files that a user named, by the name that each will have in the inbox."""
    gathered: dict[str, Path] = {}
    for path in paths:
        for name, file in _named_by(path, home, warn).items():
            if file.resolve().is_relative_to(home.inbox.resolve()):
                name = as_text(file.resolve().relative_to(home.inbox.resolve()).as_posix())
            if not gathered.setdefault(name, file).samefile(file):
                raise Refusal(
                    f"{gathered[name]} and {file} would have one name in the inbox. Rename one, "
                    "or give the folder that holds both."
                )
    return gathered


def _named_by(path: Path, home: Home, warn: Callable[[str], None]) -> dict[str, Path]:
    if path.is_dir():
        files = {
            name: file
            for name, file in list_files(path).items()
            if not file.resolve().is_relative_to(home.archive.resolve())
        }
        tables = {n: file for n, file in files.items() if is_named_like_table(n)}
        if not tables:
            raise Refusal(f"The folder {path} holds no table. Name a file or folder of outages.")
        if others := sorted(files.keys() - tables.keys()):
            warn(f"Left out of {path}, since they are no tables: {listed(others)}.")
        return tables
    if not path.is_file():
        raise Refusal(f"There is no file {path}. Check its name and folder.")
    if is_ignored(path.name):
        raise Refusal(
            f"{quoted(path.name)} is named like a hidden or temporary file, which the inbox "
            "ignores. Rename it."
        )
    return {as_text(path.name): path}


def stage(files: dict[str, Path], home: Home) -> dict[str, Path]:
    """Private copies, which enter the inbox only once they have been read."""
    staged = {}
    for number, (name, file) in enumerate(files.items()):
        if not file.resolve().is_relative_to(home.inbox.resolve()):
            staged[name] = home.scratch / f"incoming-{number}"
            written = file.stat()
            shutil.copyfile(file, staged[name])
            os.utime(staged[name], ns=(written.st_atime_ns, written.st_mtime_ns))
    _mark_written_again(staged, home)
    return staged


def _mark_written_again(staged: dict[str, Path], home: Home) -> None:
    """A file given again with the same bytes adds nothing, but shows that its feed is alive."""
    for name, copy in staged.items():
        with suppress(OSError):
            new, old = copy.stat(), (home.inbox / name).stat()
            if new.st_mtime_ns > old.st_mtime_ns and filecmp.cmp(copy, home.inbox / name, False):
                os.utime(home.inbox / name, ns=(new.st_atime_ns, new.st_mtime_ns))


def digest_of(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


class Digests:
    """Digests of files, remembered for as long as a file shows no sign of change."""

    def __init__(self, home: Home) -> None:
        self._file = home.private / "digests.json"
        try:
            self._stored: dict[str, str] = dict(json.loads(self._file.read_bytes()))
        except (OSError, ValueError, TypeError):
            self._stored = {}
        self._seen: dict[str, str] = {}

    def of(self, path: Path, known: str | None = None) -> str:
        state = path.stat()
        if not stat.S_ISREG(state.st_mode):
            raise OSError(errno.EINVAL, "it is no ordinary file")
        key = _key(path, state)
        # A share's clock may run ahead of ours.
        is_settled = abs(time.time_ns() - state.st_mtime_ns) > _CLOCK_GRAIN_NS
        digest = known or self._stored.get(key) or digest_of(path)
        if is_settled:
            self._seen[key] = digest
        return digest

    def unknown_bytes(self, paths: Iterable[Path]) -> int:
        """How much would have to be read to know these files' digests."""
        states = {path: path.stat() for path in paths}
        return sum(s.st_size for path, s in states.items() if _key(path, s) not in self._stored)

    def save(self) -> None:
        if self._seen != self._stored:
            with replacing(self._file) as draft:
                draft.write_text(json.dumps(self._seen), encoding="utf-8")
            self._stored = dict(self._seen)


def _key(path: Path, state: os.stat_result) -> str:
    return f"{path} {state.st_ino} {state.st_size} {state.st_mtime_ns} {state.st_ctime_ns}"
