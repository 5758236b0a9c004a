"""One group's fills and resting orders, and what they say of its profit."""

from dataclasses import dataclass
from math import fsum, isnan, nan

import numpy as np

from orderlab.engine.listener import Trade
from orderlab.engine.observer import Observer
from orderlab.engine.orders import Order
from orderlab.measures.groups.ledger import Ledger
from orderlab.params import Metric
from orderlab.stats.series import Floats
from orderlab.undefined import Metrics, Undefined
from orderlab.units import SECOND, format_duration

LIQUIDITY = {"passive": -1, "aggressive": 1, "auction": 0}
# The least size ahead in each place at the best price. The last place is any worse price.
_AHEAD = (0, 1, 10, 100, 1000)
PLACES = ("first", "1-9", "10-99", "100-999", "1000+", "deeper")
FILL_COLUMNS = ("time", "order", "member", "side", "price", "qty", "fee", "liquidity", "mid")
PROFIT_PARTS = {
    "spread_earned": Metric("Profit from its prices against the mid at each fill", "cash"),
    "adverse_selection": Metric("Profit from the mid's move just after each fill", "cash"),
    "inventory_profit": Metric("Profit from later moves of the mid, on all that it held", "cash"),
    "fees": Metric("Profit from rebates less fees", "cash"),
}
QUEUE_FIGURES = {
    "orders": Metric("Orders that joined the book there"),
    "fill_rate": Metric("Share of their quantity that traded", "fraction"),
    "time_to_fill": Metric("Median wait for a first fill, of those that had one", "seconds"),
}
METRICS = PROFIT_PARTS | {
    "passive_share": Metric("Share of what it traded that rested and was taken", "fraction"),
    "time_to_fill": Metric("Median wait of a resting order that got a fill", "seconds"),
    "orders_per_trade": Metric("Orders and repricings that reached the venue, for each fill"),
}
_NO_FILL = Undefined("it did not trade")


@dataclass(frozen=True)
class Horizons:
    """How long after a fill the mid is looked at, in nanoseconds."""

    markouts: tuple[int, ...]
    adverse: int

    def names(self) -> dict[int, str]:
        return {horizon: format_duration(horizon) for horizon in self.markouts}

    def metrics(self) -> dict[str, Metric]:
        return {
            f"markout.{liquidity}.{name}": Metric(
                f"Gain on its {liquidity} fills at the mid {name} later, before fees", "bp"
            )
            for liquidity in LIQUIDITY
            for name in self.names().values()
        }


@dataclass(slots=True)
class Placement:
    """One stay of an order at one price."""

    time: int
    place: int
    qty: int
    filled: int = 0
    wait: float = nan


class Blotter(Observer):
    """Keeps what a group's `Ledger` passes on, and the mark at each horizon after a fill.

    Get it with `venue.shared`, as the group joins.
    """

    def __init__(self, group: str, interval: int, horizons: Horizons, step: int) -> None:
        self.group, self.interval, self.horizons = group, interval, horizons
        self.step = step
        self.waits = {*horizons.markouts, horizons.adverse}
        self.orders = 0
        self.rows: list[tuple[float, ...]] = []
        self.placements: list[Placement] = []
        self.resting: dict[int, Placement] = {}
        self.unassigned_fees: dict[int, float] = {}
        self.marks: dict[int, tuple[float, bool]] = {}  # with whether the market was open

    def on_start(self) -> None:
        self.ledger: Ledger = self.venue.shared(Ledger, self.group, self.interval)
        self.ledger.blotter = self
        self.venue.valuation.fee_listeners.append(self)

    def on_fee(self, order: Order, fee: float) -> None:
        # A rule hears of each event before the ledger does, so the event then claims its fee.
        if order.owner in self.ledger.entries:
            self.unassigned_fees[order.id] = self.unassigned_fees.get(order.id, 0.0) + fee

    def note_order(self, order: Order) -> None:
        self.orders += 1
        self.unassigned_fees.pop(order.id, None)

    def note_rest(self, order: Order, ahead: int, is_best: bool) -> None:
        if order.id not in self.resting and not order.immediate:  # not an iceberg's next part
            place = sum(ahead >= least for least in _AHEAD) - 1 if is_best else len(_AHEAD)
            self.resting[order.id] = Placement(self.now, place, order.qty)
            self.placements.append(self.resting[order.id])

    def note_cancel(self, order: Order, has_left: bool) -> None:
        self.unassigned_fees.pop(order.id, None)
        if has_left:
            self.resting.pop(order.id, None)

    def note_fill(self, order: Order, trade: Trade, member: int, price: float) -> None:
        now, mid = self.now, self.venue.quote.mid
        if isnan(mid) or not (trade.aggressor or self.venue.is_open):
            mid = trade.price  # the quote from before a halt says nothing of its auction
        fee, liquidity = self.unassigned_fees.pop(order.id, 0.0), order.side * trade.aggressor
        self.rows.append((now, order.id, member, order.side, price, trade.qty, fee, liquidity, mid))
        for wait in self.waits:
            if now + wait not in self.marks:
                self.marks[now + wait] = nan, False
                self.wake_at(now + wait)
        if placement := self.resting.get(order.id):
            if not placement.filled:
                placement.wait = (now - placement.time) / SECOND
            placement.filled += trade.qty
            if not order.qty:
                del self.resting[order.id]

    def on_wake(self) -> None:
        self.marks[self.now] = self.venue.mark, self.venue.is_open

    def _marks_after(self, wait: int) -> Floats:
        """For each fill, the mark (NaN if the run ended first) and whether the market was open."""
        return np.array([self.marks[int(row[0]) + wait] for row in self.rows]).reshape(-1, 2).T

    def _columns(self) -> dict[str, Floats]:
        table = np.array(self.rows, dtype=np.float64).reshape(-1, len(FILL_COLUMNS))
        return dict(zip(FILL_COLUMNS, table.T, strict=True))

    def fills(self) -> dict[str, Floats]:
        """In price units and cash, with each later mid at which the market was open."""
        fills, tick = self._columns(), self.venue.tick
        fills |= {"price": fills["price"] * tick, "mid": fills["mid"] * tick}
        fills["fee"] = fills["fee"] * self.venue.tick_value
        for horizon, name in self.horizons.names().items():
            marks, is_open = self._marks_after(horizon)
            is_seen = (is_open != 0) & (horizon >= self.step)
            fills[f"mid_{name}"] = np.where(is_seen, marks * tick, nan)
        return fills

    def metrics(self) -> Metrics:
        fills = self.fills()
        traded, passive = fills["qty"].sum(), fills["qty"] @ (fills["liquidity"] < 0)
        return {
            **self._profit_parts(),
            "passive_share": passive / traded if traded else _NO_FILL,
            "time_to_fill": _queue_figures(self.placements)["time_to_fill"],
            "orders_per_trade": self.orders / len(self.rows) if traded else _NO_FILL,
            **self._markouts(fills),
            **{
                f"queue.{name}.{figure}": value
                for place, name in enumerate(PLACES)
                for figure, value in _queue_figures(
                    [each for each in self.placements if each.place == place]
                ).items()
            },
        }

    def _profit_parts(self) -> Metrics:
        """Each fill's way from its price to the last mark, cut at the mid and at the horizon."""
        fills, last, valuation = self._columns(), self.venue.mark, self.venue.valuation
        bought, (soon, _) = fills["side"] * fills["qty"], self._marks_after(self.horizons.adverse)
        soon = np.where(np.isnan(soon), last, soon)
        endowed = [valuation.holding_gain(index, last) for index in self.ledger.entries]
        parts = (
            bought * (fills["mid"] - fills["price"]),
            bought * (soon - fills["mid"]),
            [*(bought * (last - soon)), *endowed],
            [-valuation.fees.get(index, 0.0) for index in self.ledger.entries],
        )
        cash = (fsum(terms) * self.venue.tick_value + 0.0 for terms in parts)
        return dict(zip(PROFIT_PARTS, cash, strict=True))

    def _markouts(self, fills: dict[str, Floats]) -> Metrics:
        found: Metrics = {}
        for liquidity, code in LIQUIDITY.items():
            for horizon, name in self.horizons.names().items():
                gains = fills["side"] * (fills[f"mid_{name}"] - fills["price"])
                used = (fills["liquidity"] == code) & np.isfinite(gains)
                worth = fills["qty"][used] @ np.abs(fills["price"][used])
                reason = f"it had no {liquidity} fill with an open market {name} later"
                if horizon < self.step:
                    reason = f"{name} is less than the market's step"
                found[f"markout.{liquidity}.{name}"] = (
                    1e4 * fills["qty"][used] @ gains[used] / worth if worth else Undefined(reason)
                )
        return found


def _queue_figures(placements: list[Placement]) -> Metrics:
    waits = [each.wait for each in placements if each.filled]
    placed, filled = sum(each.qty for each in placements), sum(each.filled for each in placements)
    return {
        "orders": len(placements),
        "fill_rate": filled / placed if placed else Undefined("no order rested there"),
        "time_to_fill": float(np.median(waits)) if waits else Undefined("no resting order traded"),
    }
