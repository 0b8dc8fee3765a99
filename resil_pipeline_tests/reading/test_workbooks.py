"""Workbooks as people make them, in each format."""

import io
import re
import zipfile

import duckdb
import pytest

from resil_pipeline.engine.database import connect
from resil_pipeline.reading.formats.opening import open_sheets
from resil_pipeline.reading.sheet import NO_RESULT, NoTable, Unreadable
from resil_pipeline_tests.homes import COLUMNS, working, write_file
from resil_pipeline_tests.reading import workbooks
from resil_pipeline_tests.reading.reading import kept, read, refusal, workbook, zipped

A, B, C = "2024-06-01 10:00:00", "2024-06-01 12:00:00", "2024-06-01 13:00:00"
FORMATS = ("xlsx", "xls", "xlsb", "ods")


def cells(*rows):
    return {(r, c): value for r, row in enumerate(rows) for c, value in enumerate(row) if value}


def opened(folder, content, name="a"):
    with connect() as database:
        return open_sheets(write_file(folder / "file", content), name, None, database, folder)


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    def book(kind):
        log = cells(
            ["Outages in June"],
            ["Netz", "start", "end", "customers"],
            ["", "", "", "Privat", "Gewerbe", "Summe"],
            [kind, A, B, 7, 2, 9],
            ["", "", C, 3, "#N/A", "#N/A"],
            ["Checked by the control room"],
        )
        merges = [(0, 0, 0, 5), (1, 0, 2, 0), (1, 1, 2, 1), (1, 2, 2, 2), (1, 3, 1, 5)]
        merges += [(3, 0, 4, 0), (3, 1, 4, 1), (5, 0, 5, 5)]
        sheets = {"Log": log | {(65_000, 250): "x"}, "Entwurf": log}
        return getattr(workbooks, kind)(sheets, merges, hidden=["Entwurf"])

    files = {f"a.{kind}": book(kind) for kind in FORMATS}
    return read(tmp_path_factory.mktemp("books"), files, f'{COLUMNS}territory = "Netz"')


@pytest.mark.parametrize("kind", FORMATS)
def test_merges_errors_a_hidden_sheet_and_a_stray_cell(kind, home):
    query = """select territory, started_at::varchar, restored_at::varchar, customers,
        is_customers_blank, fault from parsed_rows where source_file = ? order by source_row"""
    assert working(home, query, f"a.{kind}") == [
        (kind, A, B, 9, False, None),
        (kind, A, C, 0, True, None),
    ]
    [(note,)] = working(
        home, "select reading_note from input_files where file_name = ?", f"a.{kind}"
    )
    assert all(words in note for words in ('"Entwurf"', '"#N/A"', "row 65001, column 251"))


@pytest.mark.parametrize("kind", ["xlsx", "xls", "ods"])
def test_a_formula_with_no_stored_result_is_neither_0_nor_blank(kind, tmp_path):
    [sheet] = opened(tmp_path, getattr(workbooks, kind)({"A": cells(["n"], ["=1+2"], ["=2+2"])}))
    assert sheet.head == [["n"], [NO_RESULT], [NO_RESULT]]


def test_such_a_formula_is_refused_in_an_outage_but_not_in_a_total(tmp_path):
    rows = [("start", "end", "customers"), (A, B, 5), ("Total", None, "=SUM(C2:C2)")]
    assert kept(read(tmp_path / "a", {"a.xlsx": workbook(data=rows)})) == [(A, B, 5)]
    message = refusal(tmp_path / "b", {"a.xlsx": workbook(data=[*rows[:2], (A, C, "=C2")])})
    assert 'no stored result in column "customers" (row 3)' in message


def without_addresses(name, part):
    return name, re.sub(rb'(<(?:c|row)) r="\w+"', rb"\1", part)


def with_backslashes(name, part):
    return name.replace("/", "\\"), part


def in_another_folder(name, part):
    moves = {"xl/": "data/", "workbook.xml": "main.xml", "worksheets/": "", "Strings.": "Texts."}
    for old, new in moves.items():
        name = name.replace(old, new)
        if name.endswith(".rels"):
            part = re.sub(
                rb'(Target="[^"]*?)' + re.escape(old.encode()), rb"\1" + new.encode(), part
            )
    return name, part


@pytest.mark.parametrize("change", [without_addresses, with_backslashes, in_another_folder])
def test_a_workbook_reads_the_same_however_its_parts_are_written(change, tmp_path):
    rows = [["start", "end", "n"], [A, "#N/A", 5], [A, B, "=1+2"]]
    with zipfile.ZipFile(io.BytesIO(workbooks.xlsx({"A": cells(*rows)}))) as package:
        parts = dict(change(name, package.read(name)) for name in package.namelist())
    [sheet] = opened(tmp_path, zipped(parts))
    assert sheet.head == [rows[0], [A, "#N/A", "5"], [A, B, NO_RESULT]]


def test_an_outage_far_down_a_sheet_is_no_stray(tmp_path):
    rows = cells(["start", "end", "n"], *[[A, B, 5]] * 5) | {(70_000, 0): A, (70_000, 2): 9}
    [sheet] = opened(tmp_path, workbooks.xlsx({"A": rows}))
    assert list(sheet.rows())[-1] == [A, "", "9"]


def test_sparks_folders_name_a_column_and_its_text_is_bytes(tmp_path):
    duckdb.execute(f"copy (select encode('Río') as cause) to '{tmp_path / 'a'}' (format parquet)")
    content = (tmp_path / "a").read_bytes()
    [sheet] = opened(tmp_path, content, "out.parquet/zone=N%C3%B6rd/part-0.snappy.parquet")
    assert sheet.head == [["cause", "zone"], ["Río", "Nörd"]]


@pytest.mark.parametrize(
    ("content", "is_plain"),
    [
        (zipped({"word/document.xml": "<w/>", "docProps/app.xml": "<a/>"}), True),
        (b"GIF89a" + bytes(50), True),
        (b"{\\rtf1 Dear all}", True),
        ("<!DOCTYPE html><html>Please sign in</html>", False),
        ('<!DOCTYPE a [<!ENTITY e "x">]><a><b>&e;</b></a>', False),
        ('<!DOCTYPE a SYSTEM "a.dtd"><a><b>&e;</b></a>', False),
        ("<a>" * 60, False),
    ],
)
def test_only_what_is_plainly_something_else_is_no_table(content, is_plain, tmp_path):
    with pytest.raises(Unreadable) as raised:
        opened(tmp_path, content)
    assert isinstance(raised.value, NoTable) == is_plain
