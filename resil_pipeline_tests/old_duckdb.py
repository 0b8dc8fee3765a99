"""A client as old as the oldest BI driver that the published file is for."""

import sys

PYTHON_WITH_DUCKDB_1_0 = [
    *(sys.executable, "-m", "uv", "run", "--quiet", "--isolated", "--no-project"),
    # DuckDB 1.0.0 has wheels up to Python 3.12.
    *("--python", sys.executable if sys.version_info < (3, 13) else ">=3.9,<3.13"),
    *("--with", "duckdb==1.0.0", "python"),
]
