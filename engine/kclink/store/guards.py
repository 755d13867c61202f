"""What must hold before a study is written. Each check runs inside the writing transaction."""

from kclink.errors import KclinkError, unknown
from kclink.store.connection import Connection


def stored(connection: Connection, study_id: str) -> str:
    """The study is in the store. Gives its revision."""
    query = "SELECT id, revision FROM studies ORDER BY shipped, id"
    revisions: dict[str, str] = dict(connection.execute(query).fetchall())
    if study_id not in revisions:
        raise unknown("study", study_id, revisions)
    return revisions[study_id]


def free(connection: Connection, study_id: str, replaceable: bool = False) -> None:
    """Ids name folders, so two may not differ in case alone."""
    for taken, shipped in connection.execute("SELECT id, shipped FROM studies").fetchall():
        if taken.casefold() == study_id.casefold():
            replace = (
                ", or replace it (--id, --replace)"
                if replaceable and taken == study_id and not shipped
                else ""
            )
            raise KclinkError(
                f"A {'shipped ' if shipped else ''}study with the id '{taken}' exists already. "
                f"Choose another id{replace}."
            )


def changeable(connection: Connection, study_id: str, revision: str | None = None) -> None:
    """The study is not shipped, and is still at `revision` if that is given."""
    found = connection.execute(
        "SELECT shipped, revision FROM studies WHERE id = ?", [study_id]
    ).fetchall()
    if found and found[0][0]:
        raise KclinkError(
            f"'{study_id}' is shipped with kclink and cannot be changed. "
            "Work on a copy under another id."
        )
    if revision is None:
        return
    if not found:
        raise KclinkError(
            f"Someone else has renamed or deleted '{study_id}' since you opened it. "
            "Nothing was saved."
        )
    if found[0][1] != revision:
        raise KclinkError(
            f"Someone else has changed '{study_id}' since you opened it. Nothing was saved."
        )
