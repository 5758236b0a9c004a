"""Deviation-preserving reduction (Wiedenbeck and Wellman 2012)."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from orderlab.errors import InputError, require_known
from orderlab.workflows.game.theory.normal_form import Game
from orderlab.workflows.game.theory.roles import (
    Cell,
    Profile,
    Role,
    check_roles,
    incomplete,
    join,
    opponent_counts,
    opponent_profiles,
    role_slices,
)


class Reduction:
    """A game of few players that stands for one of many.

    Each reduced player sees itself as one full player, and each opponent as an equal share of the
    others in that opponent's role. Full players left over go to opponents drawn from `seed`.

    `players` is the most that any role keeps, or a number for each role that is to be reduced.
    `sources` maps each reduced cell to the full cell that prices it.
    """

    def __init__(
        self, roles: Sequence[Role], players: int | Mapping[str, int] = 4, *, seed: int
    ) -> None:
        self.full_roles = tuple(roles)
        self.roles = _reduced_roles(roles, players)
        check_roles(self.roles)
        rng = np.random.default_rng(seed)
        slices = role_slices(roles)
        self.sources: dict[Cell, Cell] = {}
        for role, own in zip(self.roles, slices, strict=True):
            crowds = list(zip(slices, opponent_counts(roles, role), strict=True))
            for opponents in opponent_profiles(self.roles, role):
                # One draw serves every strategy, so that all are priced against the same crowd.
                full = sum((_expand(opponents[where], size, rng) for where, size in crowds), ())
                for strategy in range(own.start, own.stop):
                    self.sources[join(opponents, strategy)] = join(full, strategy)

    def game(self, full_samples: Mapping[Cell, ArrayLike]) -> Game:
        """The reduced game, from payoff samples of the full one. Unneeded cells are ignored."""
        needed = self.sources.values()
        if missing := [cell for cell in needed if not np.size(full_samples.get(cell, ()))]:
            raise incomplete(self.full_roles, missing, len(needed))
        return Game(self.roles, {cell: full_samples[full] for cell, full in self.sources.items()})


def _reduced_roles(roles: Sequence[Role], players: int | Mapping[str, int]) -> tuple[Role, ...]:
    full = {role.name: role.players for role in roles}
    if not isinstance(players, Mapping):
        players = {name: min(players, count) for name, count in full.items()}
    for name, count in players.items():
        require_known("role", name, full)
        fewest = min(2, full[name])  # one to deviate, one to stand for the rest
        if not fewest <= count <= full[name]:
            raise InputError(
                f"role {name!r} cannot be reduced from {full[name]} players to {count}; "
                f"choose a number from {fewest} to {full[name]}"
            )
    return tuple(replace(role, players=players.get(role.name, role.players)) for role in roles)


def _expand(counts: Profile, crowd: int, rng: np.random.Generator) -> Profile:
    """Share a crowd of full players among the reduced opponents of one role."""
    if not crowd:
        return counts
    each, left_over = divmod(crowd, sum(counts))
    extra = rng.multivariate_hypergeometric(counts, left_over).tolist()
    return tuple(count * each + more for count, more in zip(counts, extra, strict=True))
