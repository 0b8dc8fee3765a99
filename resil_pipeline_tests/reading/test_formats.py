"""One table, saved in many ways, gives the same outages."""

import csv
import gzip
import io
import json
from datetime import datetime, timedelta

import duckdb
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from resil_pipeline.reading import load, raw_writer
from resil_pipeline_tests.homes import COLUMNS, build, make_home, warnings, working
from resil_pipeline_tests.reading.reading import kept, read, read_each, rejected, workbook, zipped

pytestmark = pytest.mark.slow

SETTINGS = f'{COLUMNS}territory = "région"\n'
NAMES = ["start", "end", "customers", "région"]
OUTAGES = [
    (datetime(2024, 3, 4), datetime(2024, 3, 4, 12, 30), 1234, "Nörth"),
    (datetime(2024, 3, 25, 11), datetime(2024, 3, 25, 13, 0, 5), 12, "South, “far”"),
]
HEAD = "start,end,customers,région\n"
FIRST = "2024-03-04 00:00:00,2024-03-04 12:30:00,1234,Nörth\n"
SECOND = '2024-03-25 11:00:00,2024-03-25 13:00:05,12,"South, “far”"\n'
CSV = HEAD + FIRST + SECOND
RECORDS = [dict(zip(NAMES, (str(a), str(b), c, d), strict=True)) for a, b, c, d in OUTAGES]
FRAME = pd.DataFrame(RECORDS)
EVERYTHING = "started_at, restored_at, customers, territory"


def ods(rows):
    cell = '<table:table-cell office:value-type="string"><text:p>{}</text:p></table:table-cell>'
    body = "".join(
        f"<table:table-row>{''.join(map(cell.format, r))}</table:table-row>" for r in rows
    )
    return zipped(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": "<manifest:manifest/>",
            "content.xml": f'<office:spreadsheet><table:table table:name="A">{body}</table:table>'
            "</office:spreadsheet>",
        }
    )


SAVED = {
    "bom.csv": CSV.encode("utf-8-sig"),
    "utf16.csv": CSV.encode("utf-16"),
    "utf16le.csv": CSV.encode("utf-16-le"),
    "utf16be.csv": CSV.encode("utf-16-be"),
    "cp1252.csv": CSV.encode("cp1252"),
    "stray byte.csv": CSV.encode().replace("ö".encode(), b"\xf6"),
    "split accents.csv": CSV.replace("ö", "o\u0308").replace("é", "e\u0301"),
    "crlf.csv": CSV.replace("\n", "\r\n"),
    "cr.csv": CSV.replace("\n", "\r"),
    "mixed ends.csv": CSV.replace("\n", "\r\n", 1),
    "no last end.csv": CSV.rstrip(),
    "tabs.txt": FRAME.to_csv(sep="\t", index=False),
    "sep line.csv": "sep=|\n" + FRAME.to_csv(sep="|", index=False),
    "padded.csv": HEAD.upper().replace(",", " , ") + FIRST.replace(",", "\xa0, ") + SECOND,
    "space before quote.csv": CSV.replace(',"', ', "'),
    "titles.csv": "Outages, as of 2024-04-01 10:00,,\n\n# Source: control room\n" + CSV,
    "units.csv": HEAD + "(local),yyyy-mm-dd hh:mm,count,-\n" + FIRST + SECOND,
    "foot.csv": CSV + "Total,,1246,\n\nNote: times are local, as logged\nEnd of report",
    "header again.csv": HEAD + FIRST + HEAD.upper() + "\n , ,,\n" + SECOND + ",,,\n\n",
    "moved.csv": FRAME[NAMES[::-1]].assign(more=1).to_csv(),
    "trailing delimiter.csv": HEAD + FIRST.replace("\n", ",\n") + SECOND.replace("\n", ",\n"),
    "packed.csv.gz": gzip.compress(CSV.encode("cp1252")),
    "packed.zip": zipped({"a/1.csv": HEAD + FIRST, "b.csv": HEAD + SECOND, "readme.txt": "Hello"}),
    "book.xlsx": workbook(notes=[["Read me"]], data=[["Title"], [], NAMES, *OUTAGES, ["Total"]]),
    "sheets.xlsx": workbook(a=[NAMES, OUTAGES[0]], b=[NAMES[::-1], OUTAGES[1][::-1]]),
    "book named as text.csv": workbook(data=[NAMES, *OUTAGES]),
    "book.ods": ods([NAMES, *OUTAGES]),
    "records.json": json.dumps(RECORDS, indent=1).encode("utf-16"),
    "wrapped.json": json.dumps({"count": 2, "result": {"outages": RECORDS}}),
    "columns.json": FRAME.to_json(),
    "split.json": FRAME.to_json(orient="split"),
    "lines.jsonl": FRAME.to_json(orient="records", lines=True),
    "[red] *'; drop table x --?.CSV": CSV,
}


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    folder = tmp_path_factory.mktemp("saved") / "it's [a] home=é"
    return build(make_home(folder, SETTINGS, SAVED), "parsed_rows")


@pytest.mark.parametrize("name", SAVED)
def test_the_same_outages_come_back(name, saved):
    query = f"""select {EVERYTHING}, fault, duplicate_of from parsed_rows
        where split_part(source_file, '#', 1) = ? order by source_file, source_row"""
    assert working(saved, query, name) == [(*outage, None, None) for outage in OUTAGES]


def test_parquet_with_its_own_types(tmp_path):
    file = tmp_path / "a.parquet"
    duckdb.execute(
        f"""copy (select timestamptz '2024-03-04 10:00+01' as start,
        timestamptz '2024-03-04 10:00+00' as "end",
        12.0::double as customers, 1.234::decimal(9, 3) as mw) to '{file}'"""
    )
    home = read(tmp_path / "home", {"a.parquet": file.read_bytes()}, f'{COLUMNS}load_mw = "mw"')
    assert kept(home, "started_at::varchar, customers, load_mw") == [
        ("2024-03-04 09:00:00", 12, 1.234)
    ]


def test_a_clean_file_is_read_by_duckdb_alone(tmp_path, monkeypatch):
    monkeypatch.delattr(load, "_load_row_by_row")
    assert kept(read(tmp_path, CSV, SETTINGS), EVERYTHING) == OUTAGES


def test_an_assumed_encoding_is_told_and_another_can_be_set(tmp_path):
    content = (HEAD.replace("région", "r") + FIRST.replace("Nörth", "Север")).encode("cp1251")
    settings = f'{COLUMNS}territory = "r"\n'
    assert "encoding" in warnings(read(tmp_path, content, settings))["files_are_read_without_doubt"]
    home = read(tmp_path, content, f'{settings}[[sources]]\nfiles = "*"\nencoding = "cp1251"')
    assert kept(home, "territory") == ["Север"]


BAD_ROWS = [
    *("soon,later,5,x", ",,5,", "soon,,5,", ",2024-03-04 12:30,,", "Total Power,,50,", "A2,,,F")
]


@pytest.fixture(scope="module")
def untidy(tmp_path_factory):
    broken = SECOND.replace(", “", "\n“")
    files = {
        "numbered": f"Title\n\n{HEAD}{broken}\nsoon,,5,x\n{FIRST}Total,,17,\n",
        "shifted": HEAD + FIRST.replace("1234", "1,234") + SECOND,
        **{f"bad {i}": f"{HEAD}{row}\n{FIRST}{row}\n" for i, row in enumerate(BAD_ROWS)},
    }
    cases = {name: (content, COLUMNS) for name, content in files.items()}
    return read_each(tmp_path_factory.mktemp("untidy"), cases)


def test_rows_are_numbered_as_a_spreadsheet_would(untidy):
    assert kept(untidy, "source_row", "numbered") == [4, 7]
    assert rejected(untidy, "source_row, reason, detail", "numbered") == [
        (6, "bad_start", "start: soon")
    ]
    query = "select layout_row_count from input_files where file_name = 'numbered'"
    assert working(untidy, query) == [(1,)]


@pytest.mark.parametrize("case", range(len(BAD_ROWS)))
def test_a_bad_first_or_last_row_is_not_taken_for_layout(case, untidy):
    assert rejected(untidy, file=f"bad {case}") == [(2, "bad_start"), (4, "duplicate")]


@pytest.mark.threads
@pytest.mark.parametrize("rows_per_write", [3, 10**6])
def test_files_that_are_written_together_keep_their_own_row_numbers(
    rows_per_write, tmp_path, monkeypatch
):
    monkeypatch.setattr(raw_writer, "_ROWS_PER_WRITE", rows_per_write)

    def file(count, odd_row=None):
        rows = [f"2024-06-01 10:00:00,2024-06-01 11:00:00,{n}" for n in range(2, count + 2)]
        return "\n".join(["start,end,customers", *rows, *([odd_row] if odd_row else []), ""])

    files = {
        "a.csv": file(5),
        "b.csv": file(5).replace("2024-06-01 10:00:00,2024-06-01 11:00:00,4", ""),
        "c.csv": file(0),
        "d.csv": file(130_000, "Total"),
        "e.csv": file(250_000),
        "f.csv": file(5),
    }
    home = build(make_home(tmp_path, files=files), "raw_outages")
    query = """select source_file, count(*), bool_and(source_row = customers_text::int)
        from raw_outages group by 1 order by 1"""
    counts = {"a.csv": 5, "b.csv": 4, "d.csv": 130_000, "e.csv": 250_000, "f.csv": 5}
    assert working(home, query) == [(name, count, True) for name, count in counts.items()]


def test_a_row_whose_cells_may_have_shifted_is_set_aside(untidy):
    assert rejected(untidy, file="shifted") == [(2, "extra_cells")]


def test_a_source_has_its_own_columns_sheet_zone_and_territory(tmp_path):
    rows = [["Beginn", "Ende"], ["03.04.2024 12:00", "03.04.2024 13:00"]]
    source = """[[sources]]
        files = "nachbar_*.xlsx"
        territory = "Nachbar"
        sheet = "neu"
        timezone = "Europe/Berlin"
        day_first = true
        columns = { start = "Beginn", end = "Ende" }"""
    files = {"a.csv": CSV, "Nachbar_1.xlsx": workbook(alt=rows, neu=rows)}
    assert kept(read(tmp_path, files, SETTINGS + source), EVERYTHING) == [
        (datetime(2024, 4, 3, 10), datetime(2024, 4, 3, 11), None, "Nachbar"),
        *OUTAGES,
    ]


TIME_FORMATS = [
    *("%Y-%m-%d %H:%M:%S", "%Y-%m-%dT%H:%M:%S.%f", "%m/%d/%Y %I:%M:%S %p", "%d/%m/%y %H:%M:%S"),
    *("%d.%m.%Y %H:%M:%S", "%d %b %Y %H:%M:%S", "%B %d, %Y %I:%M:%S%p", "serial"),
]
outages = st.tuples(
    st.integers(0, 300_000_000).map(lambda s: datetime(2015, 1, 1) + timedelta(seconds=s)),
    st.integers(1, 900_000).map(lambda s: timedelta(seconds=s)),
    st.integers(0, 3_000_000).filter(lambda count: count % 1000 or not count),
    st.text("abé€ ,;\"'|\t=*", min_size=1, max_size=8).map(lambda text: f"T{text}T"),
).map(lambda row: (row[0], row[0] + row[1], *row[2:]))


@pytest.mark.soak
@settings(max_examples=30)
@given(
    rows=st.lists(outages, max_size=12, unique=True),
    time_format=st.sampled_from(TIME_FORMATS),
    thousands=st.sampled_from(["", ",", ".", "\xa0"]),
    delimiter=st.sampled_from(",;\t|"),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"]),
    line_end=st.sampled_from(["\n", "\r\n", "\r"]),
    quoting=st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    order=st.permutations(range(4)),
    has_title=st.booleans(),
    pack=st.sampled_from([bytes, gzip.compress]),
)
def test_random_outages_in_random_dialects(
    rows, time_format, thousands, delimiter, encoding, line_end, quoting, order, has_title, pack,
    tmp_path_factory,
):  # fmt: skip
    def time_text(moment):
        serial = (moment - datetime(1899, 12, 30)) / timedelta(days=1)
        return f"{serial:.8f}" if time_format == "serial" else moment.strftime(time_format)

    rows = [OUTAGES[1], *rows]
    table = [NAMES] + [
        [time_text(start), time_text(end), f"{count:,}".replace(",", thousands), name]
        for start, end, count, name in rows
    ]
    text = io.StringIO()
    writer = csv.writer(text, delimiter=delimiter, lineterminator=line_end, quoting=quoting)
    writer.writerows([["Outage report"], []] if has_title else [])
    writer.writerows([row[i] for i in order] for row in table)
    home = read(
        tmp_path_factory.mktemp("dialect"), pack(text.getvalue().encode(encoding)), SETTINGS
    )
    assert kept(home, EVERYTHING) == rows
