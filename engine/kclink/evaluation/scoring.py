"""Scores of a set of DoEs on one scale."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from kclink.methods import scores
from kclink.methods.estimator import Remark
from kclink.methods.robust import algorithm_a
from kclink.methods.sample import Floats, K, Mask, Sample
from kclink.model.study import Study

Reasons = NDArray[np.uint8]


class Unscored(IntEnum):
    """Why a result has no score."""

    SCORED = 0
    NOT_A_NUMBER = 1
    NO_REFERENCE = 2
    REFERENCE_LAB = 3
    ALONE = 4
    USED_BY_LINK = 5
    NO_LINK = 6


UNSCORED_WORDS = {
    Unscored.NOT_A_NUMBER: "a limit, not a value",
    Unscored.NO_REFERENCE: "no reference value",
    Unscored.REFERENCE_LAB: "reference lab",
    Unscored.ALONE: "sets the reference value alone",
    Unscored.USED_BY_LINK: "used up by the link",
    Unscored.NO_LINK: "no link at this point",
}


@dataclass(frozen=True)
class Scores:
    sigma: Floats
    En: Floats
    z: Floats
    z_prime: Floats
    zeta: Floats
    remarks: tuple[Remark, ...]


def sigma_rule(study: Study) -> str:
    no_uncertainties = 0 < study.results["u"].null_count() == study.results.height
    return study.info.settings.sigma or ("robust" if no_uncertainties else "sample")


def score_all(
    study: Study, does: Sample, scored: Mask, included: Mask, u_ref: Floats, noise: Floats
) -> Scores:
    sigma, remarks = _sigma(study, does.where(scored & included))
    doe = does.x if scored.all() else np.where(scored, does.x, np.nan)
    zeta = scores.score(doe, does.u, noise)
    return Scores(
        sigma=sigma,
        En=zeta / K,
        z=scores.score(doe, does.each(sigma), noise),
        z_prime=scores.score(doe, does.each(np.hypot(sigma, u_ref)), noise),
        zeta=zeta,
        remarks=remarks,
    )


def _sigma(study: Study, does: Sample) -> tuple[Floats, tuple[Remark, ...]]:
    stated = study.per_point(study.info.settings.stated_sigma)
    estimated = np.isnan(stated) & (does.n > 0)
    remarks: list[Remark] = []
    if sigma_rule(study) == "robust":
        robust = algorithm_a(does)
        sigma = robust.sd
        tied = "Over half of the results are equal, so their MAD is zero and σ is the sample SD."
        remarks.append((estimated & robust.tied & (sigma > 0), tied))
    else:
        sigma = does.sd(does.x)
        for n in np.flatnonzero(np.bincount(does.n[estimated]))[:12].tolist():
            if n > 1 and (largest := scores.largest_z(n)) < scores.Z_ACTION:
                remarks.append((estimated & (does.n == n), _too_few(n, largest)))
    # Equal values leave an SD of float noise, which must not become a score.
    spread = sigma > 1e-14 * np.abs(does.mean(does.x))
    remarks.append((estimated & ~spread, "There is no z: σ needs two results that differ."))
    return np.where(np.isnan(stated), np.where(spread, sigma, np.nan), stated), tuple(remarks)


def _too_few(n: int, largest: float) -> str:
    limit = scores.Z_WARNING if largest <= scores.Z_WARNING else scores.Z_ACTION
    return (
        f"σ is the sample SD of only {n} results, so an outlier widens σ itself. So few results "
        f"cannot reach z's limit of {limit:g} about their own mean: {largest:.2f} is the most."
    )
