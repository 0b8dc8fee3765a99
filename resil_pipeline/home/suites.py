"""The user's own Great Expectations suites: expectations/TABLE.json."""

from pathlib import Path

from resil_pipeline.home.folder import Home
from resil_pipeline.home.inbox import digest_of, is_ignored


def suite_files(home: Home) -> dict[str, Path]:
    """By the name of their table."""
    files = sorted((home.root / "expectations").glob("*"))
    return {f.stem: f for f in files if f.suffix.lower() == ".json" and not is_ignored(f.name)}


def suite_digests(home: Home) -> dict[str, str]:
    return {table: digest_of(file) for table, file in suite_files(home).items()}
