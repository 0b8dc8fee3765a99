"""The territory that a question names."""

from resil_pipeline.engine.database import Database
from resil_pipeline.errors import Refusal, listed, nearest, quoted


def asked_territories(database: Database, name: str | None) -> list[str]:
    """That territory or pool, or with no name all of them. None at all if the home is empty."""
    known = [row["territory"] for row in database.select("select territory from territories")]
    if name is None or not known:
        return known
    if name not in known:
        raise Refusal(
            f"There is no territory or pool {quoted(name)}. The nearest names are "
            f"{listed(nearest(name, known))}."
        )
    return [name]
