"""What a study says about itself, and what its evaluation has to add."""

import streamlit as st

from kclink.analysis.budgets import BudgetCheck, budget_sentence, budget_table, check_budget
from kclink.analysis.method import method_paragraphs
from kclink.analysis.summary import no_results
from kclink.analysis.tables import participants_table
from kclink.charts.sensitivity import budget_plot
from pages.widgets import show
from pages.widgets.frame import View


def stop_without_results(view: View) -> None:
    """For a study with no single values: say what it does have, and end the page."""
    if not view.study.results.is_empty():
        return
    show.answer(no_results(view.study))
    show.text(
        "So there is nothing to plot, link or edit. Choose another study above, or bring the "
        "values from the comparison's final report in on the Import page."
    )
    show.table(participants_table(view.study))
    notes_and_sources(view)
    st.stop()


def remarks(view: View, scale: str | None = None) -> None:
    for note in view.evaluation.notes_on(scale, view.point):
        show.caption(
            f"{note.scope}: {note.text}" if note.scope and note.scope != "linked" else note.text
        )


def notes_and_sources(view: View) -> None:
    info = view.study.info
    if notes := [each for each in info.notes if not each.points or view.point in each.points]:
        show.section("Notes on the source")
        st.markdown(
            "\n".join(
                f"- **{show.plain(each.title or 'Note')}.** {show.plain(each.text)}"
                for each in notes
            )
        )
    for source in info.sources:
        show.caption(str(source))


def method(view: View) -> None:
    with st.expander("Method"):
        for title, words in method_paragraphs(view.evaluation):
            st.markdown(f"**{show.plain(title)}.** {show.plain(words)}")


def inconsistent(view: View) -> None:
    """Beside a failed χ² test: where to see whether the reference method matters."""
    if any(each.measured for each in view.study.info.comparisons):
        st.page_link(
            "pages/methods.py",
            label="The χ² test fails. See whether the choice of method matters.",
            icon=":material/warning:",
        )


def budget(check: BudgetCheck) -> None:
    show.text(budget_sentence(check))
    numbers, shares = st.columns([3, 2])
    with numbers:
        show.table(budget_table(check))
    with shares:
        show.plot(budget_plot(check))


def budgets(view: View) -> None:
    for each in view.study.info.budgets:
        if each.point == view.point:
            show.section(f"Uncertainty budget of {each.lab}")
            budget(check_budget(view.study, each))
