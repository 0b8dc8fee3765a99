import ast
import re

from resil_pipeline.engine.queries import PARTS, query_names
from resil_pipeline.engine.shipped import PACKAGE
from resil_pipeline.stages.order import PIPELINE


def importers(wanted):
    """The top-level parts of the package that import a module of which `wanted` is true."""
    found = set()
    for file in PACKAGE.rglob("*.py"):
        for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
            names = [alias.name for alias in node.names] if isinstance(node, ast.Import) else []
            if isinstance(node, ast.ImportFrom):
                names = [f"{node.module}.{alias.name}" for alias in node.names]
            if any(map(wanted, names)):
                found.add(file.relative_to(PACKAGE).parts[0].removesuffix(".py"))
    return found


def test_only_the_wiring_knows_dagster():
    assert importers(lambda name: name.startswith("dagster")) == {"defs", "definitions"}


def test_imports_flow_one_way():
    assert importers(lambda name: name.startswith("resil_pipeline.cli")) == {"cli", "__main__"}
    assert importers(lambda name: name.startswith("resil_pipeline.defs")) == {
        *("cli", "defs", "definitions")
    }
    layers = ["home", "engine", "reading", "stages", "results", "report"]
    for number, layer in enumerate(layers):
        readers = importers(lambda name, layer=layer: name.startswith(f"resil_pipeline.{layer}"))
        assert not readers & set(layers[:number]), layer
    assert not importers(lambda name: name.startswith("resil_pipeline.stages")) & {
        *("results", "report")
    }


def test_libraries_are_used_through_their_public_names():
    assert not importers(lambda name: any(re.match("_[a-z]", part) for part in name.split(".")))


def test_the_engine_knows_no_table_by_name():
    code = "".join(file.read_text(encoding="utf-8") for file in (PACKAGE / "engine").glob("*.py"))
    assert [name for name in PIPELINE.tables if "_" in name and name in code] == []


def test_a_table_is_built_after_its_parents_and_has_a_query_or_a_function():
    built = set()
    for step in PIPELINE.steps:
        assert set(step.parents) <= built, step.name
        built |= set(step.names)
    queried = {
        f"{t.stage}/{t.name}" for t in PIPELINE.tables.values() if not (t.source or t.compute)
    }
    assert queried == {query for stage in PIPELINE.stages for query in query_names(f"{stage}/*")}
    assert len(PARTS) == len(query_names("*/parts/*"))
    assert not PARTS.keys() & built


def test_the_method_knows_no_files_database_or_other_part():
    def is_outside(name):
        is_ours = name.startswith("resil_pipeline") and not name.startswith("resil_pipeline.method")
        return is_ours or name.startswith(("duckdb", "pathlib"))

    assert "method" not in importers(is_outside)
