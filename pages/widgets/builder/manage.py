"""Copying, renaming and deleting a study."""

import streamlit as st

from kclink.errors import listed
from kclink.notation import counted
from kclink.store import changes
from pages.widgets import data, session, show
from pages.widgets.builder.desk import Desk, leave


def tab(desk: Desk) -> None:
    for column, part in zip(st.columns(3, gap="large"), (copy, _rename, _delete), strict=True):
        with column:
            part(desk)


def copy(desk: Desk) -> None:
    keys = {name: f"builder-copy-{name}-{desk.id}" for name in ("id", "title")}

    def make() -> None:
        new_id, title = (st.session_state[key].strip() for key in keys.values())
        changes.copy(data.writable_store(), desk.id, new_id, title)
        leave(new_id, f"This is the copy, {new_id}.")

    show.section("Copy")
    st.text_input("The copy's id", f"{desk.id[:75]}-copy", key=keys["id"], width=460)
    st.text_input(
        "The copy's title", f"{desk.study.info.title} (copy)", key=keys["title"], width=460
    )
    st.button(
        "Make a copy",
        type="primary" if desk.shipped else "secondary",
        disabled=not data.writable(),
        on_click=session.attempt,
        args=(make,),
    )
    show.caption(
        "Saved scenarios and CMC claims are copied too." if data.writable() else data.READ_ONLY
    )


def _rename(desk: Desk) -> None:
    key = f"builder-rename-{desk.id}"

    def rename() -> None:
        new_id, histories = st.session_state[key].strip(), session.current().histories
        changes.rename(data.writable_store(), desk.id, new_id, revision=desk.revision)
        unsaved = session.current().history_of(desk.id).scenario
        del histories[desk.id]
        histories[new_id] = session.History(unsaved.but(study=new_id))
        leave(new_id, f"The study's id is now {new_id}.")

    show.section("Rename")
    st.text_input("Id", desk.id, key=key)
    st.button("Rename", disabled=not data.writable(), on_click=session.attempt, args=(rename,))
    show.caption(
        "The id names the study in links to this app and on the command line.",
        "Its title is under Describe.",
    )


def _delete(desk: Desk) -> None:
    def delete() -> None:
        changes.delete(data.writable_store(), desk.id, desk.revision)
        session.current().histories.pop(desk.id, None)
        leave(data.studies()["id"][0], f"{desk.id} is deleted.")

    show.section("Delete")
    held = [counted(desk.study.results.height, "result")]
    held += data.ask(changes.attached_to, desk.id).amounts()
    with st.popover("Delete this study", disabled=not data.writable(), key=f"delete-{desk.id}"):
        show.text(f"Delete {desk.id} with its {listed(held)}? This cannot be undone.")
        st.button(
            "Delete it for good",
            type="primary",
            key=f"builder-delete-{desk.id}",
            disabled=not data.writable(),
            on_click=session.attempt,
            args=(delete,),
        )
    show.caption("A study that was linked to this one has its own copy, and keeps it.")
