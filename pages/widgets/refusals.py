"""A refusal beside the control that caused it, for controls far below the top of a page."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from kclink.errors import KclinkError
from pages.widgets import show


def attempt(place: str, action: Callable[..., object], *arguments: Any) -> None:
    """As `session.attempt`, but the message waits for `shown(place)`."""
    try:
        action(*arguments)
    except KclinkError as error:
        st.session_state[f"refused-{place}"] = str(error)


def shown(place: str) -> None:
    slot = st.empty()
    if message := st.session_state.pop(f"refused-{place}", None):
        with slot:
            show.error(message)
