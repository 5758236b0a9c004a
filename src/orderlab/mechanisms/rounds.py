"""The public record of a market that is watched round by round."""

import cython
from cython import bint, longlong as i64
from cython.cimports.libc.math import isnan

from orderlab.engine.column import Column
from orderlab.engine.observer import Observer
from orderlab.engine.orders import Level, Order
from orderlab.engine.quotes import Quote
from orderlab.engine.samplers import unpack
from orderlab.engine.trader import Trader
from orderlab.undefined import Columns

if not cython.compiled:
    from math import inf as INFINITY, nan as NAN  # noqa: N812

    from orderlab.engine.native import CLEAR


class RoundTape(Observer):
    """Counts the orders that take liquidity, without names. Get it with `venue.shared`.

    A round is a step. The counts are published when a window closes: every `window` rounds, unless
    market orders still wait for an auction. Then `closed` is set, `buys`, `sells` and `rounds`
    describe the window, and each of `readers` is woken after its own delay to find time, buys,
    sells and rounds in `windows`. `bid` and `ask` stood when the latest round began.
    """

    def __init__(self) -> None:
        self.window = 1
        self.buys = self.sells = self.rounds = self.new_buys = self.new_sells = self.flow = 0
        self.closed = False
        self.announced = self.bid = self.ask = self.next_bid = self.next_ask = NAN
        self.waiting = Column()  # ids of market orders
        self.readers: list[Trader] = []
        self.windows = Column()
        self.rows = Column()

    def on_start(self) -> None:
        self._phase = CLEAR  # before any observer looks at the round
        self.began = self.clock.now + -self.clock.now % self.need_step()
        self.wake_at(self.began)

    def on_order(self, order: Order) -> None:
        if order.is_market:
            self.waiting.append(order.id)
        else:
            best: Level | None = self.venue.asks.best if order.side > 0 else self.venue.bids.best
            if best is None or order.side * (order.price - best.price) < 0 or order.post_only:
                return
        self.flow += order.side
        if order.side > 0:
            self.new_buys += 1
        else:
            self.new_sells += 1

    def on_wake(self) -> None:
        now: i64 = self.clock.now
        step: i64 = self.clock.step
        if now == self.began:
            self._note_quotes()
        self.bid, self.ask = self.next_bid, self.next_ask
        self.rounds = 1 if self.closed else self.rounds + 1
        is_due: bint = self.window == 1 or (now // step + 1) % self.window == 0
        self.closed = is_due and not self._holds_orders()
        if self.closed:
            self._close_window()
        self._note_quotes()
        self.rows.append_float(self.market_price())
        spread: float = self.next_ask - self.next_bid
        if self.venue.quote.halted or self.venue.closed:  # `is_open`, which is slow for each round
            spread = NAN
        self.rows.append_float(spread)
        self.rows.append(1 if self.flow > 0 else -1 if self.flow < 0 else 0)
        self.flow = 0
        self.wake_in(step)

    def _close_window(self) -> None:
        self.buys, self.sells = self.new_buys, self.new_sells
        self.new_buys = self.new_sells = 0
        if self.readers:
            self.windows.append(self.clock.now)
            self.windows.append(self.buys)
            self.windows.append(self.sells)
            self.windows.append(self.rounds)
        reader: Trader
        for reader in self.readers:
            if reader.data_age:
                reader.wake_in(reader.data_age)
            else:  # at once, so that its answer is in this round's record
                reader._perform()

    def _holds_orders(self) -> bint:
        while self.waiting.size:
            order: Order | None = self.venue.orders.get(self.waiting.at(self.waiting.size - 1))
            if order is not None and order.qty:
                return True
            self.waiting.size -= 1
        return False

    def _note_quotes(self) -> None:
        quote: Quote = self.venue.quote
        self.next_bid = cython.cast(cython.double, quote.bid) if quote.has_bid else -INFINITY
        self.next_ask = cython.cast(cython.double, quote.ask) if quote.has_ask else INFINITY

    def market_price(self) -> float:
        """Return the value that a dealer last announced, or else the mid, in ticks."""
        return self.venue.quote.mid if isnan(self.announced) else self.announced

    def columns(self) -> Columns:
        """Each round's closing price and spread in ticks, and the sign of its net orders.

        The spread is infinite while a side is empty, and NaN while trading has stopped.
        """
        return unpack(self.rows.to_numpy(), "price spread side", "price spread")
