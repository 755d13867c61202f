"""The map, and the institutes that are nearer to a lab than its source."""

import polars as pl
import streamlit as st

from kclink.analysis import distances
from kclink.charts.world import WORLD, Window, map_plot, window_around
from kclink.library.pool import studies_on_sources
from kclink.store.institutes import registry
from kclink.store.pooling import memberships
from pages.widgets import across, data, show
from pages.widgets.frame import View


def zoom(places: pl.DataFrame) -> Window:
    placed = places.drop_nulls("latitude")
    windows = {"Map: all institutes": window_around(placed), "Map: the world": WORLD}
    for (rmo,), members in placed.group_by("rmo", maintain_order=True):
        windows[f"Map: around {rmo}"] = window_around(members)
    return windows[
        st.selectbox("Part of the map", windows, label_visibility="collapsed", width=260)
    ]


def world_map(places: pl.DataFrame, window: Window) -> None:
    if places["latitude"].is_null().all():
        show.info(
            "There is no map, since the positions are not stated. A coded lab has none; give a "
            "named one its position under “Your own institutes” below."
        )
    else:
        show.plot(map_plot(places, window))


def nearer(view: View, comparison: str, places: pl.DataFrame) -> None:
    show.section("Distance to the source")
    known = data.ask(registry)
    others = across.evaluations(studies_on_sources(data.ask(memberships), view.study, known))
    candidates = distances.realisers(view.study, comparison, known, (each.study for each in others))
    found = distances.nearer_sources(places, candidates, known)
    show.text(distances.nearer_sentence(found))
    show.paged(found, distances.nearer_table, "nearer")
    show.caption(distances.ONLY_A_PROXY)
    evaluations = [view.evaluation, *others]
    show.table(distances.realisers_table(candidates, known, evaluations, comparison, view.point))
    show.caption(
        "These are the institutes that a study of this quantity states to realise the unit."
        if candidates
        else "No study of this quantity states an institute that realises the unit."
    )
