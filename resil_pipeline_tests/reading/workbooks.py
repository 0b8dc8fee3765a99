"""Writing one sheet, with what people put in workbooks, in each format.

A sheet is {(row, column): value}. "#N/A" is an error, and a text that begins with = is a formula
with no stored result. A merge is (top, left, bottom, right).
"""

import io
import struct

import xlsxwriter
import xlwt

from resil_pipeline_tests.reading.reading import zipped


def xlsx(sheets, merges=(), hidden=()):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content) as book:
        for name, cells in sheets.items():
            sheet = book.add_worksheet(name)
            for merge in merges:
                sheet.merge_range(*merge, "")
            for place, value in cells.items():
                if value == "#N/A":
                    sheet.write_formula(*place, "=NA()", None, value)
                else:
                    sheet.write(*place, value)
            if name in hidden:
                sheet.hide()
    return content.getvalue()


def xls(sheets, merges=(), hidden=()):
    book, content = xlwt.Workbook(), io.BytesIO()
    for name, cells in sheets.items():
        sheet = book.add_sheet(name, cell_overwrite_ok=True)
        sheet.visibility = int(name in hidden)
        for top, left, bottom, right in merges:
            sheet.merge(top, bottom, left, right)
        for (row, column), value in cells.items():
            if value == "#N/A":
                sheet.row(row).set_cell_error(column, 42)
            else:
                sheet.write(row, column, xlwt.Formula(value[1:]) if str(value)[0] == "=" else value)
    book.save(content)
    return content.getvalue()


def ods(sheets, merges=(), hidden=()):
    spans = {
        (top, left): f' table:number-rows-spanned="{bottom - top + 1}"'
        f' table:number-columns-spanned="{right - left + 1}"'
        for top, left, bottom, right in merges
    }

    def cell(place, value):
        if str(value)[0] == "=":
            return f'<table:table-cell table:formula="of:{value}"/>'
        kind = 'office:value-type="string"'
        if value == "#N/A" or isinstance(value, int):
            kind = f'office:value-type="float" office:value="{0 if value == "#N/A" else value}"'
            kind += ' table:formula="of:=NA()"' if value == "#N/A" else ""
        kind += spans.get(place, "")
        return f"<table:table-cell {kind}><text:p>{value}</text:p></table:table-cell>"

    def gap(kind, count):
        rows = f'<table:table-row table:number-rows-repeated="{count}">'
        rows += "<table:table-cell/></table:table-row>"
        columns = f'<table:table-cell table:number-columns-repeated="{count}"/>'
        return "" if not count else rows if kind == "rows" else columns

    body = ""
    for name, cells in sheets.items():
        body += f'<table:table table:name="{name}" table:style-name="{name in hidden}">'
        next_row = 0
        for row in sorted({row for row, _ in cells}):
            body += gap("rows", row - next_row) + "<table:table-row>"
            next_row, next_column = row + 1, 0
            for place in sorted(place for place in cells if place[0] == row):
                body += gap("columns", place[1] - next_column) + cell(place, cells[place])
                next_column = place[1] + 1
            body += "</table:table-row>"
        body += "</table:table>"
    style = (
        '<style:style style:name="True" style:family="table">'
        '<style:table-properties table:display="false"/></style:style>'
    )
    return zipped(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": "<manifest:manifest/>",
            "content.xml": f"<office:document-content>{style}<office:spreadsheet>{body}"
            "</office:spreadsheet></office:document-content>",
        }
    )


def xlsb(sheets, merges=(), hidden=()):
    def number(value):
        return bytes([value]) if value < 128 else bytes([value & 127 | 128]) + number(value >> 7)

    def record(kind, content=b""):
        return number(kind) + number(len(content)) + content

    def text(value):
        return struct.pack("<I", len(value)) + value.encode("utf-16-le")

    def cell(column, value):
        head = struct.pack("<II", column, 0)
        if value == "#N/A":
            return record(3, head + bytes([42]))
        if isinstance(value, int):
            return record(5, head + struct.pack("<d", value))
        return record(6, head + text(value))

    parts, listed, links = {}, b"", ""
    for k, (name, cells) in enumerate(sheets.items(), 1):
        listed += record(156, struct.pack("<II", name in hidden, k) + text(f"r{k}") + text(name))
        links += f'<Relationship Id="r{k}" Target="worksheets/{k}.bin"/>'
        rows = b"".join(
            record(0, struct.pack("<I", row) + bytes(13))
            + b"".join(cell(place[1], cells[place]) for place in sorted(cells) if place[0] == row)
            for row in sorted({row for row, _ in cells})
        )
        merged = b"".join(record(176, struct.pack("<4I", a, c, b, d)) for a, b, c, d in merges)
        parts[f"xl/worksheets/{k}.bin"] = (
            record(129) + record(148, bytes(16)) + record(145) + rows + record(146) + merged
        ) + record(130)
    book = record(131) + record(143) + listed + record(144) + record(157, bytes(26)) + record(132)
    links = f"<Relationships>{links}</Relationships>"
    return zipped({"xl/workbook.bin": book, "xl/_rels/workbook.bin.rels": links, **parts})
