"""Entries that are saved together, and say so until they are."""

import hashlib
import time
from collections.abc import Callable, Collection, Mapping, Sequence
from typing import Any

import polars as pl
import streamlit as st

from kclink.errors import KclinkError
from kclink.library.building import cells
from kclink.library.building.change import Change
from pages.widgets import data, show
from pages.widgets.builder.desk import Desk, Question

MOST_ROWS = 5000
GRID_DELAY = 0.3
"""A grid sends its last cell a moment after the click on Save that closed the cell."""


class Form:
    """A widget's key holds the stored value, so an entry never lands on a value it didn't see."""

    def __init__(self, desk: Desk, name: str) -> None:
        self.desk, self.name = desk, name
        self.place: object = ()
        """What the next widgets are about, where a form has the same ones more than once."""
        self._entries: list[object] = []
        self._changed = False

    def key(self, *parts: object) -> str:
        whole = (self.desk.id, self.desk.saves[self.name], self.place, parts)
        return f"builder-{self.name}-{hashlib.sha256(repr(whole).encode()).hexdigest()[:16]}"

    def _widget(
        self, draw: Callable[..., Any], label: str, stored: object, among: object = (), **how: Any
    ) -> Any:
        key = self.key(label, stored, among)
        entry = draw(show.plain(label), key=key, disabled=not data.writable(), **how)
        self._note((key, entry), entry != stored)
        return entry

    def _note(self, entry: object, changed: bool) -> None:
        self._entries.append(entry)
        self._changed |= changed

    def text(self, label: str, stored: str | None, **how: Any) -> str:
        entry: str = self._widget(st.text_input, label, stored or "", value=stored or "", **how)
        return entry.strip()

    def tick(self, label: str, **how: Any) -> bool:
        return bool(self._widget(st.checkbox, label, False, **how))

    def choice(self, label: str, titles: Mapping[Any, str], stored: object, **how: Any) -> Any:
        """One of the keys of `titles`, which may include None."""
        keys = list(titles)
        index = keys.index(stored)
        # A selectbox takes None for "nothing chosen", so it gets positions.
        how |= {"options": range(len(keys)), "format_func": lambda each: titles[keys[each]]}
        return keys[self._widget(st.selectbox, label, index, keys, index=index, **how)]

    def several(self, label: str, options: Sequence[str], stored: list[str]) -> list[str]:
        how: dict[str, Any] = {"options": options, "default": stored}
        return list(self._widget(st.multiselect, label, stored, options, **how))

    def grid(
        self,
        stored: pl.DataFrame,
        columns: Mapping[str, Any],
        fixed: Collection[str] = (),
        grows: bool = False,
    ) -> pl.DataFrame:
        """Only `columns` show. Numbers are text, since a number column misreads '23,4'."""
        edited = st.data_editor(
            stored,
            key=self.key(stored.write_csv(), list(columns)),
            column_order=list(columns),
            column_config=dict(columns),
            disabled=list(fixed) if data.writable() else True,
            num_rows="dynamic" if grows else "fixed",
            hide_index=True,
            placeholder="",
        )
        entry = pl.DataFrame(edited).select(stored.columns).cast(stored.schema)
        self._note(entry.write_csv(), not cells.tidied(entry).equals(cells.tidied(stored)))
        return entry

    def numbers(
        self, points: pl.DataFrame, stored: Mapping[str, tuple[str, cells.Numbers]]
    ) -> Callable[[], dict[str, cells.Numbers]]:
        """A grid of field → (title, numbers) by point. Gives the function that reads it."""
        grid = self.grid(
            cells.number_grid(points, {name: numbers for name, (_, numbers) in stored.items()}),
            {"point": "Point", "unit": "Unit"}
            | {name: title for name, (title, _) in stored.items()},
            fixed=("point", "unit"),
        )
        return lambda: {name: cells.numbers_in(grid, name, *of) for name, of in stored.items()}

    def save(self, change: Callable[[], Change], label: str = "Save") -> None:
        """The button. A change that costs something waits for a second click."""
        desk, self.place = self.desk, ()
        entries = self.key(desk.revision, self._entries)
        # Above the button, where the viewer is looking: below it may be off the screen.
        answer = st.container()
        with st.container(horizontal=True, vertical_alignment="center"):
            st.button(
                label,
                type="primary",
                key=f"builder-save-{self.name}",
                disabled=not data.writable(),
                on_click=desk.click,
                args=(self.name,),
            )
            if self._changed:
                st.badge("Not saved yet", color="orange")
        with answer:
            if desk.clicked and desk.clicked.form == self.name:
                self._attempt(change, entries, desk.clicked.agreed)
            if desk.asked and desk.asked.entries == entries:
                show.warning("\n".join(["Before this is saved, mind that:", *desk.asked.cautions]))
                with st.container(horizontal=True):
                    agreed = (self.name, desk.asked)
                    st.button("Go ahead", type="primary", on_click=desk.click, args=agreed)
                    st.button("Cancel", on_click=desk.cancel)

    def _attempt(self, change: Callable[[], Change], entries: str, agreed: Question | None) -> None:
        desk = self.desk
        try:
            with st.spinner("Checking and saving"):
                time.sleep(GRID_DELAY)
                # If such a cell has come, the run starts again here, with the click still due.
                st.empty()
                desk.cancel()
                made = change()
                before, result = desk.outcome(made)
                if result.cautions and agreed != (question := Question(entries, result.cautions)):
                    desk.asked = question
                    return
                desk.save(
                    before, result, " ".join([time.strftime("Saved at %H:%M:%S."), *made.remarks])
                )
                desk.saves[self.name] += 1
        except KclinkError as error:
            show.error(error)
        else:
            st.rerun()


def which(desk: Desk, label: str, names: Sequence[str], tab: str, first: str | None = None) -> str:
    """What a tab shows. That is no entry, so it has nothing to save."""
    if len(names) == 1:
        return names[0]
    key = f"builder-{tab}-{label}-{desk.id}"
    index = names.index(first) if first in names else 0
    return str(st.selectbox(label, names, index, key=key, width=320))


def within_reach(rows: pl.DataFrame, tab: str) -> pl.DataFrame:
    """No more rows than a grid can take, with a search for the rest."""
    if rows.height <= MOST_ROWS:
        return rows
    words = st.text_input("Find a lab", key=f"builder-{tab}-find", type="search", width=320)
    rows = rows.filter(pl.col("lab").str.to_lowercase().str.contains(words.lower(), literal=True))
    if rows.height > MOST_ROWS:
        show.caption(f"The first {MOST_ROWS:,} of {rows.height:,} rows.")
    return rows.head(MOST_ROWS)
