"""Download buttons whose files are made when they are asked for."""

from collections.abc import Mapping
from functools import lru_cache, partial
from threading import Lock

import streamlit as st

from kclink.errors import KclinkError
from kclink.reports.formats import MEDIA_TYPES, Export
from pages.widgets import show

ICON = ":material/download:"
NO_RESULTS = "The study has no results."

figures = lru_cache(maxsize=2)(Export.figures)
_latest = lru_cache(maxsize=1)(Export.content)
_one_at_a_time = Lock()


def _content(export: Export) -> bytes:
    with _one_at_a_time:
        return _latest(export)


class Status:
    """Where the page says that a file is being made, or why it cannot be.

    Streamlit hides why a download failed. So the page asks for the same file after a click, and
    the two share the work.
    """

    def __init__(self) -> None:
        self._slot = st.empty()
        self._asked: Export | None = None

    def buttons(
        self, key: str, files: Mapping[str, Export], primary: bool = False, disabled: str = ""
    ) -> None:
        """`disabled` is the reason, if there is one."""
        with st.container(horizontal=True, width="content"):
            for label, export in files.items():
                if st.download_button(
                    label,
                    partial(_content, export),
                    export.file_name,
                    MEDIA_TYPES[export.suffix],
                    key=f"{key}{export.suffix}",
                    icon=ICON,
                    type="primary" if primary else "secondary",
                    disabled=bool(disabled),
                    help=disabled or None,
                ):
                    self._asked = export

    def wait(self) -> None:
        """Last on the page, so that all of it is there meanwhile."""
        if self._asked is None:
            return
        with self._slot:
            try:
                with st.spinner(show.plain(f"Making {self._asked.file_name}"), show_time=True):
                    _content(self._asked)
            except KclinkError as error:
                show.error(error)
