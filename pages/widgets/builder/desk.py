"""The study as this viewer opened it. A save builds on that version, or is refused."""

from collections import Counter
from dataclasses import dataclass, field

import streamlit as st

from kclink.library.building.change import Change
from kclink.library.building.saving import Outcome, outcome
from kclink.model.attached import Attached
from kclink.model.scenario import Scenario
from kclink.model.study import Study
from kclink.store import changes
from kclink.store.changes import Version
from pages.widgets import data, session, show

KEY = "builder-desk"
UNDO = "builder-undo"


@dataclass(frozen=True)
class Saved:
    before: Version
    after: Version
    unsaved: Scenario


@dataclass(frozen=True)
class Question:
    """What a save would cost. The answer holds for these very entries only."""

    entries: str
    cautions: tuple[str, ...]


@dataclass(frozen=True)
class Click:
    """A form is saved when the run reaches it, since only then are all its entries known."""

    form: str
    agreed: Question | None


@dataclass
class Desk:
    study: Study
    revision: str
    shipped: bool
    last: Saved | None = None
    said: str = ""
    clicked: Click | None = None
    asked: Question | None = None
    saves: Counter[str] = field(default_factory=Counter)
    """How often each form was saved. It is in the widgets' keys, so a saved form starts afresh."""

    @property
    def id(self) -> str:
        return self.study.info.id

    def click(self, form: str, agreed: Question | None = None) -> None:
        self.clicked = Click(form, agreed)

    def cancel(self) -> None:
        self.clicked = self.asked = None

    def outcome(self, change: Change) -> tuple[Version, Outcome]:
        before = Version(self.study, changes.attached_to(data.store(), self.id), self.revision)
        unsaved = session.current().history.scenario
        return before, outcome(self.study, before.attached, unsaved, change)

    def save(self, before: Version, result: Outcome, said: str) -> None:
        unsaved = session.current().history.scenario
        after = self._revise(before, result.study, result.attached, result.unsaved)
        self.last, self.said = Saved(before, after, unsaved), said

    def undo(self) -> None:
        if last := self.last:
            self._revise(last.after, last.before.study, last.before.attached, last.unsaved)
            self.last, self.said = None, "The last save is undone."

    def catch_up(self) -> None:
        self.revision = _stored(self.id)[0]
        self.study, self.last, self.said = data.study(self.id), None, ""

    def _revise(self, old: Version, study: Study, attached: Attached, unsaved: Scenario) -> Version:
        # Streamlit can stop a run wherever it reads the session, so that comes before the write.
        histories = session.current().histories
        new = changes.revise(data.writable_store(), old, study, attached)
        self.study, self.revision = new.study, new.revision
        # The what-if's earlier steps were made for the old study.
        histories[self.id] = session.History(unsaved)
        return new


def _stored(study_id: str) -> tuple[str, bool]:
    return data.studies().filter(id=study_id).select("revision", "shipped").row(0)


def opened() -> Desk:
    study_id = session.current().study_id
    desk: Desk | None = st.session_state.get(KEY)
    # Streamlit forgets a page's widgets once the viewer leaves it, and their entries with them.
    stayed = UNDO in st.session_state
    with st.container():
        if desk and stayed and desk.id not in data.studies()["id"]:
            show.warning(f"Someone else has renamed or deleted '{desk.id}'. Nothing was saved.")
    revision, shipped = _stored(study_id)
    if not (desk and desk.id == study_id and (stayed or desk.revision == revision)):
        desk = st.session_state[KEY] = Desk(data.study(study_id), revision, shipped)
    elif not stayed:
        desk.said = ""
        desk.cancel()
    return desk


def leave(study_id: str, said: str) -> None:
    """Go on with another study."""
    st.session_state.pop(KEY, None)
    session.choose_study(study_id)
    st.toast(show.plain(said))


def status(desk: Desk) -> None:
    stale = _stored(desk.id)[0] != desk.revision
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        if stale:
            show.warning(
                "Someone else has changed this study since you opened it. Load their version "
                "before you save; what you typed stays wherever they changed nothing."
            )
            st.button("Load their version", type="primary", on_click=desk.catch_up)
        elif not data.writable():
            show.info(data.READ_ONLY)
        else:
            advice = "The study is stored. Change what you need below; each tab has its own Save."
            st.markdown(show.plain(desk.said or advice), width="stretch")
        st.button(
            "Undo the last save",
            icon=":material/undo:",
            key=UNDO,
            disabled=stale or desk.last is None,
            on_click=session.attempt,
            args=(desk.undo,),
        )
        if st.button("See the results", icon=":material/arrow_forward:"):
            st.switch_page("pages/results.py")
