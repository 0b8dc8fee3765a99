"""Time a new answer in mid-storm: `python bench/storm_room.py [FOLDER TIME]`.

FOLDER has a resil.toml and CSV files with the columns `start` and `end`, and TIME is a moment of a
storm in them, written as they write it. With neither, it simulates one territory of 275,000
outages. The records up to a day before TIME are one file. The rest are a feed, which moves on
for each measurement.
"""

import socket
import sqlite3
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from datetime import datetime, timedelta
from pathlib import Path
from statistics import median

import duckdb
from measure import COLUMNS, RESIL

IMPORTS = [sys.executable, "-c", "import dagster, great_expectations"]
RUNS = 3
_PATIENCE_SECONDS = 120


class Storm:
    def __init__(self, folder: Path, files: list[Path], settings: str, at: datetime) -> None:
        self.home, self.oms, self.now = folder / "home", folder / "oms.sqlite", at
        self.feed, self.answer = self.home / "inbox/feed.csv", self.home / "storm/storm.json"
        (self.home / "inbox").mkdir(parents=True)
        fetch = (
            f'name = "feed.csv"\ndatabase = "sqlite:///{self.oms}"\nquery = "select * from feed"'
        )
        (self.home / "resil.toml").write_text(f"{settings}\n[[fetch]]\n{fetch}\n", encoding="utf-8")
        duckdb.read_csv([str(file) for file in files], all_varchar=True).create_view("records")
        self._is_old = f"""coalesce("end"::timestamp < '{at - timedelta(days=1)}', false)"""
        duckdb.view("records").filter(self._is_old).to_csv(str(self.home / "inbox/years.csv"))
        duckdb.execute(f"create table recent as from records where not {self._is_old}")

    def fetch_next(self) -> None:
        """The feed at its next start, at least five minutes on: the same rows are no news."""
        [(self.now,)] = duckdb.execute(
            'select min("start"::timestamp) from recent where "end" is not null '
            'and "start"::timestamp >= ?',
            [self.now + timedelta(minutes=5)],
        ).fetchall()
        feed = duckdb.execute(
            """select * replace (if("end"::timestamp <= $now, "end", null) as "end") from recent
            where "start"::timestamp <= $now and "end" is not null""",
            {"now": self.now},
        ).df()
        with closing(sqlite3.connect(self.oms)) as database:
            feed.to_sql("feed", database, if_exists="replace", index=False)
        subprocess.run(self.command("fetch"), check=True, capture_output=True)

    def command(self, *words: str) -> list[str]:
        return [*RESIL, *words, "--home", str(self.home)]

    def seconds_until_new(self, file: Path, since: float) -> float:
        wait_for(lambda: file.stat().st_mtime > since)
        return file.stat().st_mtime - since


@contextmanager
def served(home: Path) -> Iterator[tuple[subprocess.Popen[bytes], int]]:
    """`resil ui` and its port."""
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    command = [*RESIL, "ui", "--port", str(port), "--home", str(home)]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as service:
        try:
            assert service.stdout and service.stdout.readline(), "The service did not start."
            time.sleep(30)  # The sensor first waits for the home to come to rest.
            yield service, port
        finally:
            service.terminate()


def measure(storm: Storm) -> None:
    storm.fetch_next()
    subprocess.run(storm.command("run"), check=True, capture_output=True)
    imports, answers, wholes = [], [], []
    for _ in range(RUNS):
        began = time.time()
        subprocess.run(IMPORTS, check=True)
        imports.append(time.time() - began)
        storm.fetch_next()
        began = time.time()
        subprocess.run(storm.command("run"), check=True, capture_output=True)
        wholes.append(time.time() - began)
        answers.append(storm.seconds_until_new(storm.answer, began))
    rows = {"the imports": imports, "resil run, to storm.json": answers, "  to its end": wholes}
    rows["the service, from a fetch"] = service_answers(storm)
    for label, seconds in rows.items():
        middle, each = median(seconds), ", ".join(f"{one:.1f}" for one in seconds)
        print(f"{label:32}{middle:6.1f} s{middle / median(imports):6.2f} ×   ({each})")


def service_answers(storm: Storm) -> list[float]:
    """The first is from a worker that has not refreshed before."""
    answers = []
    with served(storm.home):
        for _ in range(RUNS):
            storm.fetch_next()
            fetched = storm.feed.stat().st_mtime
            answers.append(storm.seconds_until_new(storm.answer, fetched))
            storm.seconds_until_new(storm.home / "report.html", fetched)
            time.sleep(4)
    return answers


def simulated(folder: Path) -> Storm:
    file = folder / "simulated.csv"
    size = ["--rows", "275000", "--territories", "1", "--years", "7"]
    subprocess.run([*RESIL, "simulate", str(file), *size], check=True, capture_output=True)
    outages = duckdb.read_csv(str(file))
    [(busiest,)] = (
        outages.filter("year(started_at) = 2025")
        .aggregate("mode(date_trunc('hour', started_at))")
        .fetchall()
    )
    renamed = folder / "renamed.csv"
    outages.select('* rename (started_at as "start", restored_at as "end")').to_csv(str(renamed))
    settings = COLUMNS.replace("started_at", "start").replace("restored_at", "end")
    return Storm(folder, [renamed], f'timezone = "UTC"\n{settings}', busiest + timedelta(hours=4))


def wait_for(condition: Callable[[], bool]) -> None:
    deadline = time.time() + _PATIENCE_SECONDS
    while not condition():
        if time.time() > deadline:
            sys.exit("No new answer came.")
        time.sleep(0.2)


if __name__ == "__main__":
    if len(sys.argv) not in (1, 3):
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as temporary:
        if len(sys.argv) == 1:
            measure(simulated(Path(temporary)))
        else:
            given, at = Path(sys.argv[1]), datetime.fromisoformat(sys.argv[2])
            settings = (given / "resil.toml").read_text(encoding="utf-8")
            measure(Storm(Path(temporary), sorted(given.glob("*.csv*")), settings, at))
