"""The kclink app: its pages, and the frame that they share."""

import streamlit as st

from pages.widgets import frame

PAGES = {
    "library": ("Library", "What is here, and which results need attention?"),
    "results": ("Results", "How did each lab do?"),
    "laboratory": ("Laboratory", "How has this lab done everywhere, and did it improve?"),
    "groups": ("Groups", "Do regions or traceability sources differ in Eₙ and z?"),
    "traceability": ("Traceability", "Who gets the unit from whom, and from how far?"),
    "linking": ("Linking", "How did this lab get onto that scale, and what did each step add?"),
    "methods": ("Methods", "Does the choice of reference value matter?"),
    "what_if": ("What-if", "What changes if this number changes?"),
    "audit": ("Audit", "Does the printed table follow from its inputs?"),
    "report": ("Report", "What can I send?"),
    "import": ("Import", "How do I get my own comparison in?"),
    "builder": ("Builder", "How do I describe, link and manage my own studies?"),
}

st.set_page_config(page_icon=frame.ICON, layout="wide")
page = st.navigation(
    [
        st.Page(f"pages/{name}.py", title=title, help=question)
        for name, (title, question) in PAGES.items()
    ],
    position="top",
)
st.set_page_config(page_title=f"{page.title} · kclink")
frame.run(page)
