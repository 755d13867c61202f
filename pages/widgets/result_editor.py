"""Controls that edit the labs' results. They are text boxes, read by the one number parser."""

from collections.abc import Callable, Mapping
from typing import Any

import polars as pl
import streamlit as st

from kclink.analysis.sensitivity import U_steps, value_steps
from kclink.analysis.tables import with_unit
from kclink.model.edits import results as edits
from kclink.model.grouping import grouping_title, groupings, groups_of
from kclink.notation import parse_number, tidy, typed
from pages.widgets import session, show
from pages.widgets.frame import View

FACTORS = (0.1, 0.2, 0.25, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1, 1.1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 10)
Result = Mapping[str, Any]


def chosen_result(view: View) -> Result:
    """A row of `Evaluation.on`: at first the one with the largest |E_n|."""
    results, state = view.evaluation.on(point=view.point), session.current()
    chosen = results.filter(pl.col("label").eq_missing(state.labs.get(state.study_id)))
    if chosen.is_empty():
        chosen = results[results["En"].abs().arg_max() or 0]
        session.choose_lab(chosen["label"][0])
    return chosen.row(0, named=True)


def choose_result(view: View) -> Result:
    result = chosen_result(view)
    labels = view.evaluation.on(point=view.point)["label"].to_list()
    st.selectbox("Lab", labels, **session.bound("choose-lab", result["label"], session.choose_lab))
    return result


def place(result: Result) -> dict[str, str | None]:
    return {name: result[name] for name in ("comparison", "point", "lab", "date")}


def one_result(view: View, result: Result) -> None:
    entered = view.study.results.row(result["row"], named=True)
    stored = view.evaluation.original.results.row(result["row"], named=True)
    symbol = "x" if view.study.info.comparison(result["comparison"]).measured else "D"
    k = entered["k"] or 2
    key = f"{view.study.info.id}-{result['row']}"

    def set_value(value: float) -> None:
        session.edit(edits.SetValue, value=value, **place(result))

    def set_U(U: float) -> None:
        session.edit(edits.SetUncertainty, U=U, **place(result))

    def include(included: bool) -> None:
        session.edit(edits.SetIncluded, included=included, **place(result))

    value, U = entered["value"], entered["u"] and tidy(k * entered["u"])
    stored_U = stored["u"] and tidy(k * stored["u"])
    left, right = st.columns(2)
    with left:
        steps = []
        if value is not None and stored["value"] is not None:
            spread = stored_U or view.evaluation.tests(point=view.point)["sigma"].max()
            steps = value_steps(stored["value"], spread, value) if spread else []  # type: ignore[arg-type]
        _number(
            with_unit(symbol, view.unit), f"value-{key}", entered["value_text"], steps, set_value
        )
    with right:
        if U:
            _number(
                f"U({symbol}), k = {typed(k)}",
                f"U-{key}",
                typed(U),
                U_steps(stored_U or U, U),
                set_U,
            )
    with st.container(horizontal=True, vertical_alignment="center"):
        st.toggle(
            "Included",
            help="Left out, a result is scored but has no part in the reference value, σ or χ².",
            **session.bound(f"included-{key}", entered["included"], include),
        )
        if view.study.points.height > 1:
            everywhere = place(result) | {"point": None, "included": not entered["included"]}
            st.button(
                "Leave out at every point" if entered["included"] else "Bring back at every point",
                type="tertiary",
                on_click=lambda: session.attempt(
                    lambda: session.edit(edits.SetIncluded, **everywhere)
                ),
            )


def _number(
    label: str, key: str, shown: str, steps: list[float], change: Callable[[float], None]
) -> None:
    """A text box, and a slider for the same number."""
    st.text_input(
        show.plain(label), **session.bound(key, shown, lambda text: change(parse_number(text)))
    )
    if steps:
        st.select_slider(
            show.plain(f"Slider for {label}"),
            steps,
            value=float(shown),
            format_func=typed,
            label_visibility="collapsed",
            **session.bound(f"slider-{key}", float(shown), change),
        )


def scale_lab(view: View, result: Result) -> None:
    whole_lab = place(result) | {"point": None, "date": None}
    _factor(
        view, f"Multiply {result['lab']}'s U at every point by", edits.ScaleUncertainty, whole_lab
    )


def scale_group(view: View) -> None:
    with st.container(horizontal=True, wrap=False):
        by = st.selectbox("Group by", groupings(view.study), format_func=grouping_title)
        group = st.selectbox(
            "Group", groups_of(view.study, by).unique(maintain_order=True).to_list()
        )
    _factor(
        view,
        "Multiply the group's U at every point by",
        edits.ScaleGroup,
        {"by": by, "group": group},
    )


def _factor(
    view: View,
    label: str,
    kind: type[edits.ScaleUncertainty | edits.ScaleGroup],
    target: Mapping[str, Any],
) -> None:
    """Shows the factor while it is the last edit, which the next move of the slider replaces."""
    last = view.evaluation.scenario.edits[-1:]
    now = 1.0
    if last and isinstance(last[0], kind) and last[0].target == kind(factor=1, **target).target:
        now = last[0].factor
    st.select_slider(
        show.plain(label),
        sorted({*map(float, FACTORS), now}),
        value=now,
        format_func=lambda factor: f"× {typed(factor)}",
        **session.bound(
            f"factor-{kind.__name__}", now, lambda new: session.edit(kind, factor=new, **target)
        ),
    )
