import gzip
import random

import pytest

from resil_pipeline.reading import limits
from resil_pipeline_tests.homes import COLUMNS, HEADER
from resil_pipeline_tests.reading.reading import held, read, refusal, rejected, workbook, zipped

ROW = "2024-06-01 10:00,2024-06-01 11:00,5\n"
BOOK = workbook(data=[HEADER.strip().split(","), ROW.strip().split(",")])


def locked_zip():
    content = bytearray(zipped({"a.csv": HEADER + ROW}))
    content[content.index(b"PK\x01\x02") + 8] |= 1
    return bytes(content)


def sprawling_book():
    return workbook(data=[{"A": "start"}, *[[]] * 100_000, {"ZZ": "stray"}])


BAD = {
    "empty.csv": (b"", "empty"),
    "blank.csv": (" \n\n,,\n", "empty"),
    "empty.xlsx": (workbook(data=[]), "empty"),
    "empty.json": ("[]", "empty"),
    "cut.csv": (HEADER + ROW + ROW[:22], "truncated"),
    "cut in quotes.csv": (HEADER + ROW + '"2024-06-01 1', "truncated"),
    "stray quotes.csv": (HEADER + ROW.replace("5", '"5') + ROW + ROW.replace("5", '5"'), "quote"),
    "cut.csv.gz": (gzip.compress((HEADER + ROW).encode())[:-9], "truncated"),
    "cut.xlsx": (BOOK[: len(BOOK) // 2], "truncated"),
    "cut.json": ('[{"start": "2024', "truncated"),
    "cut.parquet": (b"PAR1" + bytes(100), "truncated"),
    "cut utf16.csv": ((HEADER + ROW).encode("utf-16")[:-1], "cut short"),
    "locked.zip": (locked_zip(), "encrypted"),
    "locked.xlsx": (b"\xd0\xcf\x11\xe0" + "EncryptedPackage".encode("utf-16-le"), "encrypted"),
    "report.csv": (b"%PDF-1.7\n", "no table"),
    "page.xls": ("<html><table></table></html>", "no table"),
    "noise.csv": (random.Random(1).randbytes(5000), "no table"),
    "prose.txt": ("Dear colleague\nHere it is\n", "no table"),
    "number.json": ("[1, 2]", "no table"),
    "deep.json": ("[" * 100_000, "nested"),
    "twice.csv": ("start,end,customers,End\n" + ROW, "several columns"),
    "joined.csv": (HEADER + ROW + "end,start,customers\n" + ROW, "second header"),
    "unreadable.csv": (HEADER + ROW * 9 + ROW.replace(",5", ",five") * 11, "11 of 20"),
    "long line.csv": (HEADER + "x" * 3 * limits.LINE_BYTES, "limit"),
    "wide.csv": (HEADER.strip() + ",x" * limits.COLUMNS + "\n", "limit"),
    "sprawling.xlsx": (sprawling_book(), "limit"),
    "nested.gz": (gzip.compress(gzip.compress(gzip.compress(HEADER.encode()))), "limit"),
}


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    files = {name: content for name, (content, _) in BAD.items()}
    files["misspelt.csv"] = "Title\nstart,end,Custmers,cause\n"
    for good, bad in [(10, 10), (1, 18)]:
        rows = ROW * good + ROW.replace(",5", ",five") * bad
        files[f"{bad} bad.csv"] = HEADER + rows.replace("06-01", f"06-{bad}")
    settings = f"{COLUMNS}[records]\nkeep_duplicates = true"
    return read(tmp_path_factory.mktemp("bad"), files, settings)


@pytest.mark.parametrize("name", BAD)
def test_a_bad_file_is_held_by_name_with_its_cause(name, home):
    assert BAD[name][1] in held(home, name)


def test_a_missing_column_is_told_with_the_nearest_headers(home):
    assert 'no column "customers"; its nearest headers are "Custmers"' in held(home, "misspelt.csv")


@pytest.mark.parametrize("bad", [10, 18])
def test_half_unreadable_or_a_short_file_goes_on(bad, home):
    assert len(rejected(home, file=f"{bad} bad.csv")) == bad


@pytest.mark.parametrize("pack", [gzip.compress, lambda content: zipped({"a.csv": content})])
def test_unpacking_stops_at_the_limit(pack, tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "ALWAYS_UNPACKED_BYTES", limits.MEGABYTE)
    assert "unpacks to over" in refusal(tmp_path, pack((HEADER + ROW * 200_000).encode()))


def test_too_many_territories(tmp_path):
    rows = "".join(ROW.replace(",5", f",{k}") for k in range(limits.TERRITORIES + 1))
    message = refusal(tmp_path, HEADER + rows, f'{COLUMNS}territory = "customers"')
    assert "outages.csv" in message
    assert "limit" in message
