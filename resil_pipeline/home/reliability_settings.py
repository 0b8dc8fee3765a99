"""The settings of the reliability indices."""

from typing import Annotated, ClassVar

from pydantic import BeforeValidator, Field, StrictBool

from resil_pipeline.home.section import Section, Text, not_boolean

Dimensions = dict[Text, Text]


class Reliability(Section):
    place: ClassVar[str] = "under [reliability]"

    sustained_min: Annotated[float, Field(ge=0, lt=1e6), BeforeValidator(not_boolean)] = 5
    is_limit_sustained: StrictBool = False
    year_starts: Text = "01-01"
    supply_causes: tuple[Text, ...] = ()
