"""Telling equilibria apart: repeats of one point, and continua that ties create."""

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

from orderlab.workflows.game.theory.normal_form import Floats, Game
from orderlab.workflows.game.theory.solvers import equalise, indifference_slopes

EXACT = 1e-10  # scaled regret up to which a mixture is an equilibrium but for rounding
SAME = 1e-4  # mixtures whose weights all differ by less are the same

_PATH_STEPS = 6
_PIVOTS = 12


def components(game: Game, mixtures: Floats) -> list[Floats]:
    """Group exact equilibria into connected sets, each with its most even mixture first."""
    points = _distinct(mixtures)
    batches = np.array_split(points, 1 + len(points) // 500)  # bounds the memory for slopes
    isolated = np.concatenate([_surely_isolated(game, batch) for batch in batches])
    groups = [point[None] for point in points[isolated]]
    rest = points[~isolated]
    while len(rest):
        members, rest = rest[:1], rest[1:]
        tried = np.zeros(1, dtype=bool)
        while len(rest) and not tried.all() and tried.sum() < _PIVOTS:
            # A set may bend, so go on from the member nearest to what is still outside it.
            distances, _ = KDTree(rest).query(members)
            pivot = np.where(tried, np.inf, distances).argmin()
            tried[pivot] = True
            linked = _linked(game, members[pivot], rest)
            members, rest = np.vstack([members, rest[linked]]), rest[~linked]
            tried = np.append(tried, np.zeros(linked.sum(), dtype=bool))
        groups.append(np.vstack([members, _neighbours(game, members[0])]))
    return groups


def _neighbours(game: Game, point: Floats) -> Floats:
    """Equilibria just beside a point, which reveal a continuum that the search met only once."""
    nudged = equalise(game, game.normalise(point + 0.01 * np.eye(game.size)))
    nudged = nudged[np.abs(nudged - point).max(axis=1) > SAME]
    neighbours: Floats = nudged[_linked(game, point, nudged)]
    return neighbours


def _distinct(mixtures: Floats) -> Floats:
    """One of each mixture, the most even first. Of near twins, the one on fewer strategies."""
    mixtures = mixtures[np.argsort((mixtures > 0).sum(axis=1), kind="stable")]
    _, firsts = np.unique(mixtures.round(6), axis=0, return_index=True)
    points = mixtures[np.sort(firsts)]
    twins = KDTree(points).query_pairs(SAME, p=np.inf, output_type="ndarray")
    points = np.delete(points, twins[:, 1], axis=0)
    return points[np.argsort((points**2).sum(axis=1).round(9), kind="stable")]


def _surely_isolated(game: Game, points: Floats) -> NDArray[np.bool_]:
    """True where no unused strategy ties and the indifference equations pin the weights down."""
    payoffs = game.scaled_payoffs(points)
    tied = ((game.gains(points, payoffs) > -EXACT) & (points == 0)).any(axis=1)
    firmness = np.linalg.svdvals(indifference_slopes(game, points, payoffs))[:, -1]
    isolated: NDArray[np.bool_] = ~tied & (firmness > 1e-6)
    return isolated


def _linked(game: Game, start: Floats, ends: Floats) -> NDArray[np.bool_]:
    """True for each end that a path of equilibria, near the straight line, joins to `start`."""
    reach = 3 * np.linalg.norm(ends - start, axis=1) / _PATH_STEPS
    previous = np.tile(start, (len(ends), 1))
    linked = np.ones(len(ends), dtype=bool)
    for share in np.linspace(0, 1, _PATH_STEPS + 1)[1:]:
        if not linked.any():
            break
        points = equalise(game, (1 - share) * start + share * ends[linked])
        near = np.linalg.norm(points - previous[linked], axis=1) < reach[linked]
        previous[linked] = points
        linked[linked.copy()] = near & (game.scaled_regrets(points).max(axis=1) <= EXACT)
    return linked
