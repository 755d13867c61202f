"""Controls for how a study is evaluated. Each change is an edit of the scenario."""

from typing import Literal

import streamlit as st

from kclink.evaluation.scoring import sigma_rule
from kclink.model.base import at_point
from kclink.model.choices import DOE_RULES, LINK_METHODS, REFERENCE_METHODS, SCALES, SIGMA_RULES
from kclink.model.edits import methods
from kclink.notation import parse_number, typed
from pages.widgets import session, show
from pages.widgets.frame import View

AS_STORED = "as in the study"


def link_rule(view: View, width: int | Literal["stretch"] = "stretch") -> None:
    def choose(rule: str) -> None:
        scenario = session.current().history.scenario
        others = tuple(each for each in scenario.edits if not isinstance(each, methods.SetLink))
        new = () if rule == AS_STORED else (methods.SetLink(method=rule),)
        session.adopt(scenario.but(edits=(*others, *new)))

    edits = view.evaluation.scenario.edits
    chosen = [each.method for each in edits if isinstance(each, methods.SetLink)]
    st.selectbox(
        "Link rule",
        [AS_STORED, *LINK_METHODS],
        width=width,
        **session.bound("link-rule", chosen[-1] if chosen else AS_STORED, choose),
    )


def reference(view: View) -> None:
    measured = {name: own for name, own in view.evaluation.own.items() if own.comparison.measured}
    if not measured:
        show.caption(
            "The DoEs are published, so there is no reference method or U(D) rule to choose."
        )
        return
    name = st.selectbox("Comparison", measured) if len(measured) > 1 else next(iter(measured))
    own, labs = measured[name], view.study.members(name)["lab"].to_list()
    stated = own.comparison.reference
    at = view.study.point_index(view.point)

    def change(method: str, **fields: object) -> None:
        session.edit(methods.SetReference, comparison=name, method=method, **fields)

    def state(value: float, U: float | None) -> None:
        change("stated", point=view.point, value=value, U=U)

    def choose(method: str) -> None:
        if method == "reference-lab":
            pilot = own.comparison.pilot
            change(method, lab=stated.lab or (pilot if pilot in labs else labs[0]))
        elif method == "stated" and stated.value is None:
            now = view.evaluation.references.filter(comparison=name, point=view.point)
            state(now["value"].fill_null(0).first() or 0, now["U"].first())  # type: ignore[arg-type]
        else:
            change(method)

    st.selectbox(
        "Reference value", REFERENCE_METHODS, **session.bound("reference", own.method, choose)
    )
    if own.method == "reference-lab":
        choice = session.bound("reference-lab", stated.lab, lambda lab: change(own.method, lab=lab))
        st.selectbox("Reference lab", list(dict.fromkeys([*labs, stated.lab])), **choice)
    if own.method == "stated":
        value, U = at_point(stated.value, view.point), at_point(stated.U, view.point)
        U = U and U * 2 / stated.k
        with st.container(horizontal=True, wrap=False):
            st.text_input(
                "Stated value",
                **session.bound(
                    "stated-value", _text(value), lambda new: state(parse_number(new), U)
                ),
            )
            st.text_input(
                "Its U",
                **session.bound(
                    "stated-U", _text(U), lambda new: state(value or 0, parse_number(new))
                ),
            )

    settings = view.study.info.settings
    rule = session.bound(
        "doe-rule", settings.doe_uncertainty, lambda new: session.edit(methods.SetDoeRule, rule=new)
    )
    st.selectbox(
        "Rule for U(D)", DOE_RULES, help=show.plain(DOE_RULES[settings.doe_uncertainty]), **rule
    )
    if own.tau[at] > 0 or settings.add_tau:
        add = session.bound(
            "add-tau", settings.add_tau, lambda new: session.edit(methods.SetAddTau, add=new)
        )
        st.toggle("Add τ to each lab's u", **add)


def sigma(view: View) -> None:
    stated = at_point(view.study.info.settings.stated_sigma, view.point)

    def state(text: str) -> None:
        if text.strip():
            session.edit(methods.StateSigma, sigma=parse_number(text), point=view.point)
        else:
            session.edit(methods.SetSigma, rule=sigma_rule(view.study))

    with st.container(horizontal=True, wrap=False):
        st.selectbox(
            "σ for z",
            SIGMA_RULES,
            format_func=SIGMA_RULES.__getitem__,
            disabled=stated is not None,
            **session.bound(
                "sigma",
                sigma_rule(view.study),
                lambda new: session.edit(methods.SetSigma, rule=new),
            ),
        )
        st.text_input("Or a stated σ", **session.bound("stated-sigma", _text(stated), state))


def judging_scale(view: View) -> None:
    st.selectbox(
        "Judge on the scale",
        SCALES,
        **session.bound(
            "judging",
            view.evaluation.scale(),
            lambda new: session.edit(methods.SetScale, scale=new),
        ),
    )


def added_uncertainties(view: View) -> None:
    names = [name for name, own in view.evaluation.own.items() if own.rows.size]
    name = st.selectbox("Comparison", names) if len(names) > 1 else names[0]
    comparison = view.study.info.comparison(name)
    everywhere = view.study.points.height > 1 and st.toggle("At every point")
    for kind, now, words in (
        ("transfer", comparison.transfer_U, "It is added to every result's U."),
        ("stability", comparison.reference.stability_U, "It is added to the reference value's U."),
    ):

        def add(text: str, kind: str = kind) -> None:
            U = parse_number(text) if text.strip() else 0
            point = None if everywhere else view.point
            session.edit(methods.AddUncertainty, kind=kind, U=U, comparison=name, point=point)

        st.text_input(
            show.plain(f"{kind.capitalize()} U (k = 2)" + (f", {view.unit}" if view.unit else "")),
            help=words,
            placeholder="none",
            **session.bound(kind, _text(at_point(now, view.point) or None), add),
        )


def _text(number: float | None) -> str:
    return "" if number is None else typed(number)
