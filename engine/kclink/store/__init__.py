"""Internal. The DuckDB file that holds the library."""

from kclink.store.studies import Store

__all__ = ["Store"]
