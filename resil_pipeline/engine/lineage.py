"""Which columns of other tables each column is made from, as its queries say."""

from functools import cache
from itertools import groupby

from sqlglot import exp, parse_one
from sqlglot.lineage import lineage
from sqlglot.optimizer.qualify import qualify
from sqlglot.optimizer.scope import build_scope
from sqlglot.schema import MappingSchema

from resil_pipeline.engine.functions import inputs_of
from resil_pipeline.engine.pipeline import Pipeline
from resil_pipeline.engine.queries import PARTS, reads, sql_text
from resil_pipeline.engine.tables import Function, Table

Origins = dict[str, set[tuple[str, str]]]
"""For each column: the table and column of every stored value behind it."""


@cache
def column_lineage(pipeline: Pipeline, table: Table) -> dict[str, list[tuple[str, str]]]:
    """Columns that come from no other table are left out."""
    names = [column.name for column in table.columns]
    if table.source:
        return {}
    if table.compute:
        found = _of_function(pipeline, table, table.compute, names)
    else:
        found = _of_query(pipeline, f"{table.stage}/{table.name}", table)
    return {name: sorted(found[name]) for name in names if found.get(name)}


def in_words(origins: list[tuple[str, str]]) -> str:
    """As Markdown: each table once, with its columns."""
    return "; ".join(
        f"`{table}`: {', '.join(column for _, column in own)}"
        for table, own in groupby(origins, lambda origin: origin[0])
    )


def _of_relation(pipeline: Pipeline, name: str, reader: Table) -> Origins:
    if name in PARTS:
        return _of_query(pipeline, PARTS[name], reader)
    if name in pipeline.tables:
        return {column.name: {(name, column.name)} for column in pipeline.tables[name].columns}
    [function] = [function for function in reader.uses if function.__name__ == name]
    return _of_function(pipeline, reader, function, ["*"])


def _of_function(
    pipeline: Pipeline, reader: Table, function: Function, columns: list[str]
) -> Origins:
    """Python cannot be read like a query. A column comes from its namesake among the function's
    inputs or, if it has none, from all the others."""
    given = [
        column
        for name in inputs_of(function)
        for column in _of_relation(pipeline, name, reader).items()
    ]
    others = {origin for name, origins in given if name not in columns for origin in origins}
    return {
        column: {origin for name, origins in given if name == column for origin in origins}
        or others
        for column in columns
    }


@cache
def _of_query(pipeline: Pipeline, query: str, reader: Table) -> Origins:
    read = {name: _of_relation(pipeline, name, reader) for name in reads(query).relations}
    found: Origins = {}
    known = tuple((name, tuple(columns)) for name, columns in read.items() if "*" not in columns)
    for column, leaves in _leaves(query, known).items():
        found[column] = {
            origin
            for relation, name in leaves
            if relation in read
            for origin in read[relation].get(name, read[relation].get("*", ()))
        }
    return found


@cache
def _leaves(query: str, relations: tuple[tuple[str, tuple[str, ...]], ...]) -> Origins:
    """For each column of one query, the columns that it takes from the relations that it reads."""
    schema = MappingSchema({name: dict.fromkeys(columns, "unknown") for name, columns in relations})
    tree = parse_one(sql_text(query), dialect="duckdb")
    tree = qualify(
        tree,
        dialect="duckdb",
        schema=schema,
        validate_qualify_columns=False,
        allow_partial_qualification=True,
    )
    _align_unions(tree)
    nodes = lineage(None, tree, schema, scope=build_scope(tree), trim_selects=False, copy=False)
    return {
        column: {
            (node.source.name, exp.to_column(node.name).name)
            for node in root.walk()
            if isinstance(node.source, exp.Table)
        }
        for column, root in nodes.items()
    }


def _align_unions(tree: exp.Expr) -> None:
    """sqlglot follows a union by position, so the branches of one by name get the same columns."""
    for union in tree.find_all(exp.Union):
        if union.args.get("by_name"):
            selects = _branches(union)
            names = dict.fromkeys(name for select in selects for name in select.named_selects)
            for select in selects:
                own = {column.alias_or_name: column for column in select.selects}
                select.set("expressions", [own.get(n, exp.null().as_(n)) for n in names])


def _branches(query: exp.Expr) -> list[exp.Select]:
    if isinstance(query, exp.Select):
        return [query]
    return [select for side in (query.this, query.expression) if side for select in _branches(side)]
