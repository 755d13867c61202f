"""The covariance matrix V of a network's results, kept as its parts rather than n × n."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from kclink.methods.sample import Floats, Ints


def sum_by(group: Ints, values: Floats, groups: int) -> Floats:
    """The sum of each group's rows."""
    width = values.shape[1]
    cell = (group[:, None] * width + np.arange(width)).ravel()
    sums = np.bincount(cell, values.ravel(), groups * width)
    return np.asarray(sums, dtype=float).reshape(groups, width)


@dataclass(frozen=True)
class Covariance:
    """V = diag(u² + apart) + ρ·u·u′ between two results of one lab + F·Fᵀ, at each point."""

    point: Ints
    points: int
    lab: Ints
    """Equal for one lab's results at one point, counted from 0."""
    u: Floats
    rho: float
    apart: Floats
    """A variance that each result has to itself, such as the transfer standard's."""
    shared: Floats
    """F, with a column for each component that several labs have in common."""

    @cached_property
    def variance(self) -> Floats:
        return np.asarray(self.u**2 + self.apart + (self.shared**2).sum(axis=1))

    @cached_property
    def uncorrelated(self) -> Floats:
        return (1 - self.rho) * self.u**2 + self.apart

    def times(self, columns: Floats) -> Floats:
        """V·columns."""
        product = self.uncorrelated[:, None] * columns
        if self.rho:
            u = self.u[:, None]
            product += self.rho * u * sum_by(self.lab, u * columns, self.lab.size)[self.lab]
        for component in self.shared.T[:, :, None]:
            product += component * self.per_point(component * columns)[self.point]
        return product

    def per_point(self, columns: Floats) -> Floats:
        return sum_by(self.point, columns, self.points)

    def matrix(self, results: Ints) -> Floats:
        """V for some results of one point."""
        lab, u, shared = self.lab[results], self.u[results], self.shared[results]
        matrix = shared @ shared.T
        i, j = np.nonzero(lab[:, None] == lab)
        matrix[i, j] += self.rho * u[i] * u[j]
        np.fill_diagonal(matrix, self.variance[results])
        return matrix
