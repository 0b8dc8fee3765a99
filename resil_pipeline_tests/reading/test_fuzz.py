"""Mangled files end in rows or a clear refusal. RESIL_FUZZ_FILES makes the run longer."""

import os
import random
import re
from contextlib import suppress

import pytest

from resil_pipeline.engine.database import connect
from resil_pipeline.home.settings import UNFINISHED, Config
from resil_pipeline.reading.mapping.propose import propose
from resil_pipeline.reading.sheet import Unreadable
from resil_pipeline.stages.records.trial import try_reading
from resil_pipeline_tests.homes import write_file

COUNT = int(os.environ.get("RESIL_FUZZ_FILES", "150"))
A, B = "2024-06-01 10:00", "25 mars 2024 à 14h05"
SEEDS = [
    f'Title\nid,start,end,customers\n1,{A},{A}:30,"1,200"\n2,{B},{A} EDT,<5\nTotal,,,9\n',
    f"id;start;;end;customers;\n;Date;Time;;Homes;Total\n1;01.06.2024;24:30;{A};3;4\n",
    f'{{"at": "{A}", "a": {{"x1": {{"id": 1, "start": "/Date(1717236000000)/", "end": null}}}}}}',
    f'[{{"name": "N", "outages": [{{"id": 1, "start": "{A}", "end": "{A}", "customers": 2}}]}}]',
    f'{{"id": 1, "start": 1717236000, "end": "{A}", "customers": [1]}}\n' * 2,
    f'{{"columns": ["id", "start", "end"], "data": [[1, "{A}", "1h 5m"], [2, "{B}", "2:05"]]}}',
    "<r>" + f'<o id="1"><start>{A}</start><end>{A}Z</end><customers>3</customers></o>' * 2 + "</r>",
    f"time,North,South\n{A},0,4\n{A}:30,5,0\n",
]
PIECES = [
    *'",;\t\n\r\0{}[]<>/&:-.+#é\ufeff٣',
    *("[]", "{}", "null", "true", '"\\ud800"', '""', "1e999", "9" * 25, "-1", "0", "9999", "AM"),
    *("start", "end", "Total", "<o/>", "<![CDATA[x]]>", "99:99", "09:00-13:30", "CST", A, B),
]
SETTINGS = [
    {"start": "start", "end": "end", "customers": "customers", "updated": "id"},
    {"start": "start", "duration_min": "end"},
    {"id": "id", "start": "start", "polled": True},
    {"time": "time", "customers_out": ["North", "South"]},
]


def mangled_files(folder, seed, count):
    chance, files = random.Random(seed), {}
    for number in range(count):
        pieces = re.findall(r'"[^"]*"|\w+|\W' if number % 2 else r"\w+|\W", chance.choice(SEEDS))
        for _ in range(chance.randint(1, 3)):
            at = chance.randrange(len(pieces))
            pieces[at : at + chance.choice([0, 1, 1, 3])] = chance.choices(PIECES + pieces)
        name = f"{number} 20240601T1000Z"
        files[name] = write_file(folder / name, "".join(pieces))
    return files


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(len(SETTINGS)))
def test_reading_by_settings(seed, tmp_path):
    files = mangled_files(tmp_path, seed, COUNT)
    config = Config.model_validate({"columns": SETTINGS[seed]})
    with connect() as database:
        trial = try_reading(files, config, database, tmp_path)
    assert trial.rows
    assert trial.faults
    assert all(str(fault).endswith(".") for fault in trial.faults.values())


@pytest.mark.slow
def test_finding_the_columns(tmp_path):
    given = Config.model_validate({}, context=UNFINISHED).reading("")
    proposals = []
    with connect() as database:
        for name, path in mangled_files(tmp_path, 9, COUNT // 4).items():
            with suppress(Unreadable):
                proposals.append(propose(path, name, given, [], database, tmp_path))
    assert proposals
