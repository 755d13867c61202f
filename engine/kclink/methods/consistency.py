"""The χ² test of a point's results."""

from dataclasses import dataclass

import numpy as np
from scipy.special import chdtrc, chdtri

from kclink.methods.sample import Floats, Ints, Sample

SIGNIFICANCE = 0.05


@dataclass(frozen=True)
class ChiSquared:
    chi2: Floats
    n: Ints

    @property
    def dof(self) -> Floats:
        return np.where(self.n > 1, self.n - 1, np.nan)

    @property
    def critical(self) -> Floats:
        return critical_value(self.dof)

    @property
    def p(self) -> Floats:
        return np.asarray(chdtrc(self.dof, self.chi2))

    @property
    def birge(self) -> Floats:
        return np.sqrt(self.chi2 / self.dof)


def critical_value(dof: Floats) -> Floats:
    """The upper 95 % point of χ²."""
    whole = np.nan_to_num(dof).astype(np.intp)
    distinct = np.flatnonzero(np.bincount(whole, minlength=1)[1:]) + 1
    table = np.full(whole.max(initial=0) + 1, np.nan)
    table[distinct] = chdtri(distinct, SIGNIFICANCE)
    return table[whole]


def about_weighted_mean(values: Sample) -> ChiSquared:
    """Σ(x − x̄)²/u² of measured values (Cox 2002)."""
    precision = values.u**2
    np.reciprocal(precision, out=precision)
    residual = values.about(values.sum(precision, values.x) / values.sum(precision), values.x)
    return ChiSquared(values.sum(precision, residual, residual), values.n)


def about_zero(does: Sample) -> ChiSquared:
    """ΣD²/u²(D) of degrees of equivalence (Velychko et al. 2020, eq. 9, as its tables use it)."""
    return ChiSquared(does.sum((does.x / does.u) ** 2), does.n)
