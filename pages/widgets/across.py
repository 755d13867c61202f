"""What pages that span several studies share."""

from collections.abc import Iterable

from kclink.analysis.summary import no_results
from kclink.errors import KclinkError, listed
from kclink.evaluation import Evaluation
from pages.widgets import frame, show


def evaluations(study_ids: Iterable[str]) -> list[Evaluation]:
    """Under the viewer's edits. A study that cannot be evaluated is left out, and named."""
    found = []
    for study_id in study_ids:
        try:
            found.append(frame.evaluation_of(study_id))
        except KclinkError as error:
            show.warning(f"{study_id} is left out. {error}")
    return found


def remarks(used: list[Evaluation]) -> None:
    """Which of the studies are edited, and which have no single values."""
    if edited := [each.study.info.id for each in used if each.scenario.edits]:
        show.warning(f"Edited numbers: your edits to {listed(edited)} hold here.")
    for study in (each.study for each in used if each.study.results.is_empty()):
        show.caption(f"{listed(study.info.comparison_names)}: {no_results(study)}")
