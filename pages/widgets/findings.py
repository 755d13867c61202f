"""The findings on the Results page, with their limits."""

from functools import partial

import streamlit as st

from kclink.analysis.findings import findings, findings_table
from kclink.model.edits.methods import SetThreshold
from kclink.model.info import Thresholds
from kclink.notation import parse_number, typed
from pages.widgets import session, show
from pages.widgets.frame import View


def _set_limit(name: str, text: str) -> None:
    session.edit(SetThreshold, name=name, limit=parse_number(text))


def section(view: View) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        show.section("Findings")
        everywhere = view.study.points.height > 1 and st.toggle("At all points")
        with st.popover("Limits"):
            show.caption("A changed limit is an edit. The verdicts keep the standard's limits.")
            for name, field in Thresholds.model_fields.items():
                limit = typed(getattr(view.study.info.settings.thresholds, name))
                st.text_input(
                    show.plain(field.title),
                    **session.bound(f"limit-{name}", limit, partial(_set_limit, name)),
                )
    found = findings(view.evaluation, None if everywhere else view.point)
    if found.is_empty():
        show.text(
            "None of the five rules finds anything" + ("." if everywhere else f" at {view.point}.")
        )
    show.paged(found, partial(findings_table, view.evaluation), "findings")
