"""Time `resil outlook`: `python bench/outlook.py [HOME TIME]`.

TIME is a moment of a past storm in HOME, whose first dimension (or else the cause) stands for the
town. Each answer should take under 3 s. With neither, it simulates one territory of 275,000 outages
in seven years, the size of LG&E and KU's records.
"""

import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path

import duckdb
from measure import COLUMNS, RESIL, timed


def measure(home: Path, time: object) -> None:
    settings = tomllib.loads((home / "resil.toml").read_text(encoding="utf-8"))
    dimension = next(iter(settings.get("dimensions", {})), "cause")
    questions = {
        "resil outlook": [],
        "  --confidence 0.9": ["--confidence", 0.9],
        "  --at": ["--at", time],
        "  --at --customers-share 1": ["--at", time, "--customers-share", 1],
        f"  --at --by {dimension}": ["--at", time, "--by", dimension],
        "  --at --by outage": ["--at", time, "--by", "outage"],
    }
    for label, words in questions.items():
        timed(label, *RESIL, "outlook", "--home", home, *words)


def simulate(folder: Path) -> tuple[Path, object]:
    """A home, and its last tested moment with 100 outages open."""
    file, home = folder / "outages.parquet", folder / "home"
    home.mkdir()
    (home / "resil.toml").write_text(COLUMNS, encoding="utf-8")
    size = ["--rows", "275000", "--territories", "1", "--years", "7"]
    for words in (["simulate", str(file), *size], ["run", "--home", str(home), str(file)]):
        subprocess.run([*RESIL, *words], check=True, capture_output=True)
    with duckdb.connect(home / "resil.duckdb", read_only=True) as published:
        query = "select max(moment_at) from outlook_trials where open_outages >= 100"
        return home, published.sql(query).fetchall()[0][0]


if __name__ == "__main__":
    if len(sys.argv) == 3:
        measure(Path(sys.argv[1]), sys.argv[2])
    elif len(sys.argv) == 1:
        with tempfile.TemporaryDirectory() as temporary:
            measure(*simulate(Path(temporary)))
    else:
        sys.exit(__doc__)
