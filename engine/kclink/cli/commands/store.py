import sys
from pathlib import Path
from typing import Annotated

import typer

from kclink.api import backup as plain_files
from kclink.cli.program import program
from kclink.errors import KclinkError, listed
from kclink.store import Store, changes, guards

Id = Annotated[str, typer.Argument(metavar="ID", help="A stored study's id.")]
NewId = Annotated[str, typer.Argument(metavar="NEW_ID", help="An id that is not in use.")]
Title = Annotated[str | None, typer.Option(help="A new title.")]


@program.command()
def backup(folder: Annotated[Path, typer.Argument(help="A new or empty folder.")]) -> None:
    """Write the whole store to a folder of plain files."""
    print(plain_files.backup(folder))


@program.command()
def restore(
    folder: Annotated[Path, typer.Argument(help="A folder that backup wrote.")],
    replace: Annotated[
        bool, typer.Option("--replace", help="Where the two differ, take the backup's.")
    ] = False,
    keep: Annotated[
        bool, typer.Option("--keep", help="Where the two differ, keep the store's.")
    ] = False,
) -> None:
    """Add what a backup holds to the store."""
    if replace and keep:
        raise KclinkError("Give either --replace or --keep, not both.")
    print(
        plain_files.restore(
            folder, on_conflict="replace" if replace else "keep" if keep else "refuse"
        )
    )


@program.command()
def copy(study_id: Id, new_id: NewId, title: Title = None) -> None:
    """Copy a study, with its scenarios and CMC claims."""
    changes.copy(Store.open(), study_id, new_id, title)
    print(f"Copied {study_id} to {new_id}.")


@program.command()
def rename(study_id: Id, new_id: NewId, title: Title = None) -> None:
    """Give a study of your own another id."""
    changes.rename(Store.open(), study_id, new_id, title)
    print(f"Renamed {study_id} to {new_id}.")


@program.command()
def delete(
    study_id: Id,
    yes: Annotated[bool, typer.Option("--yes", help="Do not ask first.")] = False,
) -> None:
    """Delete a study of your own, with its scenarios and CMC claims."""
    store = Store.open()
    with store.reading() as connection:
        revision = guards.stored(connection, study_id)
        guards.changeable(connection, study_id)
    amounts = listed(changes.attached_to(store, study_id).amounts())
    what = f"{study_id} with its {amounts}" if amounts else study_id
    if not (yes or sys.stdin.isatty()):
        raise KclinkError(f"This would delete {what} for good. Give --yes to confirm.")
    if not (yes or typer.confirm(f"Delete {what} for good?")):
        raise KclinkError("Nothing was deleted.")
    changes.delete(store, study_id, revision)
    print(f"Deleted {what}.")
