"""The picture that Dagster's UI shows for fitted_coefficients."""

import base64

from resil_pipeline.engine.database import Database
from resil_pipeline.report.fit_picture import fit_picture


def fit_plot(database: Database) -> str:
    """Markdown. Territories' names are inside the picture, where they cannot become markup."""
    picture = base64.b64encode(fit_picture(database).encode()).decode()
    return f"![The gaps and their fits](data:image/svg+xml;base64,{picture})"
