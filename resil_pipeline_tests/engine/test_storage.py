import duckdb
import pytest

from resil_pipeline.engine import storage
from resil_pipeline.engine.database import connect
from resil_pipeline.schema import Column, Schema
from resil_pipeline_tests.homes import (
    COLUMNS,
    HEADER,
    at,
    build,
    make_home,
    working,
    write_file,
)

TABLES = ("raw_outages", "parsed_rows", "validated_outages", "event_outages")


def blank_causes(home):
    query = "select table_name from duckdb_columns() where is_generated and column_name in ?"
    return {name for (name,) in working(home, query, ["cause", "cause_text"])} & set(TABLES)


def test_a_field_takes_no_room_until_a_file_has_it_and_then_nothing_is_lost(tmp_path):
    settings = f'{COLUMNS}[[sources]]\nfiles = "c*.csv"\n[sources.columns]\ncause = "why"\n'
    home = make_home(tmp_path, settings, {"a.csv": f"{HEADER}{at(0)},{at(9)},5\n"})
    build(home, "event_outages")
    write_file(home.inbox / "b.csv", f"{HEADER}{at(9000)},{at(9009)},6\n")
    assert blank_causes(build(home, "event_outages")) == set(TABLES)

    write_file(home.inbox / "c.csv", f"why,{HEADER}Tree,{at(19000)},{at(19009)},7\n")
    assert not blank_causes(build(home, "event_outages"))
    rows = working(home, "select customers, cause from event_outages order by 1")
    assert rows == [(5, None), (6, None), (7, "Tree")]
    query = "select rebuilt_row_count from build_records where table_name = 'event_outages'"
    assert working(home, query) < [(3,)]


def test_a_table_is_rebuilt_alone_from_a_parent_that_still_has_a_field(tmp_path, resil):
    rows = f"why,{HEADER}Tree,{at(0)},{at(9)},7\n"
    home = build(make_home(tmp_path, f'{COLUMNS}cause = "why"', {"a.csv": rows}), "event_outages")
    home.config_file.write_text(COLUMNS)
    for table in ("raw_outages", "event_outages"):
        assert resil("run", "--home", home.root, "--only", table).status == 0
    assert working(home, "select cause from event_outages") == [("Tree",)]


def test_a_wrong_declaration_fails_rather_than_lose_a_value():
    columns = [Column("kept", "bigint", ""), Column("lost", "bigint", "", needs=("lost",))]
    table = Schema("", columns, name="rows")
    with connect() as database:
        storage.create(database, table)
        assert storage.store(database, table, "select 1 as kept, null as lost") == 1
        with pytest.raises(duckdb.Error, match="A value would be lost"):
            storage.store(database, table, "select 1 as kept, 2 as lost")
