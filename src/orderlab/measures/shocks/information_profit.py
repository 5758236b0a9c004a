"""Who gains from a shock, by what they knew."""

from __future__ import annotations

from typing import Literal

import cython
import numpy as np
from cython import bint, longlong as i64

from orderlab.engine.account import Account
from orderlab.engine.column import Column
from orderlab.engine.listener import Trade
from orderlab.engine.observer import Observer
from orderlab.engine.orders import Order
from orderlab.measures.shocks.shock_phases import PathParams, path_rounds, shock_round
from orderlab.mechanisms.rounds import RoundTape
from orderlab.params import Metric, param
from orderlab.undefined import Metrics, Undefined

if not cython.compiled:
    from orderlab.engine.native import CASH_PER_TICK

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
    """What a trader of one group has gained on average, in ticks."""

    share: float
    profit: float
    held: float
    path: Column

    def __init__(self, accounts: list[Account]) -> None:
        members = sum([account.members for account in accounts])
        self.share = 1 / members if members else 0.0
        self.profit = 0.0
        self.held = sum([account.settled_position for account in accounts]) * self.share
        self.path = Column()


@cython.cclass
class Entry:
    """One account, as it stood when it was last entered in its group's ledger."""

    account: Account
    ledger: Ledger
    position: i64
    cash: i64
    next: Entry | None  # among those that have traded in this round
    has_traded: bint

    def __init__(self, account: Account, ledger: Ledger) -> None:
        self.account, self.ledger = account, ledger
        self.position, self.cash = account.settled_position, account.settled_cash
        self.next, self.has_traded = None, False

    @cython.cfunc
    def enter(self, mark: float) -> None:
        bought: float = self.account.settled_position - self.position
        received: float = self.account.settled_cash - self.cash
        self.ledger.profit += (received / CASH_PER_TICK + bought * mark) * self.ledger.share
        self.ledger.held += bought * self.ledger.share
        self.position, self.cash = self.account.settled_position, self.account.settled_cash
        self.has_traded = False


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

    params: InformationProfitParams
    tape: RoundTape
    ledgers: list[Ledger]
    informed: Ledger
    uninformed: Ledger
    entries: list[Entry | None]
    traded: Entry | None
    at_price: bint
    mark: float
    tick_value: float
    rounds: i64
    shock: i64
    every: i64
    opening_gap: float
    area: float

    def __init__(self, params: InformationProfitParams) -> None:
        self.params = params
        self.at_price = params.valued_at == "price"
        self.traded = None
        self.rounds = 0
        self.mark = self.opening_gap = self.area = 0.0

    @cython.ccall
    def on_start(self) -> None:
        if self.at_price:
            self.venue.need_price(self)
            self.tape = self.venue.shared(RoundTape)
            self.mark = self.venue.quote.mid
        self.tick_value = self.venue.tick_value
        self.venue.valuation.fee_listeners.append(self)
        self.shock = shock_round(self, self.params.time, self.clock.now)
        self.every = path_rounds(self, self.params)
        groups = [getattr(self.params, role) for role in _ROLES]
        ledgers = {group: Ledger(self.venue.group(group)) for group in groups}
        self.ledgers = list(ledgers.values())
        self.informed, self.uninformed = ledgers[groups[0]], ledgers[groups[1]]
        self.entries = [
            Entry(account, ledgers[account.group]) if account.group in ledgers else None
            for account in self.venue.accounts
        ]

    @cython.ccall
    def on_trade(self, trade: Trade) -> None:
        self.note(trade.buy.owner)
        self.note(trade.sell.owner)

    def on_fee(self, order: Order, fee: float) -> None:
        self.note(order.owner)

    @cython.cfunc
    def note(self, owner: i64) -> None:
        entry: Entry | None = self.entries[owner] if owner < len(self.entries) else None
        if entry is not None and not entry.has_traded:
            entry.has_traded, entry.next = True, self.traded
            self.traded = entry

    @cython.ccall
    def on_round(self) -> None:
        ledger: Ledger
        if self.at_price:
            for ledger in self.ledgers:
                ledger.profit += ledger.held * (self.tape.market_price() - self.mark)
            self.mark = self.tape.market_price()
        elif self.traded is not None:
            self.mark = self.venue.value_at(self.clock.now)
        while self.traded is not None:
            entry: Entry = self.traded
            self.traded, entry.next = entry.next, None
            entry.enter(self.mark)
        self.rounds += 1
        if self.rounds <= self.shock:
            self.opening_gap = self.informed.profit - self.uninformed.profit
        else:
            self.area += self.informed.profit - self.uninformed.profit - self.opening_gap
        if self.every and self.rounds % self.every == 0:
            for ledger in self.ledgers:
                ledger.path.append_float(ledger.profit * self.tick_value)

    def metrics(self) -> Metrics:
        found: Metrics = {}
        groups = [getattr(self.params, role) for role in _ROLES]
        ledgers = dict(zip(dict.fromkeys(groups), self.ledgers, strict=True))
        for role, group in zip(_ROLES, groups, strict=True):
            ledger: Ledger = ledgers[group]
            if not ledger.share:
                found[f"{role}_profit"] = Undefined(f"the group {group!r} has no traders")
                continue
            found[f"{role}_profit"] = ledger.profit * self.tick_value
            if self.every:
                found[f"{role}_profit_path"] = ledger.path.to_numpy().view(np.float64)
        if not (self.informed.share and self.uninformed.share):
            found["advantage_area"] = Undefined("it needs both informed and uninformed traders")
        elif self.rounds <= self.shock:
            found["advantage_area"] = Undefined("the run ended before the shock")
        else:
            found["advantage_area"] = self.area * self.tick_value
        return found
