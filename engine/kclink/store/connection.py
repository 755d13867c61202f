"""Short connections. While one process writes to a DuckDB file, no other can even read it."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import duckdb
import polars as pl

from kclink.errors import KclinkError

Connection = duckdb.DuckDBPyConnection

LONGEST_WAIT = 30.0
# DuckDB would otherwise download extensions on demand.
CONFIG: dict[str, str | bool | int | float | list[str]] = {
    "autoinstall_known_extensions": False,
    "autoload_known_extensions": False,
}

# A process cannot have one file open both for reading and for writing.
_one_at_a_time = threading.RLock()


@contextmanager
def connected(path: Path, write: bool = False) -> Iterator[Connection]:
    """A connection for one job. A writing job is one transaction: all of it or nothing."""
    with _one_at_a_time:
        try:
            with _wait_for(path, write) as connection:
                if write:
                    connection.begin()
                yield connection
                if write:
                    connection.commit()
        except (duckdb.Error, OSError) as error:
            cause = str(error).splitlines()[0]
            action = "written" if write else "read"
            raise KclinkError(f"The store {path} cannot be {action}: {cause}") from error


def frame(connection: Connection, query: str, parameters: object = None) -> pl.DataFrame:
    rows: pl.DataFrame = connection.sql(query, params=parameters).pl()
    return rows


def _wait_for(path: Path, write: bool) -> Connection:
    deadline = time.monotonic() + LONGEST_WAIT
    while True:
        try:
            return duckdb.connect(path, read_only=not write, config=CONFIG)
        except duckdb.IOException as error:
            if "lock" not in str(error).lower() and "another process" not in str(error):
                raise
            if time.monotonic() > deadline:
                raise KclinkError(
                    f"Another program has kept the store {path} open for {LONGEST_WAIT:g} s. "
                    "Close it there and try again."
                ) from error
            time.sleep(0.05)
