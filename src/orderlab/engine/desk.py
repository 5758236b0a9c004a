"""A trader's line to one venue: what it sees there, and the requests that it can send."""

from collections.abc import Container
from typing import NamedTuple

import cython
from cython import bint, longlong as i64
from cython.cimports.libc.math import fabs, floor, isnan

from orderlab.engine.account import Account
from orderlab.engine.broadcast import Broadcast
from orderlab.engine.indicative import Indicative, IndicativeLog
from orderlab.engine.latency import Latency
from orderlab.engine.orders import Order, Side
from orderlab.engine.part import overrides
from orderlab.engine.quotes import Quote
from orderlab.engine.subclasses import feed_hooks
from orderlab.engine.venue import Request, Venue
from orderlab.errors import InputError

if not cython.compiled:
    from orderlab.engine.feed import shown_before
    from orderlab.engine.native import AMEND, CANCEL, DELIVER, NEW, RESTING
    from orderlab.engine.orders import MAX_PRICE, MAX_QTY


class OpenOrder(NamedTuple):
    """An order as its trader knows it.

    Attributes:
        id: The order's number.
        side: `BUY` or `SELL`.
        price: Its limit in ticks, or None for a market order.
        qty: What may still trade.
        in_flight: Whether it is too soon for the venue's answer to be back.
        cancelling: Whether a cancel has been sent.
    """

    id: int
    side: Side
    price: int | None
    qty: int
    in_flight: bool
    cancelling: bool


def _whole(value: float, low: i64, high: i64, what: str) -> i64:
    # Arguments come in as floats, since C would cut 100.5 down to 100 without a word.
    if not low <= value <= high or value != cython.cast(i64, value):
        raise InputError(f"{what} must be a whole number from {low:,} to {high:,}, not {value:g}")
    whole: i64 = cython.cast(i64, value)
    return whole


@cython.cfunc
def _refuse_id(value: float) -> None:
    raise InputError(f"{value:g} is no order id; use the number that limit() returned")


@cython.cfunc
@cython.inline
def _order_id(value: float) -> i64:
    whole: i64 = cython.cast(i64, value)
    if whole != value:
        _refuse_id(value)
    return whole


class Desk(Account):
    """Prices are whole ticks, times are nanoseconds, and everything seen is suitably delayed.

    Attributes:
        venue: Where it trades. `self.venue.tick` is the size of a tick in price units.
        latency: Its delays, as a `Latency`.
    """

    def _seat(self, venue: Venue, owner: Account, latency: Latency) -> None:
        self.venue = venue
        self.latency = latency
        self._owner = owner
        self._hears_fills = overrides(owner, Account, "on_fill")
        self._order_delay = latency.order + venue.request_delay
        self.data_age = latency.data + latency.think
        self._open_account(venue.orders, len(venue.accounts), venue.name, latency.receipt)
        venue.accounts.append(self)
        if self.data_age:
            venue.keep_history(self.data_age)
        hooks = feed_hooks(cython.cast(type, type(owner)))
        if hooks is not None:
            self._subscribe(hooks)

    def _subscribe(self, hooks: Container[str]) -> None:
        self.venue.keep_feed(self.data_age, False)
        self._hears_accepts, self._hears_cancels = "on_accept" in hooks, "on_cancelled" in hooks
        self.venue.acknowledges |= self._hears_accepts
        to_tape, to_book = "on_market_trade" in hooks, "on_book_change" in hooks
        if to_tape or to_book:
            self.venue.shared(Broadcast).subscribe(self, self.data_age, to_tape, to_book)

    def _need_feed(self) -> None:
        self._joined()
        if self.venue.feed_span < self.data_age:
            raise InputError("no feed was kept for this trader; give its class reads_feed = True")

    def levels(self, side: float, count: float = 10) -> list[tuple[int, int]]:
        """List the best `count` bids (`BUY`) or asks (`SELL`) as (price, shown size), best first.

        It is the book that the venue had published one data delay ago.
        """
        self._need_feed()
        if fabs(side) != 1:
            self._refuse_side(side)
        most: i64 = _whole(count, 0, MAX_QTY, "a count of levels")
        if self.venue.feed is None:
            return (self.venue.bids if side > 0 else self.venue.asks).levels(most)
        return self.venue.feed.levels(1 if side > 0 else -1, most, self.clock.now - self.data_age)

    def queue_ahead(self, order_id: float) -> int | None:
        """Return the size shown before an order of its own at that price, in the book that it sees.

        It is None while that book does not hold the order, and once the trader knows it is gone.
        """
        self._need_feed()
        order: Order | None = self._orders.get(_order_id(order_id))
        if order is None or order.owner != self._index:
            return None
        if self.venue.feed is not None:
            return self.venue.feed.queue_ahead(order, self.clock.now - self.data_age)
        if order.state != RESTING:
            return None
        return shown_before(
            self.venue.bids if order.side > 0 else self.venue.asks, order.price, order.place
        )

    def look(self) -> Quote:
        """Return the quote that the trader sees. It may change, so do not keep it."""
        now: i64 = self._joined().now
        return self.venue.quote_at(now - self.data_age) if self.data_age else self.venue.quote

    @property
    def quote(self) -> Quote:
        """Best prices, their sizes, total depth and volume so far."""
        return self.look().copy()

    @property
    def best_bid(self) -> int | None:
        """The highest bid that it sees, in ticks, or None if there is none."""
        quote: Quote = self.look()
        return quote.bid if quote.has_bid else None

    @property
    def best_ask(self) -> int | None:
        """The lowest ask that it sees, in ticks, or None if there is none."""
        quote: Quote = self.look()
        return quote.ask if quote.has_ask else None

    @property
    def mid(self) -> float | None:
        """The mid-price that it sees, in ticks, or None until there is one."""
        quote: Quote = self.look()
        return None if isnan(quote.mid) else quote.mid

    @property
    def last_price(self) -> float | None:
        """The price of the last trade that it has seen, in ticks, or None."""
        quote: Quote = self.look()
        return None if isnan(quote.last) else quote.last

    @property
    def halted(self) -> bool:
        """Whether trading has stopped for an auction, as far as the trader has seen."""
        return self.look().halted

    def indicative(self) -> Indicative | None:
        """Return what the coming auction would do, as old as the quotes that the trader sees.

        It is None unless the venue is halted, or is a call market that publishes it.
        """
        time: i64 = self._joined().now - self.data_age
        log: IndicativeLog | None = self.venue.observers.get(IndicativeLog)
        return None if log is None else log.at(time)

    def value(self) -> float:
        """Return the fundamental value in ticks, as old as the quotes that the trader sees.

        It includes any fake news that has reached the trader's group.
        """
        time: i64 = self._joined().now - self.data_age
        value: float = self.venue.value_at(time)
        if self.venue.has_rumours and self.venue.fundamental is not None:
            rumour: float = self.venue.fundamental.rumour(self.group, time)
            value += rumour / self.venue.tick
        return value

    def nearest_tick(self, price: float) -> i64:
        """Round a price in ticks, halves up, and keep it within the venue's range."""
        self._joined()
        if isnan(price):
            raise InputError("a price is not a number")
        price = min(max(price, self.venue.min_price), self.venue.max_price)
        rounded: i64 = cython.cast(i64, floor(price + 0.5))
        return rounded

    def _count(self, qty: i64) -> None:
        """No sum of quantities can overflow while that of all orders does not."""
        if (self._orders.ordered + qty) >> 62:
            self._refuse_total()
        self._orders.ordered += qty

    def _refuse_total(self) -> None:
        raise InputError(
            f"the orders sent to {self.venue.name!r} add up to over 4e18; count in larger lots"
        )

    def _refuse_side(self, side: float) -> None:
        raise InputError(f"side must be orderlab.BUY or orderlab.SELL, not {side:g}")

    def _draft(self, side: float, price: i64, qty: i64) -> Order:
        if fabs(side) != 1:
            self._refuse_side(side)
        now: i64 = self._joined().now
        self._count(qty)
        order: Order = self._orders.create()
        order.side, order.price, order.qty = cython.cast(i64, side), price, qty
        order.sent_at = now
        return order

    def _send(self, order: Order) -> i64:
        self._track(order)
        if self._order_delay:
            arrival: i64 = self.clock.now + self._order_delay
            rank: i64 = self.rng.rank() if self.venue.per_step else 0
            self.clock.queue.post(arrival, self.venue._slot, NEW, order.id, 0, rank)
        else:
            self.venue.receive(order)
        return order.id

    def limit(
        self,
        side: float,
        price: float,
        qty: float,
        immediate: bint = False,
        post_only: bint = False,
        lifetime: float = 0,
        peak: float = 0,
    ) -> i64:
        """Send a limit order and return its id.

        What cannot trade at once rests, unless it is `immediate` (immediate-or-cancel, IOC).
        `post_only` is refused if it would trade. It expires `lifetime` nanoseconds after it
        arrives, if given. An iceberg shows `peak` at a time.
        """
        ticks: i64 = _whole(price, -MAX_PRICE, MAX_PRICE, "a price in ticks")
        size: i64 = _whole(qty, 1, MAX_QTY, "a quantity")
        shown: i64 = _whole(peak, 0, MAX_QTY, "a peak") if peak else 0
        life: i64 = _whole(lifetime, 0, 1 << 61, "a lifetime in nanoseconds") if lifetime else 0
        order: Order = self._draft(side, ticks, size)
        order.immediate, order.post_only = immediate, post_only
        order.lifetime, order.peak = life, shown
        return self._send(order)

    def market(self, side: float, qty: float) -> i64:
        """Send an order to trade at any price, and return its id. What cannot trade lapses."""
        size: i64 = _whole(qty, 1, MAX_QTY, "a quantity")
        order: Order = self._draft(side, (MAX_PRICE + 1) * (1 if side > 0 else -1), size)
        order.is_market = order.immediate = True
        return self._send(order)

    def stop(self, side: float, trigger: float, qty: float, limit: float | None = None) -> int:
        """Send an order that waits unseen until a trade reaches `trigger`; return its id.

        It then becomes a market order, or a limit order if `limit` is given.
        """
        at: i64 = _whole(trigger, -MAX_PRICE, MAX_PRICE, "a trigger in ticks")
        size: i64 = _whole(qty, 1, MAX_QTY, "a quantity")
        price: i64 = (MAX_PRICE + 1) * (1 if side > 0 else -1)
        if limit is not None:
            price = _whole(limit, -MAX_PRICE, MAX_PRICE, "a price in ticks")
        order: Order = self._draft(side, price, size)
        order.is_stop, order.trigger = True, at
        order.is_market = order.immediate = limit is None
        return self._send(order)

    def cancel(self, order_id: float) -> None:
        """Withdraw an order. One that has gone counts as a missed cancel; 0 stands for none."""
        now: i64 = self._joined().now
        if order_id == 0:
            return
        number: i64 = _order_id(order_id)
        order: Order | None = self._orders.get(number)
        if order is not None and order.owner == self._index:
            order.cancelling, order.changed_at = True, now
        if self._order_delay:
            arrival: i64 = now + self._order_delay
            self.clock.queue.post(arrival, self.venue._slot, CANCEL, number, self._index, 0)
        else:
            self.venue.receive_cancel(self, number)

    def cancel_all(self) -> None:
        """Withdraw every order that is not already being withdrawn."""
        self._joined()
        order: Order | None = self._orders.get(self._first_order)
        while order is not None:
            if order.known and not order.cancelling:
                self.cancel(order.id)
            following: i64 = order.own_next
            order = self._orders.get(following)
            if order is None and following:  # a hook had it withdrawn meanwhile
                order = self._orders.get(self._first_order)

    def amend(self, order_id: float, qty: float | None = None, price: float | None = None) -> None:
        """Change what is left of an order, or its price. Only a smaller size keeps its place.

        A fill that the trader has not heard of yet counts towards the new size.
        """
        now: i64 = self._joined().now
        order: Order | None = self._orders.get(_order_id(order_id))
        if order is None or order.owner != self._index:
            self.missed_cancels += 1
            return
        request: Request = self.venue.request(AMEND, self, order.id)
        request.price = order.wanted_price
        if price is not None:
            if order.is_market:
                raise InputError("a market order has no price to amend; cancel it instead")
            request.price = _whole(price, -MAX_PRICE, MAX_PRICE, "a price in ticks")
        if qty is not None:
            request.change = _whole(qty, 0, MAX_QTY, "a quantity") - order.wanted
        self._count(max(request.change, 0))
        order.changed_at = now
        order.wanted += request.change
        order.wanted_price = request.price
        self.ordered += max(request.change, 0)
        self._expect(order, max(request.change, 0))
        if self._order_delay:
            self.clock.send(now + self._order_delay, DELIVER, request)
        else:
            self.venue.receive_amend(request)

    def remaining(self, order_id: float) -> i64:
        """Return how much of an order may still trade, as far as the trader knows."""
        self._joined()
        order: Order | None = self._orders.get(_order_id(order_id))
        return order.known if order is not None and order.owner == self._index else 0

    def has_live_orders(self) -> bint:
        """Whether any order is open and not being withdrawn."""
        self._joined()
        order: Order | None = self._orders.get(self._first_order)
        while order is not None and order.cancelling:
            order = self._orders.get(order.own_next)
        return order is not None

    def open_orders(self) -> list[OpenOrder]:
        """List the orders that the trader believes to be open, oldest first."""
        now: i64 = self._joined().now
        found: list[OpenOrder] = []
        order: Order | None = self._orders.get(self._first_order)
        while order is not None:
            heard: bint = order.accepted and order.accepted_at + self._receipt_delay <= now
            price = None if order.is_market else order.wanted_price
            side = Side(order.side)
            found.append(OpenOrder(order.id, side, price, order.known, not heard, order.cancelling))
            order = self._orders.get(order.own_next)
        return found[::-1]
