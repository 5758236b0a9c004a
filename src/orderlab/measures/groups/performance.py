"""How well one trader, or one group, did."""

from math import isnan, nan
from typing import ClassVar

import numpy as np

from orderlab.engine.observer import Observer
from orderlab.measures.groups.ledger import Ledger
from orderlab.params import REQUIRED, Duration, Metric, Params, param
from orderlab.undefined import Metrics, Undefined

_NO_FILL = Undefined("it did not trade")


class PerformanceParams(Params):
    group: str = param(REQUIRED, "The group of traders to measure")
    interval: Duration = param("1s", "Time between samples of inventory and profit", gt=0)


class Performance(Observer):
    """A group's profit, inventory, fills and trading costs at one venue. A positive cost is a loss.

    Shortfall (Perold 1988) is after fees. If a trader has a `parent_order` (a quantity, negative
    for a sale), it is against the mid when that began, or at its `parent_start`, and what is left
    undone is charged at the last mid. Without one, a trader that only bought or only sold is judged
    from its first order on that side, and any other from the first of each run of orders on a side.
    """

    kind = "performance"
    Params = PerformanceParams
    METRICS: ClassVar = {
        "profit": Metric("Gain after fees, with all holdings at the last mid", "cash"),
        "drawdown": Metric("Largest fall of that profit from an earlier high", "cash"),
        "final_inventory": Metric("Its holding at the end", "shares"),
        "peak_inventory": Metric("Largest inventory, long or short", "shares"),
        "mean_inventory": Metric("Mean size of the inventory over time", "shares"),
        "traded": Metric("Bought plus sold", "shares"),
        "fill_rate": Metric("Quantity traded over quantity ordered", "fraction"),
        "completion": Metric("Share of its parent order that was done", "fraction"),
        "shortfall": Metric("Implementation shortfall: cost of price, delay and fees", "bp"),
        "vwap_slippage": Metric("Cost against the market's VWAP from first to last fill", "bp"),
        "participation": Metric("Its share of the volume from first to last fill", "fraction"),
    }

    def __init__(self, params: PerformanceParams) -> None:
        self.params = params

    def on_start(self) -> None:
        self.ledger: Ledger = self.venue.shared(Ledger, self.params.group, self.params.interval)
        for start in {entry.parent_start for entry in self.ledger.entries.values()}:
            self.wake_at(max(start, self.now))

    def on_wake(self) -> None:
        self.ledger.note_decisions()

    def metrics(self) -> Metrics:
        accounts, ledger = self.venue.group(self.params.group), self.ledger
        if not accounts:
            reason = f"group {self.params.group!r} has no traders at venue {self.venue.name!r}"
            return dict.fromkeys(self.METRICS, Undefined(reason))
        samples = ledger.columns()
        profits = np.append(0.0, samples["profit"]) * self.venue.tick_value
        held = np.abs(samples["inventory"])
        ordered = sum(account.ordered for account in accounts)
        filled = sum(account.bought + account.sold for account in accounts)
        return {
            "profit": profits[-1],
            "drawdown": (np.maximum.accumulate(profits) - profits).max(),
            "final_inventory": int(samples["inventory"][-1]),
            "peak_inventory": ledger.peak,
            "mean_inventory": held[:-1].mean() if held.size > 1 else float(held[0]),
            "traded": ledger.traded,
            "fill_rate": filled / ordered if ordered else Undefined("it sent no order"),
            "completion": self._completion(),
            "shortfall": self._shortfall(),
            **self._against_the_market(),
        }

    def _completion(self) -> float | Undefined:
        entries = self.ledger.entries.values()
        wanted = sum(abs(entry.parent_order) for entry in entries)
        done = sum(np.sign(e.parent_order) * e.net_bought for e in entries)
        return float(done / wanted) if wanted else Undefined("it declares no parent_order")

    def _shortfall(self) -> float | Undefined:
        cost = worth = 0.0
        for index, entry in self.ledger.entries.items():
            cost += self.venue.valuation.fees.get(index, 0.0) - entry.earlier_fees
            wanted, done = entry.parent_order, entry.net_bought
            decision = entry.decision if wanted else nan
            if isnan(decision) and done and abs(done) == entry.traded:
                wanted, decision = done, entry.first_marks[1 if done > 0 else -1]
            if not isnan(decision):
                undone = wanted - done if (wanted - done) * wanted > 0 else 0
                cost += entry.paid + undone * self.venue.mark - (done + undone) * decision
                worth += abs((done + undone) * decision)
            else:
                cost, worth = cost + entry.cost, worth + entry.worth
        if worth:
            return 1e4 * cost / worth
        return Undefined("there was no price when it began") if self.ledger.traded else _NO_FILL

    def _against_the_market(self) -> Metrics:
        ledger = self.ledger
        if not ledger.traded:
            return dict.fromkeys(("vwap_slippage", "participation"), _NO_FILL)
        volume = ledger.last_fill[0] - ledger.first_fill[0]
        vwap = (ledger.last_fill[1] - ledger.first_fill[1]) / volume
        cost = ledger.paid - ledger.net_bought * vwap
        return {
            "vwap_slippage": 1e4 * cost / (ledger.traded * abs(vwap))
            if vwap
            else Undefined("the market's average price was zero"),
            "participation": ledger.own_volume / volume,
        }
