"""The combined uncertainty of a budget (JCGM 100, 5.1.2 and G.4.1), computed with GTC."""

import math
from collections.abc import Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Combined:
    u: float
    dof: float
    """Welch–Satterthwaite; infinite when no input has finite degrees of freedom."""
    contributions: tuple[float, ...]


def from_half_width(half_width: float, distribution: str) -> float:
    from GTC import type_b

    rule = {
        "rectangular": type_b.uniform,
        "triangular": type_b.triangular,
        "u-shaped": type_b.u_shaped,
    }[distribution]
    return float(rule(half_width))


def combine(inputs: Sequence[tuple[float, float, float | None]]) -> Combined:
    """Each input is its u, its sensitivity coefficient and its degrees of freedom."""
    from GTC import component, ureal

    quantities = [(c, ureal(0.0, u, dof or math.inf)) for u, c, dof in inputs]
    total = sum((c * quantity for c, quantity in quantities), ureal(0.0, 0.0))
    parts = tuple(float(component(total, quantity)) for _, quantity in quantities)
    return Combined(float(total.u), float(total.df), parts)
