"""Choosing a laboratory, and its results over time."""

import polars as pl
import streamlit as st

from kclink.analysis import laboratory
from kclink.charts.history import does_over_time, scores_over_time
from kclink.model.choices import NOT_STATED
from kclink.store.institutes import registry
from pages.widgets import data, session, show

LAB = "lab"
"""The key of the chosen lab, in the URL and in the session."""


def chosen_lab(members: pl.DataFrame) -> str:
    """The URL's lab, or the last one chosen, or else the current study's pilot."""
    known, labs = data.ask(registry), laboratory.laboratories(members)
    study = data.study(session.current().study_id)
    remembered = f"laboratory-{study.info.id}"

    def choose(name: str) -> None:
        st.session_state[remembered] = laboratory.laboratory_named(members, known, name)
        st.query_params[LAB] = st.session_state[remembered]

    if LAB in st.query_params:
        session.attempt(choose, st.query_params[LAB])
    who: str = st.session_state.get(remembered, "")
    if who not in labs:
        who = laboratory.first_of_study(members, study) or labs[0]
    if st.query_params.get(LAB) != who:
        st.query_params[LAB] = who
    with st.container(horizontal=True, vertical_alignment="center"):
        st.selectbox(
            "Laboratory",
            labs,
            label_visibility="collapsed",
            width=420,
            **session.bound("choose-laboratory", who, choose),
        )
        if not members.filter(pl.col("who") == who)["named"].any():
            show.caption("A code. Who it is, and where, is not stated.")
        elif institute := known.find(who):
            show.caption(" · ".join([institute.place or f"Place {NOT_STATED}", *institute.aliases]))
        else:
            show.caption(f"Place {NOT_STATED}. Add the institute on the Traceability page.")
    return who


def scores(results: pl.DataFrame) -> None:
    for column, name in zip(st.columns(2), ("En", "z"), strict=True):
        with column:
            show.plot(scores_over_time(results, name))
    show.caption(
        "Each mark is one point: ● satisfactory, ◆ questionable, ✕ unsatisfactory. Scores are on "
        "each study's judging scale. Comparisons that state no year come last. "
        "The count above takes the worse of each result's two verdicts."
    )


def does(results: pl.DataFrame) -> None:
    series = laboratory.by_quantity(results.drop_nulls("doe"))
    if not series:
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        show.section("DoE and uncertainty over time")
        name = st.selectbox("Quantity", series, label_visibility="collapsed", width=400)
    for column, plot in zip(st.columns(2), does_over_time(series[name]), strict=True):
        with column:
            show.plot(plot)
    show.caption(laboratory.scales_sentence(series[name]))
