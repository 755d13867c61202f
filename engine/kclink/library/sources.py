"""A study by its id in the store, or from a study folder."""

from collections.abc import Mapping
from os import PathLike
from pathlib import Path

from kclink.errors import KclinkError, listed
from kclink.files.folder import DESCRIPTION, read_folder, read_scenarios
from kclink.model.scenario import Scenario
from kclink.model.study import Study
from kclink.store import Store

Source = str | PathLike[str]


def is_stored(source: Source) -> bool:
    """A bare name that is both a study's id and a folder means the stored study."""
    if not isinstance(source, str) or Path(source).name != source or Path(source).is_file():
        return False
    return source in Store.open().studies()["id"]


def open_study(source: Source, columns: Mapping[str, str] | None = None) -> Study:
    if is_stored(source):
        return Store.open().load(str(source))
    path = Path(source)
    if path.is_dir() or path.name == DESCRIPTION:
        return read_folder(path if path.is_dir() else path.parent)
    raise KclinkError(
        f"There is no study or study folder '{source}'. "
        f"The stored studies are {listed(Store.open().studies()['id'])}."
    )


def saved_scenarios(source: Source) -> list[Scenario]:
    if is_stored(source):
        return Store.open().scenarios(str(source))
    return read_scenarios(Path(source)) if Path(source).is_dir() else []
