from resil_pipeline.engine import queries, remembering


def test_what_a_query_reads_is_kept_and_found_again_if_that_is_damaged(tmp_path, monkeypatch):
    monkeypatch.setattr(remembering, "_FOLDER", tmp_path)
    reads, query = queries.reads.__wrapped__, "outlook/etr_backtest"
    expected = queries.Reads(("backtest_moments", "etr_confidence"), (), ())
    assert reads(query) == reads(query) == expected
    [kept] = tmp_path.iterdir()
    kept.write_text(kept.read_text()[:9])
    assert reads(query) == expected
    monkeypatch.setattr(queries, "sql_text", lambda name: "select 1 from other")
    assert reads(query).relations == ("other",)
