"""Linking several comparisons at once, through every lab that any two of them share."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from kclink.errors import KclinkError, listed
from kclink.evaluation.chain import Placed, Step
from kclink.evaluation.network_inputs import Inputs, gather
from kclink.evaluation.notes import Notes
from kclink.evaluation.own import OwnScale
from kclink.evaluation.rules import NETWORK, may_link
from kclink.methods.equivalence import CANCELLED
from kclink.methods.network import Fit, Propagation, fit_offsets
from kclink.methods.sample import Estimate, Floats, Ints, K, Mask
from kclink.model.comparison import Link
from kclink.model.study import Study

NO_BEARING = 1e-10
"""A result with a smaller coefficient in an offset only links the comparisons further down."""


@dataclass(frozen=True)
class Network:
    comparisons: tuple[str, ...]
    """The first is the root, or is on the root's scale by another rule."""
    inputs: Inputs
    fit: Fit
    offsets: Estimate
    """For each point and comparison: its values minus the first comparison's, for equal labs."""
    propagation: Propagation
    common: Floats
    """For each point, a variance that every d has in common beside what comes from the results."""
    stability: Floats
    """For each point and comparison, a variance that its d have in common."""

    def covariance(self, results: Ints) -> Floats:
        """The covariance matrix of d for some of `inputs.rows`, by position, at one point."""
        common = self.common[self.inputs.V.point[results[0]]]
        return self.propagation.matrix(results, common + self.stability_at(results))

    def stability_at(self, results: Ints) -> Floats:
        return np.diag(self.stability[self.inputs.V.point[results[0]]])


def link_network(
    study: Study, links: Sequence[Link], own: Mapping[str, OwnScale], top: Placed, notes: Notes
) -> tuple[Network, dict[str, Placed]]:
    """Put the children of `links` on the root's scale, where the first one's parent is already."""
    names = (links[0].parent, *(link.child for link in links))
    members = [own[name] for name in names]
    if dropped := {lab for link in links for lab in link.dropped}:
        _refuse_apart(study, names, dropped)
    inputs = gather(study, members, dropped)
    V, comparison = inputs.V, inputs.comparison
    fit = fit_offsets(inputs.doe, comparison, len(names), V, inputs.links)
    if not inputs.has_uncertainties:
        fit = replace(fit, chi2=fit.chi2 * np.nan, residual=replace(fit.residual, u=V.u * np.nan))
        text = "Linking labs have no uncertainties, so they count equally and the link has no U."
        notes.add(None, text, scale="linked")

    def variance_of(coefficients: Floats) -> Floats:
        return Propagation.of(V, comparison, coefficients).z_variance

    # Each reference value is Σw·x, plus a remainder that makes up the rest of its uncertainty.
    shares = np.eye(len(names))[comparison] * inputs.weight[:, None]
    value, u_reference = _references(members)
    stability = np.array([_stability(study, each) for each in members]).T ** 2
    remainder = np.maximum(u_reference**2 - stability - variance_of(shares), 0)
    zero = study.per_point(0)
    above = top.step.correction if top.step else Estimate(zero, zero)
    common = remainder[:, 0] + stability[:, 0] + above.u**2
    stability[:, 0] = 0

    propagation = Propagation.of(V, comparison, fit.gain + shares[:, :1])
    correction = above.value[:, None] - fit.offset
    known = ~np.isnan(correction) & inputs.has_uncertainties
    of_correction = variance_of(propagation.coefficients - shares) + remainder + common[:, None]
    u_correction = _root(of_correction, known)
    offsets = Estimate(fit.offset + (value - value[:, :1]), _root(variance_of(fit.gain), known))
    d = inputs.doe + correction[V.point, comparison]
    of_d = propagation.variance + common[V.point] + stability[V.point, comparison]
    of_d[of_d <= CANCELLED * V.variance] = 0
    u = _root(of_d, known[V.point, comparison] & ~np.isnan(d))

    placed = {}
    for i, link in enumerate(links, start=1):
        mine = comparison == i
        bearing = inputs.who[mine & (np.abs(fit.gain[:, i]) > NO_BEARING)]
        labs = tuple(inputs.labs[who] for who in np.unique(bearing))
        step = Step(link, NETWORK, labs, Estimate(correction[:, i], u_correction[:, i]))
        linked = replace(members[i].does, x=d[mine], u=u[mine])
        placed[link.child] = Placed(linked, inputs.used_up[mine], step)
    return Network(names, inputs, fit, offsets, propagation, common, stability), placed


def _root(variance: Floats, known: Mask) -> Floats:
    return np.where(known, np.sqrt(np.maximum(variance, 0)), np.nan)


def _references(members: Sequence[OwnScale]) -> tuple[Floats, Floats]:
    """What each comparison's results were measured from, and its u; 0 for published DoEs."""
    measured = np.array([each.comparison.measured for each in members])
    value = np.array([each.reference.value for each in members]).T
    u = np.array([each.reference.u for each in members]).T
    return np.where(measured, value, 0), np.where(measured, u, 0)


def _stability(study: Study, own: OwnScale) -> Floats:
    return study.per_point(own.comparison.reference.stability_U, missing=0) / K


def _refuse_apart(study: Study, comparisons: Sequence[str], dropped: set[str]) -> None:
    """Refuse a comparison that no lab can link. One that lacks a path at some points has a note."""
    apart = {name: may_link(study, name, dropped) for name in comparisons}
    reached = apart.pop(comparisons[0])
    while joined := [name for name, labs in apart.items() if labs & reached]:
        reached = reached.union(*(apart.pop(name) for name in joined))
    if names := list(apart):
        has, it = ("has", "it") if len(names) == 1 else ("have", "them")
        raise KclinkError(
            f"{listed(names)} {has} no path to the root, {study.info.root}: "
            f"no lab is left to link {it}."
        )
