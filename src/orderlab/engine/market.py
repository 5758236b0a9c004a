# cython: nonecheck=False, cdivision=True
"""A venue's book, accounts and public data, and the few operations that change them."""

from math import nan
from typing import Any

import cython
from cython import bint, longlong as i64
from cython.cimports.libc.math import floor, isnan

from orderlab.engine.account import Account
from orderlab.engine.book import BookSide
from orderlab.engine.clock import Clock
from orderlab.engine.feed import Feed
from orderlab.engine.fundamental import Fundamental
from orderlab.engine.gate import Gate
from orderlab.engine.listener import Listener, Trade
from orderlab.engine.orders import Level, Order, OrderTable
from orderlab.engine.part import Part, overrides
from orderlab.engine.quotes import Quote, QuoteHistory
from orderlab.engine.subclasses import is_shipped
from orderlab.engine.valuation import Valuation
from orderlab.errors import InputError, unknown

if not cython.compiled:
    from orderlab.engine.native import (
        CASH_PER_TICK,
        DONE,
        ON_CANCEL,
        ON_CLEAR,
        ON_ORDER,
        ON_PUBLISH,
        ON_REST,
        ON_TRADE,
        REJECTED,
        RESTING,
        SENT,
        WAITING,
        check_signals,
        is_kept,
    )

# What the mid-price does while a side is empty, by `empty_side`.
EMPTY_SIDE_RULES = ("hold", "last_trade", "other_side")


class Market(Part):
    """A mechanism builds its rules from `rest`, `trade`, `withdraw`, `reject` and `publish`.

    Attributes:
        tick: The size of a tick, in price units.
        quote: The `Quote` that it last published.
        bids: The buying side of the live book; `levels(count)` lists (price, shown size).
        asks: The selling side.
        last_price: The price of the last trade in ticks, or NaN.
        volume: The quantity traded so far.
        trades: The number of trades so far.
        halted: Whether trading has stopped for an auction.
        closed: Whether trading has ended for good.
        published_at: When it last published its quote, or -1.
        accounts: Every trader's account here.
    """

    if not cython.compiled:
        instrument = ""
        has_rumours = False
        empty_side = min_price = max_price = 0
        fundamental: Fundamental | None = None
        history: QuoteHistory | None = None
        buy_stops: BookSide = None  # type: ignore[assignment]
        sell_stops: BookSide = None  # type: ignore[assignment]

    def _open_market(self, tick: float, start_price: float) -> None:
        self.tick = tick
        self.last_price = nan
        self.volume = self.trades = self.messages = 0
        self.orders = OrderTable()
        self.bids = BookSide(1, self.orders)
        self.asks = BookSide(-1, self.orders)
        self.quote: Quote = Quote.__new__(Quote)
        self.quote.mid, self.quote.last = start_price, nan
        self.accounts: list[Account] = []
        self.fee_accounts: list[Account] = []
        self.halted = self.closed = self.is_sealed = self.is_guarded = False
        self.published_at = self.feed_span = -1
        self.feed: Feed | None = None
        self.fill_gate: Gate | None = None
        self.spare_trade: Trade = Trade.__new__(Trade)
        self.observers: dict[object, Any] = {}
        self.hear_order: list[Listener] = []
        self.hear_rest: list[Listener] = []
        self.hear_cancel: list[Listener] = []
        self.hear_early: list[Listener] = []
        self.hear_trade: list[Listener] = []
        self.hear_publish: list[Listener] = []
        self.hear_clear: list[Listener] = []

    if cython.compiled:  # uncompiled, the engine's own reads would come through here

        def __getattribute__(self, name: str) -> object:
            if name == "bids" or name == "asks" or name == "quote":
                self._warn_of_looking_ahead()
            return object.__getattribute__(self, name)

    def _warn_of_looking_ahead(self) -> None:
        clock: Clock = self.clock
        if clock is None or self.history is None or clock.acting < 0:
            return
        reader = clock.parts[clock.acting]
        if not isinstance(reader, Account) or is_shipped(type(reader)):
            return
        account: Account
        for account in self.accounts:
            if account._owner is reader and account.data_age:
                clock.note(
                    f"{type(reader).__name__} is delayed but reads the live book through "
                    "self.venue, so it sees what it could not yet know; use the market-data "
                    "feed: self.levels(side), self.queue_ahead(order_id) and self.quote"
                )

    @property
    def is_open(self) -> bool:
        """False in a halt, after the close, and before a call's first clear."""
        if self.halted or self.closed or self.quote.halted:
            return False
        return self.published_at >= 0 or bool(getattr(self, "mechanism").shows_all)  # noqa: B009

    @property
    def mark(self) -> float:
        """The price in ticks at which holdings are valued: the mid, or else the last trade's."""
        return self.last_price if isnan(self.quote.mid) else self.quote.mid

    @property
    def tick_value(self) -> float:
        """The cash that a move of one tick makes on one unit: the tick times the multiplier."""
        valuation = self.observers.get(Valuation)
        return self.tick if valuation is None else float(self.tick * valuation.multiplier)

    @property
    def valuation(self) -> Valuation:
        """Its accounts' endowments and fees."""
        if Valuation not in self.observers:
            self.observers[Valuation] = Valuation()
        found: Valuation = self.observers[Valuation]
        return found

    def owner(self, order: Order) -> Account:
        """Return the account that sent an order."""
        if order is None:
            raise TypeError("expected an order, not None")
        account: Account = cython.cast(Account, self.accounts[order.owner])
        return account

    def group(self, name: str) -> list[Any]:
        """List the accounts of one group of traders here. A group of none gives an empty list."""
        return [account for account in self.accounts if account.group == name]

    def need_price(self, part: Part) -> None:
        """Refuse a part that prices its orders from the mid, if there is none to start from."""
        if isnan(self.quote.mid):
            raise InputError(
                f"{part.name!r} needs a price to start from; "
                f"give venue {self.name!r} a start_price or a fundamental"
            )

    def value_at(self, time: i64) -> float:
        """Return the fundamental value in ticks."""
        if self.fundamental is None:
            raise InputError(f"venue {self.name!r} has no fundamental; add one to the scenario")
        return self.fundamental.value(max(time, 0)) / self.tick

    def keep_history(self, span: i64) -> None:
        """Remember quotes for at least this long, for `quote_at`."""
        if self.history is None:
            self.history = QuoteHistory(self.quote)
        self.history.span = max(self.history.span, span)

    def quote_at(self, time: i64) -> Quote:
        """Return the quote that stood at the end of an instant within the kept history."""
        if self.history is None or time < self.clock.now - self.history.span:
            raise InputError("that quote was not kept; call keep_history in on_start")
        return self.history.at(time)

    def keep_feed(self, span: i64, always: bint) -> None:
        """Be able to show the published book of this long ago. Often the live one will do."""
        self.feed_span = max(self.feed_span, span)
        if self.feed is None and (always or span or self.is_sealed):
            self.feed = Feed(self.bids, self.asks, self.published_at)
        if self.feed is not None:
            self.feed.span = self.feed_span

    def seal(self) -> None:
        """Note that the live book may hold what has not been published."""
        self.is_sealed = True
        if self.feed_span >= 0:
            self.keep_feed(0, True)

    @cython.boundscheck(False)
    @cython.wraparound(False)
    def announce(
        self, listeners: list[Listener], hook: i64, subject: object, qty: i64, reason: i64
    ) -> None:
        caller: i64 = self.clock.enter(0)
        finished: bint = False
        self.clock.hearing = True
        place: cython.Py_ssize_t = 0
        try:
            while place < len(listeners):
                listener: Listener = cython.cast(Listener, listeners[place])
                place += 1
                self.clock.acting = listener._slot
                if hook == ON_ORDER:
                    listener.on_order(cython.cast(Order, subject))
                elif hook == ON_REST:
                    listener.on_rest(cython.cast(Order, subject))
                elif hook == ON_CANCEL:
                    listener.on_cancel(cython.cast(Order, subject), qty, reason)
                elif hook == ON_TRADE:
                    listener.on_trade(cython.cast(Trade, subject))
                elif hook == ON_PUBLISH:
                    listener.on_publish(qty != 0)
                else:
                    listener.on_clear()
            finished = True
        finally:
            self.clock.leave(caller, finished)
        self.clock.hearing = False

    def _refuse_hook(self, action: str) -> None:
        raise InputError(
            f"a hook cannot {action} while the venue is at work; send a trader's request, "
            "answer in `objection`, or call wake_in(0) and do it in on_wake"
        )

    def listen(self, listener: Listener) -> None:
        # Our own measures and indicators only look, so the busiest hooks call them directly.
        self.is_guarded |= not is_shipped(type(listener))
        for hook, listeners in (
            ("on_order", self.hear_order),
            ("on_rest", self.hear_rest),
            ("on_cancel", self.hear_cancel),
            ("on_trade", self.hear_early if listener.hears_early else self.hear_trade),
            ("on_publish", self.hear_publish),
            ("on_clear", self.hear_clear),
        ):
            if overrides(listener, Listener, hook):
                listeners.append(listener)

    def shared(self, kind: Any, *args: object) -> Any:
        """Return this venue's one `kind(*args)` observer, starting it on first use."""
        key = (kind, *args)
        if key not in self.observers:
            observer: Listener = kind(*args)
            self.observers[key] = observer
            observer._watch(self, f"{self.name}/{kind.__name__}{args}")
            observer.on_start()
        return self.observers[key]

    def neighbour(self, name: str) -> Any:
        """Return another venue of the run."""
        if name not in self.clock.venues:
            raise InputError(unknown("venue", name, self.clock.venues))
        return self.clock.venues[name]

    def _side_of(self, order: Order) -> BookSide:
        if order.state == WAITING:
            return self.buy_stops if order.side > 0 else self.sell_stops
        return self.bids if order.side > 0 else self.asks

    def rest(self, order: Order) -> None:
        """Put an incoming order in the book."""
        if self.clock.hearing:
            self._refuse_hook("rest an order")
        if order is None or order.state != SENT or self.orders.get(order.id) is not order:
            raise ValueError("only an incoming order of this venue can rest")
        order.state = RESTING
        order.time = self.clock.now
        (self.bids if order.side > 0 else self.asks).add(order, order.price)
        if self.hear_rest:
            if self.is_guarded:
                self.announce(self.hear_rest, ON_REST, order, 0, 0)
            else:
                for listener in self.hear_rest:
                    cython.cast(Listener, listener).on_rest(order)

    def _lift(self, order: Order) -> None:
        if order.state != SENT:
            self._side_of(order).remove(order)
            order.state = SENT

    def withdraw(self, order: Order, qty: i64, reason: i64) -> None:
        """Cancel some or all of an order, hidden size first. What is left keeps its place."""
        if order is None or not 0 < qty <= order.qty or self.orders.get(order.id) is not order:
            raise ValueError("cannot withdraw more than is left of an order of this venue")
        if not 0 <= reason <= REJECTED:
            raise ValueError(f"{reason} is no reason to withdraw an order; 0 is a cancel")
        if self.clock.hearing:
            self.clock.later(self._withdraw_rest, (order, qty, reason))
        else:
            self._withdraw(order, qty, reason, None)

    def _withdraw_rest(self, order: Order, qty: i64, reason: i64) -> None:
        raise NotImplementedError

    def reject(self, order: Order, why: str) -> None:
        """Refuse an incoming order, and tell its trader why."""
        if self.clock.hearing:
            self._refuse_hook("reject an order")
        if order is None or order.state != SENT or self.orders.get(order.id) is not order:
            raise ValueError("only an incoming order of this venue can be rejected")
        self._withdraw(order, order.qty, REJECTED, why)

    def _withdraw(self, order: Order, qty: i64, reason: i64, rejection: str | None) -> None:
        if qty == order.qty:
            self._lift(order)
            order.qty = 0
            order.state = DONE
        elif order.state == SENT:
            order.qty -= qty
        else:
            hidden: i64 = min(qty, order.qty - order.shown)
            self._side_of(order).reduce(order, qty - hidden, hidden)
        if self.hear_cancel and order.accepted:
            self.announce(self.hear_cancel, ON_CANCEL, order, qty, reason)
        cython.cast(Account, self.accounts[order.owner])._release(order, qty, rejection)

    def cost(self, price: float, qty: i64) -> i64:
        """Return the cash for a trade, its price rounded to a thousandth of a tick, halves up."""
        if not -1e15 < price * qty < 1e15:
            raise InputError(
                "a trade is worth over 1e15 ticks; use a coarser tick or smaller orders"
            )
        unit: i64 = cython.cast(i64, floor(price * CASH_PER_TICK + 0.5))
        return unit * qty

    def trade(self, buy: Order, sell: Order, qty: i64, cash: i64, aggressor: i64) -> None:
        """Move `qty` to the buyer and `cash` (see `cost`) to the seller."""
        if (
            buy is None
            or sell is None
            or buy.side < sell.side + 2
            or not 0 < qty <= min(buy.qty, sell.qty)
            or WAITING in (buy.state, sell.state)
            or self.orders.get(buy.id) is not buy
            or self.orders.get(sell.id) is not sell
        ):
            raise ValueError("a trade needs a buy and a sell of this venue with that much left")
        self.print_trade(buy, sell, qty, cash, aggressor, cash, cash)

    def print_trade(
        self, buy: Order, sell: Order, qty: i64, cash: i64, aggressor: i64, paid: i64, received: i64
    ) -> None:
        """`trade` without its checks. The sides may settle at a price shared with others."""
        if self.clock.hearing:
            self._refuse_hook("make a trade")
        if self.hear_early:
            self._announce_trade(self.hear_early, buy, sell, qty, cash, aggressor)
        buy_refills: bint = self._fill(buy, qty, paid)
        sell_refills: bint = self._fill(sell, qty, received)
        self.last_price = cython.cast(cython.double, cash) / (qty * CASH_PER_TICK)
        self.volume += qty
        self.trades += 1
        if self.hear_trade:
            self._announce_trade(self.hear_trade, buy, sell, qty, cash, aggressor)
        if buy_refills:
            self.rest(buy)
        self._report_fill(buy, qty, paid)  # last, so that it follows any fee
        if sell_refills:
            self.rest(sell)
        self._report_fill(sell, qty, received)
        if self.buy_stops is not None:
            self._trip_stops()
        if self.trades & 1023 == 0:
            self._watch_sweep(buy, sell)

    def may_trade(self, order: Order, price: float) -> bint:
        """Ask the safeguards before an incoming order's next fill, at a price in ticks.

        After a no, the order is gone, unless the venue has halted: then `hand_over` the order.
        """
        if order is None:
            raise TypeError("expected an order, not None")
        return self.fill_gate is None or not self.fill_gate.stops_fill(order, price)

    def _announce_trade(
        self,
        listeners: list[Listener],
        buy: Order,
        sell: Order,
        qty: i64,
        cash: i64,
        aggressor: i64,
    ) -> None:
        trade: Trade = self.spare_trade
        if is_kept(trade):  # by a listener, who must not see it change
            trade = Trade.__new__(Trade)
            self.spare_trade = trade
        trade.buy, trade.sell, trade.qty, trade.cash = buy, sell, qty, cash
        trade.price = cython.cast(cython.double, cash) / (qty * CASH_PER_TICK)
        trade.aggressor = aggressor
        if self.is_guarded:
            self.announce(listeners, ON_TRADE, trade, 0, 0)
        else:
            for listener in listeners:
                cython.cast(Listener, listener).on_trade(trade)

    def _report_fill(self, order: Order, qty: i64, cash: i64) -> None:
        if order.is_reported:
            cython.cast(Account, self.accounts[order.owner])._report_fill(order, qty, cash)

    def _fill(self, order: Order, qty: i64, cash: i64) -> bint:
        """Book one side of a trade. Say whether it is an iceberg that must show its next part."""
        refills: bint = False
        if order.state == SENT:
            order.qty -= qty
        else:
            shown: i64 = min(qty, order.shown)
            self._side_of(order).reduce(order, shown, qty - shown)
            if order.shown == 0:
                refills = order.qty != 0
                self._lift(order)
        if order.qty == 0:
            order.state = DONE
        account: Account = cython.cast(Account, self.accounts[order.owner])
        account.settled_position += order.side * qty
        account.settled_cash -= order.side * cash
        if order.side > 0:
            account.bought += qty
        else:
            account.sold += qty
        if not -4e18 < account.settled_cash < 4e18:
            account._refuse_cash()
        if not account._receipt_delay:
            account._learn_fill(order, qty, cash)
        order.is_reported = account._receipt_delay != 0 or account._hears_fills
        return refills

    def _watch_sweep(self, buy: Order, sell: Order) -> None:
        """One match can be endless, and then nothing else looks for Ctrl-C."""
        check_signals()
        peak: i64 = max(buy.peak, sell.peak)
        if peak and min(buy.qty, sell.qty) // peak > 10_000_000:
            self.clock.note(
                f"an iceberg at {self.name!r} shows {peak:,} at a time, so one match needs over "
                "ten million fills and will take very long; check its quantity and its peak"
            )

    def _trip_stops(self) -> None:
        raise NotImplementedError

    def publish(self) -> None:
        """Show traders the book as it now stands."""
        if self.clock.hearing:
            self.clock.later(self.publish, ())
        else:
            self._publish()

    def _publish(self) -> None:
        self.published_at = self.clock.now
        quote: Quote = self.quote
        bid: Level | None = self.bids.best
        ask: Level | None = self.asks.best
        moved: bint = quote.has_bid != (bid is not None) or quote.has_ask != (ask is not None)
        quote.has_bid = bid is not None
        quote.has_ask = ask is not None
        quote.bid_size = quote.ask_size = 0
        if bid is not None:
            moved |= quote.bid != bid.price
            quote.bid, quote.bid_size = bid.price, bid.shown
        if ask is not None:
            moved |= quote.ask != ask.price
            quote.ask, quote.ask_size = ask.price, ask.shown
        quote.bid_depth, quote.ask_depth = self.bids.depth, self.asks.depth
        quote.volume, quote.last = self.volume, self.last_price
        had_no_mid: bint = isnan(quote.mid)
        if quote.has_bid and quote.has_ask:
            quote.mid = 0.5 * (quote.bid + quote.ask)
        elif self.empty_side == 1 and self.trades:
            quote.mid = self.last_price
        elif self.empty_side == 2 and (quote.has_bid or quote.has_ask):
            quote.mid = quote.bid if quote.has_bid else quote.ask
        if had_no_mid and Valuation in self.observers:
            self.valuation.open_at(self.mark)
        if self.history is not None:
            self.history.add(self.clock.now, quote)
        if self.feed is not None:
            self.feed.publish(self.clock.now)
        if self.hear_publish:
            self.announce(self.hear_publish, ON_PUBLISH, None, moved, 0)

    def cleared(self) -> None:
        """Publish the outcome of an auction."""
        if self.clock.hearing:
            self._refuse_hook("clear an auction")
        self.publish()
        if self.hear_clear:
            self.announce(self.hear_clear, ON_CLEAR, None, 0, 0)
