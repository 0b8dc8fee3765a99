import pytest

from resil_pipeline.engine import territory_rows
from resil_pipeline.engine.database import connect
from resil_pipeline.engine.territory_rows import TerritoryRows

COUNTS = {"": 2, "B": 30, "O'Hare": 1, "a": 4, "b%": 7, "Île": 5, "東京": 3}


@pytest.mark.threads
@pytest.mark.parametrize("rows_held", [1, 10, 1000])
def test_each_territory_gets_its_own_rows_in_order_however_many_are_held(rows_held, monkeypatch):
    monkeypatch.setattr(territory_rows, "_ROWS_HELD", rows_held)
    expected = {name: [len(name) * 100 + n for n in range(count)] for name, count in COUNTS.items()}
    with connect() as database:
        database.connection.execute("create table given (territory varchar, number integer)")
        rows = [(name, number) for name, numbers in expected.items() for number in numbers]
        database.connection.executemany("insert into given values (?, ?)", rows[::-1])
        found = TerritoryRows(database, "from given -- with a comment")
        for names in ([*expected], ["b%", "absent", "B"], ["absent"], []):
            assert [{key: list(own) for key, own in each.items()} for each in found.of(names)] == [
                {"number": expected.get(name, [])} for name in names
            ]
