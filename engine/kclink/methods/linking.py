"""The correction Δ that puts a child comparison on its parent's scale.

`parent` and `child` are a linking laboratory's degrees of equivalence in the two comparisons.
"""

from collections.abc import Callable, Sequence

import numpy as np

from kclink.methods.sample import Estimate, Floats


def mean_square(parent: Estimate, child: Estimate) -> Estimate:
    """Velychko et al. 2020, eq. 4 and 5."""
    return Estimate(parent.value - child.value, np.sqrt((parent.u**2 + child.u**2) / 2))


def parent_only(parent: Estimate, child: Estimate) -> Estimate:
    """As Table 1 of Velychko et al. 2020 was computed."""
    return Estimate(parent.value - child.value, parent.u)


def child_only(parent: Estimate, child: Estimate) -> Estimate:
    """As Table 3 of Velychko et al. 2020 was computed."""
    return Estimate(parent.value - child.value, child.u)


ONE_LAB_RULES: dict[str, Callable[[Estimate, Estimate], Estimate]] = {
    "mean-square": mean_square,
    "parent": parent_only,
    "child": child_only,
}


def weighted(corrections: Sequence[Estimate], u_reference: Floats) -> Estimate:
    """Several laboratories' corrections Δ_i ± s_i (Velychko and Gordiyenko 2019, eq. 5 to 7)."""
    delta = np.array([each.value for each in corrections])
    precision = np.where(np.isnan(delta), np.nan, [1 / each.u**2 for each in corrections])
    total = np.nansum(precision, axis=0)
    total = np.where(total > 0, total, np.nan)
    value = np.nansum(precision * delta, axis=0) / total
    return Estimate(value, np.sqrt(1 / total + u_reference**2))


def linked(doe: Estimate, correction: Estimate) -> Estimate:
    """d = D + Δ (Velychko et al. 2020, eq. 6 and 7)."""
    return Estimate(doe.value + correction.value, np.sqrt(doe.u**2 + correction.u**2))
