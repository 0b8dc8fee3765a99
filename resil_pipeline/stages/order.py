"""The stages in order. A stage reads only its own tables and those of earlier stages."""

from resil_pipeline.engine.pipeline import Pipeline

PIPELINE = Pipeline(
    "resil_pipeline.stages",
    ["records", "events", "statistics", "forecasts", "outlook", "storm", "reliability"],
    storm_tables=("outlooks", "label_outlooks", "outage_outlooks", "announcements"),
)
