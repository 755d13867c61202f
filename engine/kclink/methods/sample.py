"""The results of many points as flat arrays, so that a formula runs on all points at once."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.intp]
Mask = NDArray[np.bool_]

K = 2.0
"""The coverage factor of every output."""


@dataclass(frozen=True)
class Estimate:
    """Values and their standard uncertainties; NaN where there is none."""

    value: Floats
    u: Floats


@dataclass(frozen=True)
class Sample:
    """Result i has the value x[i] and standard uncertainty u[i], and belongs to point[i].

    The methods take one number per result and give one per point, NaN for an empty point.
    """

    x: Floats
    u: Floats
    point: Ints
    points: int

    @cached_property
    def n(self) -> Ints:
        return np.bincount(self.point, minlength=self.points)

    def where(self, keep: Mask) -> Self:
        if keep.all():
            return self
        return type(self)(self.x[keep], self.u[keep], self.point[keep], self.points)

    def sum(self, values: Floats) -> Floats:
        totals = np.bincount(self.point, values, minlength=self.points)
        return np.where(self.n > 0, totals, np.nan)

    def mean(self, values: Floats) -> Floats:
        return self.sum(values) / self.n

    def sd(self, values: Floats) -> Floats:
        """The sample standard deviation; NaN below two results."""
        squares = self.sum((values - self.mean(values)[self.point]) ** 2)
        return np.sqrt(squares / np.where(self.n > 1, self.n - 1, np.nan))

    def median(self, values: Floats) -> Floats:
        ordered = np.append(values[np.lexsort((values, self.point))], np.nan)
        start = np.cumsum(self.n) - self.n
        middle = (ordered[start + (self.n - 1) // 2] + ordered[start + self.n // 2]) / 2
        return np.where(self.n > 0, middle, np.nan)

    def least(self, values: Floats) -> Floats:
        least = np.full(self.points, np.inf)
        np.minimum.at(least, self.point, values)
        return np.where(self.n > 0, least, np.nan)

    def members(self) -> list[Ints]:
        """The positions of each point's results, for a formula that takes one point at a time."""
        return np.split(np.argsort(self.point, kind="stable"), np.cumsum(self.n)[:-1])
