"""What every page stands in: the choice of study and point, the scenario, and the URL."""

import logging
from contextvars import ContextVar
from dataclasses import dataclass
from html import escape
from pathlib import Path

import streamlit as st
from streamlit.navigation.page import Page

from kclink.errors import KclinkError
from kclink.evaluation import Evaluation
from kclink.model.scenario import Scenario
from kclink.model.study import Study
from kclink.notation import counted
from pages.widgets import data, session, show

HERE = Path(__file__).parent
ICON = (HERE / "icon.svg").read_text(encoding="utf-8")
STYLE = f"<style>{(HERE / 'style.css').read_text(encoding='utf-8')}</style>"
URL_KEYS = ("study", "point", "scenario")
ELSEWHERE = "also"
"""The edits to the other studies, so that a reload keeps them too."""

_framed = ContextVar("framed", default=False)


@dataclass(frozen=True)
class View:
    evaluation: Evaluation
    """Under the viewer's scenario."""
    point: str

    @property
    def study(self) -> Study:
        return self.evaluation.study

    @property
    def unit(self) -> str:
        return self.study.unit(self.point)


def run(page: Page) -> None:
    framed = _framed.set(True)
    st.html(STYLE)
    try:
        session.take_entries()
        _read_url()
        _write_url()
        page.run()
        session.run_ended()
    except KclinkError as error:
        show.error(error)
    except Exception:
        logging.getLogger("kclink").exception("The page %s failed", page.title)
        show.error(
            "This page hit a fault in kclink. Your studies and edits are safe; the terminal that "
            "started kclink has the details."
        )
    finally:
        _framed.reset(framed)


def enter() -> None:
    """Every page starts with this, or with `view`.

    After a cold start Streamlit runs a deep-linked file of pages/ by itself, without app.py.
    A call of st.navigation switches that off, and the run starts again from app.py.
    """
    if not _framed.get():
        files = [st.Page(path) for path in HERE.parent.glob("[!_]*.py")]
        st.navigation([st.Page(enter, default=True), *files], position="hidden")
        st.rerun()


def view(with_point: bool = True) -> View:
    """The bar that chooses the study and the point, and what is chosen."""
    enter()
    state = session.current()
    titles = dict(data.studies().select("id", "title").iter_rows())
    study = data.study(state.study_id)
    point = _point_of(study)
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        st.selectbox(
            "Study",
            titles,
            format_func=lambda each: (
                titles[each]
                if list(titles.values()).count(titles[each]) == 1
                else f"{titles[each]} ({each})"
            ),
            label_visibility="collapsed",
            width=560,
            **session.bound("choose-study", state.study_id, session.choose_study),
        )
        if with_point:
            st.selectbox(
                "Point",
                study.point_names,
                label_visibility="collapsed",
                width=170,
                **session.bound(f"choose-point-{state.study_id}", point, session.choose_point),
            )
        edited_banner()
    problems()
    try:
        return View(data.evaluation(study, state.history.scenario), point)
    except KclinkError as error:
        if not state.history.scenario.edits:
            raise
        raise KclinkError(
            f"Your edits no longer fit the study; Reset drops them. {error}"
        ) from None


def evaluation_of(study_id: str) -> Evaluation:
    """Any study under the edits that this viewer has made to it."""
    return data.evaluation(data.study(study_id), session.current().history_of(study_id).scenario)


def edited_banner() -> None:
    scenario = session.current().history.scenario
    if not scenario.edits:
        return
    name = f" in “{escape(scenario.name)}”" if scenario.name else ""
    edits = counted(len(scenario.edits), "edit")
    st.html(f'<div class="kc-edited"><b>Edited numbers</b>: {edits}{name}</div>')
    st.button(
        "Reset",
        icon=":material/restart_alt:",
        on_click=session.attempt,
        args=(session.reset,),
        key="reset",
    )


def problems() -> None:
    """What went wrong since the last run. The slot is always there, so nothing below is redrawn."""
    slot, state = st.empty(), session.current()
    if state.problems:
        with slot:
            show.error("\n".join(state.problems))
        state.problems = []


def _point_of(study: Study) -> str:
    point = session.current().points.get(study.info.id)
    return point if point in study.point_names else study.point_names[0]


def _read_url() -> None:
    """Follow a URL that this viewer's app never wrote: a link, or a reload.

    One that it wrote comes back with a quick click or the browser's Back, and must not undo edits.
    """
    state, ids = session.current(), data.studies()["id"]
    asked = {key: st.query_params[key] for key in URL_KEYS if key in st.query_params}
    if state.study_id not in ids:
        state.study_id = ids[0]
    if asked and _key(asked) not in state.written:
        session.attempt(_follow, asked)
        for token in st.query_params.get_all(ELSEWHERE):
            session.attempt(_keep, token)


def _key(url: dict[str, str]) -> int:
    return hash(frozenset(url.items()))


def _keep(token: str) -> None:
    scenario = Scenario.from_token(token)
    data.evaluation(data.study(scenario.study), scenario)
    session.current().history_of(scenario.study).move_to(scenario)


def _follow(asked: dict[str, str]) -> None:
    session.choose_study(asked.get("study", session.current().study_id))
    if "point" in asked:
        session.attempt(session.choose_point, asked["point"])
    if "scenario" in asked:
        session.adopt(Scenario.from_token(asked["scenario"]))


def _write_url() -> None:
    state = session.current()
    state.url = {"study": state.study_id, "point": _point_of(data.study(state.study_id))}
    if state.history.scenario.edits:
        state.url["scenario"] = state.history.scenario.to_token()
    state.written.add(_key(state.url))
    elsewhere = [
        history.scenario.to_token()
        for study_id, history in state.histories.items()
        if study_id != state.study_id and history.scenario.edits
    ]
    present = {key: st.query_params.get_all(key) for key in st.query_params}
    wanted = {key: [value] for key, value in state.url.items()}
    wanted |= {key: each for key, each in present.items() if key not in (*URL_KEYS, ELSEWHERE)}
    if elsewhere:
        wanted[ELSEWHERE] = elsewhere
    if present != wanted:
        st.query_params.from_dict(wanted)
