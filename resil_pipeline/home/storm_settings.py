"""The settings by which a home fetches its feeds and sends alerts."""

from typing import ClassVar

from pydantic import Field

from resil_pipeline.home.section import Positive, Section, Text


class Fetch(Section):
    name: Text
    database: Text | None = None
    query: Text | None = None
    url: Text | None = None
    headers: dict[Text, Text] = Field(default_factory=dict)
    cron: Text | None = None


class Alerts(Section):
    place: ClassVar[str] = "under [alerts]"

    to: tuple[Text, ...] = ()
    customers_out: Positive | None = None
