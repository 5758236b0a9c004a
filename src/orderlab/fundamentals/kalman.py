"""The Kalman smoother of the local-level model: a random walk seen through noise."""

from typing import Any

import cython
import numpy as np
from cython import longlong as i64

from orderlab.stats.series import Floats as Series

if not cython.compiled:
    from orderlab.engine.native import Floats


def smooth(
    observed: Series, walk_variance: float, noise_variance: float
) -> tuple[Series, Series, Series]:
    """Return the smoothed level, its variance, and its covariance with the next level."""
    level: Any = np.array(observed, dtype=np.float64)
    variance: Any = np.full(len(level), noise_variance)
    covariance: Any = np.zeros(len(level))
    mean: Floats = level
    spread: Floats = variance
    joint: Floats = covariance
    k: i64
    ahead: float
    gain: float
    for k in range(1, len(mean)):
        ahead = spread[k - 1] + walk_variance
        gain = ahead / (ahead + noise_variance)
        mean[k] = mean[k - 1] + gain * (mean[k] - mean[k - 1])
        spread[k] = (1.0 - gain) * ahead
    for k in range(len(mean) - 2, -1, -1):
        ahead = spread[k] + walk_variance
        gain = spread[k] / ahead
        mean[k] += gain * (mean[k + 1] - mean[k])
        joint[k] = gain * spread[k + 1]
        spread[k] += gain * gain * (spread[k + 1] - ahead)
    return level, variance, covariance


def estimate_variances(observed: Series, rounds: int = 200) -> tuple[float, float]:
    """Fit the walk's and the noise's variance by expectation-maximisation."""
    scale = float(np.var(np.diff(observed))) if len(observed) > 2 else 0.0
    if scale == 0.0:
        return 1.0, 1e-12
    walk = noise = scale / 3
    for _ in range(rounds):
        level, variance, covariance = smooth(observed, walk, noise)
        moves = np.diff(level) ** 2 + variance[1:] + variance[:-1] - 2 * covariance[:-1]
        errors = (observed - level) ** 2 + variance
        previous = walk / noise
        walk = max(float(moves.mean()), 1e-12 * scale)
        noise = max(float(errors.mean()), 1e-12 * scale)
        if abs(walk / noise / previous - 1) < 1e-4:
            break
    return walk, noise
