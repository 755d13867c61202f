"""Saving, reopening, passing on and comparing scenarios."""

from urllib.parse import urlencode

import streamlit as st

from kclink.analysis import changes
from kclink.model.scenario import Scenario
from kclink.store import Store
from pages.widgets import data, session, show
from pages.widgets.frame import View


def _save(name: str, replace: bool) -> None:
    state = session.current()
    scenario = state.history.scenario.but(name=name.strip())
    data.writable_store().save_scenario(state.study_id, scenario, replace)
    session.adopt(scenario)
    st.toast(show.plain(f"Saved as {scenario.name}."))


def _delete(name: str) -> None:
    data.writable_store().delete_scenario(session.current().study_id, name)


def _open_upload() -> None:
    if upload := st.session_state["scenario-file"]:
        session.adopt(Scenario.from_json(upload.getvalue()))


def saved(view: View) -> dict[str, Scenario]:
    return {each.name: each for each in data.ask(Store.scenarios, view.study.info.id)}


def save_and_share(view: View) -> None:
    scenario, stored = view.evaluation.scenario, saved(view)
    keep, share = st.columns(2, gap="large")
    with keep:
        show.section("Keep")
        if not data.writable():
            show.caption(data.READ_ONLY)
        with st.container(horizontal=True, vertical_alignment="bottom", wrap=False):
            key = f"scenario-name-{scenario.name}"
            taken = st.text_input("Name", scenario.name, key=key).strip() in stored
            st.button(
                "Replace" if taken else "Save",
                type="primary",
                disabled=not (scenario.edits and data.writable()),
                on_click=lambda: session.attempt(_save, st.session_state[key], taken),
            )
        for name, each in stored.items():
            with st.container(horizontal=True, vertical_alignment="center", wrap=False):
                st.markdown(show.plain(name), width="stretch")
                st.button(
                    "Open", key=f"open-{name}", on_click=session.attempt, args=(session.adopt, each)
                )
                with st.popover("Delete", disabled=not data.writable(), key=f"delete-{name}"):
                    st.button(
                        "Delete it for good",
                        key=f"really-{name}",
                        on_click=session.attempt,
                        args=(_delete, name),
                    )
    with share:
        show.section("Pass on")
        if scenario.edits:
            st.code(f"{st.context.url or ''}?{urlencode(session.current().url)}", language=None)
            st.download_button(
                "Download as a file",
                scenario.to_json(),
                f"{view.study.info.id}-scenario.json",
                "application/json",
                icon=":material/download:",
                on_click="ignore",
                help="The command line takes this file, or the link, as --scenario.",
            )
        st.file_uploader(
            "Open a scenario file",
            "json",
            key="scenario-file",
            on_change=session.attempt,
            args=(_open_upload,),
        )


def baseline(view: View) -> Scenario:
    """The scenario that stands for "before": none, unless a saved one is chosen."""
    name = st.session_state.get(f"baseline-{view.study.info.id}")
    return data.NO_EDITS if name is None else saved(view).get(name, data.NO_EDITS)


def choose_baseline(view: View) -> None:
    if stored := saved(view):
        st.selectbox(
            "Compare with",
            [None, *stored],
            format_func=lambda each: f"Compared with {each or 'the stored study'}",
            label_visibility="collapsed",
            key=f"baseline-{view.study.info.id}",
            width=300,
        )


def all_changes(view: View, found: changes.Changes) -> None:
    if not found.verdicts.is_empty():
        show.section("Verdicts that change, at every point")
        show.paged(
            found.verdicts,
            lambda rows: changes.before_after_table(view.evaluation, rows),
            "verdicts",
        )
    if not (moved := changes.movements(found)).is_empty():
        show.section("Reference values and corrections that move")
        show.paged(moved, lambda rows: changes.movement_table(view.evaluation, rows), "movements")
