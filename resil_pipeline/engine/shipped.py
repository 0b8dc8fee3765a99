"""Where to find the files that a checkout keeps at its root and a wheel inside the package."""

from pathlib import Path

PACKAGE = Path(__file__).parents[1]
_ROOT = PACKAGE / "data" if (PACKAGE / "data").is_dir() else PACKAGE.parent

SQL_FOLDER = _ROOT / "sql"
DAGSTER_SETTINGS = _ROOT / "dagster.yaml"
WORKSPACE = _ROOT / "workspace.yaml"
