"""A limit on orders that do not trade."""

from collections import defaultdict
from dataclasses import dataclass
from typing import ClassVar

from orderlab.engine.listener import Trade
from orderlab.engine.native import AMENDED, CANCELLED
from orderlab.engine.orders import Order
from orderlab.mechanisms.safeguards.firms.control import Control, ControlParams
from orderlab.mechanisms.safeguards.repricing import is_repricing
from orderlab.params import Metric, NonNegative, param
from orderlab.undefined import Metrics, Undefined


class OrderToTradeParams(ControlParams):
    max_ratio: NonNegative = param(70.0, "Highest ratio by number: orders / trades - 1")
    max_volume_ratio: NonNegative | None = param(None, "Highest ratio by volume; by default any")
    fee: NonNegative = param(0.0, "Fee for each order beyond max_ratio", "cash")


@dataclass
class Tally:
    orders: int = 0
    ordered: int = 0
    trades: int = 0
    traded: int = 0
    excess: float = 0.0  # orders that it has paid for

    @property
    def ratio(self) -> float:
        return self.orders / max(self.trades, 1) - 1

    @property
    def volume_ratio(self) -> float:
        return self.ordered / max(self.traded, 1) - 1


class OrderToTrade(Control):
    """Judges each firm's ratio of orders to trades over the run (MiFID II, RTS 9).

    An entry or a cancel counts 1, and an amendment 2. It refuses nothing. A firm pays `fee` for
    each order beyond the ratio as it goes, and gets that back as later trades bring the ratio down.
    """

    kind = "order_to_trade"
    Params = OrderToTradeParams
    METRICS: ClassVar = {
        "ratio": Metric("The highest of the firms' ratios by number"),
        "volume_ratio": Metric("The highest of their ratios by volume"),
        "breaches": Metric("Firms that are over either limit"),
        "collected": Metric("Fees taken", "cash"),
    }

    def __init__(self, params: OrderToTradeParams) -> None:
        super().__init__(params)
        self.params = params
        self.tallies: defaultdict[int, Tally] = defaultdict(Tally)
        self.last_cut = 0, 0

    def on_order(self, order: Order) -> None:
        self.count(order, 1, order.qty)

    def on_cancel(self, order: Order, qty: int, reason: int) -> None:
        if reason == CANCELLED and order.qty:  # an amendment to a smaller size
            self.last_cut = order.id, self.now
            self.count(order, 2, qty + 2 * order.qty)
        elif reason == AMENDED and self.last_cut == (order.id, self.now):
            self.last_cut = 0, 0
            self.count(order, -1, -qty)  # that one also moves it, and will be heard as an entry
        elif reason in (CANCELLED, AMENDED):
            self.count(order, 1, qty)

    def count(self, order: Order, orders: int, qty: int) -> None:
        if self.binds(order) and not is_repricing(self.venue):
            tally = self.tallies[order.owner]
            tally.orders += orders
            tally.ordered += qty
            self.settle(order, tally)

    def on_trade(self, trade: Trade) -> None:
        for order in filter(self.binds, (trade.buy, trade.sell)):
            tally = self.tallies[order.owner]
            tally.trades += 1
            tally.traded += trade.qty
            self.settle(order, tally)

    def settle(self, order: Order, tally: Tally) -> None:
        excess = max(tally.orders - (self.params.max_ratio + 1) * max(tally.trades, 1), 0.0)
        if self.params.fee and excess != tally.excess:
            self.charge(order, (excess - tally.excess) * self.params.fee / self.venue.tick_value)
        tally.excess = excess
        if self.is_breach(tally):
            self.note_action()

    def is_breach(self, tally: Tally) -> bool:
        most = self.params.max_volume_ratio
        by_volume = most is not None and tally.ordered > (most + 1) * max(tally.traded, 1)
        return tally.excess > 0 or by_volume

    def metrics(self) -> Metrics:
        tallies, silent = self.tallies.values(), Undefined("those firms sent no order")
        return {
            "ratio": max((each.ratio for each in tallies), default=silent),
            "volume_ratio": max((each.volume_ratio for each in tallies), default=silent),
            "breaches": sum(map(self.is_breach, tallies)),
            "collected": self.collected,
        }
