"""The files under [customers_served_by], which give each label's customers served."""

import csv
import io
import re
from pathlib import Path
from typing import NamedTuple

from resil_pipeline.errors import Refusal, listed, quoted
from resil_pipeline.home.encoding import ELSE_WESTERN
from resil_pipeline.home.folder import Home
from resil_pipeline.home.inbox import digest_of
from resil_pipeline.home.settings import Config

_SHAPE = "Its first row must have the headers label and customers, and may have territory and year."
# 1.200 is refused, since in many countries it means 1,200.
_COUNT = re.compile(r"\d{1,3}([, ]\d{3}){1,2}|\d{1,9}(\.\d{1,2}|\.\d{4,})?", re.ASCII)


class ServedLabel(NamedTuple):
    dimension: str
    label: str
    territory: str | None
    year: int | None
    customers_served: float


def served_files(home: Home, config: Config) -> dict[str, Path]:
    """By dimension."""
    return {dimension: home.root / name for dimension, name in config.customers_served_by.items()}


def served_digests(home: Home, config: Config) -> list[str | None]:
    """None for a file that is missing, which reading it will explain."""
    files = served_files(home, config).values()
    return [digest_of(file) if file.is_file() else None for file in files]


def read_served_labels(home: Home, config: Config) -> list[ServedLabel]:
    return [
        label
        for dimension, file in served_files(home, config).items()
        for label in _read(file, dimension, config)
    ]


def _read(file: Path, dimension: str, config: Config) -> list[ServedLabel]:
    header, *rows = _cells(file)
    names_of_label = (
        "label",
        dimension.casefold(),
        config.dimensions.get(dimension, "").casefold(),
    )
    keys = ["label" if cell and cell.casefold() in names_of_label else cell for cell in header]
    keys = [key.casefold() for key in keys]
    if keys.count("label") != 1 or keys.count("customers") != 1:
        raise Refusal(f"{file} has the headers {listed(header)}. {_SHAPE}")
    renamed = {alias: name for name, aliases in config.aliases.items() for alias in aliases}
    labels, first_rows = [], dict[object, int]()
    for number, row in enumerate(rows, start=2):
        if not any(row):
            continue
        try:
            if any(row[len(keys) :]):
                raise ValueError("has more cells than the header. Write 1200, not 1,200")
            label = _label(dimension, dict(zip(keys, row, strict=False)), renamed)
            if (first := first_rows.setdefault(label[:-1], number)) != number:
                raise ValueError(
                    f"has {quoted(label.label)} again, as row {first} does. Keep one row, or tell "
                    "them apart in a column territory or year"
                )
        except ValueError as error:
            raise Refusal(f"{file}: row {number} {error}.") from None
        labels.append(label)
    if not labels:
        raise Refusal(f"{file} has no row under its headers. Add one for each {dimension}.")
    return labels


def _cells(file: Path) -> list[list[str]]:
    if not file.is_file():
        raise Refusal(
            f"There is no file {file}, which [customers_served_by] names. Put it there, or mend "
            "the name in resil.toml."
        )
    text = file.read_bytes().decode("utf-8-sig", ELSE_WESTERN)
    delimiter = max(",;\t", key=text.partition("\n")[0].count)
    try:
        rows = list(csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, strict=True))
    except csv.Error:
        rows = []
    if not rows or "\0" in text:
        raise Refusal(f"{file} cannot be read as CSV. Save it as CSV UTF-8. {_SHAPE}")
    return [[cell.strip() for cell in row] for row in rows]


def _label(dimension: str, cells: dict[str, str], renamed: dict[str, str]) -> ServedLabel:
    label, count, territory, year = (
        cells.get(key, "") for key in ("label", "customers", "territory", "year")
    )
    if not label:
        raise ValueError("has no label. Give it one, or remove the row")
    if not _COUNT.fullmatch(count):
        raise ValueError(f"has {quoted(count)} for customers. Write a number such as 1200")
    if year and not re.fullmatch(r"[12][0-9]{3}", year):
        raise ValueError(f"has the year {quoted(year)}. Write one such as 2024, or none for all")
    return ServedLabel(
        dimension,
        label,
        renamed.get(territory, territory) or None,
        int(year) if year else None,
        float(re.sub("[, ]", "", count)),
    )
