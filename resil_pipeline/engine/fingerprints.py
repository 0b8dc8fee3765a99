"""Hashes that are equal exactly when inputs, settings and code are."""

import hashlib
import json
import zoneinfo
from contextlib import suppress
from functools import cache
from importlib import metadata
from itertools import product
from pathlib import Path

from resil_pipeline.engine.shipped import PACKAGE, SQL_FOLDER

_KINDS = (".py", ".toml", ".sql", ".html", ".js", ".css")
# Those that read a cell or compute a figure.
_LIBRARIES = ("duckdb", "numpy", "pandas", "python-calamine", "scipy", "tzdata", "xlrd")


def digest(*parts: object) -> str:
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()[:20]


@cache
def code_in(*folders: Path) -> str:
    files = [file for folder in folders for file in sorted(folder.rglob("*"))]
    return digest([file.read_text(encoding="utf-8") for file in files if file.suffix in _KINDS])


def pipeline_code() -> str:
    """The code that can shape any table. Each step adds its own queries."""
    parts = ("home", "reading", "stages", "method", "engine")
    return digest(code_in(*(PACKAGE / part for part in parts), SQL_FOLDER / "macros"), libraries())


@cache
def libraries() -> list[str]:
    """Python takes its time zones from the system where that has them, and else from tzdata."""
    found = [metadata.version(name) for name in _LIBRARIES]
    for folder, name in product(zoneinfo.TZPATH, ("tzdata.zi", "+VERSION")):
        with suppress(OSError), Path(folder, name).open(encoding="latin-1") as file:
            found.append(file.readline())
    return found


@cache
def all_code() -> str:
    return digest(pipeline_code(), code_in(SQL_FOLDER))
