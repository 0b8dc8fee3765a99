import shutil

import pytest

from resil_pipeline.engine import queries
from resil_pipeline.engine.pipeline import Pipeline
from resil_pipeline.stages.order import PIPELINE
from resil_pipeline_tests.homes import write_file


@pytest.fixture
def pipeline_with(tmp_path, monkeypatch):
    """Loads the pipeline with one more declaration, and further files under sql/."""
    monkeypatch.setattr(
        queries, "SQL_FOLDER", shutil.copytree(queries.SQL_FOLDER, tmp_path / "sql")
    )

    def load(place, table, files):
        for name, text in files.items():
            write_file(queries.SQL_FOLDER / f"{name}.sql", text)
        monkeypatch.setattr(f"resil_pipeline.stages.{place}", table, raising=False)
        return Pipeline("resil_pipeline.stages", PIPELINE.stages)

    return load
