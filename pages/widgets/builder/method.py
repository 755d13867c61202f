"""How the study is evaluated."""

from typing import Any

import streamlit as st

from kclink.library.building.cells import Numbers
from kclink.library.building.describing import set_method, usual_method
from kclink.model.choices import DOE_RULES, REFERENCE_METHODS, SIGMA_RULES
from kclink.model.comparison import Comparison
from kclink.notation import typed
from pages.widgets import show
from pages.widgets.builder.desk import Desk
from pages.widgets.builder.form import Form, which

REPORTS = {
    "values": "Measured values",
    "doe": "Published DoEs",
    "linked-doe": "DoEs published on the parent's scale",
}
SIGMAS = {None: "Automatic"} | SIGMA_RULES
SCALES = {"linked": "The linked scale", "own": "Each comparison's own scale"}


def tab(desk: Desk) -> None:
    form, study = Form(desk, "method"), desk.study
    settings, names = study.info.settings, study.info.comparison_names
    choices, by_point = st.columns(2, gap="large")
    with choices:
        form.place = name = which(desk, "Comparison", names, "method", names[-1])
        comparison = study.info.comparison(name)
        chosen = _of_comparison(form, comparison)
        form.place = ()
        with st.container(horizontal=True, wrap=False):
            others = (each for each in study.info.comparisons if each is not comparison)
            if chosen["reports"] == "values" or any(each.measured for each in others):
                chosen["doe_uncertainty"] = form.choice(
                    "Rule for U(D)",
                    {rule: rule for rule in DOE_RULES},
                    settings.doe_uncertainty,
                    help=show.plain("\n".join(": ".join(rule) for rule in DOE_RULES.items())),
                )
            chosen["sigma"] = form.choice(
                "σ for z",
                SIGMAS,
                settings.sigma,
                help="Automatic is the sample SD, or the robust SD without uncertainties.",
            )
            if study.info.links:
                chosen["scale"] = form.choice("Judge on", SCALES, study.info.judging_scale)
        if len(names) > 1:
            show.caption("The last row of choices, and a stated σ, hold for the whole study.")
    with by_point:
        form.place = name
        reference = comparison.reference
        numbers: dict[str, tuple[str, Numbers]] = {}
        stated = chosen.get("method") == "stated"
        if stated:
            numbers["value"] = "Reference value", reference.value
            numbers["U"] = f"Its U (k = {typed(reference.k)})", reference.U
        read = form.numbers(
            study.points,
            numbers
            | {
                "transfer_U": ("Transfer U", comparison.transfer_U),
                "stability_U": ("Stability U", reference.stability_U),
                "stated_sigma": ("Stated σ", settings.stated_sigma),
            },
        )
        show.caption(
            f"{'The last three columns are' if stated else 'All are'} optional. A transfer U",
            "(k = 2) widens every result, and a stability U the reference value.",
        )
    form.save(lambda: set_method(study, name, chosen | read()))


def _of_comparison(form: Form, comparison: Comparison) -> dict[str, Any]:
    study, reference = form.desk.study, comparison.reference
    chosen = {"reports": form.choice("The results are", REPORTS, comparison.reports)}
    measured = chosen["reports"] == "values"
    with st.container(horizontal=True, wrap=False):
        if measured:
            usual = REFERENCE_METHODS[usual_method(study, comparison.name)]
            methods = {None: f"Automatic ({usual})"} | REFERENCE_METHODS
            chosen["method"] = form.choice("Reference value", methods, reference.method)
        if not measured or chosen["method"] == "reference-lab":
            labs = study.members(comparison.name)["lab"].to_list()
            pilot = comparison.pilot if measured and comparison.pilot in labs else None
            lab = reference.lab or pilot
            titles = {each: each or "None" for each in [None, lab, *labs]}
            chosen["lab"] = form.choice("Reference lab", titles, lab)
    if not measured:
        show.caption("Published DoEs are taken as they stand, so a reference lab is optional.")
    return chosen
