"""Hashes that are equal exactly when inputs, settings and code are."""

import hashlib
import json
from functools import cache
from pathlib import Path

from resil_pipeline.engine.shipped import PACKAGE, SQL_FOLDER

_KINDS = (".py", ".toml", ".sql", ".html", ".js", ".css")


def digest(*parts: object) -> str:
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()[:20]


@cache
def code_in(*folders: Path) -> str:
    files = [file for folder in folders for file in sorted(folder.rglob("*"))]
    return digest([file.read_text(encoding="utf-8") for file in files if file.suffix in _KINDS])


def pipeline_code() -> str:
    """The code that can shape any table. Each step adds its own queries."""
    parts = ("home", "reading", "stages", "method", "engine")
    return code_in(*(PACKAGE / part for part in parts), SQL_FOLDER / "macros")


def all_code() -> str:
    return digest(pipeline_code(), code_in(SQL_FOLDER))
