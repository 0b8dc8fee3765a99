"""The parts of an .xlsx, which its links name (ECMA-376, part 2: Open Packaging Conventions)."""

import posixpath
import zipfile
from dataclasses import replace
from urllib.parse import unquote
from xml.etree import ElementTree

from resil_pipeline.reading import limits
from resil_pipeline.reading.formats.file import File

MAIN_PART = "xl/workbook.xml"
SHEET_FOLDER = "xl/worksheets/"


def main_part(file: File) -> str | None:
    """The name of the part that lists the sheets, if the file is a workbook."""
    names = _names(file)
    if "_rels/.rels" in names:
        with file.open_zip(limits.IN_MEMORY_BYTES) as package:
            links = ElementTree.fromstring(package.read(names["_rels/.rels"]))
            for link in links:
                name = _target(link, "")
                if _kind(link) == "officeDocument" and name in names and name.endswith(".xml"):
                    with package.open(names[name]) as part:
                        _, root = next(ElementTree.iterparse(part, ["start"]))
                    return name if root.tag.rpartition("}")[2] == "workbook" else None
    return MAIN_PART if MAIN_PART in names else None


def as_excel_names_them(file: File) -> File:
    """The file, or a copy whose parts are where python-calamine looks for them."""
    names, main = _names(file), str(main_part(file))
    folder, own = posixpath.split(main)
    links_part = posixpath.join(folder, "_rels", f"{own}.rels")
    with file.open_zip(limits.IN_MEMORY_BYTES) as package:
        links = ElementTree.fromstring(package.read(names[links_part]))
        parts = {MAIN_PART: names[main]}
        for number, link in enumerate(links):
            name, kind = names.get(_target(link, folder)), _kind(link)
            if name and kind in ("worksheet", "sharedStrings", "styles"):
                usual = f"xl/{kind}.xml"
                if kind == "worksheet":
                    is_usual = name.startswith(SHEET_FOLDER)
                    usual = name if is_usual else f"{SHEET_FOLDER}moved{number}.xml"
                parts[usual] = name
                link.set("Target", usual.removeprefix("xl/"))
        if all(usual == name for usual, name in parts.items()):
            return file
        copy = replace(file, path=file.spare())
        with zipfile.ZipFile(copy.path, "w") as moved:
            for usual, name in parts.items():
                moved.writestr(usual, package.read(name))
            moved.writestr("xl/_rels/workbook.xml.rels", _written(links))
            root = ElementTree.Element("Relationships")
            kind = (
                "http://schemas.openxmlformats.org/officeDocument/2006/relationships/officeDocument"
            )
            ElementTree.SubElement(root, "Relationship", Id="main", Type=kind, Target=MAIN_PART)
            moved.writestr("_rels/.rels", _written(root))
    return copy


def _names(file: File) -> dict[str, str]:
    """Each member by its name as a part, whatever its letter case and slashes."""
    return {name.replace("\\", "/").lstrip("/").lower(): name for name in file.members}


def _kind(link: ElementTree.Element) -> str:
    return link.get("Type", "").rpartition("/")[2]


def _target(link: ElementTree.Element, folder: str) -> str:
    target = unquote(link.get("Target", "")).replace("\\", "/")
    return posixpath.normpath(posixpath.join(folder, target)).lstrip("/").lower()


def _written(links: ElementTree.Element) -> bytes:
    for element in links.iter():
        element.tag = element.tag.rpartition("}")[2]
    return bytes(ElementTree.tostring(links))
