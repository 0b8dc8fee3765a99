"""Mangled files end in rows or a clear refusal. RESIL_FUZZ_FILES makes the run longer."""

import gzip
import io
import os
import random
import re
import zipfile
from contextlib import suppress

import duckdb
import pytest

from resil_pipeline.engine.database import connect
from resil_pipeline.home.settings import UNFINISHED, Config
from resil_pipeline.reading.mapping.propose import propose
from resil_pipeline.reading.sheet import Unreadable
from resil_pipeline.stages.records.trial import try_reading
from resil_pipeline_tests.homes import COLUMNS, HEADER, build, make_home, working, write_file
from resil_pipeline_tests.reading import workbooks
from resil_pipeline_tests.reading.reading import refusal, zipped
from resil_pipeline_tests.stages.nights import held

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


CELLS = {
    (row, column): value
    for row, line in enumerate([("start", "end", "customers"), (A, f"{A}:30", 5), (A, A, "#N/A")])
    for column, value in enumerate(line)
}


def mangled_bytes(content, chance):
    """A few bytes changed, most often in the directory that ends a zip."""
    content = bytearray(content)
    for _ in range(chance.randint(1, 3)):
        at = -1 - chance.randrange(min(len(content), chance.choice([30, 600, 10**6])))
        content[at] = chance.choice([content[at] ^ 0x80, 0, 255, chance.randrange(256)])
    return bytes(content)


def mangled_workbook(content, chance):
    if not content.startswith(b"PK") or chance.random() < 0.4:
        return mangled_bytes(content, chance)
    with zipfile.ZipFile(io.BytesIO(content)) as package:
        parts = {name: package.read(name) for name in package.namelist()}
    name = chance.choice([name for name in parts if re.search("sheet|book|content|Strings", name)])
    return zipped(parts | {name: mangled_bytes(parts[name], chance)})


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["xlsx", "xls", "ods", "xlsb", "parquet", "gz"])
def test_a_damaged_binary_file_costs_only_itself(kind, tmp_path):
    text = write_file(tmp_path / "whole.csv", f"start,end,customers\n{A},{A}:30,5\n")
    if kind == "parquet":
        duckdb.connect().read_csv(str(text)).to_parquet(str(tmp_path / "whole"))
        whole = (tmp_path / "whole").read_bytes()
    elif kind == "gz":
        whole = gzip.compress(text.read_bytes(), mtime=0)
    else:
        whole = getattr(workbooks, kind)({"Log": CELLS})
    chance = random.Random(kind)
    files = {
        f"{number}.{kind}": write_file(tmp_path / str(number), mangled_workbook(whole, chance))
        for number in range(COUNT)
    }
    config = Config.model_validate({"columns": {"start": "start", "end": "end"}})
    with connect() as database:
        trial = try_reading(files | {"whole.csv": text}, config, database, tmp_path)
        assert database.value("select count(*) from raw_outages where source_file = 'whole.csv'")
    assert trial.faults


def test_a_damaged_workbook_is_held_and_the_next_export_is_read(tmp_path):
    whole = workbooks.xlsx({"Log": CELLS})
    damaged = whole[:-3] + bytes([whole[-3] | 0x80]) + whole[-2:]
    settings = f'{COLUMNS}[records]\nsame_name = "accumulate"'
    home = make_home(tmp_path, settings, {"a.xlsx": damaged, "b.csv": f"{HEADER}{A},{A}:10,1"})
    assert "damaged" in held(build(home, "raw_outages"))["a.xlsx"]
    write_file(home.inbox / "a.xlsx", whole)
    assert held(build(home, "raw_outages")) == {}
    assert working(home, "select count(*) from raw_outages") == [(3,)]


@pytest.mark.parametrize("run", [b"<c ", b'<c r="A1" ', b'r="A1" ', b"<v "])
def test_a_long_run_of_unclosed_tags_is_refused(run, tmp_path):
    """In quadratic time it would take hours."""
    with zipfile.ZipFile(io.BytesIO(workbooks.xlsx({"Log": CELLS}))) as package:
        parts = {name: package.read(name) for name in package.namelist()}
    parts["xl/worksheets/sheet1.xml"] = b"<worksheet><sheetData><f/><c " + run * 300_000
    assert "a.xlsx" in refusal(tmp_path, {"a.xlsx": zipped(parts)})
