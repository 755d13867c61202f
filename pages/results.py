"""How did each lab do?"""

import polars as pl
import streamlit as st

from kclink.analysis import summary, tables
from kclink.analysis.audit.tables import marked_references, marked_results, marked_tests
from kclink.charts.doe import doe_plot
from kclink.charts.scores import overview_plot, score_plot
from kclink.model.choices import SCALES
from pages.widgets import about, audit, findings, frame, show

view = frame.view()
about.stop_without_results(view)
evaluation, point = view.evaluation, view.point

verdict = st.container(gap="xsmall")
with st.container(horizontal=True, vertical_alignment="center", gap="medium"):
    scale = judging = evaluation.scale()
    if evaluation.linking:
        scale = st.segmented_control(
            "Scale",
            SCALES,
            default=judging,
            required=True,
            format_func=lambda each: f"{each.capitalize()} scale",
            key=f"scale-{view.study.info.id}-{judging}",
            label_visibility="collapsed",
        )
    full_range = st.toggle("Full range", help="Show every error bar whole.")
    show.caption(
        f"Shown on {summary.scale_words(evaluation, scale)}"
        + (", the study's judging scale." if scale == judging else "."),
        f"The study is judged on {summary.scale_words(evaluation)}." if scale != judging else "",
    )
results, tests = evaluation.on(scale, point), evaluation.tests(scale, point)
with verdict:
    show.answer(summary.headline(evaluation, scale, point))
    show.text(
        summary.z_sentence(evaluation, scale, point),
        *summary.reference_sentences(evaluation, point, scale),
        *summary.chi2_sentences(evaluation, scale, point),
    )
    if not tests["consistent"].all():
        about.inconsistent(view)

show.plot(doe_plot(evaluation, point, scale, full_range=full_range))
for column, name in zip(st.columns(2), ("En", "z"), strict=True):
    with column:
        show.plot(score_plot(results, name))
about.remarks(view, scale)

with st.container(horizontal=True, vertical_alignment="bottom"):
    show.section(f"Results at {point}")
    scores = ("En", "z", "z_prime", "zeta") if st.toggle("Show z′ and ζ") else ("En", "z")
printed = audit.compared(evaluation, point)
show.paged(
    results,
    lambda rows: marked_results(
        tables.results_table(evaluation, rows, scale, scores), rows, printed, scale
    ),
    "results",
)
audit.differences(view, marked=True)
references = evaluation.references.filter(pl.col("point") == point)
show.section("Reference value and consistency")
show.table(marked_references(tables.references_table(evaluation, references), references, printed))
show.table(marked_tests(tables.consistency_table(evaluation, tests), tests, printed))

findings.section(view)

if view.study.points.height > 1:
    show.section("All points at a glance")
    name = st.segmented_control(
        "Score",
        ("En", "z"),
        default=summary.main_score(results),
        required=True,
        format_func=summary.SCORE_TITLES.__getitem__,
        label_visibility="collapsed",
    )
    show.plot(overview_plot(evaluation.on(scale), name))

about.budgets(view)
about.method(view)
about.notes_and_sources(view)
