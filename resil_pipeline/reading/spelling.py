"""Deciding, for a whole file, whether the day comes first and which mark is the decimal one."""

from collections import defaultdict
from dataclasses import dataclass
from typing import Any

from resil_pipeline.engine.database import Database
from resil_pipeline.errors import quoted
from resil_pipeline.reading.header import header_key
from resil_pipeline.reading.load import Loaded
from resil_pipeline.reading.sheet import Unreadable

_NUMBER_FIELDS = {
    "customers": ("customers", "customers_out"),
    "load": ("load_mw",),
    "duration": ("duration_min", "duration_hours"),
}
_FIELDS = {"start": ("start", "time"), "end": ("end",), **_NUMBER_FIELDS}
_SET_DAY_FIRST = "Set day_first = true or false under [records] in resil.toml."

Found = dict[str, Any]
"""A row of sql/reading/spelling_evidence.sql."""


class OpenSetting(Unreadable):
    """The file can be read in two ways, and only a setting can say which."""


@dataclass(frozen=True)
class Spelled:
    day_first: bool | None
    decimal_comma_fields: str
    clock_digits: int | None


class Evidence:
    """What the cells of all loaded sheets say of how they are written."""

    def __init__(self, sheets: list[Loaded], database: Database) -> None:
        by_name = {sheet.source_file: sheet for sheet in sheets}
        self._by_sheet: dict[str, list[Found]] = defaultdict(list)
        self._dates: dict[object, list[Found]] = defaultdict(list)
        for found in database.rows("reading/spelling_evidence"):
            self._by_sheet[found["source_file"]].append(found)
            sheet = by_name[found["source_file"]]
            found["place"] = _place(found, sheet)
            if found["field"] in ("start", "end"):
                self._dates[sheet.version, sheet.member].append(found)
        settled = [name for name, own in self._by_sheet.items() if _has_only_settled_dates(own)]
        self._half_swapped = {
            row["source_file"] for row in database.rows("reading/half_swapped", settled=settled)
        }
        self._orders: dict[frozenset[str], set[bool]] = defaultdict(set)
        for sheet in sheets:
            shown = {found["evidence"] for found in self._dates[sheet.version, sheet.member]}
            if len(shown & {"day", "month"}) == 1:
                self._orders[_headers(sheet)].add("day" in shown)

    def decide(self, sheet: Loaded) -> Spelled:
        found = self._by_sheet[sheet.source_file]
        commas = [name for name in _NUMBER_FIELDS if _has_decimal_comma(name, found, sheet)]
        shown = {each["evidence"] for each in found}
        digits = None if "serial" in shown else 6 if "hhmmss" in shown else 4
        return Spelled(
            self._day_first(sheet), " ".join(commas), digits if shown & {"hhmm", "hhmmss"} else None
        )

    def _day_first(self, sheet: Loaded) -> bool | None:
        dates = self._dates[sheet.version, sheet.member]
        shown = {found["evidence"]: found["place"] for found in reversed(dates)}
        _refuse_year_first(dates)
        if sheet.source_file in self._half_swapped:
            raise Unreadable(
                "has real dates only up to the 12th of a month, and text dates only after it. A "
                "spreadsheet set to another country has swapped day and month in the first kind. "
                "Use the original export, without saving it from the spreadsheet."
            )
        given = sheet.reading.day_first
        if given is not None:
            agreeing, opposing = ("day", "month") if given else ("month", "day")
            if opposing in shown and agreeing not in shown:
                raise Unreadable(
                    f"has the {opposing} first, as in {shown[opposing]}, but day_first is "
                    f"{str(given).lower()}. Change day_first in resil.toml, under [[sources]] if "
                    "only this file differs."
                )
            return given
        if "day" in shown and "month" in shown:
            raise OpenSetting(
                f"contradicts itself: {shown['day']} has the day first, and {shown['month']} "
                f"the month. {_SET_DAY_FIRST} Dates that do not fit are then set aside.",
            )
        if "day" in shown or "month" in shown:
            return "day" in shown
        if "open" not in shown:
            return None
        if len(others := self._orders[_headers(sheet)]) == 1:
            return next(iter(others))
        raise OpenSetting(
            f"has {shown['open']}, which could have the day or the month first, and no date in "
            f"the file settles it. {_SET_DAY_FIRST}",
        )


def _has_only_settled_dates(found: list[Found]) -> bool:
    shown = {each["evidence"] for each in found} & {"day", "month", "open", "same"}
    return shown in ({"day"}, {"month"})


def _headers(sheet: Loaded) -> frozenset[str]:
    return frozenset(map(header_key, sheet.header.cells)) - {""}


def _place(found: Found, sheet: Loaded) -> str:
    names = sheet.header.names()
    headers = [names[field][0] for field in _FIELDS.get(found["field"], ()) if field in names]
    column = f" in column {quoted(headers[0])}" if headers else ""
    return f"{quoted(found['cell'])}{column} (row {found['source_row']})"


def _refuse_year_first(dates: list[Found]) -> None:
    """24-03-05 reads well as 24 March 2005, but then the years vary as only days do."""
    firsts = years = 0
    for found in dates:
        firsts |= found["first_numbers"]
        years |= found["short_years"]
    if years.bit_count() >= max(3, 2 * firsts.bit_count()) and years < 2**32:
        raise Unreadable(
            f"has dates such as {dates[0]['place']} that seem to begin with a two-digit year. "
            "Export them with four-digit years."
        )


def _has_decimal_comma(field: str, found: list[Found], sheet: Loaded) -> bool:
    if sheet.reading.decimal_mark:
        return sheet.reading.decimal_mark == ","
    own = {each["evidence"]: each for each in found if each["field"] == field}
    points, commas = (own[mark]["cell_count"] if mark in own else 0 for mark in ("point", "comma"))
    undecided = [each for mark, each in own.items() if mark.startswith("open")]
    if field == "customers" and len(undecided) == 1 and not undecided[0]["is_always_round"]:
        # Customers come whole, so three digits are thousands, whatever a stray cell suggests.
        is_point = undecided[0]["evidence"] == "open_point"
        if (points if is_point else commas) < undecided[0]["cell_count"]:
            return bool(is_point)
    if not undecided or bool(points) != bool(commas):
        # A workbook's own numbers have points, and say nothing of the text typed among them.
        return bool(commas > points or (commas and not sheet.delimiter))
    if not points and len(undecided) == 1:
        has_point = undecided[0]["evidence"] == "open_point"
        others = {each["evidence"] for each in found} & {"point", "comma"}
        if len(others) == 1 and (sheet.delimiter or "comma" in others):
            return "comma" in others
        if sheet.delimiter != ";" and not (field == "customers" and has_point):
            return False
    raise OpenSetting(
        f"has {undecided[0]['place']}, which could be a fraction or over a thousand, and its "
        'other numbers do not settle it. Set decimal_mark = "." or "," under [records] in '
        "resil.toml.",
    )
