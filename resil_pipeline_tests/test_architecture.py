import ast

from resil_pipeline.shipped import PACKAGE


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
    assert importers(lambda name: name.startswith("resil_pipeline.chain")) == {
        "cli",
        "defs",
        "chain",
    }


def test_the_method_knows_no_files_database_or_other_part():
    def is_outside(name):
        is_ours = name.startswith("resil_pipeline") and not name.startswith("resil_pipeline.method")
        return is_ours or name.startswith(("duckdb", "pathlib"))

    assert "method" not in importers(is_outside)
