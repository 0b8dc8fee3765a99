"""Watch the service's memory over many fetches: `python bench/service_week.py [COUNT]`.

A week of five-minute fetches is 2,016, which is the default and takes hours. Each follows as soon
as the refresh before it has ended, and brings one more outage. Every twelfth is a run that Dagster
launches. The rest are made here, which spares their imports. It exits with 1 if the last third of
the refreshes took over 5% more memory than the third before.
"""

import sqlite3
import sys
import tempfile
import time
from contextlib import closing, suppress
from datetime import datetime, timedelta
from pathlib import Path
from statistics import mean

import psutil
from dagster_graphql import DagsterGraphQLClient
from measure import COLUMNS
from storm_room import served, wait_for

from resil_pipeline.fetching.delivery import fetch_settings, run_fetch
from resil_pipeline.home.folder import Home
from resil_pipeline.home.last_refresh import last_refresh
from resil_pipeline.home.versions import now

FETCH = """[[fetch]]
name = "oms.csv"
database = "sqlite:///{}"
query = "select * from outages where updated >= :since or restored_at is null"
since_column = "updated"
"""
TABLE = "outages (outage_id, territory, cause, customers, started_at, restored_at, updated)"


def move_on(oms: sqlite3.Connection, number: int) -> None:
    """An outage begins, and the one of two hours ago ends."""
    at = str(datetime(2024, 6, 1) + timedelta(minutes=5 * number))
    oms.execute("insert into outages values (?1, 'A', 'Tree', 50, ?2, null, ?2)", [number, at])
    oms.execute(
        "update outages set restored_at = ?2, updated = ?2 where outage_id = ?1", [number - 24, at]
    )


def megabytes(service: psutil.Process) -> tuple[int, float, float]:
    """The id and size of the worker on duty, and the size of the other lasting processes."""
    workers, others = [], 0.0
    for process in [service, *service.children(recursive=True)]:
        with suppress(psutil.Error):
            command, size = " ".join(process.cmdline()), process.memory_info().rss / 1e6
            if "defs.worker" in command:
                workers.append((process.create_time(), process.pid, size))
            elif "multiprocessing" not in command:
                others += size
    return *min(workers)[1:], others


def play(home: Home, oms: sqlite3.Connection, count: int) -> list[float]:
    totals, config = [], fetch_settings(home)
    with served(home.root) as (service, port):
        print("Fetch  Worker's id  Its MB  The others' MB")
        for number in range(count):
            move_on(oms, number)
            began = now()
            if number % 12 == 11:
                DagsterGraphQLClient("127.0.0.1", port).submit_job_execution("fetch_oms_csv_job")
            else:
                run_fetch(home, config, config.fetch[0])
            wait_for(lambda: has_refreshed(home, began))  # noqa: B023 (it is called at once)
            worker, size, others = megabytes(psutil.Process(service.pid))
            print(f"{number + 1:5}{worker:13}{size:8.0f}{others:16.0f}", flush=True)
            totals.append(size + others)
            time.sleep(0.2)
    return totals


def has_refreshed(home: Home, since: datetime) -> bool:
    last = last_refresh(home)
    assert last is None or last.is_success, last
    return last is not None and last.at > since and not home.is_held()


if __name__ == "__main__":
    count = int(sys.argv[1]) if sys.argv[1:] else 2016
    with tempfile.TemporaryDirectory() as folder:
        home, file = Home(Path(folder)), Path(folder, "oms.sqlite")
        home.config_file.write_text(f'timezone = "UTC"\n{COLUMNS}{FETCH.format(file.as_posix())}')
        with closing(sqlite3.connect(file, isolation_level=None)) as oms:
            oms.execute(f"create table {TABLE}")
            totals = play(home, oms, count)
    thirds = [mean(totals[n * count // 3 : (n + 1) * count // 3]) for n in range(3)]
    print("The mean MB of each third:", *(f"{third:.0f}" for third in thirds))
    sys.exit(thirds[2] > 1.05 * thirds[1])
