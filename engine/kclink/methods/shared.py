"""Results that are correlated because their laboratories get the unit from one source."""

from dataclasses import dataclass

import numpy as np

from kclink.methods.sample import Floats, Mask, Sample


@dataclass(frozen=True)
class SharedComponents:
    """`u[i, s]` is the part of result i's uncertainty that it has from source s.

    With F for that matrix, one point's covariance matrix is V = diag(u² − ΣF²) + F·Fᵀ.
    """

    u: Floats

    def where(self, keep: Mask) -> "SharedComponents":
        return SharedComponents(self.u[keep])

    def own_variance(self, sample: Sample) -> Floats:
        return np.asarray(sample.u**2 - (self.u**2).sum(axis=1))

    def times(self, sample: Sample, vector: Floats) -> Floats:
        """V·vector, at each point."""
        product = self.own_variance(sample) * vector
        for column in self.u.T:
            product += column * sample.sum(column * vector)[sample.point]
        return product

    def solve(self, sample: Sample, vector: Floats) -> Floats:
        """V⁻¹·vector, at each point."""
        own = self.own_variance(sample)
        solution = np.empty_like(vector)
        for members in sample.members():
            factors = self.u[members]
            V = np.diag(own[members]) + factors @ factors.T
            solution[members] = np.linalg.solve(V, vector[members])
        return solution

    def weights(self, sample: Sample) -> Floats:
        """The generalised weighted mean's w = V⁻¹1 / (1ᵀV⁻¹1)."""
        precision = self.solve(sample, np.ones_like(sample.x))
        return precision / sample.sum(precision)[sample.point]

    def chi2(self, sample: Sample, deviations: Floats) -> Floats:
        """DᵀV⁻¹D."""
        return sample.sum(deviations * self.solve(sample, deviations))
