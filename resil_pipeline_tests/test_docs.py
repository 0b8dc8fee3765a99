"""The manual says what the product does."""

import re
import runpy
import shlex
import tomllib

import pytest
import typer

from resil_pipeline.cli.app import app
from resil_pipeline.home import settings as config
from resil_pipeline_tests.homes import ROOT, published


def page(name):
    return (ROOT / name).read_text(encoding="utf-8")


def blocks(name, language):
    return re.findall(rf"```{language}\n(.*?)```", page(name), re.DOTALL)


@pytest.mark.slow
def test_the_readmes_commands_work(resil, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    lines = "".join(blocks("README.md", "sh")).splitlines()
    recipes = dict(re.findall(r"^(\w+):.*\n\t\$\(BIN\)/(.*)", page("Makefile"), re.MULTILINE))
    commands = [shlex.split(line, comments=True) for line in lines]
    commands = [shlex.split(recipes[c[1]]) if c[0] == "make" else c for c in commands]
    assert {command[0] for command in commands} == {"resil", "pytest"}
    for program, *words in commands:
        if program == "resil":
            outcome = resil(*words)
            assert (outcome.status, bool(outcome.out)) == (0, True), outcome.err
    for made in ("resil-demo/report.html", "tables/events.parquet", "resil-home/resil.duckdb"):
        assert (tmp_path / made).is_file()


def test_the_queries_for_bi_tools_give_rows(demo_home):
    queries = blocks("docs/bi-tools.md", "sql")
    assert len(queries) == 10
    assert [query for query in queries if not published(demo_home, query)] == []


def test_the_table_reference_is_current():
    reference = runpy.run_path(str(ROOT / "docs/table_reference.py"))["reference"]
    assert page("docs/tables.md") == reference() + "\n"


def test_every_setting_is_described_and_the_example_is_valid():
    [example] = blocks("docs/configuration.md", "toml")
    assert config.Config.model_validate(tomllib.loads(example)).events.cap_hours == 3
    sections = ("Config", "Columns", "Records", "Events", "Snapshots", "Source")
    keys = {key for section in sections for key in getattr(config, section).model_fields}
    assert keys <= set(re.findall(r"`\[*(\w+)\]*`", page("docs/configuration.md")))


def test_every_command_and_flag_is_described():
    text = page("docs/commands.md")
    for name, command in typer.main.get_command(app).commands.items():
        flags = [flag for each in command.params for flag in each.opts if flag.startswith("--")]
        assert f"## `resil {name}" in text
        assert [flag for flag in flags if f"`{flag}" not in text] == []


def test_links_lead_somewhere():
    for file in [ROOT / "README.md", *ROOT.glob("docs/*.md")]:
        for target in re.findall(r"\]\((?!http)([^)#]+)", file.read_text(encoding="utf-8")):
            assert (file.parent / target).is_file(), f"{file.name}: {target}"
