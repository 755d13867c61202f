"""The variance of the difference between two results, in which the reference value cancels."""

from collections.abc import Iterator

import numpy as np

from kclink.evaluation.own import OwnScale
from kclink.evaluation.result import Evaluation
from kclink.methods.equivalence import CANCELLED
from kclink.methods.sample import Floats, Ints

_KEEPS_OF_PARENT = {"mean-square": 0.5, "child": 0.0}
"""The share of its parent's variance that a link rule hands down, where that is not all."""


class Differences:
    """Arrays have one number per result of the study."""

    def __init__(self, evaluation: Evaluation, scale: str) -> None:
        self._study, self._own = evaluation.study, list(evaluation.own.values())
        self._linking = evaluation.linking if scale == "linked" else None
        self._networks = self._linking.networks if self._linking else ()
        self._steps = {e.link.child: e for e in self._linking.steps} if self._linking else {}
        size, settings = self._study.results.height, self._study.info.settings
        self._comparison, self._variance = np.empty(size, dtype=np.intp), np.empty(size)
        self._shared = np.zeros((size, len(settings.shared_U)))
        self.independent_does: list[str] = []
        self.recovered: list[str] = []
        fitted = [set(network.comparisons) for network in self._networks]
        for i, own in enumerate(self._own):
            in_network = any(own.comparison.name in names for names in fitted)
            self._comparison[own.rows] = i
            self._variance[own.rows] = self._own_variance(own, in_network)
            if own.shared:
                self._shared[own.rows] = own.shared.u
        present = {own.comparison.name for own in self._own if own.rows.size}
        self.step_by_step = bool(
            self._linking and len(present) > 1 and not any(present <= names for names in fitted)
        )
        self.values = (
            self._linking.does.x if self._linking else self._study.results["value"].to_numpy()
        )

    def sets(self, rows: Ints) -> Iterator[Ints]:
        """The rows that can be paired: a point's, and on the own scale a comparison's."""
        rows = rows[~np.isnan(self.values[rows])]
        key = self._study.layout.point[rows] * len(self._own)
        if not self._linking:
            key += self._comparison[rows]
        order = np.argsort(key, kind="stable")
        for members in np.split(rows[order], np.flatnonzero(np.diff(key[order])) + 1):
            if members.size > 1:
                yield members

    def variances(self, rows: Ints) -> Floats:
        """The matrix of u²(D_i − D_j) for one of the `sets`."""
        covariance = self._shared[rows] @ self._shared[rows].T
        np.fill_diagonal(covariance, self._variance[rows])
        variances = _of_differences(covariance)
        if self.step_by_step:
            comparison = self._comparison[rows]
            variances = np.where(comparison[:, None] == comparison, variances, self._across(rows))
        for network in self._networks:
            _, at, results = np.intersect1d(rows, network.inputs.rows, True, return_indices=True)
            if at.size and network.inputs.has_uncertainties:
                # What all of a network's results have in common cancels, known or not.
                matrix = network.propagation.matrix(results, network.stability_at(results))
                variances[np.ix_(at, at)] = _of_differences(matrix)
            elif at.size:
                comparison = self._comparison[rows[at]]
                variances[np.ix_(at, at)] += np.where(comparison[:, None] == comparison, 0, np.nan)
        return variances

    def _own_variance(self, own: OwnScale, in_network: bool) -> Floats:
        point, variance, comparison = own.results.point, own.results.u**2, own.comparison
        settings = self._study.info.settings
        if comparison.measured:
            return variance + np.nan_to_num(own.tau[point] ** 2) if settings.add_tau else variance
        reference = own.u_scale[point] ** 2 - (own.does.u**2 - variance)
        contributes = own.included & (settings.doe_uncertainty == "covariance")
        if comparison.reference.lab or comparison.reference.method == "stated":
            contributes[:] = False
        recovered = variance + np.where(contributes, reference, -reference)
        usable = (recovered > (own.shared.u**2).sum(axis=1) if own.shared else recovered > 0) & (
            not in_network
        )
        if usable.any():
            self.recovered.append(comparison.name)
        if (~usable & ~np.isnan(variance)).any():
            self.independent_does.append(comparison.name)
        return np.where(usable, recovered, variance)

    def _across(self, rows: Ints) -> Floats:
        """u²(d_i) + u²(d_j), without a correction from further up that both have in them."""
        assert self._linking
        point = self._study.layout.point[rows[0]]
        present, which = np.unique(self._comparison[rows], return_inverse=True)
        paths = [self._study.info.path_to_root(self._own[i].comparison.name) for i in present]
        twice = np.array([[self._common(a, b, point) for b in paths] for a in paths])
        variance = self._linking.does.u[rows] ** 2
        return np.asarray(variance[:, None] + variance - twice[np.ix_(which, which)]).clip(0)

    def _common(self, path: list[str], other: list[str], point: int) -> float:
        for name in path:
            step = self._steps.get(name)
            if name in other and step and step.method in ("stated", "weighted"):
                shares = (
                    np.prod([_KEEPS_OF_PARENT.get(self._steps[e].method, 1) for e in below])
                    for below in (path[: path.index(name)], other[: other.index(name)])
                )
                return float(sum(shares) * step.correction.u[point] ** 2)
        return 0.0


def _of_differences(covariance: Floats) -> Floats:
    separate = np.add.outer(covariance.diagonal(), covariance.diagonal())
    variances = separate - 2 * covariance
    variances[variances <= CANCELLED * separate] = 0
    return np.asarray(variances)
