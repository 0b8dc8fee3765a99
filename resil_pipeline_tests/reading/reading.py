"""Reading files as far as validated and rejected rows."""

import io
import tomllib
import zipfile
from contextlib import ExitStack
from functools import cache

import openpyxl
import pytest
import tomlkit

from resil_pipeline.engine.database import connect
from resil_pipeline.errors import Refusal
from resil_pipeline.home.inbox import list_files
from resil_pipeline.home.settings import UNFINISHED, Config
from resil_pipeline.reading.mapping.propose import Context, propose
from resil_pipeline.stages.records.configuring import configure
from resil_pipeline_tests.homes import COLUMNS, HEADER, build, make_home, working, write_file

MINUTES = "(epoch_us(restored_at) - epoch_us(started_at)) / 60e6"
_OPEN = ExitStack()


def table(*rows):
    """Of starts and ends."""
    return [HEADER.strip().split(","), *([*row, i] for i, row in enumerate(rows))]


def read(folder, files, settings=COLUMNS):
    if not isinstance(files, dict):
        files = {"outages.csv": files}
    return build(make_home(folder, settings, files), "validated_outages")


def read_each(folder, cases, settings=""):
    """One home for many cases, since a build takes a second. Each is a file's name, with its
    content and its own resil.toml. It is a territory of its own, so that none corrects another."""
    sources = []
    for name, (_, own) in cases.items():
        source = tomllib.loads(own)
        records = source.pop("records", {})
        place = {} if "territory" in source["columns"] else {"territory": name}
        sources.append({"files": name, **place, **records, **source})
    files = {name: content for name, (content, _) in cases.items()}
    return read(folder, files, f"{settings}\n{tomlkit.dumps({'sources': sources})}")


def held(home, name):
    [(cause,)] = working(home, "select cause from skipped_files where file_name = ?", name)
    return cause


def read_unaided(folder, files, settings=""):
    """A home whose columns are found, as a first run finds them."""
    home = make_home(folder, settings, files)
    configure(home, list_files(home.inbox)).stop_if_in_doubt()
    return build(home, "validated_outages")


@cache
def _database():
    """One for all proposals, since making its macros takes longer than a proposal does."""
    return _OPEN.enter_context(connect())


def proposed(folder, name, content, neighbours=None):
    """The proposal for one file, perhaps with others of its feed."""
    given = Config.model_validate({}, context=UNFINISHED).reading(name)
    near = {other: write_file(folder / other, own) for other, own in (neighbours or {}).items()}
    path = write_file(folder / name, content)
    return propose(path, name, given, [], _database(), folder, Context(neighbours=near))


def refusal(folder, files, settings=COLUMNS):
    with pytest.raises(Refusal) as raised:
        read(folder, files, settings)
    return str(raised.value)


def kept(home, columns="started_at::varchar, restored_at::varchar, customers", file=None):
    rows = _rows(home, "validated_outages", columns, file)
    return [row if len(row) > 1 else row[0] for row in rows]


def rejected(home, columns="source_row, reason", file=None):
    return _rows(home, "rejected_outages", columns, file)


def _rows(home, table, columns, file):
    chosen = "coalesce(split_part(source_file, '#', 1) = ?, true)"
    query = f"select {columns} from {table} where {chosen} order by source_file, source_row"
    return working(home, query, file)


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def zipped(members):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as package:
        for name, member in members.items():
            package.writestr(name, member)
    return content.getvalue()
