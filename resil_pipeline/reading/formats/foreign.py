"""Formats that we know and do not read."""

import re
from collections.abc import Iterator

from resil_pipeline.reading.formats.file import File
from resil_pipeline.reading.sheet import NoTable, Sheet, Unreadable

# These are plainly something else. The others may hold outages, or stand where an export failed.
_PLAIN = ("a PDF", "a picture", "a document")
_MARKS = {
    "a PDF": rb"%PDF",
    "a picture": rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\0|MM\0\*|RIFF....WEBP|....ftyp(heic|avif)",
    "a document": rb"\{\\rtf|PK\x03\x04.{26}mimetypeapplication/vnd.oasis.opendocument.(text|pres)",
    "a database": rb"SQLite format",
    "a 7z archive": rb"7z\xbc\xaf",
    "a RAR archive": rb"Rar!",
    "encrypted": rb"Salted__|-----BEGIN PGP",
}
_PATTERNS = {kind: re.compile(mark, re.DOTALL) for kind, mark in _MARKS.items()}
_WEB_PAGE = re.compile(
    rb"(?i)(<\?xml[^>]*>\s*)?<(!doctype html|(html|head|meta)[ >]|table[^>]*>\s*<t[rhb])"
)


def recognizes(file: File) -> bool:
    return _kind(file) is not None


def sheets(file: File) -> Iterator[Sheet]:
    raise no_table(str(_kind(file)))


def no_table(kind: str) -> Unreadable:
    fault = NoTable if kind in _PLAIN else Unreadable
    return fault(f"is no table: it is {kind}. Export the outages as CSV or .xlsx.")


def _kind(file: File) -> str | None:
    if file.members.keys() & {"word/document.xml", "ppt/presentation.xml"}:
        return "a document"
    if _WEB_PAGE.match(file.text_start):
        return "a web page"
    return next((kind for kind, mark in _PATTERNS.items() if mark.match(file.start)), None)
