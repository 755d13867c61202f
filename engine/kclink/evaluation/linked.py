"""All comparisons as one set on the root's scale, with its scores and χ²."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from kclink.evaluation.agreement import contradiction, fit_test, suspects
from kclink.evaluation.chain import Placed, Step, place
from kclink.evaluation.network import Network, link_network
from kclink.evaluation.notes import LINKED, Notes
from kclink.evaluation.own import EPSILON, OwnScale
from kclink.evaluation.rules import NETWORK, groups_of_links, link_rules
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
    networks: tuple[Network, ...] = ()
    """Usually one at most. A link by another rule parts two."""

    @property
    def fit(self) -> ChiSquared | None:
        """The test of whether the networks' linking labs agree."""
        return fit_test(self.networks) if self.networks else None


def link_comparisons(study: Study, own: Mapping[str, OwnScale], notes: Notes) -> LinkedScale:
    rules, chain = link_rules(study, own), study.info.chain
    waiting, networks = groups_of_links(study, rules), []
    root = own[str(study.info.root)]
    placed = {root.comparison.name: Placed(root.does, np.zeros(root.rows.size, dtype=bool))}
    for link in chain:
        if rules[link.child] != NETWORK:
            placed[link.child] = place(study, link, rules[link.child], own, placed, notes)
        elif link.child not in placed:
            network, more = link_network(
                study, waiting[link.parent], own, placed[link.parent], notes
            )
            networks.append(network)
            placed |= more
    if networks:
        texts = {point: contradiction(labs) for point, labs in suspects(networks).items()}
        notes.add_each(LINKED, texts, scale="linked")
    if study.info.settings.link == NETWORK:
        for child in (child for child, rule in rules.items() if rule != NETWORK):
            text = "It shares no lab with its parent, so its stated link stands as it is."
            notes.add(child, text, scale="linked")
    if any(each.shared for each in own.values()):
        text = "This χ² takes the linked DoEs as independent: it leaves the shared components out."
        notes.add(LINKED, text, scale="linked")
    in_order = {name: placed[name] for name in (root.comparison.name, *(e.child for e in chain))}
    return replace(_score(study, own, in_order, notes), networks=tuple(networks))


def _score(
    study: Study, own: Mapping[str, OwnScale], placed: Mapping[str, Placed], notes: Notes
) -> LinkedScale:
    size = study.results.height
    d, u, noise = np.empty(size), np.empty(size), np.empty(size)
    included, unscored = np.empty(size, dtype=bool), np.empty(size, dtype=np.uint8)
    for name, each in placed.items():
        rows, reasons = own[name].rows, own[name].unscored.copy()
        if each.step and each.step.method != "stated":
            # A result that is its own comparison's reference value is not the root's.
            reasons[(reasons == Unscored.REFERENCE_LAB) | (reasons == Unscored.ALONE)] = 0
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
