"""The picture that Dagster's UI shows for fitted_coefficients."""

import base64

from resil_pipeline.warehouse.database import Database


def fit_plot(database: Database) -> str:
    """Markdown. Territories' names are inside the picture, where they cannot become markup."""
    # The drawing needs pandas and SciPy, which loading the definitions does without.
    from resil_pipeline.report.fit_picture import fit_picture

    picture = base64.b64encode(fit_picture(database).encode()).decode()
    return f"![The gaps and their fits](data:image/svg+xml;base64,{picture})"
