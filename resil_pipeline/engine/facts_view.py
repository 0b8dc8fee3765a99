"""The view outage_facts, whose last columns are the user's own dimensions."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from resil_pipeline.engine.database import Database, identifier, literal, setting
from resil_pipeline.engine.queries import reads, sql_text
from resil_pipeline.schema import Column, Schema

_QUERY = "views/outage_facts"

OUTAGE_FACTS = Schema(
    "One row per accepted outage record, with a further column for each of the [dimensions]: a "
    "flat view for a pivot table.",
    name="outage_facts",
    columns=[
        Column("territory", "varchar", "The area that it is in."),
        Column("outage_id", "varchar", "The utility's own id."),
        Column("started_local", "timestamp", "When it began, on the local clock."),
        Column("restored_local", "timestamp", "When it was restored, on the local clock."),
        Column("year", "integer", "The reporting year in which it began."),
        Column("duration_min", "double", "The minutes that it lasted."),
        Column("customers", "double", "Customers interrupted. 0 if blank."),
        Column("customer_minutes", "double", "Its customers times its minutes."),
        Column("cause", "varchar", "Its cause."),
        Column("event_id", "varchar", "Its event."),
        Column("is_sustained", "boolean", "Whether it lasted long enough for SAIDI and SAIFI."),
        Column(
            "is_major_event_day",
            "boolean",
            "Whether it began on a known major event day of its territory.",
        ),
        Column("source_file", "varchar", "The input file."),
        Column("source_row", "bigint", "The row within the file."),
    ],
)


def create_facts_view(database: Database) -> None:
    """Other clients have none of our variables, so the view holds the settings themselves."""
    query = sql_text(_QUERY)
    for variable in reads(_QUERY).variables:
        value = literal(setting(database.settings, variable))
        query = query.replace(f"getvariable('{variable}')", value)
    own = dict(_dimension_columns(database.settings["dimensions"]))
    facts = ", ".join(map(identifier, OUTAGE_FACTS.column_names))
    labels = "".join(
        f", max(label) filter (where dimension = {literal(dimension)}) as {identifier(column.name)}"
        for dimension, column in own.items()
    )
    database.connection.execute(
        f"create or replace view {OUTAGE_FACTS.name} as "
        f"select {facts}{labels} from ({query}) group by {facts}"
    )
    database.describe(replace(OUTAGE_FACTS, columns=[*OUTAGE_FACTS.columns, *own.values()]), "view")


def _dimension_columns(dimensions: Iterable[str]) -> Iterator[tuple[str, Column]]:
    """A dimension whose name is taken, such as `year`, gets the column `year_label`."""
    taken = set(OUTAGE_FACTS.column_names)
    for dimension in dimensions:
        name = dimension
        while name.lower() in taken:
            name += "_label"
        taken.add(name.lower())
        yield dimension, Column(name, "varchar", f"Its {dimension}; `unknown` if that is blank.")
