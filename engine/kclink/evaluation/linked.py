"""All comparisons as one set on the root's scale, with its scores and χ²."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from kclink.evaluation.chain import Placed, Step, link_chain
from kclink.evaluation.notes import LINKED, Notes
from kclink.evaluation.own import EPSILON, OwnScale
from kclink.evaluation.scoring import Reasons, Scores, Unscored, score_all
from kclink.methods.consistency import ChiSquared, about_zero
from kclink.methods.sample import Sample
from kclink.model.study import Study


@dataclass(frozen=True)
class LinkedScale:
    """Arrays with one number per result of the study, or per point."""

    steps: tuple[Step, ...]
    does: Sample
    unscored: Reasons
    scores: Scores
    chi2: ChiSquared


def link_comparisons(study: Study, own: Mapping[str, OwnScale], notes: Notes) -> LinkedScale:
    return _score(study, own, link_chain(study, own, notes), notes)


def _score(
    study: Study, own: Mapping[str, OwnScale], placed: Mapping[str, Placed], notes: Notes
) -> LinkedScale:
    size = study.results.height
    d, u, noise = np.empty(size), np.empty(size), np.empty(size)
    included, unscored = np.empty(size, dtype=bool), np.empty(size, dtype=np.uint8)
    for name, each in placed.items():
        rows, reasons = own[name].rows, own[name].unscored.copy()
        no_link = np.isnan(each.does.x) & ~np.isnan(own[name].does.x)
        reasons[no_link] = Unscored.NO_LINK
        reasons[each.used_up] = Unscored.USED_BY_LINK
        d[rows], u[rows] = each.does.x, each.does.u
        noise[rows], included[rows], unscored[rows] = own[name].noise, own[name].included, reasons
        text = "There is no link: no correction is stated, or no linking lab has both results."
        notes.add(name, text, at=each.does.where(no_link).n > 0, scale="linked")

    does = Sample(d, u, study.layout.point, study.points.height)
    scored = unscored == 0
    u_ref = own[str(study.info.root)].u_scale
    scores = score_all(study, does, scored, included, u_ref, noise + 4 * EPSILON * np.abs(d))
    notes.add_remarks(LINKED, scores.remarks, scale="linked")
    steps = tuple(each.step for each in placed.values() if each.step)
    chi2 = about_zero(does.where(scored & included & (u > 0)))
    return LinkedScale(steps, does, unscored, scores, chi2)
