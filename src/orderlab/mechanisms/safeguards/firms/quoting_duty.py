"""A market maker's duty to quote."""

from collections import defaultdict
from typing import ClassVar, Literal

from orderlab.engine.listener import Trade
from orderlab.engine.orders import Order
from orderlab.mechanisms.safeguards.firms.control import Control, ControlParams
from orderlab.mechanisms.safeguards.halt import halt_spans
from orderlab.mechanisms.valid_prices import SLACK, is_beyond
from orderlab.params import Metric, NonNegative, Positive, Probability, param
from orderlab.undefined import Metrics, Undefined


class QuotingDutyParams(ControlParams):
    regime: Literal["eu", "us"] = param("eu", "Whose rule says what counts as a quote")
    presence: Probability | None = param(
        None, "Least share of continuous trading; by default 0.5, or 1 for us", "fraction"
    )
    size_gap: Probability = param(0.5, "For eu, most that one side is the smaller by", "fraction")
    max_spread: Positive | None = param(None, "For eu, widest spread; by default any", "ticks")
    max_distance: Positive = param(0.08, "For us, furthest from the best quote", "fraction")
    drift: NonNegative = param(0.015, "For us, how much further a quote may be left", "fraction")


class QuotingDuty(Control):
    """Judges for what share of continuous trading each firm showed a good quote on both sides.

    It reports, and makes nobody quote.
    """

    kind = "quoting_duty"
    Params = QuotingDutyParams
    METRICS: ClassVar = {
        "presence": Metric("The firms' mean share of the time with a good quote", "fraction"),
        "least_presence": Metric("The lowest such share", "fraction"),
        "breaches": Metric("Firms that fell short of the duty"),
    }

    def __init__(self, params: QuotingDutyParams) -> None:
        super().__init__(params)
        self.params = params
        self.orders: defaultdict[int, dict[int, Order]] = defaultdict(dict)  # by owner, then id
        self.were_near: set[int] = set()
        self.changed: set[int] = set()
        # By owner, the times at which a good quote began and ended, in turn.
        self.turns: defaultdict[int, list[int]] = defaultdict(list)

    def on_start(self) -> None:
        self.note_action()  # to judge is all that it does

    def on_rest(self, order: Order) -> None:
        if self.binds(order):
            self.orders[order.owner][order.id] = order
            self.were_near.discard(order.id)
            self.changed.add(order.owner)

    def on_cancel(self, order: Order, qty: int, reason: int) -> None:
        self.changed.add(order.owner)

    def on_trade(self, trade: Trade) -> None:
        self.changed |= {trade.buy.owner, trade.sell.owner}

    def on_publish(self, moved: bool) -> None:
        is_us = self.params.regime == "us"
        for owner in self.orders.keys() if moved and is_us else self.orders.keys() & self.changed:
            orders = self.orders[owner]
            for gone in [key for key, order in orders.items() if not order.shown]:
                del orders[gone]
                self.were_near.discard(gone)
            shown = list(orders.values())
            is_good = self.is_near(shown) if is_us else self.is_even(shown)
            if is_good != len(self.turns[owner]) % 2:
                self.turns[owner].append(self.now)
        self.changed.clear()

    def is_even(self, orders: list[Order]) -> bool:
        """Whether its best bid and best ask are close enough, and alike in size."""
        tops, sizes = [], []
        for side in (1, -1):
            own = [(side * each.price, each.shown) for each in orders if each.side == side]
            if not own:
                return False
            tops.append(max(own)[0])
            sizes.append(sum(size for price, size in own if price == tops[-1]))
        is_tight = self.params.max_spread is None or -sum(tops) <= self.params.max_spread
        return is_tight and max(sizes) - min(sizes) <= (self.params.size_gap + SLACK) * max(sizes)

    def is_near(self, orders: list[Order]) -> bool:
        quote, sides = self.venue.quote, set()
        for order in orders:
            reach = self.params.max_distance + self.params.drift * (order.id in self.were_near)
            if is_beyond(order.price, quote.bid if order.side > 0 else quote.ask, reach):
                self.were_near.discard(order.id)
            else:
                self.were_near.add(order.id)
                sides.add(order.side)
        return len(sides) == 2

    def metrics(self) -> Metrics:
        halts = halt_spans(self.venue)
        end = halts[-1][0] if self.venue.closed and halts else self.now

        def trading(start: int, stop: int) -> int:
            stop = min(stop, end)
            halted = sum(max(min(stop, b) - max(start, a), 0) for a, b in halts)
            return max(stop - start, 0) - halted

        whole, firms = trading(0, end), self.firms()
        if not (whole and firms):
            return dict.fromkeys(self.METRICS, Undefined("no such firm met continuous trading"))
        turns = [self.turns.get(owner, []) for owner in firms]
        shares = [sum(map(trading, each[::2], [*each[1::2], end])) / whole for each in turns]
        least = self.params.presence
        if least is None:
            least = 1.0 if self.params.regime == "us" else 0.5
        return {
            "presence": sum(shares) / len(shares),
            "least_presence": min(shares),
            "breaches": sum(share < least for share in shares),
        }
