"""Which results share which source's uncertainty component."""

import numpy as np

from kclink.errors import KclinkError, listed
from kclink.methods.sample import Floats, Ints, K
from kclink.methods.shared import SharedComponents
from kclink.model.names import traceability_chain
from kclink.model.study import Study
from kclink.notation import significant

EQUAL = 1e-12


def shared_components(study: Study, comparison: str, rows: Ints) -> SharedComponents | None:
    """The components of some rows of a comparison; a source shares with all labs below it."""
    shared_U = study.info.settings.shared_U
    if not shared_U or not rows.size:
        return None
    sources = study.sources(comparison)
    chains = [
        traceability_chain(institute or lab, sources)
        for lab, institute in study.participants.select("lab", "institute").iter_rows()
    ]
    point, participant = study.layout.point[rows], study.layout.participant[rows]
    columns = [
        np.array([source in chain for chain in chains])[participant]
        * study.per_point(U, missing=0)[point]
        for source, U in shared_U.items()
    ]
    u = np.column_stack(columns) / K
    u[np.isnan(study.results["value"].to_numpy()[rows])] = 0
    if not u.any():
        return None
    _refuse_too_large(study, rows, u)
    return SharedComponents(u)


def _refuse_too_large(study: Study, rows: Ints, u: Floats) -> None:
    own = np.nan_to_num(study.results["u"].to_numpy()[rows])
    total = np.sqrt((u**2).sum(axis=1))
    above = (total > 0) & (total > own * (1 + EQUAL))
    whole = (total > 0) & (total >= own * (1 - EQUAL))
    # Two results with nothing but the same components would have to be equal.
    signatures = np.column_stack([study.layout.point[rows], u])[whole]
    singular = len(np.unique(signatures, axis=0)) < len(signatures)
    if not (above.any() or singular):
        return
    wrong = above if above.any() else whole
    sources = np.array(list(study.info.settings.shared_U))[u[wrong].any(axis=0)]
    labs = [
        f"{lab} (U = {significant(K * u_lab)} at {point})"
        for (lab, point), u_lab in zip(
            study.results.select("lab", "point")[rows[wrong]].iter_rows(), own[wrong], strict=True
        )
    ]
    raise KclinkError(
        f"The component shared through {listed(sources)} must be below each lab's own "
        f"uncertainty, which it is part of. It is too large for {listed(labs, most=6)}."
    )
