"""What each player has earned in a market."""

import numpy as np

from orderlab.engine.account import Account
from orderlab.engine.trader import Trader
from orderlab.engine.world import World
from orderlab.errors import InputError, unknown
from orderlab.measures.groups.surplus import Surplus
from orderlab.runs.metrics import profits
from orderlab.workflows.game.game_setup import GameSetup
from orderlab.workflows.game.theory.normal_form import Floats
from orderlab.workflows.game.utilities import utility


class Payoffs:
    """Counts from the moment when it is made, in this market or in any later copy of it."""

    def __init__(self, setup: GameSetup, world: World) -> None:
        self.setup, self.spec = setup, setup.spec
        self.index = {trader.name: i for i, trader in enumerate(setup.players(world))}
        self.before: Floats | float = 0.0
        if self.spec.payoff == "surplus":
            for measure in _surplus_measures(world):
                measure.keep_fills()
        elif world.clock.now:
            self.before = self._totals(world)

    def of(self, world: World) -> Floats:
        if self.spec.payoff != "surplus":
            return self._utility(self._totals(world) - self.before)
        totals = np.zeros(len(self.index) + 1)  # the last is for those who are not players
        for measure in _surplus_measures(world):
            accounts, gains = measure.kept_fills()
            players = np.array([self._player(account) for account in measure.venue.accounts])
            if gains.size:
                totals += np.bincount(players[accounts], self._utility(gains), totals.size)
        return totals[:-1]

    def _player(self, account: Account) -> int:
        return self.index.get(account.name, len(self.index))

    def _utility(self, gains: Floats) -> Floats:
        if self.spec.utility == "linear":
            return gains
        return utility(self.spec.utility, gains, scale=self.spec.utility_scale)

    def _totals(self, world: World) -> Floats:
        if self.spec.payoff != "profit":
            return np.array([self._own_metric(each) for each in self.setup.players(world)])
        totals = np.zeros(len(self.index) + 1)
        for venue in world.venues.values():
            for account, profit in profits(venue):
                totals[self._player(account)] += profit
        return totals[:-1]

    def _own_metric(self, trader: Trader) -> float:
        name, metrics = self.spec.payoff, trader.metrics()
        if name not in metrics:
            cause = unknown("payoff", name, ["profit", "surplus", *metrics])
            raise InputError(f"game.payoff: for {trader.name}, {cause}")
        value = metrics[name]
        if not isinstance(value, int | float | np.number) or not np.isfinite(value):
            raise InputError(
                f"game.payoff: {name} of {trader.name} is {value!r}; "
                "choose a metric that is always a number"
            )
        return float(value)


def _surplus_measures(world: World) -> list[Surplus]:
    """One for each venue that has any."""
    found = {o.venue.name: o for o in reversed(world.observers.values()) if isinstance(o, Surplus)}
    if not found:
        raise InputError('game.payoff is "surplus", which needs a table [measures.surplus]; add it')
    return list(found.values())
