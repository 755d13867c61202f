import numpy as np

from kclink.methods.estimator import Consensus
from kclink.methods.sample import Estimate, Mask, Sample


def lab_mean(results: Sample) -> Estimate:
    """One laboratory's result at each point: the mean, where it measured more than once.

    Its repeats share their systematic effects, so the uncertainty does not shrink with them.
    """
    return Estimate(results.mean(results.x), results.mean(results.u))


def reference_lab(sample: Sample, is_reference: Mask) -> Consensus:
    """The reference laboratory's value (Velychko et al. 2024, eq. 2)."""
    own = sample.where(is_reference)
    mean = lab_mean(own)
    weight = np.where(is_reference, 1 / np.maximum(own.n, 1)[sample.point], 0.0)
    return Consensus(mean.value, mean.u, weight=weight)
