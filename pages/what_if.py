"""What changes if this number changes?"""

import streamlit as st

from kclink.analysis import changes, summary
from kclink.charts.doe import before_after_plot
from pages.widgets import (
    about,
    budget_editor,
    data,
    frame,
    minutes,
    network,
    result_editor,
    scenarios,
    sensitivity,
    settings,
    show,
)

view = frame.view()
about.stop_without_results(view)
after, point = view.evaluation, view.point
if after.on(point=point).is_empty():
    show.answer(f"There is no result at {point}. Choose another point above.")
    st.stop()

outcome, controls = st.columns([5, 2], gap="medium")
with outcome:
    top = st.container(gap="xsmall")
    answer, movement = top.container(), top.container()
    # The chart is the slowest to redraw, so it goes out first, from its controls' last state.
    before = data.evaluation(after.original, scenarios.baseline(view))
    with top:
        full_range = st.session_state.get("full-range", False)
        show.plot(before_after_plot(before, after, point, full_range, 270), key="before-after")
    found = changes.changes(before, after)
    headline = summary.headline(after, point=point)
    with answer:
        show.answer(headline if before is after else changes.verdicts_sentence(found, point))
    with movement:
        if before is after:
            show.text("Change a number on the right: reference values, links and scores follow.")
        else:
            show.text(changes.movement_sentence(found, point), f"Now: {headline}")
    with st.container(horizontal=True, vertical_alignment="center"):
        minutes.undo_redo()
        st.toggle("Full range", key="full-range")
        scenarios.choose_baseline(view)

with controls, st.container(border=True):
    what = st.segmented_control(
        "What to edit",
        ("Lab", "Group", "Method", "Add U"),
        default="Lab",
        required=True,
        label_visibility="collapsed",
        width="stretch",
    )
    if what == "Lab":
        result = result_editor.choose_result(view)
        result_editor.one_result(view, result)
        if view.study.points.height > 1 and result["reported_U"]:
            result_editor.scale_lab(view, result)
    elif what == "Group":
        result_editor.scale_group(view)
    elif what == "Method":
        settings.reference(view)
        settings.sigma(view)
        if after.linking:
            with st.container(horizontal=True, wrap=False):
                settings.link_rule(view)
                settings.judging_scale(view)
            network.controls(view)
    else:
        settings.added_uncertainties(view)

edits, table, passing, budget, keep = st.tabs(
    ["Edits", "Before and after", "Sensitivity", "Budget", "Save and share"],
    key="details",
    on_change="rerun",
)
if edits.open:
    with edits:
        minutes.edit_list(view)
if table.open:
    with table:
        scenarios.all_changes(view, found)
        show.section(f"Every result at {point}")
        both = changes.side_by_side(before, after, point)
        show.paged(both, lambda rows: changes.before_after_table(after, rows), "both")
        show.text(*summary.chi2_sentences(after, None, point))
        about.remarks(view)
if passing.open:
    with passing:
        sensitivity.section(view, result_editor.chosen_result(view))
if budget.open:
    with budget:
        budget_editor.section(view, result_editor.chosen_result(view))
if keep.open:
    with keep:
        scenarios.save_and_share(view)
