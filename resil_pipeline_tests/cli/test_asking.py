"""The questions, on a real terminal."""

import json
import os
import select
import subprocess
import tomllib
from contextlib import contextmanager, suppress

import pytest

from resil_pipeline.home.folder import Home
from resil_pipeline_tests.homes import RESIL, published, write_file

pytestmark = pytest.mark.slow
pty = pytest.importorskip("pty")


@contextmanager
def on_a_terminal(*words):
    """Gives a function that types a line, if any, and returns the screen up to the next prompt."""
    ours, theirs = pty.openpty()
    process = subprocess.Popen(
        [*RESIL, *map(str, words)], stdin=theirs, stdout=theirs, stderr=theirs
    )
    os.close(theirs)

    def type_line(line=None):
        if line is not None:
            os.write(ours, f"{line}\n".encode())
        screen = b""
        with suppress(OSError):  # How Linux tells that the program has ended.
            while not screen.endswith((b"number: ", b"HEADER: ")):
                assert select.select([ours], [], [], 240)[0], screen
                screen += (piece := os.read(ours, 4096))
                if not piece:
                    break
        return " ".join(screen.decode().split())

    try:
        yield type_line
        assert process.wait(60) == 0
    finally:
        process.kill()
        process.wait()
        os.close(ours)


def test_a_first_run_asks_what_is_in_doubt_and_goes_on_with_the_answers(tmp_path):
    keys = ("Start", "Dur", "Valmis", "max_customers", "mean_customers", "Year", "Status", "Notes")
    rows = [
        ("03/04/2024 10:00", 2, "03/04/2024 12:00", 90, 30, 2024, "Restored", ""),
        ("05/04/2024 10:00", 1, "05/04/2024 11:00", 60, 20, 2024, "Wished\x1b[31m", ""),
    ]
    records = [dict(zip(keys, row, strict=True)) for row in rows]
    file = write_file(tmp_path / "a.json", json.dumps({"planned": records, "restored": records}))
    home = tmp_path / "home"
    with on_a_terminal("run", "--home", home, file) as type_line:
        assert "2 list = restored records: 2" in type_line()
        screen = type_line("2")
        assert '1 duration_min = "Dur" 2, 1 2 duration_hours = "Dur" 2, 1' in screen
        assert 'end = "Valmis" 03/04/2024 12:00' in screen
        assert 'polled = "Valmis"' in screen
        assert "none of the choices" in type_line("99")
        assert 'The nearest are "Valmis"' in type_line("end=Valms")
        screen = type_line("2")
        assert '2 customers = "mean_customers" 30, 20' in screen
        assert "Year" not in screen
        screen = type_line("m")
        assert 'customers = "Year" 2024' in screen
        assert "Notes" not in screen
        assert "1 day_first = true 03/04 is 3 April" in type_line("2")
        screen = type_line("1")
        assert "Wished" in screen
        assert "\x1b[31m" not in screen
        assert "1 outage, 30 customers, 60 customer hours" in type_line("2")
    settings = tomllib.loads((home / "resil.toml").read_text("utf-8"))
    assert settings["records"]["list"] == "restored"
    query = "select started_at::varchar as start, customer_hours from event_metrics"
    assert published(Home(home), query) == [{"start": "2024-04-03 10:00:00", "customer_hours": 60}]
