"""The scenario's edits as a list: each with its reason, and any one can be removed."""

from functools import partial

import streamlit as st

from pages.widgets import session, show
from pages.widgets.frame import View

MOST_SHOWN = 10


def undo_redo() -> None:
    history = session.current().history
    st.button(
        "Undo",
        icon=":material/undo:",
        on_click=session.attempt,
        args=(history.undo,),
        disabled=not history.earlier,
    )
    st.button(
        "Redo",
        icon=":material/redo:",
        on_click=session.attempt,
        args=(history.redo,),
        disabled=not history.undone,
    )


def _set_reason(position: int, reason: str) -> None:
    session.adopt(session.current().history.scenario.with_reason(position, reason.strip()))


def _remove(position: int) -> None:
    session.adopt(session.current().history.scenario.without(position))


def edit_list(view: View) -> None:
    edits = view.evaluation.scenario.edits
    if not edits:
        show.text("Edits are listed here, each with its reason. The stored study never changes.")
    first = 0
    if len(edits) > MOST_SHOWN and not st.toggle("Show the earlier edits too"):
        first = len(edits) - MOST_SHOWN
    for position in range(first, len(edits)):
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            st.markdown(
                show.plain(f"{position + 1}. {view.evaluation.edits[position]}"), width="stretch"
            )
            st.text_input(
                f"Reason for edit {position + 1}",
                placeholder="Reason",
                label_visibility="collapsed",
                width=380,
                **session.bound(
                    f"reason-{position}", edits[position].reason, partial(_set_reason, position)
                ),
            )
            st.button(
                "Remove",
                key=f"remove-{position}",
                on_click=session.attempt,
                args=(_remove, position),
            )
