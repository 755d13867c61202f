"""One viewer's study, point and scenario. The scenario is the only state that an edit has."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import streamlit as st

from kclink.errors import KclinkError
from kclink.model.edits.base import Edit
from kclink.model.scenario import Scenario
from pages.widgets import data

MOST_UNDOS = 100


@dataclass
class History:
    scenario: Scenario
    undone: list[Scenario] = field(default_factory=list)
    earlier: list[Scenario] = field(default_factory=list)

    def move_to(self, scenario: Scenario) -> None:
        if scenario != self.scenario:
            self.earlier = [*self.earlier[-MOST_UNDOS:], self.scenario]
            self.scenario, self.undone = scenario, []

    def undo(self) -> None:
        if self.earlier:
            self.undone.append(self.scenario)
            self.scenario = self.earlier.pop()

    def redo(self) -> None:
        if self.undone:
            self.earlier.append(self.scenario)
            self.scenario = self.undone.pop()


@dataclass
class Binding:
    key: str
    revision: int
    taken: object
    """The widget's last value that is accounted for."""
    on_change: Callable[[Any], object]
    delivered: bool = False
    """Whether a run that set the widget's value has ended, so that the browser has it."""


@dataclass
class Session:
    study_id: str = ""
    points: dict[str, str] = field(default_factory=dict)
    labs: dict[str, str] = field(default_factory=dict)
    histories: dict[str, History] = field(default_factory=dict)
    """Each study keeps its edits while another is looked at."""
    problems: list[str] = field(default_factory=list)
    """What went wrong in a callback, for the next run to show."""
    bindings: dict[str, Binding] = field(default_factory=dict)
    url: dict[str, str] = field(default_factory=dict)
    written: set[int] = field(default_factory=set)
    """The hashes of all URLs so far."""

    def history_of(self, study_id: str) -> History:
        return self.histories.setdefault(study_id, History(Scenario(study=study_id)))

    @property
    def history(self) -> History:
        return self.history_of(self.study_id)


def current() -> Session:
    session: Session = st.session_state.setdefault("session", Session())
    return session


def attempt(action: Callable[..., object], *arguments: Any) -> None:
    """Run a callback's work. Bad input becomes a message, and all else stays as it was."""
    take_entries()
    _reporting(action, *arguments)


def _reporting(action: Callable[..., object], *arguments: Any) -> None:
    try:
        action(*arguments)
    except KclinkError as error:
        current().problems.append(str(error))


def adopt(scenario: Scenario) -> None:
    """Make a scenario the current one, if the study can be evaluated under it."""
    session = current()
    scenario = scenario.but(study=session.study_id)
    data.evaluation(data.study(session.study_id), scenario)
    session.history.move_to(scenario)


def edit(kind: type[Edit], /, **fields: Any) -> None:
    made = kind.checked(fields, "The edit was not made")
    adopt(current().history.scenario.then(made))


def reset() -> None:
    adopt(Scenario())


def choose_study(study_id: str) -> None:
    current().study_id = data.study(study_id).info.id


def choose_point(point: str) -> None:
    data.study(current().study_id).point_index(point)
    current().points[current().study_id] = point


def choose_lab(label: str) -> None:
    current().labs[current().study_id] = label


def bound(key: str, value: object, on_change: Callable[[Any], object]) -> dict[str, Any]:
    """Arguments for a widget that always shows `value`, and hands an entry to `on_change`.

    To show another value, the widget is replaced by a new one. Were it set instead, a quick click
    could send the old value once more, and that would pass for an entry.
    """
    bindings = current().bindings
    old = bindings.get(key)
    revision = old.revision if old else 0
    if old and st.session_state.get(old.key, value) != value:
        revision += 1
    binding = Binding(f"{key}~{revision}" if revision else key, revision, value, on_change)
    binding.delivered = old is not None and old.key == binding.key and old.delivered
    # After a run that was cut short, the browser would show and send the widget's default.
    if not binding.delivered or binding.key not in st.session_state:
        st.session_state[binding.key] = value
    bindings[key] = binding
    return {"key": binding.key, "on_change": take_entries}


def run_ended() -> None:
    for binding in current().bindings.values():
        binding.delivered = True


def take_entries() -> None:
    """Hand on what was entered in bound widgets.

    A click can cut short the run that an entry began, callback and all. So an entry counts as
    taken only when its work is done, and the next run or action looks again.
    """
    bindings = current().bindings
    # Last first: an entry belongs to the study and the point that were shown with it.
    for key, binding in reversed(list(bindings.items())):
        if binding.key not in st.session_state:
            bindings.pop(key, None)
        elif (entered := st.session_state[binding.key]) != binding.taken:
            _reporting(binding.on_change, entered)
            binding.taken = entered
