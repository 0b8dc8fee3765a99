"""The questions, and the answers that are typed."""

import io
import json
import os
import re
import select
import subprocess
import tomllib
from contextlib import contextmanager, suppress

import pytest

from resil_pipeline.home.folder import Home
from resil_pipeline_tests.homes import RESIL, at, published, write_file

pytestmark = pytest.mark.slow


@contextmanager
def on_a_terminal(*words):
    """Gives a function that types a line, if any, and returns the screen up to the next prompt."""
    ours, theirs = pytest.importorskip("pty").openpty()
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


def test_a_terminal_is_asked_and_a_cell_cannot_steer_it(tmp_path):
    rows = [("Start", "End", "Status"), (at(5), at(60), "Wished\x1b[31m")]
    file = write_file(tmp_path / "a.csv", rows)
    with on_a_terminal("init", "--home", tmp_path / "home", file) as type_line:
        screen = type_line()
        assert "Wished" in screen
        assert "\x1b[31m" not in screen
        assert "set aside as cancelled 1 row" in type_line("2")


def test_a_first_run_asks_what_is_in_doubt_and_goes_on_with_the_answers(
    resil, monkeypatch, tmp_path
):
    keys = ("Start", "Dur", "Valmis", "max_customers", "mean_customers", "Year", "Status", "Notes")
    rows = [
        ("03/04/2024 10:00", 2, "03/04/2024 12:00", 90, 30, 2024, "Restored", ""),
        ("05/04/2024 10:00", 1, "05/04/2024 11:00", 60, 20, 2024, "Wished", ""),
    ]
    records = [dict(zip(keys, row, strict=True)) for row in rows]
    file = write_file(tmp_path / "a.json", json.dumps({"planned": records, "restored": records}))
    home = tmp_path / "home"
    typed = ["2", "99", "end=Valms", "2", "m", "2", "1", "2"]
    monkeypatch.setattr("resil_pipeline.cli.commands.init.can_ask", lambda: True)
    monkeypatch.setattr("sys.stdin", io.StringIO("\n".join(typed)))
    done = resil("run", "--home", home, file)
    screens = re.split("Its number(?:, or FIELD=HEADER)?:", " ".join(done.out.split()))
    lists, ends, slip, again, counts, more, order, status, last = screens
    assert "2 list = restored records: 2" in lists
    assert '1 duration_min = "Dur" 2, 1 2 duration_hours = "Dur" 2, 1' in ends
    assert 'end = "Valmis" 03/04/2024 12:00' in ends
    assert 'polled = "Valmis"' in ends
    assert "none of the choices" in slip
    assert 'The nearest are "Valmis"' in " ".join(done.err.split())
    assert 'duration_hours = "Dur"' in again
    assert '2 customers = "mean_customers" 30, 20' in counts
    assert "Year" not in counts
    assert 'customers = "Year" 2024' in more
    assert "Notes" not in more
    assert "1 day_first = true 03/04 is 3 April" in order
    assert "Wished" in status
    assert "1 outage, 30 customers, 60 customer hours" in last
    settings = tomllib.loads((home / "resil.toml").read_text("utf-8"))
    assert settings["records"]["list"] == "restored"
    query = "select started_at::varchar as start, customer_hours from event_metrics"
    assert published(Home(home), query) == [{"start": "2024-04-03 10:00:00", "customer_hours": 60}]
