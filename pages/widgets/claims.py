"""Claimed CMC uncertainties beside a lab's results."""

import polars as pl
import streamlit as st

from kclink.analysis import cmc, laboratory
from kclink.analysis.tables import Row
from kclink.notation import parse_number, typed
from kclink.store.claims import set_claim
from pages.widgets import data, refusals, show

KEY = ("study", "comparison", "point", "lab")


def _save(result: Row, field: str) -> None:
    text = st.session_state[field]
    U = parse_number(text) if text.strip() else None
    set_claim(data.writable_store(), **{name: result[name] for name in KEY}, U=U)


def section(results: pl.DataFrame) -> None:
    """`results` are one lab's rows of `library.pool.pool`."""
    if results.is_empty():
        show.text("No result has an Eₙ, so none can support a claimed uncertainty.")
        return
    choices = laboratory.claimable(results)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        result = choices[st.selectbox("Result", choices, width=420)]
        field = f"claim-{[result[name] for name in (*KEY, 'claimed_U')]}"
        with (
            st.form("claim", border=False, width=460),
            st.container(horizontal=True, vertical_alignment="bottom"),
        ):
            st.text_input(
                show.plain("Claimed U (k = 2)" + (f", {result['unit']}" if result["unit"] else "")),
                typed(result["claimed_U"]) if result["claimed_U"] else "",
                key=field,
                help="Save it empty to remove the claim.",
                disabled=not data.writable(),
            )
            st.form_submit_button(
                "Save the claim",
                on_click=refusals.attempt,
                args=("claim", _save, result, field),
                disabled=not data.writable(),
            )
    refusals.shown("claim")
    if not data.writable():
        show.caption(data.READ_ONLY)
    claimed_first = results.sort(pl.col("claimed_U").is_null(), maintain_order=True)
    show.paged(claimed_first, laboratory.claims_table, "claims")
    show.caption(cmc.RULE)
