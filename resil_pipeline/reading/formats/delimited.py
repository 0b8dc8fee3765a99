"""CSV and other delimited text."""

import csv
import re
from collections import Counter
from collections.abc import Iterator
from functools import partial
from itertools import islice

from resil_pipeline.engine.database import literal, one_file
from resil_pipeline.reading import limits
from resil_pipeline.reading.formats.file import File
from resil_pipeline.reading.formats.text import PlainText, plain_text
from resil_pipeline.reading.sheet import Row, Sheet, Unreadable, holds_time

_DELIMITERS = ",;\t|^~\x1f"

csv.field_size_limit(limits.LINE_BYTES)


def recognizes(file: File) -> bool:
    """Whatever is in no other format."""
    return True


def sheets(file: File) -> Iterator[Sheet]:
    text = plain_text(file.path, file.encoding, file.spare(), limit_lines=True)
    with text.path.open(encoding="utf-8", newline="") as opened:
        lines = list(islice(opened, limits.ROWS_ABOVE_HEADER + 20))
    delimiter = _find_delimiter(lines)
    head = _split(lines, delimiter)
    if not any(cell.strip() for row in head for cell in row):
        raise Unreadable("is empty. Export it again.")
    yield Sheet(
        head=head,
        rows=partial(_rows, text, delimiter),
        direct=partial(_direct, text, delimiter, head),
        delimiter=delimiter,
        may_be_truncated=not text.has_final_line_end,
        notes=text.notes,
    )


def _split(lines: list[str], delimiter: str) -> list[Row]:
    try:
        return list(csv.reader(lines, delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        raise _open_quote(1) from None


def _find_delimiter(lines: list[str]) -> str:
    if lines and (stated := re.fullmatch(r'"?sep=(.)"?', lines[0].rstrip("\r\n"), re.IGNORECASE)):
        return stated[1]

    def merit(delimiter: str) -> tuple[int, int, int]:
        rows = [row for row in _split(lines, delimiter) if len(row) > 1]
        [(width, agreeing)] = Counter(map(len, rows)).most_common(1) or [(0, 0)]
        return sum(map(holds_time, rows)), agreeing, width

    whole = "".join(lines)
    present = [delimiter for delimiter in _DELIMITERS if delimiter in whole] or [","]
    return present[0] if len(present) == 1 else max(present, key=merit)


def _direct(
    text: PlainText, delimiter: str, head: list[Row], header_index: int, width: int
) -> tuple[str, int] | None:
    # DuckDB passes over blank lines without counting them, and wants quotes next to delimiters.
    if text.has_padded_quotes or not all(head[: header_index + 1]):
        return None
    columns = ", ".join(f"'c{i}': 'varchar'" for i in range(width))
    query = f"""
        from read_csv(
            {one_file(text.path)}, columns = {{{columns}}}, delim = {literal(delimiter)},
            skip = {header_index + 1}, header = false, auto_detect = false, quote = '"',
            escape = '"', strict_mode = true, compression = 'none', hive_partitioning = false
        )
    """
    return query, text.line_count - header_index - 1


def _rows(text: PlainText, delimiter: str) -> Iterator[Row]:
    with text.path.open(encoding="utf-8", newline="") as file:
        ended = False

        def lines() -> Iterator[str]:
            nonlocal ended
            yield from file
            ended = True

        reader = csv.reader(lines(), delimiter=delimiter, skipinitialspace=True)
        lines_read = 0
        try:
            for row in reader:
                # A quote that is never closed would swallow the rows after it without a sign.
                if ended or (reader.line_num > lines_read + 1 and _holds_rows(row, delimiter)):
                    raise _open_quote(lines_read + 1)
                lines_read = reader.line_num
                yield row
        except csv.Error:
            raise _open_quote(lines_read + 1) from None


def _holds_rows(row: Row, delimiter: str) -> bool:
    inner = [line.split(delimiter) for cell in row for line in cell.split("\n")[1:]]
    return any(len(cells) >= max(2, len(row) - 1) and holds_time(cells) for cells in inner)


def _open_quote(line: int) -> Unreadable:
    return Unreadable(
        f"has a quote on line {line} that is not closed: the file is truncated, or a cell holds "
        "a stray quote. Export it again, or mend that line."
    )
