"""What was said, and when: journal/KIND.jsonl has one JSON object a line, and only ever grows.

A line counts once it is whole. What a kill leaves of one is passed over, and stays in the file.
"""

import json
import mmap
import os
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from typing import Any, Literal

from resil_pipeline.home.folder import Home, sync_folder

Kind = Literal["outlooks", "announcements", "alerts"]
Entry = dict[str, Any]


def journal_file(home: Home, kind: Kind) -> Path:
    return home.journal / f"{kind}.jsonl"


def append(home: Home, kind: Kind, entry: Entry) -> None:
    """The entry is on disk when this returns. Writers of one kind must take turns."""
    line = json.dumps(entry, default=datetime.isoformat, allow_nan=False).encode()
    home.journal.mkdir(exist_ok=True)
    with journal_file(home, kind).open("a+b") as file:
        file.seek(max(file.tell() - 1, 0))
        is_torn = file.read(1) not in (b"", b"\n")
        file.write(b"\n" * is_torn + line + b"\n")
        file.flush()
        os.fsync(file.fileno())
    sync_folder(home.journal)


def entries(home: Home, kind: Kind) -> list[Entry]:
    with suppress(FileNotFoundError), journal_file(home, kind).open("rb") as file:
        return [entry for line in file if (entry := _parsed(line))]
    return []


def last_entry(home: Home, kind: Kind) -> Entry | None:
    """Without reading the rest. None also if the last line is not whole."""
    if not size(home, kind):
        return None
    with (
        journal_file(home, kind).open("rb") as file,
        mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as content,
    ):
        return _parsed(content[content.rfind(b"\n", 0, len(content) - 1) + 1 :])


def size(home: Home, kind: Kind) -> int:
    """In bytes. Since nothing is rewritten, this tells whether there is anything new."""
    with suppress(FileNotFoundError):
        return journal_file(home, kind).stat().st_size
    return 0


def _parsed(line: bytes) -> Entry | None:
    with suppress(ValueError, TypeError):
        return dict(json.loads(line))
    return None
