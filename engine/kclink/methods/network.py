"""The offsets of several comparisons at once, by generalised least squares.

The model is x = the comparison's offset + the lab's bias + error, with comparison 0's offset zero.
The biases drop out of the differences between one lab's results, so only those are fitted, and
no matrix is larger than one lab's results or the number of comparisons call for.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from kclink.methods.covariance import Covariance
from kclink.methods.sample import Estimate, Floats, Ints, Mask

UNCHECKED = 1e-11
"""Below this share of its information, no other lab checks a result."""


@dataclass(frozen=True)
class Fit:
    offset: Floats
    """For each point and comparison; NaN where no path leads to comparison 0."""
    gain: Floats
    """For each result and comparison, the result's coefficient in that offset."""
    chi2: Floats
    dof: Ints
    residual: Estimate
    """A linking result minus what all the others predict for it (Baarda 1968).

    (value/u)² is what χ² loses without that result. NaN if the others predict nothing.
    """


def fit_offsets(x: Floats, comparison: Ints, comparisons: int, V: Covariance, links: Mask) -> Fit:
    """`links` marks the results that are fitted: two or more of each linking lab."""
    whiten, later, first = _differences(V, links)
    point = V.point[later]
    datum = _lowest_connected(point, comparison[first], comparison[later], V.points, comparisons)
    free = datum != np.arange(comparisons)

    # A shared component is one more unknown, with an observation of its own: 0 ± 1. The same
    # observation pins each offset that is a datum.
    design = np.hstack([np.eye(comparisons)[comparison] * free[V.point], V.shared])
    pinned = np.hstack([~free, np.ones((V.points, V.shared.shape[1]))])
    unknowns = design.shape[1]
    count = np.bincount(point, minlength=V.points)
    line = np.empty_like(point)
    line[np.argsort(point, kind="stable")] = np.arange(point.size) - np.repeat(
        np.cumsum(count) - count, count
    )
    Z = np.zeros((V.points, count.max() + unknowns, unknowns))
    Z[point, line], Z[:, -unknowns:] = whiten @ design, pinned[:, None] * np.eye(unknowns)
    y = np.zeros((*Z.shape[:2], 1))
    y[point, line, 0] = whiten @ np.where(links, x, 0)

    Q, R = np.linalg.qr(Z)
    solver = Q @ np.linalg.inv(R).mT[:, :, :comparisons]
    misfit = (y - Q @ (Q.mT @ y))[:, :, 0]
    information = whiten.power(2).sum(axis=0)
    check = information - ((whiten.T @ Q[point, line]) ** 2).sum(axis=1)
    check = np.where(check > UNCHECKED * information, check, np.nan)
    return Fit(
        offset=np.where(datum == 0, (solver * y).sum(axis=1) * free, np.nan),
        gain=(whiten.T @ solver[point, line]) * free[V.point],
        chi2=(misfit**2).sum(axis=1),
        dof=count - free.sum(axis=1),
        residual=Estimate(whiten.T @ misfit[point, line] / check, 1 / np.sqrt(check)),
    )


def _differences(V: Covariance, links: Mask) -> tuple[Any, Ints, Ints]:
    """A sparse matrix that turns x into differences within labs, independent and of variance 1.

    With it, the two results that each difference starts from.
    """
    from scipy.sparse import csr_array

    results = np.flatnonzero(links)
    # Differences from a lab's most precise result lose the fewest digits.
    results = results[np.lexsort((V.variance[results], V.lab[results]))]
    size = np.bincount(V.lab[results])[V.lab[results]]
    none = np.empty(0, dtype=np.intp)
    values, columns, lengths, later, first = [np.empty(0)], [none], [none], [none], [none]
    for k in np.unique(size).tolist():
        lab = results[size == k].reshape(-1, k)
        own, step = V.uncorrelated[lab], V.u[lab[:, 1:]] - V.u[lab[:, :1]]
        covariance = own[:, 1:, None] * np.eye(k - 1) + own[:, :1, None]
        covariance += V.rho * step[:, :, None] * step[:, None, :]
        inverse_root = np.linalg.inv(np.linalg.cholesky(covariance))
        values.append(np.dstack([-inverse_root.sum(axis=2), inverse_root]).ravel())
        columns.append(lab.repeat(k - 1, axis=0).ravel())
        lengths.append(np.full(lab.shape[0] * (k - 1), k))
        later.append(lab[:, 1:].ravel())
        first.append(lab[:, 0].repeat(k - 1))
    starts = np.append(0, np.cumsum(np.concatenate(lengths)))
    parts = np.concatenate(values), np.concatenate(columns), starts
    whiten = csr_array(parts, shape=(starts.size - 1, links.size))
    return whiten, np.concatenate(later), np.concatenate(first)


def _lowest_connected(point: Ints, one: Ints, other: Ints, points: int, comparisons: int) -> Ints:
    """For each point and comparison, the lowest comparison that a path of links leads to."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    nodes = points * comparisons
    ends = point * comparisons + one, point * comparisons + other
    graph = coo_array((np.ones(point.size), ends), shape=(nodes, nodes))
    _, part = connected_components(graph, directed=False)
    _, lowest = np.unique(part, return_index=True)
    return np.asarray(lowest[part].reshape(points, comparisons) % comparisons)


@dataclass(frozen=True)
class Propagation:
    """The covariance A·V·Aᵀ of d = x − z, where z is a linear function of x for each comparison."""

    V: Covariance
    comparison: Ints
    coefficients: Floats
    """Of each result in each comparison's z."""
    with_z: Floats
    """The covariance of each result with each comparison's z."""

    @classmethod
    def of(cls, V: Covariance, comparison: Ints, coefficients: Floats) -> "Propagation":
        return cls(V, comparison, coefficients, V.times(coefficients))

    @property
    def z_variance(self) -> Floats:
        """For each point and comparison."""
        return self.V.per_point(self.coefficients * self.with_z)

    @property
    def variance(self) -> Floats:
        V, mine = self.V, self.comparison
        with_own_z = self.with_z[np.arange(mine.size), mine]
        return V.variance - 2 * with_own_z + self.z_variance[V.point, mine]

    def matrix(self, results: Ints, added: Floats) -> Floats:
        """For some results of one point; `added` is a further covariance between the z."""
        everyone = self.V.point == self.V.point[results[0]]
        between = self.coefficients[everyone].T @ self.with_z[everyone] + added
        mine = self.comparison[results]
        half = (between[mine] / 2 - self.with_z[results])[:, mine]
        matrix = self.V.matrix(results)
        matrix += half
        matrix += half.T
        return matrix
