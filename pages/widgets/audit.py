"""The audit behind bounded caches, and what other pages say of it."""

from functools import lru_cache

import streamlit as st

from kclink.analysis.audit import Audit, audit, compare, wording
from kclink.evaluation import Evaluation
from pages.widgets import show
from pages.widgets.frame import View

EXPLAINED_IN_PASSING = 500
"""With more printed numbers than this, only the Audit page looks for causes."""


@lru_cache(maxsize=16)
def compared(evaluation: Evaluation, point: str) -> Audit:
    return compare(evaluation, point)


@lru_cache(maxsize=6)
def audited(evaluation: Evaluation) -> Audit:
    return audit(evaluation)


def differences(view: View, marked: bool = False) -> None:
    """How this point's numbers differ from the printed ones. `marked`: a table shows which."""
    evaluation = view.evaluation
    found = compared(evaluation, view.point)
    if found.differing.is_empty():
        return
    if view.study.printed.height <= EXPLAINED_IN_PASSING and not evaluation.scenario.edits:
        found = audited(evaluation).at(view.point)
    with st.container(gap="xsmall"):
        show.text(
            wording.at_a_point(found),
            "In the tables, the printed value follows “≠”." if marked else "",
            wording.edited(evaluation),
        )
        st.page_link("pages/audit.py", label="See the audit", icon=":material/fact_check:")
