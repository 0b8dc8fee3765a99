"""Time a night in a home that has accumulated a year of them: `python bench/versions.py`.

Each version holds the last seven days of a utility with 300,000 outages a year.
"""

import subprocess
import tempfile
from contextlib import closing
from pathlib import Path

import duckdb
from measure import COLUMNS, RESIL, timed

from resil_pipeline.engine.refresh import Refresh
from resil_pipeline.home.folder import Home


def write_version(home: Home, simulated: Path, night: int) -> None:
    day = f"timestamp '2024-12-30' + interval {night} day"
    rows = duckdb.read_parquet(str(simulated))
    rows.filter(f"started_at between {day} - interval 7 day and {day}").to_csv(
        str(home.inbox / "nightly.csv")
    )


def measure(folder: Path) -> None:
    home, simulated = Home(folder / "home"), folder / "simulated.parquet"
    size = ["--rows", "306000", "--years", "1.02", "--territories", "30"]
    subprocess.run([*RESIL, "simulate", str(simulated), *size], check=True, capture_output=True)
    home.inbox.mkdir(parents=True)
    home.config_file.write_text(f'{COLUMNS}[records]\nsame_name = "accumulate"', encoding="utf-8")
    for night in range(1, 367):
        write_version(home, simulated, night)
        if night in (1, 2, 365, 366):
            # The run of night 365 reads all those since the second.
            timed(f"resil run, version {night}", *RESIL, "run", "--home", home.root)
        else:
            with home.held("the benchmark", print), closing(Refresh(home)) as refresh:
                refresh.archive.store_inbox()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        measure(Path(temporary))
