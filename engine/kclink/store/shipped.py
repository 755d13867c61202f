"""The published studies that come with kclink, kept current in the store."""

import hashlib
from functools import cache
from pathlib import Path

from kclink.files.folder import DESCRIPTION, read_folder
from kclink.paths import data_folder
from kclink.store import rows, schema
from kclink.store.connection import Connection

KEY = "shipped_fingerprint"


def shipped_folders() -> list[Path]:
    return sorted(path.parent for path in data_folder().glob(f"*/{DESCRIPTION}"))


@cache
def fingerprint() -> str:
    digest = hashlib.sha256()
    for folder in shipped_folders():
        for path in sorted(each for each in folder.iterdir() if each.is_file()):
            digest.update(path.name.encode() + path.read_bytes())
    return digest.hexdigest()


def refresh(connection: Connection) -> None:
    """Load the shipped studies anew. A user's study stays, even under a shipped one's id."""
    studies = connection.execute("SELECT id, shipped FROM studies").fetchall()
    users = {study_id for study_id, shipped in studies if not shipped}
    for folder in shipped_folders():
        study = read_folder(folder)
        if study.info.id not in users:
            rows.delete_study(connection, study.info.id)
            rows.insert_study(connection, study, shipped=True)
    schema.set_meta(connection, KEY, fingerprint())


def fill_gap(connection: Connection, study_id: str) -> None:
    """Bring in the shipped study that a user's study of the same id has kept out until now."""
    if any(folder.name == study_id for folder in shipped_folders()):
        refresh(connection)
