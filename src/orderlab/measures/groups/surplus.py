"""What traders gain from trading, by their own values."""

from typing import ClassVar, Literal

import cython
import numpy as np
from cython import bint, longlong as i64

from orderlab.engine.account import Account
from orderlab.engine.column import Column
from orderlab.engine.listener import Trade
from orderlab.engine.observer import Observer
from orderlab.engine.orders import Order
from orderlab.params import Metric, Params, param
from orderlab.stats.series import Floats, Integers
from orderlab.traders.value.entries import Entries
from orderlab.traders.value.valuing import ValuingTrader
from orderlab.undefined import Metrics, Undefined

if not cython.compiled:
    from orderlab.engine.native import CASH_PER_TICK


class SurplusParams(Params):
    fill_value: Literal["submission", "execution"] = param(
        "submission", "Value a fill as its trader did when it sent the order, or does now"
    )
    potential: Literal["pooled", "per_step"] = param(
        "pooled", "The best matching is of the whole run's entries, or within each step"
    )
    fast_group: str | None = param(None, "The group whose speed_advantage is reported")


@cython.cclass
class Surplus(Observer):
    """Gains from trade, and their share of the most that could have been had (Liu 2024).

    The totals count only traders with values of their own, such as `shading`. GROUP.surplus is
    the mean for a trader of any group. Others value a fill by their `valuation(side)`, in ticks,
    or else at the fundamental value. Surplus is after fees. Efficiency is before them, since a
    fee only moves a gain to the venue.

    Surplus values a fill as its trader did, error included, so it cannot show that a trader was
    fooled. Wealth can: it is cash, plus the holding at the final fundamental value, plus the
    holding's private values. GROUP.wealth is the mean for a trader of any group.
    """

    kind = "surplus"
    Params = SurplusParams
    METRICS: ClassVar = {
        "efficiency": Metric("Surplus before fees as a share of the potential surplus", "fraction"),
        "surplus": Metric("Total gain of the traders who have values of their own", "cash"),
        "wealth": Metric("Their total final wealth, at the true value and their own", "cash"),
        "potential_surplus": Metric("Their gain under the best matching of their entries", "cash"),
        "speed_advantage": Metric("A fast trader's surplus less the mean of the others", "cash"),
    }
    GROUP_METRICS: ClassVar = {
        "surplus": Metric("Mean gain of one of its traders, by that trader's values", "cash"),
        "wealth": Metric("Mean final wealth of one of its traders", "cash"),
    }

    params: SurplusParams
    at_execution: bint
    entries: Entries
    gains: list[float]  # in ticks, by account
    fills: Column
    tick_value: float

    def __init__(self, params: SurplusParams) -> None:
        self.params = params
        self.hears_early = True  # a unit's worth depends on the holding before it
        self.at_execution = params.fill_value == "execution"
        self.gains = []
        self.tick_value = 1.0
        self.entries = Entries()  # empty, until the venue's own is known
        self.fills = None  # type: ignore[assignment]

    @cython.ccall
    def on_start(self) -> None:
        self.venue.value_at(0)  # refuses a venue with no fundamental
        self.entries = self.venue.shared(Entries)
        self.tick_value = self.venue.tick_value
        self.venue.valuation.fee_listeners.append(self)
        if self.params.potential == "pooled":
            self.entries.keeps_run = True
        else:
            self.need_step()
            self.entries.keeps_steps = True

    @cython.ccall
    def on_trade(self, trade: Trade) -> None:
        while len(self.gains) < len(self.venue.accounts):
            self.gains.append(0.0)
        self.credit(trade.buy, trade)
        self.credit(trade.sell, trade)

    @cython.cfunc
    def credit(self, order: Order, trade: Trade) -> None:
        account: Account = self.venue.owner(order)
        value: float
        if isinstance(account, ValuingTrader):
            value = cython.cast(ValuingTrader, account).fill_value(order, self.at_execution)
        elif (valuation := getattr(account, "valuation", None)) is not None:
            value = valuation(order.side)
        else:
            value = self.venue.value_at(self.clock.now)
        gain: float = order.side * trade.qty * (value - trade.price)
        before: float = self.gains[order.owner]
        self.gains[order.owner] = before + gain
        if self.fills is not None:
            self.fills.append(order.owner)
            self.fills.append_float(gain * self.tick_value)

    def on_fee(self, order: Order, fee: float) -> None:
        if self.fills is not None:
            self.fills.append(order.owner)
            self.fills.append_float(-fee * self.tick_value)

    def keep_fills(self) -> None:
        """Start a new log of each fill's surplus."""
        self.fills = Column()

    def kept_fills(self) -> tuple[Integers, Floats]:
        """The account and the surplus of each fill, and each fee, since `keep_fills`."""
        rows = self.fills.to_numpy()
        return rows[::2], rows[1::2].view(np.float64)

    def metrics(self) -> Metrics:
        tick: float = self.tick_value
        fees: dict[int, float] = self.venue.valuation.fees
        paid: float = 0.0
        totals: dict[str, float] = {}
        members: dict[str, dict[str, int]] = {}
        total: float = 0.0
        others: list[float] = []
        i: i64
        for i in range(len(self.venue.accounts)):
            account: Account = self.venue.accounts[i]
            gain: float = self.gains[i] * tick if i < len(self.gains) else 0.0
            fee: float = fees.get(i, 0.0) * tick if fees else 0.0
            gain -= fee
            totals[account.group] = totals.get(account.group, 0.0) + gain
            members.setdefault(account.group, {})[account.name] = account.members
            if isinstance(account, ValuingTrader):
                total += gain
                paid += fee
                if account.group != self.params.fast_group:
                    others.append(gain)
        means = {name: totals[name] / sum(members[name].values()) for name in totals}
        potential = self.potential() * tick
        found: Metrics = {
            "efficiency": (total + paid) / potential
            if potential
            else Undefined("no trade could gain"),
            "surplus": total,
            "potential_surplus": potential,
            "speed_advantage": means[self.params.fast_group] - sum(others) / len(others)
            if self.params.fast_group in means and others
            else Undefined("it needs traders in the fast_group, and others"),
        }
        found |= {f"{name}.surplus": mean for name, mean in means.items()}
        return found | self.wealth({name: sum(each.values()) for name, each in members.items()})

    def wealth(self, sizes: dict[str, int]) -> Metrics:
        final: float = self.venue.value_at(self.clock.now)
        groups = dict.fromkeys(sizes, 0.0)
        total: float = 0.0
        account: Account
        for account in self.venue.accounts:
            worth: float = account.settled_cash / CASH_PER_TICK + account.settled_position * final
            if isinstance(account, ValuingTrader):
                worth += account.private_worth()
                total += worth
            groups[account.group] += worth * self.tick_value
        means = {f"{name}.wealth": groups[name] / size for name, size in sizes.items()}
        return {"wealth": total * self.tick_value, **means}

    def potential(self) -> float:
        if self.params.potential == "pooled":
            return self.entries.potential_pooled()
        return self.entries.potential_by_step()
