"""Studies for the store's tests."""

import polars as pl

from kclink.model.study import Study
from tests.support.studies import study_of


def made(value, study_id="made-up"):
    rows = [{"lab": "A", "value": value, "u": 1}, {"lab": "B", "value": 0, "u": 1}]
    return study_of(rows, id=study_id)


def large(size):
    row = pl.int_range(size)
    entered = pl.select(point=row // 1000, lab=row % 1000, value=row.sin(), u=1)
    return Study.create(made(0).info, entered)


def revision(store, study_id="made-up"):
    return dict(store.studies().select("id", "revision").iter_rows())[study_id]


def contents(store):
    """All that a store holds, as plain rows."""
    tables = ("comparisons", "points", "participants", "results", "printed")
    with store.reading() as opened:
        held = {
            table: opened.execute(f"SELECT * FROM {table} ORDER BY ALL").fetchall()
            for table in (*tables, "scenarios", "institutes", "cmc_claims")
        }
    ids = store.studies().select("id", "shipped").rows()
    return held | {"studies": {each: store.load(each[0]).info for each in ids}}
