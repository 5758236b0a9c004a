"""Searches for equilibria. Each returns candidate mixtures, whose regret is yet to check."""

from collections.abc import Iterator
from itertools import combinations, islice, product
from math import prod

import numpy as np
from scipy.optimize import LinearConstraint, NonlinearConstraint, minimize

from orderlab.workflows.game.theory.normal_form import Floats, Game

_SMALLEST_REPLICATOR_WEIGHT = 1e-3
_SMALLEST_WEIGHT = 1e-7  # below this, Newton's method is taken to have left the support
_NEWTON_STEPS = 40
_NEWTON_BATCH = 1000
_MOST_STARTS_A_SUPPORT = 200
_STARTS_NEARBY = 4


def trim(game: Game, mixtures: Floats, smallest: float) -> Floats:
    """Drop the weights under `smallest`."""
    return game.normalise(np.where(mixtures < smallest, 0.0, mixtures))


def standard_starts(game: Game) -> Floats:
    """The uniform mixture, then one near each pure strategy, with the other roles uniform."""
    uniform = game.normalise(np.ones(game.size))
    return np.vstack([uniform, game.normalise(uniform + 19 * np.eye(game.size))])


def replicator_dynamics(game: Game, steps: int = 2000) -> Floats:
    """Where discrete replicator dynamics end from each of the standard starts.

    Each step multiplies a weight by its strategy's payoff, shifted to be positive, over the mean
    of its role. Weights under 0.001 are dropped at the end.
    """
    mixtures = standard_starts(game)
    for _ in range(steps):
        previous = mixtures
        mixtures = game.normalise(mixtures * (game.scaled_payoffs(mixtures) + 1e-3))
        if np.abs(mixtures - previous).max() < 1e-10:
            break
    return trim(game, mixtures, _SMALLEST_REPLICATOR_WEIGHT)


def count_supports(game: Game) -> int:
    """The number of ways to choose some strategies of every role."""
    return prod((1 << len(role.strategies)) - 1 for role in game.roles)


def search_supports(game: Game, rng: np.random.Generator, supports: int, starts: int) -> Floats:
    """Make the strategies of each support pay alike, trying the smallest `supports` supports.

    About `starts` starts are shared among them: each one's centre, and random points, because
    with over two players a support may hold several solutions. Stability plays no part.
    """
    chosen = list(islice(_supports(game), supports))
    masks = np.zeros((len(chosen), game.size))
    for mask, support in zip(masks, chosen, strict=True):
        mask[list(support)] = 1
    mixed = masks[masks.sum(axis=1) > len(game.roles)]
    repeats = min(_MOST_STARTS_A_SUPPORT, starts // max(1, len(mixed)))
    scattered = np.repeat(mixed, repeats, axis=0)
    scattered *= rng.exponential(size=scattered.shape)
    return equalise(game, game.normalise(np.vstack([masks, scattered])))


def search_nearby(game: Game, rng: np.random.Generator, tried: Floats, starts: int) -> Floats:
    """Start again beside the mixtures of least regret so far, often with one more strategy."""
    _, firsts = np.unique(tried.round(3), axis=0, return_index=True)
    ranked = tried[firsts][np.argsort(game.scaled_regrets(tried[firsts]).max(axis=1))]
    near = np.repeat(ranked[: starts // _STARTS_NEARBY], _STARTS_NEARBY, axis=0)
    near *= rng.uniform(0.2, 1, size=near.shape)
    near = game.normalise(near)
    near[np.arange(len(near)), rng.integers(game.size, size=len(near))] += 0.1
    return equalise(game, game.normalise(near))


def _supports(game: Game) -> Iterator[tuple[int, ...]]:
    pools = [range(where.start, where.stop) for where in game.slices]
    for total in range(len(pools), game.size + 1):
        for sizes in _sizes([len(pool) for pool in pools], total):
            for parts in product(*map(combinations, pools, sizes)):
                yield sum(parts, ())


def _sizes(limits: list[int], total: int) -> Iterator[tuple[int, ...]]:
    """Every way to take `total` strategies with at least one from each role."""
    if not limits:
        yield ()
        return
    first, *rest = limits
    for size in range(max(1, total - sum(rest)), min(first, total - len(rest)) + 1):
        for others in _sizes(rest, total - size):
            yield (size, *others)


def gain_slopes(game: Game, mixtures: Floats, payoffs: Floats) -> Floats:
    """The derivative of each strategy's scaled gain (row) by each weight."""
    same_role = game.role_of[:, None] == game.role_of
    slopes = game.scaled_slopes(mixtures)
    mean_slopes = (same_role * mixtures[:, None, :]) @ slopes + same_role * payoffs[:, None, :]
    result: Floats = slopes - mean_slopes
    return result


def indifference_slopes(game: Game, mixtures: Floats, payoffs: Floats) -> Floats:
    """The derivative of "every strategy in use gains nothing, and no other comes into use".

    Each row also carries "the role's weights sum to 1", which keeps the system square.
    """
    used = mixtures > 0
    slopes = gain_slopes(game, mixtures, payoffs) - (game.role_of[:, None] == game.role_of)
    return np.where(used[:, :, None] & used[:, None, :], slopes, np.eye(game.size))


def equalise(game: Game, starts: Floats) -> Floats:
    """Newton's method from each start, towards equal payoffs for the strategies that it uses."""
    mixtures = starts.copy()
    for first in range(0, len(mixtures), _NEWTON_BATCH):
        _newton(game, mixtures[first : first + _NEWTON_BATCH])
    return trim(game, mixtures, _SMALLEST_WEIGHT)


def _newton(game: Game, mixtures: Floats) -> None:
    active = np.arange(len(mixtures))
    for _ in range(_NEWTON_STEPS):
        here = mixtures[active]
        payoffs = game.scaled_payoffs(here)
        errors = game.gains(here, payoffs) * (here > 0)
        leaving = ((here > 0) & (here < _SMALLEST_WEIGHT)).any(axis=1)
        going = (np.abs(errors).max(axis=1) > 1e-14) & ~leaving
        if not going.any():
            return
        active, here, payoffs, errors = active[going], here[going], payoffs[going], errors[going]
        slopes = indifference_slopes(game, here, payoffs)
        # A trace of damping gives the shortest step where ties make the system singular.
        damping = 1e-15 * (slopes**2).sum(axis=(1, 2), keepdims=True)
        normal = slopes.mT @ slopes + damping * np.eye(game.size)
        steps = -np.linalg.solve(normal, slopes.mT @ errors[:, :, None])[:, :, 0] * (here > 0)
        shrinkage = (-steps / np.where(here > 0, here, 1)).max(axis=1, keepdims=True)
        mixtures[active] = game.normalise(here + steps / np.maximum(1, shrinkage / 0.95))
        active = active[np.abs(steps).max(axis=1) > 1e-13]


def minimise_regret(game: Game, start: Floats) -> Floats:
    """A local minimum of scaled regret: lower a ceiling that no strategy's gain may pass."""
    membership = np.arange(len(game.roles))[:, None] == np.append(game.role_of, -1)
    ceiling_slope = np.eye(game.size + 1)[-1]

    def headroom(point: Floats) -> Floats:
        room: Floats = point[-1] - game.gains(point[:-1], game.scaled_payoffs(point[:-1]))
        return room

    def headroom_slopes(point: Floats) -> Floats:
        here = point[None, :-1]
        slopes = gain_slopes(game, here, game.scaled_payoffs(here))[0]
        return np.column_stack([-slopes, np.ones(game.size)])

    def ceiling(point: Floats) -> tuple[float, Floats]:
        return float(point[-1]), ceiling_slope

    result = minimize(
        ceiling,
        np.append(start, game.scaled_regrets(start).max()),
        jac=True,
        method="SLSQP",
        bounds=[(0, 1)] * (game.size + 1),
        constraints=[
            NonlinearConstraint(headroom, 0, np.inf, jac=headroom_slopes),
            LinearConstraint(membership.astype(float), 1, 1),
        ],
        options={"ftol": 1e-12, "maxiter": 60},
    )
    weights = result.x[:-1]
    usable = np.allclose(game.role_sums(weights), 1, atol=0.1)
    return trim(game, weights, _SMALLEST_WEIGHT) if usable else start
