"""How well one trader, or one group, did."""

from typing import ClassVar

import numpy as np

from orderlab.engine.observer import Observer
from orderlab.engine.trader import Trader
from orderlab.errors import InputError
from orderlab.measures.groups.ledger import Ledger
from orderlab.params import REQUIRED, Duration, Metric, Params, param
from orderlab.undefined import Metrics, Undefined

_NO_FILL = Undefined("it did not trade")


class PerformanceParams(Params):
    group: str = param(REQUIRED, "The group of traders to measure")
    interval: Duration = param("1s", "Time between samples of inventory and profit", gt=0)


class Performance(Observer):
    """A group's profit, inventory, fills and trading costs at one venue. A positive cost is a loss.

    Shortfall is against the mid when the first of a run of orders on one side was sent. If a
    trader has a `parent_order` (a quantity, negative for a sale), what it left undone is charged
    at the last mid.
    """

    kind = "performance"
    Params = PerformanceParams
    METRICS: ClassVar = {
        "profit": Metric("Gain from trading, with holdings valued at the last mid", "cash"),
        "drawdown": Metric("Largest fall of that profit from an earlier high", "cash"),
        "final_inventory": Metric("Bought less sold", "shares"),
        "peak_inventory": Metric("Largest inventory, long or short", "shares"),
        "mean_inventory": Metric("Mean size of the inventory over time", "shares"),
        "traded": Metric("Bought plus sold", "shares"),
        "fill_rate": Metric("Quantity traded over quantity ordered", "fraction"),
        "completion": Metric("Share of its parent order that was done", "fraction"),
        "shortfall": Metric("Implementation shortfall: cost against the arrival price", "bp"),
        "vwap_slippage": Metric("Cost against the market's VWAP from first to last fill", "bp"),
        "participation": Metric("Its share of the volume from first to last fill", "fraction"),
    }

    def __init__(self, params: PerformanceParams) -> None:
        self.params = params

    def on_start(self) -> None:
        self.ledger: Ledger = self.venue.shared(Ledger, self.params.group, self.params.interval)

    def metrics(self) -> Metrics:
        accounts, ledger, tick = self.venue.group(self.params.group), self.ledger, self.venue.tick
        if not accounts:
            reason = f"group {self.params.group!r} has no traders at venue {self.venue.name!r}"
            return dict.fromkeys(self.METRICS, Undefined(reason))
        samples = ledger.columns()
        profits, held = np.append(0.0, samples["profit"]) * tick, np.abs(samples["inventory"])
        ordered = sum(account.ordered for account in accounts)
        filled = sum(account.bought + account.sold for account in accounts)
        wanted = sum(abs(_parent_order(account)) for account in accounts)
        return {
            "profit": profits[-1],
            "drawdown": (np.maximum.accumulate(profits) - profits).max(),
            "final_inventory": ledger.inventory,
            "peak_inventory": ledger.peak,
            "mean_inventory": held[:-1].mean() if held.size > 1 else float(held[0]),
            "traded": ledger.traded,
            "fill_rate": filled / ordered if ordered else Undefined("it sent no order"),
            "completion": 1 - sum(abs(_undone(account)) for account in accounts) / wanted
            if wanted
            else Undefined("it declares no parent_order"),
            "shortfall": self._shortfall(),
            **self._against_the_market(),
        }

    def _shortfall(self) -> float | Undefined:
        cost, worth = self.ledger.cost, self.ledger.worth
        for entry in self.ledger.entries.values():
            if entry.first_arrival is not None:
                undone = _undone(entry.account)
                cost += undone * (self.ledger.mark() - entry.first_arrival)
                worth += abs(undone * entry.first_arrival)
        if worth:
            return 1e4 * cost / worth
        return Undefined("there was no price when it began") if self.ledger.traded else _NO_FILL

    def _against_the_market(self) -> Metrics:
        ledger = self.ledger
        if not ledger.traded:
            return dict.fromkeys(("vwap_slippage", "participation"), _NO_FILL)
        volume = ledger.last_fill[0] - ledger.first_fill[0]
        vwap = (ledger.last_fill[1] - ledger.first_fill[1]) / volume
        cost = ledger.paid - ledger.inventory * vwap
        return {
            "vwap_slippage": 1e4 * cost / (ledger.traded * abs(vwap))
            if vwap
            else Undefined("the market's average price was zero"),
            "participation": ledger.traded / volume,
        }


def _parent_order(account: Trader) -> int:
    quantity = getattr(account, "parent_order", None) or 0
    if not isinstance(quantity, int | float | np.integer) or quantity % 1:
        raise InputError(
            f"the parent_order of {account.name!r} is {quantity!r}; "
            "give a whole number of shares, negative for a sale"
        )
    return int(quantity)


def _undone(account: Trader) -> int:
    """What is left of a trader's parent order, with its sign."""
    wanted = _parent_order(account)
    left: int = wanted - (account.bought - account.sold)
    return left if left * wanted > 0 else 0
