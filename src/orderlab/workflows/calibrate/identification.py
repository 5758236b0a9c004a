"""Which parameters the data pin down."""

import numpy as np

from orderlab.stats.series import Floats
from orderlab.workflows.calibrate.surrogate import Evaluations, candidates

_SHARES = np.linspace(0, 1, 21)
_POOL, _CENTRES = 600, 40
_IQR_IN_SDS = 1.349
# With fewer, values look pinned down only because others were never tried.
_FEWEST_RUNS, _POINTS_A_PARAMETER = 10, 20


def plausible_shares(
    evaluations: Evaluations, best: Floats, distances: Floats, seed: int
) -> Floats | None:
    """For each parameter, the least and greatest share of its range that fits about as well.

    `distances` are those of the best point on fresh seeds, and "about as well" is within two of
    their standard deviations. A value counts if the surrogate finds values of the other parameters
    that come so near its best, or if a run that was really made came so near the fit.
    None means that there were too few runs to tell.
    """
    finite = distances[np.isfinite(distances)]
    if finite.size < _FEWEST_RUNS or len(evaluations.points) < _POINTS_A_PARAMETER * best.size:
        return None
    lower, middle, upper = np.quantile(finite, [0.25, 0.5, 0.75])
    tolerance = 2 * (upper - lower) / _IQR_IN_SDS
    predict = evaluations.surrogate()
    centres = evaluations.best(predict, _CENTRES)
    pool = np.concatenate([centres, candidates(centres, _POOL, np.random.default_rng([seed, 3]))])
    witnesses = np.vstack([evaluations.points[evaluations.distances <= middle + tolerance], best])
    found = []
    for column in range(best.size):
        points = np.tile(pool, (_SHARES.size, 1))
        points[:, column] = _SHARES.repeat(len(pool))
        profile = np.exp(predict(points)).reshape(_SHARES.size, -1).min(axis=1)
        shares = np.append(_SHARES[profile <= profile.min() + tolerance], witnesses[:, column])
        found.append([shares.min(), shares.max()])
    return np.array(found)


def pinned(low: float, high: float) -> str:
    """How far the data narrow a range: to a third of it, to two thirds, or less than that."""
    return "yes" if high - low <= 1 / 3 else "loosely" if high - low <= 2 / 3 else "no"
