"""The report's page."""

from resil_pipeline.warehouse.database import Database


def render_report(database: Database) -> str:
    """report.html, from the published tables."""
    return f"<!doctype html><p>{database.value('select count(*) from events')} events</p>"
