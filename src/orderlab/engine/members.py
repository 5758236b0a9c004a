"""The members of a crowd: ordinary traders who pass on what they hear, and loops over them."""

from typing import Any

import cython
import numpy as np
from cython import bint, longlong as i64

from orderlab.engine.account import Fill, Notice
from orderlab.engine.rng import Rng
from orderlab.engine.trader import Trader
from orderlab.undefined import Metrics

if not cython.compiled:
    from orderlab.engine.native import DELIVER

LIMIT, MARKET, CANCEL, REMAINING = range(4)
RANDOM, NORMAL, EXPONENTIAL, INTEGERS = range(4)


@cython.cclass
class CrowdMember(Trader):
    """The lead takes the crowd's turns, and hears public news for all of them."""

    crowd: Any
    place: i64
    leads: bint

    def __init__(self, crowd: Any, place: i64, leads: bint) -> None:
        self.crowd, self.place, self.leads = crowd, place, leads
        self._scheduled = not leads

    @cython.ccall
    def on_start(self) -> None:
        hooks = self.crowd._hooks()
        self._hears_fills = "on_fills" in hooks
        if self.leads:
            self._subscribe(hooks)
            self.crowd.on_start()
        elif own := hooks & {"on_accept", "on_cancelled"}:
            self._subscribe(own)

    @cython.ccall
    def on_wake(self) -> None:
        self.crowd.on_wake()

    @cython.ccall
    def on_fill(self, fill: Fill) -> None:
        if not self.crowd._reports:  # the instant's other reports come first
            notice: Notice = Notice.__new__(Notice)
            notice.trader, notice.hook, notice.arguments = self, "_pass_fills", ()
            self.clock.send(self.clock.now, DELIVER, notice)
        self.crowd._reports.append(
            (self.place, fill.order_id, fill.side, fill.qty, fill.price, fill.time)
        )

    def _pass_fills(self) -> None:
        self.crowd._pass_fills()

    @cython.ccall
    def on_reject(self, order_id: i64, reason: str) -> None:
        self.crowd.on_reject(order_id, reason)

    def on_accept(self, order_id: int) -> None:
        self.crowd.on_accept(order_id)

    def on_cancelled(self, order_id: int) -> None:
        self.crowd.on_cancelled(order_id)

    def on_market_trade(self, trade: Any) -> None:
        self.crowd.on_market_trade(trade)

    def on_book_change(self) -> None:
        self.crowd.on_book_change()

    def on_halt(self, venue: str, until: int) -> None:
        if self.leads:
            self.crowd.on_halt(venue, until)

    def on_reopen(self, venue: str) -> None:
        if self.leads:
            self.crowd.on_reopen(venue)

    def metrics(self) -> Metrics:
        found: Metrics = self.crowd._metrics_of(self.place)
        return found


@cython.boundscheck(False)
@cython.wraparound(False)
def act(
    members: list[Any],
    action: i64,
    rows: Any,
    immediate: bint = False,
    post_only: bint = False,
) -> Any:
    """Each column of `rows` is a member, a side or order id, a price, a quantity and a lifetime."""
    table = rows
    answers = np.zeros(rows.shape[1], dtype=np.int64)
    out = answers
    count: i64 = len(answers)
    cancel: i64 = CANCEL
    remaining: i64 = REMAINING
    limit: i64 = LIMIT
    i: i64
    for i in range(count):
        member: Trader = cython.cast(Trader, members[cython.cast(i64, table[0, i])])
        if action == cancel:
            member.cancel(table[1, i])
        elif action == remaining:
            out[i] = member.remaining(table[1, i])
        elif table[3, i] != 0 and table[1, i] != 0:
            if action == limit:
                out[i] = member.limit(
                    table[1, i], table[2, i], table[3, i], immediate, post_only, table[4, i]
                )
            else:
                out[i] = member.market(table[1, i], table[3, i])
    return answers


@cython.boundscheck(False)
@cython.wraparound(False)
def draw(members: list[Any], law: i64, low: i64 = 0, high: i64 = 0) -> Any:
    """One number from each member's own stream."""
    values = np.empty(len(members))
    out = values
    random: i64 = RANDOM
    integers: i64 = INTEGERS
    normal: i64 = NORMAL
    i: i64
    for i in range(len(members)):
        rng: Rng = cython.cast(Trader, members[i]).rng
        if law == integers:
            out[i] = rng.integers(low, high)
        elif law == random:
            out[i] = rng.random()
        elif law == normal:
            out[i] = rng.normal(0.0, 1.0)
        else:
            out[i] = rng.exponential(1.0)
    return values


@cython.boundscheck(False)
@cython.wraparound(False)
def holdings(members: list[Any]) -> Any:
    """Rows of position, pending buys, pending sells, quantity traded and cash in thousandths."""
    values = np.empty((5, len(members)), dtype=np.int64)
    out = values
    i: i64
    for i in range(len(members)):
        member: Trader = cython.cast(Trader, members[i])
        out[0, i], out[1, i], out[2, i] = member.position, member.pending_buys, member.pending_sells
        out[3, i], out[4, i] = member.traded, member._funds
    return values
