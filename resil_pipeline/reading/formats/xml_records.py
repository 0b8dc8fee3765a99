"""XML with an element for each record. Entities are refused, and nothing outside is fetched."""

import re
from collections import Counter
from collections.abc import Iterator
from typing import Any, NoReturn
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from resil_pipeline.reading import limits
from resil_pipeline.reading.formats.file import File
from resil_pipeline.reading.formats.nested import sheet_of_document
from resil_pipeline.reading.formats.text import plain_text
from resil_pipeline.reading.sheet import Sheet, Unreadable

Path = tuple[str, ...]


def recognizes(file: File) -> bool:
    is_marked = re.match(rb"<\?xml|<!|<[\w:.-]+(\s+[\w:.-]+=|\s*/>|>\s*<)", file.text_start)
    return bool(is_marked)


def sheets(file: File) -> Iterator[Sheet]:
    if file.path.stat().st_size > limits.DOCUMENT_BYTES:
        raise Unreadable(
            f"is XML of over {limits.DOCUMENT_BYTES // limits.MEGABYTE} MB, which is the limit. "
            "Split it, or export it as CSV."
        )
    text = plain_text(file.path, file.encoding or _declared(file), file.spare(), limit_lines=False)
    root = _parse(text.path.read_bytes().lstrip())
    sheet = sheet_of_document(
        _value(root, (), set(_repeated(root, ()))) or {}, root.tag, file.list_key
    )
    sheet.notes += text.notes
    yield sheet


def _declared(file: File) -> str | None:
    """The encoding that the file names, unless it is one that shows by itself."""
    found = re.match(rb"""<\?xml[^>]*encoding=["']((?!(?i:utf))[\w-]+)""", file.text_start)
    try:
        return found[1].decode() if found and b"<".decode(found[1].decode()) else None
    except (LookupError, ValueError):
        return None


def _parse(content: bytes) -> Element:
    builder, depth = TreeBuilder(), 0

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal depth
        if (depth := depth + 1) > limits.XML_DEPTH:
            raise Unreadable(f"is nested over {limits.XML_DEPTH} deep, the limit. Flatten it.")
        own = {
            _local(key): text
            for key, text in attributes.items()
            if not key.startswith(("xmlns", "xsi:"))
        }
        # <field name="start"> is an element of that name.
        is_field = _local(tag).lower() in ("field", "column", "simpledata") and "name" in own
        builder.start(own.pop("name") if is_field else _local(tag), own)

    def end(tag: str) -> None:
        nonlocal depth
        depth -= 1
        builder.end(tag)

    def refuse_entity(*_: object) -> NoReturn:
        raise Unreadable("has XML entities, which are never expanded. Export it without them.")

    parser = expat.ParserCreate("utf-8")
    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler = builder.data
    parser.EntityDeclHandler = parser.SkippedEntityHandler = refuse_entity
    try:
        parser.Parse(content, True)
    except expat.ExpatError as error:
        raise Unreadable(f"is truncated, or is not valid XML ({error}). Export it again.") from None
    return builder.close()


def _local(name: str) -> str:
    return name.rpartition(":")[2]


def _repeated(element: Element, path: Path) -> Iterator[Path]:
    """An element that is repeated anywhere is a list everywhere, also where it stands alone."""
    counts = Counter(child.tag for child in element)
    yield from ((*path, tag) for tag, count in counts.items() if count > 1)
    for child in element:
        if len(child):
            yield from _repeated(child, (*path, child.tag))


def _value(element: Element, path: Path, lists: set[Path]) -> Any:
    text = (element.text or "").strip()
    if not len(element) and (text or not element.attrib):
        return text
    record: dict[str, Any] = dict(element.attrib)
    children: dict[str, Any] = {}
    for child in element:
        own = (*path, child.tag)
        if own not in lists:
            children[child.tag] = _value(child, own, lists)
        elif value := _value(child, own, lists):
            children.setdefault(child.tag, []).append(value)
    return record | children
