"""Groups across the studies that a viewer chooses."""

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from kclink.analysis import groups
from kclink.charts.palette import colours_for
from pages.widgets import across, data, frame, grouping, show


def page(bar: DeltaGenerator, verdict: DeltaGenerator, controls: DeltaGenerator) -> None:
    ids = data.studies()["id"].to_list()
    with bar:
        chosen = st.multiselect(
            "Studies",
            ids,
            default=ids,
            key="studies",
            bind="query-params",
            label_visibility="collapsed",
            placeholder="Choose the studies to pool",
        )
        frame.problems()
        evaluations = across.evaluations(chosen)
    if not evaluations:
        with verdict:
            show.answer("Choose the studies to pool, above.")
        return

    pooled = across.pooled(evaluations)
    with controls:
        by = st.selectbox(
            "Group by",
            groups.POOLED_GROUPINGS,
            format_func=lambda each: f"By {groups.POOLED_GROUPINGS[each]}",
            key="pooled-by",
            bind="query-params",
            label_visibility="collapsed",
            width=300,
        )
        with st.popover("Filter"):
            only = {
                name: st.multiselect(
                    title[0].upper() + title[1:],
                    pooled[name].unique().sort().to_list(),
                    key=f"only-{name}",
                    placeholder="Any",
                )
                for name, title in groups.POOLED_GROUPINGS.items()
            }
        signed = st.toggle("Keep the signs")
    everyone = groups.pooled_groups(pooled, by)
    results = everyone
    if any(only.values()):
        results = groups.pooled_groups(across.pooled(evaluations, only=only), by)
    ranges = groups.group_ranges(results, pooled=True)
    with verdict:
        show.answer(groups.groups_headline(ranges, results))
        show.text(
            groups.pool_sentence(results),
            groups.filter_sentence(only),
            groups.small_groups_caution(ranges),
        )
    across.remarks(evaluations)
    if not ranges.is_empty():
        grouping.distributions(results, ranges, colours_for(everyone["group"]), signed)
        show.caption(groups.POOLING_CAUTION, groups.YEAR_RULE if by == "year" else "")
