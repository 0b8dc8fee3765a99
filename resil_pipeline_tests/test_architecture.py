import ast
import os
import re
import shutil
import subprocess
import sys
from functools import cache
from graphlib import TopologicalSorter

import pytest

from resil_pipeline.engine.queries import PARTS, query_names, sql_text
from resil_pipeline.engine.shipped import DAGSTER_SETTINGS, PACKAGE, SQL_FOLDER
from resil_pipeline.stages.order import PIPELINE
from resil_pipeline_tests.homes import COLUMNS, ROOT, at, make_home, published


@cache
def imports():
    """What each file of the package imports: the modules, and the names within them."""
    found = {}
    for file in PACKAGE.rglob("*.py"):
        names = found[file.relative_to(PACKAGE).with_suffix("")] = set()
        for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                names |= {alias.name for alias in node.names}
            elif isinstance(node, ast.ImportFrom):
                names |= {node.module, *(f"{node.module}.{alias.name}" for alias in node.names)}
    return found


def importers(wanted):
    """The top-level parts of the package that import a module of which `wanted` is true."""
    return {file.parts[0] for file, names in imports().items() if any(map(wanted, names))}


def test_only_the_wiring_knows_dagster():
    assert importers(lambda name: name.startswith("dagster")) == {"defs"}


def test_imports_flow_one_way():
    assert importers(lambda name: name.startswith("resil_pipeline.cli")) == {"cli", "__main__"}
    assert importers(lambda name: name.startswith("resil_pipeline.defs")) == {
        *("cli", "defs", "definitions")
    }
    layers = ["home", "engine", "fetching", "reading", "stages", "results", "report", "storm"]
    for number, layer in enumerate(layers):
        readers = importers(lambda name, layer=layer: name.startswith(f"resil_pipeline.{layer}"))
        assert not readers & set(layers[:number]), layer
    assert not importers(lambda name: name.startswith("resil_pipeline.stages")) & {
        *("results", "report", "storm", "alerts")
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


def test_no_imports_run_in_a_circle():
    """Those for type checking or within functions count too, and so do the report's scripts."""
    graph = {".".join([PACKAGE.name, *file.parts]): names for file, names in imports().items()}
    for file in PACKAGE.rglob("*.js"):
        graph[file.stem] = set(re.findall(r'from "report/(\w+)"', file.read_text(encoding="utf-8")))
    TopologicalSorter(graph).prepare()
    assert "planner" in graph["main"]


def test_no_query_spells_out_a_time_limit_of_the_method():
    spelled = re.compile(r"interval (14 day|48 hour)|\b(14 \* 1440|48 \* 60)")
    assert [name for name in query_names("**/*") if spelled.search(sql_text(name))] == []


@pytest.mark.slow
def test_a_new_field_takes_its_declaration_and_one_line_of_sql(tmp_path):
    for folder in (PACKAGE, SQL_FOLDER):
        shutil.copytree(folder, tmp_path / folder.name)
    shutil.copy(DAGSTER_SETTINGS, tmp_path)
    declaration = """FIELDS = (InputField(
        "team", "", _text("team", "The team"), Column("team", "varchar", "")),"""
    for file, old, new in [
        ("resil_pipeline/home/fields.py", "\nFIELDS = (", f"\n{declaration}"),
        ("sql/reading/parts/parsed_outages.sql", "as cause,", "as cause, team_text as team,"),
    ]:
        text = (tmp_path / file).read_text(encoding="utf-8")
        (tmp_path / file).write_text(text.replace(old, new), encoding="utf-8")
    rows = f"start,end,customers,Team\n{at(0)},{at(9)},5,Blue\n"
    home = make_home(tmp_path / "home", f'{COLUMNS}team = "Team"', {"a.csv": rows})
    script = "from resil_pipeline_tests.homes import *; build(Home(Path('home').resolve()))"
    env = os.environ | {"PYTHONPATH": str(ROOT)}
    subprocess.run([sys.executable, "-c", script], cwd=tmp_path, env=env, check=True)
    assert published(home, "select team from validated_outages") == [{"team": "Blue"}]


def test_no_pattern_repeats_a_group_possessively():
    """Python before 3.11.5, such as Debian 12's, matches those wrongly. (?>...) does the job."""
    texts = {file.name: file.read_text(encoding="utf-8") for file in PACKAGE.rglob("*.py")}
    assert [
        name for name, text in texts.items() if re.search(r"\)([*+?]|\{[\d,]+\})\+", text)
    ] == []
