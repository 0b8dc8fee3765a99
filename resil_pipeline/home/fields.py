"""The fields that resil reads from a file, each declared once.

The keys of [columns], the columns of raw_outages, parsed_rows and validated_outages, and the table
in docs/configuration.md all come from here.
"""

from dataclasses import dataclass, replace
from typing import Literal

from resil_pipeline.schema import Column


@dataclass(frozen=True)
class InputField:
    name: str
    """Its key under [columns]."""
    description: str
    texts: tuple[Column, ...]
    """Where raw_outages keeps its cells. A time has a second column, for a clock of its own."""
    value: Column | None = None
    """A column that sql/reading/parts/parsed_outages.sql gives, for the accepted rows to keep."""
    form: Literal["header", "headers", "time", "poll"] = "header"
    """How it is mapped: to one header, to several, or to a date and perhaps a clock."""
    only_in: Literal["records", "snapshots"] | None = None


def optional(column: Column, *needs: str) -> Column:
    """The same, for a column that is null without these of raw_outages, or that is one of them."""
    return replace(column, needs=needs or (column.name,))


def _text(name: str, what: str, *, repeats: bool = True) -> tuple[Column, ...]:
    return (optional(Column(f"{name}_text", "varchar", f"{what}, as written.", repeats)),)


_START = (
    *_text("start", "The start, its date, or a snapshot's time", repeats=False),
    *_text("start_clock", "The start's clock, if it has a column of its own"),
)
_END = (
    *_text("end", "The end, its date, or the duration", repeats=False),
    *_text("end_clock", "The end's clock, if it has a column of its own"),
)
_CUSTOMERS = _text("customers", "Customers")
_LOAD_MW = Column("load_mw", "double", "Megawatts lost. 0 if blank; null with no such column.")
_DURATIONS = {"duration_min": "minutes", "duration_hours": "hours", "duration_s": "seconds"}
_LOADS = {"load_mw": "megawatts", "load_kw": "kilowatts"}

FIELDS = (
    InputField(
        "start",
        'When the outage began: one header, or `["date", "clock"]`. It may share its date column '
        "with `end`",
        _START,
        form="time",
        only_in="records",
    ),
    InputField(
        "end",
        "When it was restored, written like `start`. If one cell holds both clocks, give the same "
        "columns as for `start`",
        _END,
        form="time",
        only_in="records",
    ),
    *(
        InputField(name, f"How many {unit} it lasted, in place of `end`", _END, only_in="records")
        for name, unit in _DURATIONS.items()
    ),
    InputField(
        "end_type",
        "Says whether each end is an estimate (`Estimated`, `In progress`, or yes under a header "
        "such as `Estimated?`). Such an outage is still out",
        (),
        only_in="records",
    ),
    InputField(
        "customers",
        "How many the outage affected: one header, or several that add up. A heading over several "
        "columns means their total. With no count at all, customer measures are null",
        _CUSTOMERS,
        form="headers",
        only_in="records",
    ),
    InputField(
        "customers_still_out",
        "How many are out when the row is written, so that it falls as they are restored. See "
        "[which count to map](out-now.md#which-count-to-map)",
        _text("still_out", "The customers still out"),
        form="headers",
        only_in="records",
    ),
    *(
        InputField(
            name, f"Load lost, in {unit}", _text("load", "Load"), _LOAD_MW, only_in="records"
        )
        for name, unit in _LOADS.items()
    ),
    InputField(
        "territory",
        'One header, or several that are joined: `["state", "county"]` gives `Illinois / Cook`. '
        "Events form within a territory. Without it, all rows belong to `system`",
        _text("territory", "The territory"),
        form="headers",
    ),
    InputField(
        "cause",
        "The cause, for `main_cause`, `exclude_causes` and the indices by cause",
        _text("cause", "The cause"),
        Column("cause", "varchar", "The cause, in the utility's words."),
        only_in="records",
    ),
    InputField(
        "id",
        "The ticket number, which tells which rows are one outage, in one file or several",
        _text("id", "The outage's id", repeats=False),
        Column("outage_id", "varchar", "The utility's own id of the outage.", repeats=False),
    ),
    *(
        InputField(
            name,
            f"Degrees {toward}, for `within_km`",
            _text(name, name.capitalize()),
            Column(name, "double", f"Degrees {toward}; null if blank, unreadable or at 0, 0."),
            only_in="records",
        )
        for name, toward in (("latitude", "north"), ("longitude", "east"))
    ),
    InputField(
        "time",
        "The time of a snapshot, written like `start`, or `true` if each file or version is one",
        _START,
        form="poll",
        only_in="snapshots",
    ),
    InputField(
        "customers_out",
        "The customers out at a snapshot. If it lists several headers, each is a territory",
        _CUSTOMERS,
        form="headers",
        only_in="snapshots",
    ),
    InputField(
        "status",
        "The ticket's status. A row whose status says that the outage never happened is set aside "
        "as `cancelled`",
        _text("status", "The status"),
    ),
    InputField(
        "crew",
        "The status of the ticket's crew, which [`[crew_stages]`](#crew_stages) sorts",
        _text("crew", "The crew's status"),
        only_in="records",
    ),
    InputField(
        "updated",
        "A revision number or the time of the last change. It decides which row is the last under "
        '`repeated_ids = "latest"`, and a time also says when the row became known',
        _text("updated", "The revision or time of the last change"),
    ),
    InputField(
        "polled",
        "For polls of an outage map, in place of an end: the header of each poll's time, or `true` "
        "if each file or version is one poll. Needs `id`, `start` or coordinates",
        _text("polled", "The time of its poll"),
        form="poll",
        only_in="records",
    ),
    InputField(
        "estimate",
        "The utility's own estimated time of restoration (ETR). It is kept, but never as an end",
        _text("estimate", "The estimated end", repeats=False),
        Column(
            "estimate_at",
            "timestamp",
            "The utility's own estimate of when it is restored.",
            needs=("end_text",),
        ),
        form="time",
        only_in="records",
    ),
    InputField(
        "estimated_at",
        "When that estimate was given. Polls know this by themselves",
        _text("estimated", "When that estimate was given", repeats=False),
        Column("estimated_at", "timestamp", "When that estimate was given."),
        form="time",
        only_in="records",
    ),
)

TEXT_COLUMNS = tuple(dict.fromkeys(column for field in FIELDS for column in field.texts))
VALUE_COLUMNS = {
    field.value.name: optional(field.value, field.texts[0].name, *field.value.needs)
    for field in FIELDS
    if field.value
}

END_FIELDS = ("end", *_DURATIONS)
COUNT_FIELDS = ("customers", "customers_still_out")
LOAD_FIELDS = tuple(_LOADS)
RIVAL_FIELDS = ({*END_FIELDS, "polled"}, set(LOAD_FIELDS))
"""A file has at most one field of each set. Only a map that keeps what is restored has both an end
and a poll."""
SNAPSHOT_FIELDS = tuple(field.name for field in FIELDS if field.only_in == "snapshots")
RECORD_FIELDS = tuple(field.name for field in FIELDS if field.only_in == "records")
FILE_TIME_FIELDS = tuple(field.name for field in FIELDS if field.form == "poll")
"""These may be `true`, for the time of the whole file."""
TIME_FIELDS = ("start", *END_FIELDS, "polled", *SNAPSHOT_FIELDS)
"""A table without these is about something else."""
DIMENSION = "dimension:"
"""Before its name, a dimension is a field like any other."""


def with_rivals(*names: str) -> set[str]:
    return set(names).union(*(rivals for rivals in RIVAL_FIELDS if rivals & set(names)))
