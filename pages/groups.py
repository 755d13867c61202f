"""Do regions or traceability sources differ in E_n and z?"""

import streamlit as st

from kclink.analysis import groups, summary
from kclink.charts.doe import doe_plot
from kclink.charts.palette import group_colours
from kclink.model.grouping import grouping_title, groupings, groups_of
from pages.widgets import about, frame, grouping, pooling, show

frame.enter()
bar, verdict = st.container(), st.container(gap="xsmall")
controls = st.container(horizontal=True, vertical_alignment="center")
if controls.toggle("Pool studies", key="pool", bind="query-params"):
    pooling.page(bar, verdict, controls)
    st.stop()

with bar:
    view = frame.view()
about.stop_without_results(view)
evaluation, study = view.evaluation, view.study
with controls:
    by = st.selectbox(
        "Group by",
        groupings(study),
        format_func=lambda each: f"By {grouping_title(each)}",
        key="by",
        bind="query-params",
        label_visibility="collapsed",
        width=300,
    )
    merges = grouping.merges(study, by)
    pooled = study.points.height > 1 and st.toggle("Pool the points")
    signed = st.toggle("Keep the signs")

results = groups.grouped(evaluation, by, merges, None if pooled else view.point)
ranges = groups.group_ranges(results, pooled)
colours = group_colours(study, by, merges)
with verdict:
    show.answer(groups.groups_headline(ranges, results))
    show.text(
        f"Scores are on {summary.scale_words(evaluation)}.", groups.small_groups_caution(ranges)
    )
grouping.distributions(results, ranges, colours, signed)

show.section(f"Degrees of equivalence at {view.point}, by {grouping_title(by)}")
full_range = st.toggle("Full range")
by_group = groups_of(study, by, merges), colours
show.plot(doe_plot(evaluation, view.point, groups=by_group, full_range=full_range))
about.remarks(view)
