"""The results of a network's comparisons as one set, with their covariance."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np

from kclink.errors import KclinkError, listed
from kclink.evaluation.own import OwnScale
from kclink.methods.covariance import Covariance
from kclink.methods.sample import Floats, Ints, K, Mask
from kclink.model.study import Study
from kclink.notation import significant, typed

LEAST_OWN_SHARE = 1e-10
"""Of its variance, for a result that is all shared component. Keeps V invertible."""


@dataclass(frozen=True)
class Inputs:
    """Arrays with one number per result. Comparisons are counted from the topmost down."""

    rows: Ints
    comparison: Ints
    doe: Floats
    weight: Floats
    """The result's share in its own comparison's reference value."""
    V: Covariance
    has_uncertainties: bool
    who: Ints
    """Positions in `labs`."""
    labs: list[str]
    links: Mask
    """The results that go into the fit."""
    used_up: Mask


def gather(study: Study, own: Sequence[OwnScale], dropped: Collection[str]) -> Inputs:
    rows = np.concatenate([each.rows for each in own])
    comparison = np.repeat(np.arange(len(own)), [each.rows.size for each in own])
    doe = np.concatenate([each.does.x for each in own])
    included = np.concatenate([each.included for each in own])
    point = study.layout.point[rows]
    who, labs = _identities(study, rows)
    _, lab = np.unique(point * len(labs) + who, return_inverse=True)

    # As in a step: a lab's included results link, or all of them where none is included.
    usable = ~np.isnan(doe) & ~np.isin(who, [i for i, name in enumerate(labs) if name in dropped])
    _, participation = np.unique(lab * len(own) + comparison, return_inverse=True)
    usable &= included | (np.bincount(participation, usable & included) == 0)[participation]
    nearest, farthest = np.full(rows.size, len(own)), np.zeros(rows.size, dtype=np.intp)
    np.minimum.at(nearest, lab[usable], comparison[usable])
    np.maximum.at(farthest, lab[usable], comparison[usable])
    links = usable & (nearest < farthest)[lab]

    u = study.results["u"].to_numpy()[rows]
    _check_rho(
        study.info.settings.rho, np.bincount(lab[~np.isnan(u)], minlength=u.size)[lab], who, labs
    )
    has_uncertainties = not np.isnan(u[links]).any()
    if has_uncertainties:
        V = _covariance(study, own, np.nan_to_num(u), comparison, point, lab)
    else:
        equal = np.ones(rows.size)
        V = Covariance(point, study.points.height, lab, equal, 0, 0 * equal, np.empty((u.size, 0)))
    return Inputs(
        rows=rows,
        comparison=comparison,
        doe=doe,
        weight=np.nan_to_num(np.concatenate([each.weight for each in own])),
        V=V,
        has_uncertainties=has_uncertainties,
        who=who,
        labs=labs,
        links=links,
        used_up=links & (comparison > nearest[lab]),
    )


def _identities(study: Study, rows: Ints) -> tuple[Ints, list[str]]:
    """One number for an institute in all comparisons, and one for each code in its own."""
    people = study.participants.select("institute", "comparison", "lab").rows()
    keys = [institute or f"{lab} ({comparison})" for institute, comparison, lab in people]
    numbers = {name: i for i, name in enumerate(dict.fromkeys(keys))}
    of_participant = np.array([numbers[key] for key in keys], dtype=np.intp)
    return of_participant[study.layout.participant[rows]], list(numbers)


def _check_rho(rho: float, results_of_lab: Ints, who: Ints, labs: list[str]) -> None:
    if not -1 < rho < 1:
        raise KclinkError(f"ρ = {typed(rho)} is impossible: it must lie between −1 and 1.")
    if (wrong := 1 + (results_of_lab - 1) * rho <= 1e-9).any():
        most = int(results_of_lab.max())
        raise KclinkError(
            f"ρ = {typed(rho)} is impossible for {listed(labs[i] for i in who[wrong])}: "
            f"{most} results of one lab cannot all be correlated by "
            f"{significant(-1 / (most - 1))} or less."
        )


def _covariance(
    study: Study, own: Sequence[OwnScale], u: Floats, comparison: Ints, point: Ints, lab: Ints
) -> Covariance:
    settings = study.info.settings
    apart = np.array([study.per_point(each.comparison.transfer_U, missing=0) / K for each in own])
    apart = apart**2
    if settings.add_tau:
        apart += np.nan_to_num([each.tau**2 for each in own])
    shared, variance = np.empty((u.size, 0)), u**2
    if any(each.shared for each in own):
        sources = len(settings.shared_U)
        F = np.vstack([e.shared.u if e.shared else np.zeros((e.rows.size, sources)) for e in own])
        variance = np.maximum(variance - (F**2).sum(axis=1), LEAST_OWN_SHARE * variance)
        # From one comparison to the next, a source's component persists as a lab's own does.
        lasting = max(settings.rho, 0)
        passing = [F * (comparison == i)[:, None] for i, each in enumerate(own) if each.shared]
        shared = np.hstack([np.sqrt(lasting) * F, np.sqrt(1 - lasting) * np.hstack(passing)])
        shared = shared[:, shared.any(axis=0)]
    points = study.points.height
    return Covariance(
        point, points, lab, np.sqrt(variance), settings.rho, apart[comparison, point], shared
    )
