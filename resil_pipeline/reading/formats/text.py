"""Turning a text file of any encoding and line ends into plain UTF-8."""

import codecs
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from resil_pipeline.home.encoding import ELSE_WESTERN
from resil_pipeline.reading import limits
from resil_pipeline.reading.sheet import Unreadable

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
]
_CONTROL_CODES = re.compile(r"[\x00-\x08\x0e-\x19\x1c-\x1e]")


@dataclass(frozen=True)
class PlainText:
    path: Path
    line_count: int
    """Without any blank lines at the end."""
    has_final_line_end: bool
    has_padded_quotes: bool
    is_encoding_assumed: bool

    @property
    def notes(self) -> list[str]:
        note = "is not UTF-8, and was read as Windows-1252. If names look wrong, set encoding."
        return [note] if self.is_encoding_assumed else []


def plain_text(path: Path, encoding: str | None, spare: Path, *, limit_lines: bool) -> PlainText:
    """The file itself if it is plain already, else a plain copy at `spare`."""
    with path.open("rb") as file:
        start = file.read(4096)
    marked = _marked_encoding(start)
    chosen = marked or encoding or "utf-8"
    sample = start.decode(chosen, "replace")
    if len(_CONTROL_CODES.findall(sample.replace("\0", ""))) > len(sample) / 50:
        raise Unreadable("is no table: it holds binary data. Export the outages as CSV or .xlsx.")
    if chosen == "utf-8" and (plain := _measure(path, limit_lines, is_assumed=False)):
        return plain
    is_guess = chosen == "utf-8-sig" or not (marked or encoding)
    with (
        path.open(encoding=chosen, errors=ELSE_WESTERN if is_guess else "strict") as source,
        spare.open("w", encoding="utf-8", newline="\n") as target,
    ):
        try:
            while text := source.read(limits.LINE_BYTES):
                if limit_lines and len(text) == limits.LINE_BYTES and "\n" not in text:
                    raise _long_line()
                target.write(text.replace("\0", "").replace("\ufeff", "").replace("\x1a", ""))
        except UnicodeError as error:
            raise Unreadable(
                f"is cut short, or is not in the encoding {chosen} ({error}). Export it again, "
                "or set encoding in resil.toml."
            ) from None
    is_assumed = is_guess and not _is_utf8(path)
    plain = _measure(spare, limit_lines, is_assumed=is_assumed)
    assert plain is not None
    return plain


def _marked_encoding(start: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    # Digits and separators have a zero byte in UTF-16, always on the same side.
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 8 and min(even, odd) < max(even, odd) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _chunks(path: Path) -> Iterator[bytes]:
    """Pieces that end at a line end, unless the line is over the limit."""
    with path.open("rb") as file:
        while chunk := file.read(limits.LINE_BYTES):
            yield chunk + file.readline(limits.LINE_BYTES)


def _is_utf8(path: Path) -> bool:
    try:
        for _ in codecs.iterdecode(_chunks(path), "utf-8"):
            pass
    except UnicodeDecodeError:
        return False
    return True


def _measure(path: Path, limit_lines: bool, *, is_assumed: bool) -> PlainText | None:
    """Count the lines of a plain file. None if it is not plain."""
    decoder = codecs.getincrementaldecoder("utf-8")()
    line_ends = returns = 0
    has_padded_quotes = False
    chunk = b""
    for chunk in _chunks(path):
        try:
            if not chunk.isascii() and "\ufeff" in decoder.decode(chunk):
                return None
        except UnicodeDecodeError:
            return None
        if b"\0" in chunk or b"\x1a" in chunk:
            return None
        line_ends += chunk.count(b"\n")
        if b"\r" in chunk:
            returns += chunk.count(b"\r")
            if chunk.count(b"\r") != chunk.count(b"\r\n"):
                return None
        if limit_lines and _has_long_line(chunk):
            raise _long_line()
        has_padded_quotes |= b'"' in chunk and (b' "' in chunk or b'" ' in chunk)
    if returns not in (0, line_ends) or decoder.getstate()[0]:
        return None
    final_line_ends = chunk[len(chunk.rstrip(b"\r\n")) :].count(b"\n")
    line_count = line_ends - final_line_ends + 1
    return PlainText(path, line_count, final_line_ends > 0, has_padded_quotes, is_assumed)


def _has_long_line(chunk: bytes) -> bool:
    last_line_start = chunk.rfind(b"\n", 0, len(chunk) - 1) + 1
    return len(chunk) - last_line_start > limits.LINE_BYTES


def _long_line() -> Unreadable:
    return Unreadable(
        f"has a line of over {limits.LINE_BYTES // limits.MEGABYTE} MB, which is the limit. "
        "Export it again with one outage a line."
    )
