"""Robust location and spread (ISO 13528, annex C)."""

from dataclasses import dataclass

import numpy as np

from kclink.methods.sample import Floats, Mask, Sample

MAD_FACTOR = 1.483
CLIP = 1.5
SD_FACTOR = 1.134
TOLERANCE = 1e-13
MOST_STEPS = 100_000


@dataclass(frozen=True)
class Robust:
    mean: Floats
    sd: Floats
    tied: Mask
    """Points where over half of the values are equal, so that the MAD is zero."""


def scaled_mad(sample: Sample) -> Floats:
    """MADe: the median absolute deviation, scaled to a normal distribution's SD."""
    return MAD_FACTOR * sample.median(np.abs(sample.x - sample.median(sample.x)[sample.point]))


def algorithm_a(sample: Sample) -> Robust:
    """Algorithm A, run to convergence; NaN where it does not get there.

    With a MAD of zero the iteration can collapse to s* = 0. There the median and the sample SD
    stand in, and the point is marked as `tied`.
    """
    mean, sd = sample.median(sample.x), scaled_mad(sample)
    tied = (sd == 0) & (sample.n > 1)
    sd = np.where(sd == 0, sample.sd(sample.x), sd)
    moving = (sd > 0) & ~tied
    for _ in range(MOST_STEPS):
        if not moving.any():
            break
        sample = sample.where(moving[sample.point])
        centre, reach = mean[sample.point], CLIP * sd[sample.point]
        clipped = np.clip(sample.x - centre, -reach, reach)
        shift, new_sd = sample.mean(clipped), SD_FACTOR * sample.sd(clipped)
        step = np.abs(shift) + np.abs(new_sd - sd)
        mean, sd = np.where(moving, mean + shift, mean), np.where(moving, new_sd, sd)
        moving &= step > TOLERANCE * sd + 2 * np.spacing(np.abs(mean))
    return Robust(np.where(moving, np.nan, mean), np.where(moving, np.nan, sd), tied)
