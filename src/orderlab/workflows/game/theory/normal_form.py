"""A role-symmetric game whose payoffs are means of samples."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import gammaln

from orderlab.errors import InputError, require_known
from orderlab.workflows.game.theory.roles import (
    Cell,
    Role,
    check_roles,
    describe_cell,
    incomplete,
    join,
    opponent_counts,
    opponent_profiles,
    role_slices,
)

Floats = NDArray[np.float64]
NamedMixture = Mapping[str, Mapping[str, float]]

ROUNDING = 1e-12  # relative differences below this are floating-point noise
_LARGEST_PAYOFF = 1e150  # leaves room for sums and differences
_NEAR_ZERO = 1e-150  # stands in for a zero weight that is to be divided out again
_BATCH = 250_000  # numbers in one temporary array, so that it stays in the cache


@dataclass(frozen=True)
class PayoffTable:
    """One role's payoffs, with a row for each choice that a player's opponents can make."""

    cells: list[list[Cell]]
    opponents: Floats
    log_orderings: Floats
    lowest: float
    range: float
    scaled: Floats  # mean payoffs, with the lowest at 0 and the highest at 1

    def chances(self, mixtures: Floats) -> Floats:
        """The probability of each row when every opponent draws from the mixture."""
        logs = np.log(mixtures, out=np.full(mixtures.shape, -1e9), where=mixtures > 0)
        exponents = logs @ self.opponents.T + self.log_orderings
        # Underflow is slow, and such rows count for nothing.
        return np.exp(exponents, out=np.zeros(exponents.shape), where=exponents > -600)


class Game:
    """A complete role-symmetric game.

    `samples` maps each cell, (profile, strategy), to that strategy's payoff in each run, or to
    one number. A mixture is an array with a weight for each strategy, summing to 1 in each role.
    Methods that take `mixtures` accept one, or any stack of them along the leading axes.
    """

    def __init__(self, roles: Sequence[Role], samples: Mapping[Cell, ArrayLike]) -> None:
        check_roles(roles)
        self.roles = tuple(roles)
        self.slices = role_slices(roles)
        self.size = self.slices[-1].stop
        sizes = [len(role.strategies) for role in roles]
        self.role_of = np.repeat(np.arange(len(roles)), sizes)
        self._starts = [where.start for where in self.slices]

        rows = [opponent_profiles(roles, role) for role in roles]
        cells = [
            [[join(row, strategy) for strategy in range(where.start, where.stop)] for row in own]
            for own, where in zip(rows, self.slices, strict=True)
        ]
        self.samples: dict[Cell, Floats] = {
            cell: np.array(samples.get(cell, ()), dtype=float).ravel()
            for table in cells
            for row in table
            for cell in row
        }
        if missing := [cell for cell, values in self.samples.items() if not values.size]:
            raise incomplete(roles, missing, len(self.samples))
        for cell, values in self.samples.items():
            if not np.abs(values).max() <= _LARGEST_PAYOFF:
                raise InputError(
                    f"a payoff of {describe_cell(roles, cell)} is not a finite number under "
                    f"{_LARGEST_PAYOFF:g} in size; correct or rescale it"
                )
        self.tables = [
            self._table(role, np.array(own, dtype=float), table)
            for role, own, table in zip(roles, rows, cells, strict=True)
        ]
        self.payoff_ranges = np.array([table.range for table in self.tables])

    def _table(self, role: Role, opponents: Floats, cells: list[list[Cell]]) -> PayoffTable:
        means = np.array([[self.samples[cell].mean() for cell in row] for row in cells])
        orderings = gammaln(np.add(opponent_counts(self.roles, role), 1)).sum()
        orderings = orderings - gammaln(opponents + 1).sum(axis=1)
        lowest, spread = float(means.min()), float(np.ptp(means))
        if spread <= ROUNDING * abs(lowest):
            return PayoffTable(cells, opponents, orderings, lowest, 0.0, np.zeros_like(means))
        return PayoffTable(cells, opponents, orderings, lowest, spread, (means - lowest) / spread)

    def deviation_payoffs(self, mixtures: ArrayLike) -> Floats:
        """The expected payoff of each strategy when all other players draw from the mixture."""
        lowest = np.array([table.lowest for table in self.tables])[self.role_of]
        scaled = self.scaled_payoffs(np.asarray(mixtures, dtype=float))
        payoffs: Floats = lowest + self.payoff_ranges[self.role_of] * scaled
        return payoffs

    def expected_payoffs(self, mixtures: ArrayLike) -> Floats:
        """The expected payoff of a player of each role."""
        return self.role_sums(self.deviation_payoffs(mixtures) * np.asarray(mixtures, dtype=float))

    def regret(self, mixtures: ArrayLike) -> Floats:
        """The most that any one player gains by leaving the mixture, in payoff units."""
        regrets: Floats = (self.scaled_regrets(mixtures) * self.payoff_ranges).max(axis=-1)
        return regrets

    def scaled_regrets(self, mixtures: ArrayLike) -> Floats:
        """Each role's regret as a share of that role's payoff range."""
        weights = np.asarray(mixtures, dtype=float)
        gains = self.gains(weights, self.scaled_payoffs(weights))
        regrets: Floats = np.maximum.reduceat(gains, self._starts, axis=-1).clip(min=0)
        return regrets

    def gains(self, mixtures: Floats, payoffs: Floats) -> Floats:
        """How far each strategy's payoff lies above the mean of its role."""
        return payoffs - self.role_sums(mixtures * payoffs)[..., self.role_of]

    def scaled_payoffs(self, mixtures: Floats) -> Floats:
        """Deviation payoffs with each role's payoff range mapped to [0, 1]. Solvers use these."""
        flat = mixtures.reshape(-1, mixtures.shape[-1])
        payoffs = np.empty(flat.shape)
        for table, where in zip(self.tables, self.slices, strict=True):
            for batch in _batches(len(flat), len(table.scaled)):
                payoffs[batch, where] = table.chances(flat[batch]) @ table.scaled
        return payoffs.reshape(mixtures.shape)

    def scaled_slopes(self, mixtures: Floats) -> Floats:
        """For a list of mixtures, the derivative of each scaled payoff (row) by each weight."""
        weights = mixtures.clip(min=_NEAR_ZERO)
        slopes = np.empty((len(weights), self.size, self.size))
        for table, where in zip(self.tables, self.slices, strict=True):
            for batch in _batches(len(weights), table.scaled.size):
                weighted = table.chances(weights[batch])[:, None, :] * table.scaled.T
                slopes[batch, where] = weighted @ table.opponents
        slopes /= weights[:, None, :]
        return slopes

    def role_sums(self, values: Floats) -> Floats:
        """Add the last axis up by role."""
        return np.add.reduceat(values, self._starts, axis=-1)

    def normalise(self, weights: ArrayLike) -> Floats:
        """Scale weights to sum to 1 in each role."""
        values = np.asarray(weights, dtype=float)
        mixtures: Floats = values / self.role_sums(values)[..., self.role_of]
        return mixtures

    def mixture(self, named: NamedMixture) -> Floats:
        """Turn {role: {strategy: weight}} into an array. A strategy left out has no weight."""
        known = [role.name for role in self.roles]
        for name in named:
            require_known("role", name, known)
        weights: list[float] = []
        for role in self.roles:
            given = named.get(role.name, {})
            for name in given:
                require_known("strategy", name, role.strategies)
            if not abs(sum(given.values()) - 1) <= 0.01 or min(given.values()) < 0:
                raise InputError(f"give role {role.name!r} weights of 0 or more that sum to 1")
            weights += [given.get(name, 0.0) for name in role.strategies]
        return self.normalise(weights)

    def named(self, values: Floats) -> dict[str, dict[str, Any]]:
        """Turn a value for each strategy into {role: {strategy: value}}."""
        return {
            role.name: dict(zip(role.strategies, values[where].tolist(), strict=True))
            for role, where in zip(self.roles, self.slices, strict=True)
        }


def _batches(count: int, numbers_each: int) -> list[slice]:
    step = max(1, _BATCH // numbers_each)
    return [slice(start, start + step) for start in range(0, count, step)]
