"""The settings of resil.toml, and what each may be."""

import codecs
import re
import zoneinfo
from fnmatch import fnmatchcase
from functools import cache
from typing import Annotated, ClassVar, Literal, Self

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    StrictBool,
    ValidationInfo,
    field_serializer,
    model_validator,
)

from resil_pipeline.errors import listed, nearest, quoted
from resil_pipeline.home.column_settings import Columns, Mapped, refuse_incomplete
from resil_pipeline.home.correction_settings import Aliases, Decision
from resil_pipeline.home.fields import (
    DIMENSION,
    END_FIELDS,
    RECORD_FIELDS,
    RIVAL_FIELDS,
    SNAPSHOT_FIELDS,
    TIME_FIELDS,
)
from resil_pipeline.home.outlook_settings import OutlookSettings
from resil_pipeline.home.reliability_settings import (
    Credit,
    Dimensions,
    Reliability,
    ServedBy,
    Standard,
)
from resil_pipeline.home.section import Positive, Section, Text, not_boolean
from resil_pipeline.home.storm_settings import Alerts, Fetch

UNFINISHED = "unfinished"
"""The context in which settings are valid although their columns are yet to be found."""


@cache
def _timezone(name: str) -> str:
    """Listing the zones opens each of their files."""
    known = zoneinfo.available_timezones() - {"localtime", "Factory"}
    spelled = {zone.casefold(): zone for zone in known}.get(name.casefold())
    if spelled is None:
        raise ValueError(
            f"names no time zone: {quoted(name)}. Use an IANA name such as "
            f'"America/New_York"; the nearest are {listed(nearest(name, sorted(known)))}'
        )
    return spelled


def _encoding(name: str) -> str:
    try:
        b"a".decode(name, errors="ignore")
    except LookupError:
        raise ValueError(
            f'names no text encoding: {quoted(name)}. Use a name such as "cp1251" or "shift_jis"'
        ) from None
    return codecs.lookup(name).name


def _memory(size: str) -> str:
    match = re.fullmatch(r"(\d+(?:\.\d+)?) ?([MGT])i?B", size, re.IGNORECASE)
    if not match or float(match[1]) * 1000 ** "MGT".index(match[2].upper()) < 200:
        raise ValueError('must be a size of 200MB or more, such as "3GB"')
    return size


def _by_year(value: object) -> object:
    return value if isinstance(value, dict) else {EVERY_YEAR: value}


EVERY_YEAR = 0
Zone = Annotated[Text, AfterValidator(_timezone)]
Encoding = Annotated[Text, AfterValidator(_encoding)]
Served = Annotated[dict[int, Positive], BeforeValidator(_by_year)]


class Spelling(Section):
    """How files are written, where they do not show it themselves, and what to take from them."""

    day_first: StrictBool | None = None
    decimal_mark: Literal[".", ","] | None = None
    encoding: Encoding | None = None
    sheet: Text | None = None
    list: Text | None = None
    where: Text | None = None


class Feed(Section):
    """What a feed's exports say of the outages that are still out."""

    open_statuses: tuple[Text, ...] | None = None
    restored_statuses: tuple[Text, ...] | None = None
    changes_only: StrictBool | None = None


class Records(Spelling, Feed):
    place: ClassVar[str] = "under [records]"

    keep_duplicates: StrictBool = False
    same_name: Literal["accumulate", "replace"] | None = None
    repeated_ids: Literal["separate", "steps", "latest", "continued"] = "separate"
    exclude_causes: tuple[Text, ...] = ()
    cancelled_statuses: tuple[Text, ...] = ()
    counted_statuses: tuple[Text, ...] = ()


class CrewStages(Section):
    """The values of the field `crew` that mean each stage. Any other means no crew yet."""

    place: ClassVar[str] = "under [crew_stages]"

    assigned: tuple[Text, ...] = ()
    on_way: tuple[Text, ...] = ()
    on_site: tuple[Text, ...] = ()
    waiting: tuple[Text, ...] = ()

    @model_validator(mode="after")
    def _refuse_two_stages(self) -> Self:
        values = [value for _, own in self for value in {each.lower() for each in own}]
        if twice := sorted(value for value in values if values.count(value) > 1):
            raise ValueError(f"lists {quoted(twice[0])} under two stages. Keep one")
        return self


class Source(Spelling, Feed):
    files: Text
    territory: Text | None = None
    timezone: Zone | None = None
    columns: Columns | None = None
    corrects: StrictBool = False
    expect_every_min: Positive | None = None

    def matches(self, name: str) -> bool:
        pattern = self.files.casefold()
        path = name.casefold()
        return any(
            each == pattern or fnmatchcase(each, pattern) for each in (path, path.split("/")[-1])
        )


class Events(Section):
    place: ClassVar[str] = "under [events]"

    cap_hours: Annotated[Positive, Field(lt=1e6)] | None = None
    within_km: Positive | None = None
    simultaneous: Literal["count", "net"] = "count"


class Snapshots(Section):
    place: ClassVar[str] = "under [snapshots]"

    step_min: Positive | None = None
    min_customers: Annotated[float, Field(ge=0, lt=1e9), BeforeValidator(not_boolean)] = 1
    dropout_min: Positive | None = None
    omits_zeros: StrictBool = False


class Reading(Spelling):
    """All that decides how one file is read: its source's settings over the general ones."""

    headers: Mapped
    optional_fields: frozenset[str]
    territory: str | None
    timezone: str | None

    @field_serializer("optional_fields")
    def _in_order(self, fields: frozenset[str]) -> list[str]:
        return sorted(fields)

    @property
    def is_polls(self) -> bool:
        return "polled" in self.headers or (
            "start" in self.headers and not self.headers.keys() & set(END_FIELDS)
        )

    @property
    def is_one_poll(self) -> bool:
        """Whether each file lists what is out at one time, as outages or as a snapshot."""
        return (self.is_polls and not self.headers.get("polled")) or self.headers.get("time") == ()


class Config(Section):
    place: ClassVar[str] = "at the top, above every [section]"

    timezone: Zone | None = None
    refresh_cron: Text = "0 5 * * *"
    memory_limit: Annotated[Text, AfterValidator(_memory)] = "3GB"
    stale_after_days: Positive = 30
    expect_every_min: Positive | None = None
    keep_runs: Annotated[int, Field(ge=1, strict=True)] = 100
    simulated: StrictBool = False
    columns: Columns = Field(default_factory=Columns)
    records: Records = Field(default_factory=Records)
    crew_stages: CrewStages = Field(default_factory=CrewStages)
    events: Events = Field(default_factory=Events)
    snapshots: Snapshots = Field(default_factory=Snapshots)
    pools: dict[Text, Annotated[tuple[Text, ...], Field(min_length=1)]] = Field(
        default_factory=dict
    )
    customers_served: dict[Text, Served] = Field(default_factory=dict)
    sources: tuple[Source, ...] = ()
    aliases: Aliases = Field(default_factory=dict)
    decisions: tuple[Decision, ...] = ()
    dimensions: Dimensions = Field(default_factory=dict)
    reliability: Reliability = Field(default_factory=Reliability)
    customers_served_by: ServedBy = Field(default_factory=dict)
    outlook: OutlookSettings = Field(default_factory=OutlookSettings)
    fetch: tuple[Fetch, ...] = ()
    alerts: Alerts = Field(default_factory=Alerts)
    standards: tuple[Standard, ...] = ()
    credits: tuple[Credit, ...] = ()

    def reading(self, file_name: str) -> Reading:
        """How to read this file. The first source that matches it applies."""
        return self._reading(self.source_of(file_name))

    def incremental_fetches(self) -> list[str]:
        """The names of those that ask only for what changed."""
        return [fetch.name for fetch in self.fetch if fetch.is_incremental]

    def source_of(self, file_name: str) -> Source | None:
        return next((source for source in self.sources if source.matches(file_name)), None)

    def _reading(self, source: Source | None) -> Reading:
        source = source or Source(files="*")
        own = source.columns.headers() if source.columns else {}
        replaced = set(own)
        for rivals in RIVAL_FIELDS:
            if replaced & rivals:
                replaced |= rivals
        if "polled" in own:
            replaced |= {"start", "end_type"}
        if own.keys() & set(SNAPSHOT_FIELDS):
            replaced |= set(RECORD_FIELDS)
        elif own.keys() & {"start", "polled"}:
            replaced |= set(SNAPSHOT_FIELDS)
        if source.territory or len(own.get("customers_out", ())) > 1:
            replaced.add("territory")
        inherited = {f: h for f, h in self.columns.headers().items() if f not in replaced}
        optional = inherited.keys() - set(TIME_FIELDS) if own else set()
        spelling = {
            key: getattr(self.records if getattr(source, key) is None else source, key)
            for key in Spelling.model_fields
        }
        labels: Mapped = {DIMENSION + name: (header,) for name, header in self.dimensions.items()}
        return Reading(
            headers=inherited | own | labels,
            optional_fields=frozenset({*optional, *labels}),
            territory=source.territory,
            timezone=source.timezone or self.timezone,
            **spelling,
        )

    @model_validator(mode="after")
    def _refuse_what_cannot_apply(self, info: ValidationInfo) -> Self:
        if info.context == UNFINISHED:
            return self
        named = {"[outlook] by": self.outlook.by, "[customers_served_by]": self.customers_served_by}
        for setting, names in named.items():
            if unknown := sorted(set(names) - {*self.dimensions, "cause"}):
                raise ValueError(
                    f"has {quoted(unknown[0])} in {setting}, which is not under [dimensions]. Add "
                    "it there, or mend the name"
                )
        mappings = {
            f"the source {quoted(source.files)}": self._reading(source).headers
            for source in self.sources
        }
        general = self.columns.headers()
        if not self.sources or general.keys() & {"start", "time", "polled"}:
            mappings["[columns]"] = general
        feeds: list[Feed] = [self.records, *self.sources]
        has_restored = any(feed.restored_statuses for feed in feeds)
        for place, headers in mappings.items():
            refuse_incomplete(place, headers, has_restored_statuses=has_restored)
        mapped = {field for headers in mappings.values() for field in headers}
        mapped |= {"start"} if "polled" in mapped else set()
        mapped |= {"customers"} if "customers_still_out" in mapped else set()
        needs = [
            ("within_km", self.events.within_km, "latitude and longitude", "latitude"),
            ("cap_hours", self.events.cap_hours, "outage records, with a start,", "start"),
            ("repeated_ids", self.records.repeated_ids != "separate", "id", "id"),
            ("exclude_causes", self.records.exclude_causes, "cause", "cause"),
            ("cancelled_statuses", self.records.cancelled_statuses, "status", "status"),
            ("open_statuses", self.records.open_statuses, "status", "status"),
            ("restored_statuses", has_restored, "status", "status"),
            ("restored_statuses", has_restored, "polled", "polled"),
            ("[crew_stages]", self.crew_stages.model_fields_set, "crew", "crew"),
            ("[customers_served]", self.customers_served, "customers", "customers"),
            ("[snapshots]", self.snapshots.model_fields_set, "time and customers_out", "time"),
        ]
        for setting, is_set, words, field in needs:
            if is_set and field not in mapped:
                raise ValueError(
                    f"sets {setting}, which needs {words} under [columns]. "
                    f"Add that, or remove {setting}"
                )
        return self
