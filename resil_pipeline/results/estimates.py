"""How the utility's own estimates did beside resil's ETRs, from a home's published file."""

from typing import Any

from resil_pipeline.engine.database import Database
from resil_pipeline.engine.published import NotPublished

WHY_FLATTERING = (
    "This comparison flatters resil: a utility pads its estimates on purpose, and an end that is "
    "taken from polls runs late. Read each miss factor beside the share that was kept."
)


def estimate_scores(database: Database) -> list[dict[str, Any]]:
    """The rows of that table. There are none unless [columns] maps an estimate."""
    if "estimate_scores" not in database.table_names():
        raise NotPublished(
            "These results are from an earlier resil, and have no scores of estimates. Refresh "
            "them with `resil run`."
        )
    return database.select("from estimate_scores order by territory, size_band desc")
