"""Who gains from a shock, by what they knew."""

from typing import Any, Literal

import cython
import numpy as np
from cython import bint, longlong as i64

from orderlab.engine.account import Account
from orderlab.engine.column import Column
from orderlab.engine.observer import Observer
from orderlab.mechanisms.rounds import RoundTape
from orderlab.observers.shock_phases import PathParams, path_rounds, shock_round
from orderlab.params import Metric, param
from orderlab.undefined import Undefined

if not cython.compiled:
    from orderlab.engine._native import CASH_PER_TICK

_ROLES = ("informed", "uninformed", "random", "dealer")


class InformationProfitParams(PathParams):
    informed: str = param("informed", "The group that knows the value")
    uninformed: str = param("uninformed", "The group that is misled")
    random: str = param("random", "The group that trades at random")
    dealer: str = param("dealer", "The group that quotes")
    valued_at: Literal["value", "price"] = param(
        "value", "Value each trade at the true value then, or all holdings at the market price"
    )


@cython.cclass
class Ledger:
    """What one group has gained by trading, in ticks, after each round."""

    accounts: list[Account]
    position: i64
    held: i64
    cash: float
    profit: float
    path: Column

    def __init__(self, accounts: list[Account]) -> None:
        self.accounts = accounts
        self.position = self.held = 0
        self.cash = self.profit = 0.0
        self.path = Column()
        self.note(0.0, 0.0)
        self.held, self.profit, self.path = 0, 0.0, Column()  # what it began with is no gain

    @cython.cfunc
    def note(self, mark: float, rise: float) -> None:
        """Value the round's trades at `mark`, and let earlier ones gain `rise`."""
        position: i64 = 0
        cash: float = 0.0
        account: Account
        for account in self.accounts:
            position += account.settled_position
            cash += cython.cast(cython.double, account.settled_cash) / CASH_PER_TICK
        self.profit += (cash - self.cash) + (position - self.position) * mark + self.held * rise
        self.held += position - self.position
        self.position, self.cash = position, cash
        self.path.append_float(self.profit)

    def per_trader(self, tick: float) -> Any:
        """The profit at the start and after each round, or None if the group has no traders."""
        members = sum([account.members for account in self.accounts])
        path = np.concatenate([[0.0], self.path.to_numpy().view(np.float64)])
        return path * (tick / members) if members else None


@cython.cclass
class InformationProfit(Observer):
    """The mean profit of a trader of each type, and the lead of the informed (Sun 2023).

    `advantage_area` sums, over the rounds after the shock, how much an informed trader has gained
    on an uninformed one since. Its ratio between two markets is the information advantage.
    """

    kind = "information_profit"
    Params = InformationProfitParams
    METRICS = {  # noqa: RUF012
        "informed_profit": Metric("Mean profit of an informed trader", "cash"),
        "uninformed_profit": Metric("Mean profit of an uninformed trader", "cash"),
        "random_profit": Metric("Mean profit of a random trader", "cash"),
        "dealer_profit": Metric("Mean profit of a dealer", "cash"),
        "advantage_area": Metric("Area between the informed and uninformed profit curves"),
    }

    params: Any
    tape: RoundTape
    ledgers: list[Ledger]
    at_price: bint
    mark: float
    shock: i64

    def __init__(self, params: InformationProfitParams) -> None:
        self.params = params
        self.at_price = params.valued_at == "price"

    @cython.ccall
    def on_start(self) -> None:
        self.tape = self.venue.shared(RoundTape)
        self.shock = shock_round(self, self.params.time, self.clock.now)
        self.ledgers = [Ledger(self.venue.group(getattr(self.params, role))) for role in _ROLES]
        self.mark = 0.0
        if self.at_price:
            self.venue.need_price(self)

    @cython.ccall
    def on_round(self) -> None:
        rise: float = 0.0
        if self.at_price:
            rise = self.tape.market_price() - self.mark
            self.mark = self.tape.market_price()
        else:
            self.mark = self.venue.value_at(self.clock.now)
        ledger: Ledger
        for ledger in self.ledgers:
            ledger.note(self.mark, rise)

    def metrics(self) -> dict[str, Any]:
        found: dict[str, Any] = {}
        paths = [ledger.per_trader(self.venue.tick) for ledger in self.ledgers]
        every = path_rounds(self, self.params)
        for role, path in zip(_ROLES, paths, strict=True):
            absent = Undefined(f"the group {getattr(self.params, role)!r} has no traders")
            found[f"{role}_profit"] = absent if path is None else float(path[-1])
            if every and path is not None:
                found[f"{role}_profit_path"] = path[every::every].copy()
        if paths[0] is None or paths[1] is None:
            found["advantage_area"] = Undefined("it needs both informed and uninformed traders")
        elif len(paths[0]) <= self.shock + 1:
            found["advantage_area"] = Undefined("the run ended before the shock")
        else:
            gap = (paths[0] - paths[1])[self.shock :]
            found["advantage_area"] = float((gap - gap[0]).sum())
        return found
