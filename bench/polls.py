"""Time one more poll after 200, and after 20,000: `python bench/polls.py [COUNT...]`.

The polls come every 15 minutes as versions of one name, and each lists about six outages.
"""

import hashlib
import sys
import tempfile
from datetime import datetime, timedelta
from pathlib import Path

from measure import RESIL, timed

from resil_pipeline.home.folder import Home

SETTINGS = """[columns]
polled = true
id = "id"
start = "start"
customers = "customers"
[events]
cap_hours = 1
"""
FIRST_POLL = datetime(2024, 1, 1)
STEP = timedelta(minutes=15)


def poll(number: int) -> bytes:
    """An outage begins before every poll, and stays for one to eleven of them."""
    rows = [
        f"{outage},{FIRST_POLL + (outage - 0.3) * STEP},{outage * 7 % 90 + 1}\n"
        for outage in range(max(number - 10, 0), number + 1)
        if number - outage <= outage * 5 % 11
    ]
    return f"As of {FIRST_POLL + number * STEP}\nid,start,customers\n{''.join(rows)}".encode()


def measure(home: Home, count: int) -> None:
    versions = home.archive / "map.csv"
    for folder in (versions, home.inbox):
        folder.mkdir(parents=True)
    home.config_file.write_text(SETTINGS, encoding="utf-8")
    for number in range(1, count):
        content = poll(number)
        (versions / f"{number:04}-{hashlib.sha256(content).hexdigest()}.csv").write_bytes(content)
    for number in range(count, count + 3):
        (home.inbox / "map.csv").write_bytes(poll(number))
        what = f"the first {count:,} polls" if number == count else f"poll {number:,}"
        timed(f"resil run, {what}", *RESIL, "run", "--home", home.root)


if __name__ == "__main__":
    for count in map(int, sys.argv[1:] or (200, 20_000)):
        with tempfile.TemporaryDirectory() as temporary:
            measure(Home(Path(temporary)), count)
