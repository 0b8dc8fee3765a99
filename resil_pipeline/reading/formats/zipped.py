"""A zip of files, among which some are tables."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import PurePosixPath

from resil_pipeline.errors import listed
from resil_pipeline.home.inbox import is_ignored, is_named_like_table
from resil_pipeline.reading.formats.file import File
from resil_pipeline.reading.sheet import NoTable, Sheet, Unreadable


def recognizes(file: File) -> bool:
    return file.is_zip


def sheets(file: File) -> Iterator[Sheet]:
    found, empty = [], []
    with file.open_zip() as package:
        for name in sorted(filter(_may_be_table, file.members)):
            with package.open(name) as packed:
                member = file.unpack(packed, name)
            if not member.text_start and file.members[name] <= len(member.start):
                empty.append(name)
                continue
            try:
                found += [
                    replace(sheet, member="/".join(filter(None, (name, sheet.member))))
                    for sheet in file.read(member)
                ]
            except NoTable:
                continue
            except Unreadable as fault:
                raise Unreadable(f"holds {name}, which {fault}") from None
    # An empty readme is nothing, but an empty table is an export that failed.
    if failed := [name for name in empty if not name.lower().endswith(".txt")]:
        raise Unreadable(f"holds {listed(failed)}, which is empty. Export it again.")
    if not found:
        raise NoTable("is no table: it is a zip with none in it. Export the outages as CSV.")
    return iter(found)


def _may_be_table(member_name: str) -> bool:
    path = PurePosixPath(member_name)
    return is_named_like_table(member_name) and not any(map(is_ignored, path.parts))
