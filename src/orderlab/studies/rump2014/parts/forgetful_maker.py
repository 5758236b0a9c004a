"""Market makers who lose track of their orders."""

import cython
from cython import bint, longlong as i64

from orderlab.engine.account import Fill
from orderlab.engine.quotes import Quote
from orderlab.params import param
from orderlab.traders.makers.fast_maker import FastMakerParams
from orderlab.traders.makers.fast_trader import FastTrader

if not cython.compiled:
    from orderlab.traders.makers.fast_trader import ask_in, bid_in


class ForgetfulMakerParams(FastMakerParams):
    faulty_record: bool = param(True, "Book receipts as the program does, not exactly")
    short_cycle: bool = param(True, "Decide again without waiting for the quotes' way back")


@cython.cclass
class Record:
    """What a maker believes of its order on one side. An id of 0 stands for none."""

    side: i64
    id: i64
    price: i64
    qty: i64
    sent_at: i64

    def __init__(self, side: i64) -> None:
        self.side = side
        self.id = self.price = self.qty = self.sent_at = 0


@cython.cclass
class ForgetfulMaker(FastTrader):
    """The market maker of Rump's program. Use `fast_maker` for anything but repeating the thesis.

    It books a fill against whichever order is on record, and only a fill of the whole recorded
    size clears the record, so it seldom notices that an order has gone. If only its bid is off
    the best quotes, it sends the new bid at the price meant for an ask.
    """

    kind = "forgetful_maker"
    Params = ForgetfulMakerParams

    min_spread: i64
    lifetime: i64
    faulty_record: bint
    short_cycle: bint
    bid: Record
    ask: Record

    def __init__(self, params: ForgetfulMakerParams) -> None:
        FastTrader.__init__(self, params, params.size)
        self.min_spread = params.min_spread
        self.lifetime = params.lifetime
        self.faulty_record = params.faulty_record
        self.short_cycle = params.short_cycle
        self.bid = Record(1)
        self.ask = Record(-1)

    @cython.cfunc
    def cycle_time(self) -> i64:
        skipped: i64 = self.latency.data if self.short_cycle else 0
        return FastTrader.cycle_time(self) - skipped

    @cython.cfunc
    def decide(self, quote: Quote) -> None:
        bid: i64 = bid_in(quote)
        ask: i64 = ask_in(quote)
        is_narrow: bint = ask - bid <= self.min_spread
        own_bid: i64 = ask - (self.min_spread >> 1) if is_narrow else bid + 1
        own_ask: i64 = bid + (self.min_spread >> 1) if is_narrow else ask - 1
        if not self.is_held(self.bid):
            self.send(self.bid, own_bid)
        if not self.is_held(self.ask):
            self.send(self.ask, own_ask)
        if self.bid.price != bid and self.ask.price != ask:
            self.replace(self.bid, bid)
            self.replace(self.ask, ask)
        elif self.ask.price != ask:
            self.replace(self.ask, own_ask)
        elif self.bid.price != bid:
            self.replace(self.bid, own_ask)

    @cython.cfunc
    def is_held(self, record: Record) -> bint:
        return record.id != 0 if self.faulty_record else self.remaining(record.id) > 0

    @cython.cfunc
    def replace(self, record: Record, price: i64) -> None:
        # In the program, a cancel that arrives with its own order misses it, and the order stays.
        if record.sent_at != self.clock.now:
            self.cancel(record.id)
        self.send(record, price)

    @cython.cfunc
    def send(self, record: Record, price: i64) -> None:
        record.id, record.price = 0, self.nearest_tick(price)
        record.qty, record.sent_at = self.size, self.clock.now
        if self.may_send(record.side):
            record.id = self.limit(
                record.side, record.price, self.size, False, False, self.lifetime
            )

    @cython.ccall
    def on_fill(self, fill: Fill) -> None:
        record: Record = self.bid if fill.side > 0 else self.ask
        if not self.faulty_record:
            return
        if fill.qty == record.qty:
            record.id = 0
        elif fill.qty < record.qty and fill.side > 0:
            record.qty += 2 * fill.qty
