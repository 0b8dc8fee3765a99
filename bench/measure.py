"""Time `resil run` on simulated outages: `python bench/measure.py [CASE...]`.

Each case is a first run without its last day, and then a nightly run that adds that day.
"""

import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

import duckdb
import psutil

RESIL = [sys.executable, "-m", "resil_pipeline"]
YARDSTICKS = [sys.executable, str(Path(__file__).with_name("yardsticks.py"))]
COLUMNS = """[columns]
start = "started_at"
end = "restored_at"
customers = "customers"
territory = "territory"
cause = "cause"
id = "outage_id"
"""
SNAPSHOT_COLUMNS = """[columns]
time = "started_at"
customers_out = "customers_out"
territory = "territory"

[snapshots]
step_min = 15
min_customers = 30
"""
_STEPS_A_YEAR = 365 * 96
# Like EAGLE-I, a county has a reading in about a quarter of the year's quarter-hours, in stretches
# of some hours, and most readings are small.
SNAPSHOTS = """
    select
        1000 + county as territory,
        'County ' || county as county_name,
        ceil(
            exp(8.5 * pow(hash(county, step // 24, 'size') % 1000 / 1000, 3))
            * (1 - step % 24 / 32) * (1 + hash(county, step) % 5 / 10)
        )::int as customers_out,
        timestamp '2022-01-01' + to_minutes(15 * step) as started_at
    from range({}, {}) as steps(step), range(3000) as counties(county)
    where hash(county, step // 24) % 1000 < 238
    order by started_at, territory
"""


def shuffled(rows: str, folder: Path) -> None:
    duckdb.execute(f"copy ({rows} order by hash(outage_id)) to ?", [str(folder / "outages.csv")])


def one_event(rows: str, folder: Path) -> None:
    forgotten = """select 0 as outage_id, 'All' as territory, 0 as customers,
        timestamp '2020-01-01' as started_at, timestamp '2026-06-01' as restored_at"""
    together = f"select * replace ('All' as territory) from ({rows})"
    shuffled(f"from ({together} union all by name {forgotten})", folder)


def many_files(rows: str, folder: Path) -> None:
    frame = duckdb.execute(f"{rows} order by started_at").df()
    for number, part in frame.groupby(frame.index * 2000 // len(frame)):
        part.to_csv(folder / f"{number}.csv", index=False)


def windows_day_first(rows: str, folder: Path) -> None:
    frame = duckdb.execute(
        f"select * replace ('Région ' || territory as territory) from ({rows})"
    ).df()
    frame.to_csv(
        folder / "outages.csv",
        index=False,
        encoding="cp1252",
        date_format="%d/%m/%Y %H:%M:%S",
        lineterminator="\r\n",
    )


@dataclass(frozen=True)
class Case:
    rows: int = 1_000_000
    territories: int = 17
    write: Callable[[str, Path], None] = shuffled
    settings: str = ""
    has_yardsticks: bool = False
    snapshot_years: int = 0


CASES = {
    "million": Case(has_yardsticks=True),
    "one-event": Case(write=one_event),
    "2000-files": Case(write=many_files),
    "windows-day-first": Case(write=windows_day_first),
    "3000-territories": Case(territories=3000),
    "ten-million": Case(10_000_000, 170, has_yardsticks=True),
    "ten-million-2GB": Case(10_000_000, 170, settings='memory_limit = "2GB"\n'),
    "national": Case(snapshot_years=1, has_yardsticks=True),
    "four-national-years": Case(snapshot_years=4),
}


def timed(label: str, *command: object) -> None:
    began = time.perf_counter()
    peak = 0
    with tempfile.TemporaryFile() as log:
        process = psutil.Popen([str(word) for word in command], stdout=log, stderr=log)
        while process.poll() is None:
            with suppress(psutil.Error):
                family = [process, *process.children()]
                peak = max(peak, sum(member.memory_info().rss for member in family))
            time.sleep(0.05)
        if process.returncode:
            log.seek(0)
            sys.exit(f"{label} failed:\n{log.read().decode()}")
    print(f"  {label:32}{time.perf_counter() - began:7.1f} s{peak / 2**30:7.2f} GB", flush=True)


def write_csv(query: str, file: Path) -> None:
    duckdb.execute(f"copy ({query}) to ? (format csv)", [str(file)])


def write_records(case: Case, files: Path, nightly: Path) -> None:
    simulated = files.with_name("simulated.parquet")
    size = ["--rows", str(case.rows), "--territories", str(case.territories)]
    subprocess.run([*RESIL, "simulate", simulated, *size], check=True, capture_output=True)
    duckdb.read_parquet(str(simulated)).create_view("simulated", replace=True)
    rows = "select * exclude (latitude, longitude) from simulated where started_at"
    case.write(f"{rows} < '2025-12-31'", files)
    write_csv(f"{rows} >= '2025-12-31'", nightly)


def write_snapshots(case: Case, files: Path, nightly: Path) -> None:
    edges = [year * _STEPS_A_YEAR for year in range(case.snapshot_years + 1)]
    for year, steps in enumerate(pairwise(edges)):
        write_csv(SNAPSHOTS.format(*steps), files / f"outages_{year}.csv")
    write_csv(SNAPSHOTS.format(edges[-1], edges[-1] + 96), nightly)


def print_slowest(home: Path) -> None:
    with duckdb.connect(home / "resil.duckdb", read_only=True) as published:
        slowest = published.sql(
            "select table_name, build_duration_s from build_records where build_duration_s > 0.5 "
            "and table_name not in ('input_files', 'parsed_rows', 'skipped_files') order by 2 desc"
        )
        for table, seconds in slowest.fetchall():
            print(f"    {table:30}{seconds:7.1f} s")


def measure(case: Case, folder: Path) -> None:
    files, home, nightly = folder / "files", folder / "home", folder / "last_day.csv"
    files.mkdir()
    home.mkdir()
    (write_snapshots if case.snapshot_years else write_records)(case, files, nightly)
    columns = SNAPSHOT_COLUMNS if case.snapshot_years else COLUMNS
    (home / "resil.toml").write_text(case.settings + columns, encoding="utf-8")
    timed("resil run", *RESIL, "run", "--home", home, files)
    print_slowest(home)
    timed("resil run, nothing changed", *RESIL, "run", "--home", home)
    timed("resil run, one more day", *RESIL, "run", "--home", home, nightly)
    print_slowest(home)
    given = sum(file.stat().st_size for file in files.iterdir())
    published = (home / "resil.duckdb").stat().st_size
    print(f"  resil.duckdb {published / 1e9:.2f} GB, input {given / 1e9:.2f} GB")
    if not case.snapshot_years:
        timed("resil predict", *RESIL, "predict", 50, "--home", home)
    if case.has_yardsticks:
        timed("resil --help", *RESIL, "--help")
        for name in ("floor", "snapshot_baseline" if case.snapshot_years else "baseline"):
            timed(name, *YARDSTICKS, name, next(files.glob("*.csv")))


if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - CASES.keys():
        sys.exit(f"There is no case {', '.join(unknown)}. The cases are {', '.join(CASES)}.")
    for name in sys.argv[1:] or CASES:
        print(name, flush=True)
        with tempfile.TemporaryDirectory() as temporary:
            measure(CASES[name], Path(temporary))
