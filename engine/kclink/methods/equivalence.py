"""The uncertainty of a degree of equivalence D = x − x_ref."""

import numpy as np

from kclink.methods.sample import Floats

CANCELLED = 1e-12


def independent(u: Floats, u_ref: Floats) -> Floats:
    """Result and reference value uncorrelated (Velychko and Gordiyenko 2023, eq. 4)."""
    return np.sqrt(u**2 + u_ref**2)


def covariance(u: Floats, u_ref: Floats, with_reference: Floats) -> Floats:
    """With cov(x, x_ref), which is w·u² for a result whose share in x_ref is w (Cox 2002).

    Zero where the terms cancel, as they do for a result that is the reference value.
    """
    variance = u**2
    variance += u_ref**2
    variance -= with_reference
    variance -= with_reference
    variance[variance <= 2 * CANCELLED * with_reference] = 0
    return np.sqrt(variance, out=variance)
