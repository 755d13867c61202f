"""Who gets the unit from whom, and from how far?"""

import streamlit as st

from kclink.analysis import distances, summary, traceability
from kclink.charts.traceability import graph_plot
from kclink.store.institutes import registry
from pages.widgets import about, data, frame, geography, grouping, institutes, show, sources

view = frame.view()
evaluation, study, point = view.evaluation, view.study, view.point
comparisons = traceability.comparisons_with_labs(study)
if not comparisons:
    show.answer("This study has no participants.")
    st.stop()

verdict = st.container(gap="xsmall")
with st.container(horizontal=True, vertical_alignment="bottom"):
    comparison = comparisons[0]
    if len(comparisons) > 1:
        comparison = st.selectbox(
            "Comparison",
            comparisons,
            key=f"traced-{study.info.id}",
            label_visibility="collapsed",
            width=260,
        )
    nodes = traceability.nodes(evaluation, comparison, point)
    places = distances.located(nodes, data.ask(registry))
    with st.popover("Change a source"):
        sources.editor(view, comparison, nodes)
    window = geography.zoom(places)
with verdict:
    show.answer(traceability.traceability_headline(nodes, comparison))
    if study.results.is_empty():
        show.text(summary.no_results(study), "So no lab has a verdict here.")
    else:
        show.text(f"Verdicts are at {point}, on {summary.scale_words(evaluation)}.")

graph, world = st.columns([5, 4] if traceability.longest_chain(nodes) > 2 else [2, 3], gap="medium")
with graph:
    show.plot(graph_plot(nodes, f"Who gets the unit from whom in {comparison}"))
with world:
    geography.world_map(places, window)

geography.nearer(view, comparison, places)
institutes.editor()
grouping.by_source(view, comparison)
sources.shared(view, comparison, nodes)
about.notes_and_sources(view)
