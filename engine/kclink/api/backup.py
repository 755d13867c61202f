from os import PathLike
from pathlib import Path

from kclink.store import Store
from kclink.store import backup as plain_files
from kclink.store.backup import OnConflict


def backup(folder: str | PathLike[str]) -> str:
    """Write the whole store to a new or empty folder as plain files, and say what it holds."""
    return plain_files.back_up(Store.open(), Path(folder))


def restore(folder: str | PathLike[str], *, on_conflict: OnConflict = "refuse") -> str:
    """Add a backup to the store, and say what was added. Nothing in the store is removed.

    Where the two differ under one name, `on_conflict` is "refuse", "replace" or "keep".
    """
    return plain_files.restore(Store.open(), Path(folder), on_conflict)
