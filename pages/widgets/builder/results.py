"""Correcting the stored results."""

import streamlit as st

from kclink.analysis.tables import with_unit
from kclink.library.building import results
from pages.widgets import show
from pages.widgets.builder.desk import Desk
from pages.widgets.builder.form import Form, which, within_reach


def tab(desk: Desk) -> None:
    form, study = Form(desk, "results"), desk.study
    names = study.info.comparison_names
    with st.container(horizontal=True, vertical_alignment="bottom"):
        name = which(desk, "Comparison", names, "results", names[-1])
        point = which(desk, "Point", study.point_names, "results")
        shown = within_reach(results.result_grid(study, name, point), "results")
    form.place = name, point
    symbol, unit = "x" if study.info.comparison(name).measured else "D", study.unit(point)
    columns = {"lab": "Lab", "date": "Date", "value": with_unit(symbol, unit)}
    standard = shown["u"].is_not_null().any()
    if shown["U"].is_not_null().any() or not standard:
        columns |= {"U": with_unit(f"Expanded U({symbol})", unit), "k": "k"}
    if standard:
        columns["u"] = with_unit(f"Standard u({symbol})", unit)
    included = st.column_config.CheckboxColumn("Included", default=True)
    edited = form.grid(shown, columns | {"included": included}, grows=True)
    show.caption(
        "This corrects the stored study; to try a number out, use the What-if page. The last row",
        "adds a result. To remove one, tick its left edge and press Delete.",
    )
    form.save(lambda: results.correct(study, name, point, shown, edited))
