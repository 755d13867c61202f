"""Editing the chosen result's uncertainty budget."""

from typing import Any, get_args

import streamlit as st

from kclink.analysis.budgets import check_budget
from kclink.model.budget import Component, Distribution
from kclink.model.edits import budgets as edits
from kclink.notation import parse_number, typed
from pages.widgets import about, session, show
from pages.widgets.frame import View
from pages.widgets.result_editor import Result, place

GIVEN_AS = {"u": "standard u", "U": "expanded U", "half_width": "half-width"}


def section(view: View, result: Result) -> None:
    info, where = view.study.info, place(result)
    budget = info.budget(result["comparison"], result["point"], result["lab"])

    def on_click(kind: type[edits.BudgetEdit], **fields: Any) -> dict[str, Any]:
        return {"on_click": lambda: session.attempt(lambda: session.edit(kind, **where, **fields))}

    if budget is None:
        show.text(f"{result['label']} has no budget at {view.point}. Add a component to start one.")
        for other in info.budgets[:5]:
            st.button(
                show.plain(f"Open the budget of {other.lab} at {other.point}"),
                key=f"budget-{other.comparison}-{other.point}-{other.lab}",
                on_click=_go_to,
                args=(view, other.comparison, other.point, other.lab),
            )
    else:
        check = check_budget(view.study, budget)
        about.budget(check)
        if not check.agrees:
            st.button("Take U from the budget", type="primary", **on_click(edits.UseBudget))

    components = {each.name: each for each in budget.components} if budget else {}
    with st.container(horizontal=True, vertical_alignment="bottom"):
        name = st.selectbox(
            "Component to edit",
            [*components, None],
            format_func=lambda each: "A new component" if each is None else each,
            width=380,
        )
        if name is not None:
            st.button("Remove the component", **on_click(edits.RemoveComponent, name=name))
    _form(components.get(name or ""), where)


def _go_to(view: View, comparison: str, point: str, lab: str) -> None:
    session.choose_point(point)
    label = view.evaluation.on(point=point).filter(comparison=comparison, lab=lab)["label"][0]
    session.choose_lab(label)


def _form(old: Component | None, where: dict[str, str | None]) -> None:
    key = f"component-{hash(old)}"
    shown = old.model_dump() if old else Component(name="-", u=0).model_dump()
    given = next(each for each in GIVEN_AS if shown[each] is not None)

    def submit() -> None:
        def entered(field: str) -> Any:
            return st.session_state[f"{key}-{field}"]

        component = {
            "name": old.name if old else entered("name").strip(),
            entered("given"): parse_number(entered("size")),
            "distribution": entered("distribution"),
            "k": parse_number(entered("k")),
            "sensitivity": parse_number(entered("sensitivity")),
            "dof": parse_number(entered("dof")) if entered("dof").strip() else None,
        }
        session.edit(edits.SetComponent, component=component, **where)

    distributions = get_args(Distribution)
    with st.form(key), st.container(horizontal=True, vertical_alignment="bottom", wrap=False):
        if old is None:
            st.text_input("Component's name", key=f"{key}-name")
        st.selectbox(
            "Given as",
            GIVEN_AS,
            list(GIVEN_AS).index(given),
            GIVEN_AS.__getitem__,
            key=f"{key}-given",
        )
        st.text_input("Size", typed(shown[given]) if old else "", key=f"{key}-size")
        st.selectbox(
            "Distribution",
            distributions,
            distributions.index(shown["distribution"]),
            key=f"{key}-distribution",
        )
        st.text_input("k, for U", typed(shown["k"]), key=f"{key}-k")
        st.text_input("Sensitivity c", typed(shown["sensitivity"]), key=f"{key}-sensitivity")
        st.text_input(
            "ν", typed(shown["dof"]) if shown["dof"] else "", placeholder="∞", key=f"{key}-dof"
        )
        st.form_submit_button("Apply" if old else "Add", on_click=session.attempt, args=(submit,))
