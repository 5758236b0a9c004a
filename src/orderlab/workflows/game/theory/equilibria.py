"""Every equilibrium of a game that the solvers find together."""

from dataclasses import dataclass

import numpy as np

from orderlab.errors import InputError
from orderlab.workflows.game.theory import solvers
from orderlab.workflows.game.theory.components import EXACT, SAME, components
from orderlab.workflows.game.theory.normal_form import Floats, Game

_FULL_SEARCH_COST = 120_000  # the search is cut down in proportion where a step costs more
_SUPPORTS = 4096
_RANDOM_STARTS = 8000
_NEARBY_STARTS = 1600
_NEARBY_ROUNDS = 4
_REPLICATOR_STEPS = 2000
_REGRET_STARTS = 30
_REGRET_ROUNDS = 10


@dataclass(frozen=True)
class Equilibrium:
    """A mixture that every player of a role shares, and how good it is."""

    mixture: dict[str, dict[str, float]]
    regret: float  # in payoff units
    regret_of_range: float  # as a share of the role's payoff range, for the worst role
    within_tolerance: bool
    # If this stands for a continuum, each strategy's [least, greatest] weight found in it.
    continuum: dict[str, dict[str, list[float]]] | None


@dataclass(frozen=True)
class Solution:
    """Equilibria, least regret first and never none, with what a reader should be told."""

    equilibria: tuple[Equilibrium, ...]
    notes: tuple[str, ...]


def equilibria(game: Game, *, tolerance: float = 1e-3, seed: int = 0) -> Solution:
    """Find role-symmetric equilibria by replicator dynamics, supports and regret minimisation.

    Every distinct exact equilibrium found is returned; equal regrets rank by fewer strategies in
    use, then by more weight on earlier strategies. A continuum appears once, as the most even
    mixture found in it. If nothing exact is found, the answer is the mixture of least regret,
    marked by whether that is within `tolerance`, a share of each role's payoff range. With over
    two players the search is not sure to find all equilibria.
    """
    if not tolerance >= 0:
        raise InputError(f"the tolerance is {tolerance}; give a share of 0 or more, such as 0.001")
    rng = np.random.default_rng(seed)
    effort = min(1.0, _FULL_SEARCH_COST / _step_cost(game))
    supports = int(_SUPPORTS * effort)
    ends = solvers.replicator_dynamics(game, int(_REPLICATOR_STEPS * effort))
    replicated = solvers.equalise(game, ends)
    by_support = solvers.search_supports(game, rng, supports, int(_RANDOM_STARTS * effort))
    candidates = np.vstack([by_support, replicated, ends])
    nearby_starts = min(int(_NEARBY_STARTS * effort), 8 * solvers.count_supports(game))
    for _ in range(_NEARBY_ROUNDS):
        nearby = solvers.search_nearby(game, rng, candidates, nearby_starts)
        candidates = np.vstack([candidates, nearby])
    for _ in range(_REGRET_ROUNDS):
        shape = (max(3, int(_REGRET_STARTS * effort)), game.size)
        starts = game.normalise(rng.exponential(size=shape))
        minima = np.array([solvers.minimise_regret(game, start) for start in starts])
        candidates = np.vstack([candidates, solvers.equalise(game, minima), minima])
        regrets = game.scaled_regrets(candidates).max(axis=1)
        if regrets.min() <= EXACT:
            groups = components(game, candidates[regrets <= EXACT])
            break
    else:
        groups = [candidates[None, regrets.argmin()]]

    found = [_describe(game, group, tolerance) for group in groups]
    found.sort(key=_rank)
    return Solution(tuple(found), _notes(game, found, supports, tolerance))


def _step_cost(game: Game) -> int:
    """Roughly the multiplications in one Newton step, taking an exponential as 50."""
    return sum(table.scaled.size * game.size + 50 * len(table.scaled) for table in game.tables)


def _describe(game: Game, group: Floats, tolerance: float) -> Equilibrium:
    mixture = group[0]
    shares = game.scaled_regrets(mixture)
    shares[shares <= EXACT] = 0
    regrets = shares * game.payoff_ranges
    extent = np.column_stack([group.min(axis=0), group.max(axis=0)])
    return Equilibrium(
        mixture=game.named(mixture),
        regret=float(regrets.max()),
        regret_of_range=float(shares.max()),
        within_tolerance=bool(shares.max() <= tolerance),
        continuum=game.named(extent) if np.ptp(extent, axis=1).max() > 10 * SAME else None,
    )


def _rank(found: Equilibrium) -> tuple[float, int, list[float]]:
    weights = [weight for role in found.mixture.values() for weight in role.values()]
    return found.regret, sum(map(bool, weights)), [-round(weight, 6) for weight in weights]


def _notes(
    game: Game, found: list[Equilibrium], supports: int, tolerance: float
) -> tuple[str, ...]:
    notes = []
    best = found[0]
    if best.regret_of_range:
        if best.within_tolerance:
            failure = "No exact equilibrium was found"
        else:
            failure = f"No equilibrium was found within the tolerance of {100 * tolerance:g}%"
        notes.append(
            f"{failure}. The mixture shown has the least regret: "
            f"{100 * best.regret_of_range:.3g}% of the payoff range."
        )
    if not game.payoff_ranges.any():
        notes.append("Payoffs do not depend on any choice, so every mixture is an equilibrium.")
    elif any(each.continuum for each in found):
        notes.append("Ties give a continuum of equilibria. Each is shown by one even mixture.")
    if supports < (total := solvers.count_supports(game)):
        notes.append(
            f"Only the smallest {supports:,} of {total:,} sets of strategies were tried in turn, "
            "so some equilibria may be missing."
        )
    return tuple(notes)
