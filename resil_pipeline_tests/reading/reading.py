"""Reading files as far as validated and rejected rows."""

import io
import zipfile

import openpyxl
import pytest

from resil_pipeline.engine.database import connect
from resil_pipeline.errors import Refusal
from resil_pipeline.home.inbox import list_files
from resil_pipeline.home.settings import UNFINISHED, Config
from resil_pipeline.reading.mapping.propose import propose
from resil_pipeline.stages.records.configuring import configure
from resil_pipeline_tests.homes import COLUMNS, build, make_home, working, write_file


def read(folder, files, settings=COLUMNS):
    if not isinstance(files, dict):
        files = {"outages.csv": files}
    return build(make_home(folder, settings, files), "validated_outages")


def read_unaided(folder, files, settings=""):
    """A home whose columns are found, as a first run finds them."""
    home = make_home(folder, settings, files)
    configure(home, list_files(home.inbox)).stop_if_in_doubt()
    return build(home, "validated_outages")


def proposed(folder, name, content):
    """The proposal for one file."""
    with connect() as database:
        given = Config.model_validate({}, context=UNFINISHED).reading(name)
        return propose(write_file(folder / name, content), name, given, [], database, folder)


def refusal(folder, files, settings=COLUMNS):
    with pytest.raises(Refusal) as raised:
        read(folder, files, settings)
    return str(raised.value)


def kept(home, columns="started_at::varchar, restored_at::varchar, customers"):
    rows = working(
        home, f"select {columns} from validated_outages order by source_file, source_row"
    )
    return [row if len(row) > 1 else row[0] for row in rows]


def rejected(home, columns="source_row, reason"):
    return working(home, f"select {columns} from rejected_outages order by source_file, source_row")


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
