"""Print docs/tables.md from the declarations: `make docs`."""

from resil_pipeline.quality.suites import checks_of
from resil_pipeline.warehouse.tables import TABLES

INTRODUCTION = """# Tables

The tables of `resil.duckdb`. All but the last three are Dagster assets of the same name. A failed
blocking check stops publication; a warning does not.

This page is made from the declarations by `make docs`."""


def reference() -> str:
    parts = [INTRODUCTION]
    for table in TABLES.values():
        columns = [f"| `{c.name}` | {c.type} | {c.description} |" for c in table.columns]
        parts += [
            f"## {table.name}",
            table.description,
            "\n".join(["| Column | Type | Meaning |", "| --- | --- | --- |", *columns]),
            "\n".join(
                f"- {'Blocking check' if check.is_blocking else 'Warning'} `{check.name}`: "
                f"{check.description}"
                for check in checks_of(table.name)
            ),
        ]
    return "\n\n".join(filter(None, parts))


if __name__ == "__main__":
    print(reference())
