# cython: cdivision=True
"""The order flow of a whole market, drawn from a record's and answering to the book."""

import cython
from cython import bint, longlong as i64
from cython.cimports.libc.math import exp, fabs, floor, log, sqrt

from orderlab.engine.book import BookSide
from orderlab.engine.column import Column
from orderlab.engine.orders import Level, Order
from orderlab.engine.quotes import Quote
from orderlab.errors import InputError
from orderlab.params import REQUIRED, Duration, Metric, Params, param
from orderlab.traders.twin.blocks import FULL_FLOW
from orderlab.traders.twin.own_orders import OwnOrders
from orderlab.traders.twin.script import Script, open_script
from orderlab.undefined import Metrics
from orderlab.units import format_duration

if not cython.compiled:
    from orderlab.engine.native import RESTING
    from orderlab.traders.twin.fit import (
        ADD,
        ASK,
        ASK_SIZE,
        BID,
        BID_SIZE,
        KIND,
        LINK,
        PRICE,
        SIDE,
        SIZE,
        SPAN,
        TAKE,
        TIME,
    )

# One set for every instrument. A typical move is that of the mid across a block.
TILT = cython.declare(float, 0.3)  # log odds of a leaning, for each typical move from the anchor
LEASH = cython.declare(float, 6.0)  # the furthest from the anchor, in typical moves
GOING_ON = cython.declare(float, 0.8)  # the chance of the record's next block, in its very state
LINEAR_BELOW = cython.declare(float, 1.0)  # seconds of volume under which impact is about linear
LINKS = cython.declare(i64, 1024)  # how many rows back a pull finds its own add
A_MINUTE = cython.declare(i64, 60_000_000_000)
MOST_UNSEEN = 0.05


class TwinParams(Params):
    fit_file: str = param(REQUIRED, "The fit.json that `orderlab twin` wrote")
    actions_file: str = param(REQUIRED, "The fit.parquet beside it")
    impact: float = param(
        1.0, "The factor of the square-root law of impact, which is assumed", ge=0, le=100
    )
    impact_decay: Duration = param("30m", "Time constant of others' remembered volume", gt=0)
    activity: float = param(1.0, "Pace of the flow, against the record's", ge=0.001, le=1000)
    blind: bool = param(False, "Draw single actions blind to the book: the score's control")


@cython.cclass
class TwinFlow(OwnOrders):
    """Plays blocks of a record that began in a state like the book's, with everyone's orders in it.

    It prefers blocks that move its prices towards the fundamental, and adds the impact of what
    others have traded, by the square-root law. It stands for the whole market and is no one
    trader, so it has no delay and may count the others' signed volume.
    """

    kind = "twin_flow"
    Params = TwinParams
    METRICS = {  # noqa: RUF012
        "unseen_time": Metric("Share of the run in states beyond the twin's record", "fraction"),
    }
    stands_for_many = True

    params: TwinParams
    is_blind: bint
    scale: float  # the venue's ticks in one of the fit's; other prices here are in the fit's
    full_flow: i64

    # The block in play. A recorded price p is played at `offset + mirror * p`.
    block: i64
    row: i64
    end: i64
    mirror: i64
    offset: i64
    began: i64
    due: i64
    run_start: i64  # the first row of the blocks that have followed each other as recorded
    placed: Column  # the ids of the latest adds, by row
    owed_bids: float  # what pulls have not yet found whole orders for
    owed_asks: float
    flow: i64

    # The recorded minute whose depth is wanted, and the share of it that has lately been lacking.
    minute: i64
    lacking: float
    minute_ends: i64

    # The others' signed volume, and the whole ticks of its impact that `offset` holds.
    pressure: float
    pressed_at: i64
    counted: i64
    impact_scale: float
    linear_volume: float
    decay: float
    pushed: i64

    is_unseen: bint
    unseen: i64
    tried: i64

    def __init__(self, params: TwinParams) -> None:
        self.params, self.is_blind, self.full_flow = params, params.blind, FULL_FLOW
        OwnOrders.__init__(self, open_script(params.fit_file, params.actions_file), params.activity)
        header = self.script.header
        self.decay = params.impact_decay
        self.impact_scale = params.impact * header.volatility / sqrt(header.volume)
        self.linear_volume = LINEAR_BELOW * header.volume
        self.placed = Column()
        self.placed.resize(LINKS)
        self.minute_ends, self.minute, self.lacking = 0, -1, 0.0
        self.flow = self.pushed = self.pressed_at = self.unseen = self.tried = 0
        self.pressure, self.is_unseen = 0.0, False

    @cython.ccall
    def on_start(self) -> None:
        if self.latency.order or self.latency.receipt or self.data_age:
            raise InputError("a twin's flow already holds its traders' delays; remove its latency")
        self.scale = self.script.header.tick / self.venue.tick
        self.row = self.end = self.script.starts.data[0]
        self.block, self.mirror, self.run_start = -1, 1, self.row
        self.offset = self.rounded(self.value() / self.scale - self.script.mid(self.row))
        self.began = self.due = self.clock.now
        self.counted = self.position

    @cython.ccall
    def on_wake(self) -> None:
        now: i64 = self.clock.now
        if now < self.due or self.venue.closed:
            return
        script: Script = self.script
        row: i64
        if self.block < 0:
            for row in range(self.row):
                self.add(row)
        if self.position != self.counted:
            self.count_others()
            self.push()
        while self.due <= now:
            if self.row == self.end:
                self.next_block()
            row = self.row
            self.row += 1
            kind: i64 = script.cell(row, KIND)
            if kind == ADD:
                self.add(row)
            elif kind == TAKE:
                self.take(row)
            else:
                self.pull(row)
            if kind != ADD and not self.is_blind:
                self.give_way(self.mirror * script.cell(row, SIDE) * (-1 if kind == TAKE else 1))
            self.due += self.paced(script.cell(row + 1, TIME) - script.cell(row, TIME))
        if self.position != self.counted:
            self.count_others()
            self.push()
        self._wake_at(self.due)

    @cython.cfunc
    def rounded(self, value: float) -> i64:
        """Up or down at random, and right on average."""
        return cython.cast(i64, floor(min(max(value, -1e15), 1e15) + self.rng.random()))

    @cython.cfunc
    def count_others(self) -> None:
        """What the others have bought on balance, the twin has sold."""
        now: i64 = self.clock.now
        self.pressure *= exp((self.pressed_at - now) / self.decay)
        self.pressure += self.counted - self.position
        self.counted, self.pressed_at = self.position, now

    @cython.cfunc
    def impact(self) -> float:
        size: float = sqrt(fabs(self.pressure) + self.linear_volume) - sqrt(self.linear_volume)
        return self.impact_scale * (size if self.pressure > 0 else -size)

    @cython.cfunc
    def push(self) -> None:
        """Impact moves prices at once. If it lagged, a quick buyer could sell into that rise."""
        ticks: i64 = cython.cast(i64, (self.impact() - self.pushed))
        if ticks:
            self.pushed += ticks
            self.offset += ticks
            self.give_way(-1 if ticks > 0 else 1)

    @cython.cfunc
    def next_block(self) -> None:
        script: Script = self.script
        now: i64 = self.clock.now
        self.owed_bids = self.owed_asks = 0.0
        if self.is_blind:
            self.next_action()
            return
        self.unseen += (now - self.began) * self.is_unseen
        if self.pressure:
            self.count_others()
            self.push()
        centre: float = self.offset + self.mirror * script.mid(self.row)
        gap: float = self.value() / self.scale + self.impact() - centre
        held: float = min(max(gap, -LEASH * script.typical_move), LEASH * script.typical_move)
        block: i64 = self.choose(TILT * held / script.typical_move)
        is_next: bint = self.block >= 0 and block == self.block + 2
        self.block, self.mirror, self.began = block, 1 - 2 * (block & 1), now
        self.row, self.end = script.starts.data[block >> 1], script.starts.data[(block >> 1) + 1]
        if not is_next:
            self.run_start = self.row
        self.offset = self.rounded(centre + (gap - held) - self.mirror * script.mid(self.row))
        self.give_way(1)
        self.give_way(-1)
        if self.scale == 1:
            self.tend_depth()
        self.tend_far_book()

    @cython.cfunc
    def tend_depth(self) -> None:
        """Standing orders outlast any block, so depth is steered to that of a recorded minute."""
        depths: Column = self.script.depths
        if self.clock.now >= self.minute_ends:
            self.minute += 1
            if self.minute == depths.size or (self.minute and self.rng.chance(0.1)):
                self.minute = self.rng.integers(0, depths.size)
            self.minute_ends = self.clock.now + self.paced(A_MINUTE)
        wanted: float = depths.data[self.minute]
        bids: float = self.own_depth(1)
        asks: float = self.own_depth(-1)
        self.lacking += 0.04 * (1 - (bids + asks) / wanted - self.lacking)
        turns: i64 = min(self.rounded(5 * fabs(self.lacking)), 4)
        while turns:
            turns -= 1
            side: i64 = 1 if self.rng.chance(asks / (bids + asks + 1)) else -1
            side = side if self.lacking > 0 else -side
            level: Level | None = self.level_behind(side, self.rng.integers(1, self.ranks))
            if level is not None and self.lacking > 0:
                size: i64 = self.script.cell(self.rng.integers(self.row, self.end), SIZE)
                size *= max(cython.cast(i64, 0.01 * wanted / size), 1)
                self.place(side, level.price, size, -A_MINUTE)
            elif level is not None and self.is_free(self._orders.at(level.head)):
                self.cancel(level.head)

    @cython.cfunc
    def tend_far_book(self) -> None:
        """A wandering price sweeps up standing orders, so those of the opening book come again."""
        script: Script = self.script
        if not self.rng.chance(4 * self.shortfall()):
            return
        row: i64 = self.rng.integers(0, script.starts.data[0])
        side: i64 = self.mirror * script.cell(row, SIDE)
        price: i64 = script.cell(row, PRICE) + self.rounded(script.mid(self.row) - script.mid(row))
        price = self.priced(side, price)
        level: Level | None = self.level_behind(side, self.ranks - 1)
        if level is not None and side * (level.price - price) > 0:
            self.place(side, price, script.cell(row, SIZE), script.cell(row, SPAN))

    @cython.cfunc
    def next_action(self) -> None:
        starts: Column = self.script.starts
        self.block, self.mirror = 0, self.rng.sign()
        self.row = self.run_start = self.rng.integers(starts.data[0], starts.data[starts.size - 1])
        self.end = self.row + 1
        mid: float = self.look().mid / self.scale
        self.offset = self.rounded(mid - self.mirror * self.script.mid(self.row))

    @cython.cfunc
    def choose(self, tilt: float) -> i64:
        """Draw by rejection. The record's next block is favoured while the book is like its."""
        script: Script = self.script
        spread: i64 = script.cell(self.row, ASK) - script.cell(self.row, BID)
        bids: i64 = self.queue_at(self.row, 1)
        asks: i64 = self.queue_at(self.row, -1)
        going_on: float = GOING_ON if 0 <= self.block < script.blocks - 2 else 0.0
        quote: Quote = self.look()
        # In a halt or between auctions the quote is stale, and the record's own state stands in.
        is_fresh: bint = self.venue.published_at >= self.began
        if is_fresh and quote.has_bid and quote.has_ask:
            shown: i64 = max(cython.cast(i64, (quote.ask - quote.bid) / self.scale + 0.5), 1)
            apart: float = 3 * fabs(log(shown / (1.0 * spread)))
            apart += fabs(log(quote.bid_size / (1.0 * bids)))
            apart += fabs(log(quote.ask_size / (1.0 * asks)))
            going_on *= exp(-apart / 10)
            spread, bids, asks = shown, quote.bid_size, quote.ask_size
        self.is_unseen = spread > script.widest or max(bids, asks) > script.largest
        self.is_unseen |= is_fresh and not (quote.has_bid and quote.has_ask)
        leaf: i64 = script.leaf(spread, bids, asks, self.flow)
        tilt = min(max(tilt, -1.0), 1.0)
        while True:
            block: i64 = self.block + 2
            if not self.rng.chance(going_on):
                at: i64 = self.rng.integers(script.tree.data[leaf + 2], script.tree.data[leaf + 3])
                block = script.members.data[at]
            kept: float = 1 / (1 + exp(-0.002 * tilt * script.leanings.data[block]))
            if not self.rng.random() >= kept:  # a value that is no number must not loop
                return block

    @cython.cfunc
    @cython.inline
    def queue_at(self, row: i64, side: i64) -> i64:
        return self.script.cell(row, BID_SIZE if side == self.mirror else ASK_SIZE)

    @cython.cfunc
    @cython.inline
    def best_at(self, row: i64, side: i64) -> i64:
        return self.priced(side, self.script.cell(row, BID if side == self.mirror else ASK))

    @cython.cfunc
    @cython.inline
    def priced(self, side: i64, recorded: i64) -> i64:
        """In the venue's ticks. Where those are coarser, an order keeps back."""
        price: i64 = self.offset + self.mirror * recorded
        if self.scale != 1:
            price = side * cython.cast(
                i64, floor(min(max(side * price * self.scale + 1e-6, -1e12), 1e12))
            )
        return price

    @cython.cfunc
    def add(self, row: i64) -> None:
        side: i64 = self.mirror * self.script.cell(row, SIDE)
        price: i64 = self.priced(side, self.script.cell(row, PRICE))
        other: Level | None = self.book(-side).best
        if other is not None and side * (price - other.price) >= 0:
            if self.is_blind:
                price = other.price - side
            else:
                self.withdraw_to(-side, price + side)
        order_id: i64 = self.place(
            side, price, self.script.cell(row, SIZE), self.script.cell(row, SPAN)
        )
        self.placed.data[row & (LINKS - 1)] = order_id

    @cython.cfunc
    def take(self, row: i64) -> None:
        side: i64 = self.mirror * self.script.cell(row, SIDE)
        price: i64 = self.priced(-side, self.script.cell(row, PRICE))
        size: i64 = self.script.cell(row, SIZE)
        self.flow = (self.flow + side * self.full_flow) >> 1
        touch: Level | None = self.front(-side)
        if touch is not None:
            if 0 < side * (touch.price - price) <= self.script.widest * self.scale:
                price = touch.price
            if size == self.queue_at(row, -side):
                size = min(max(size, touch.shown), 2 * size)  # it emptied its queue
        order: Order = self._draft(side, self.nearest_tick(price), size)
        order.immediate = True
        self.tried += size
        self._send(order)
        if order.qty:
            self.claim(-side, price, order.qty)

    @cython.cfunc
    def pull(self, row: i64) -> None:
        script: Script = self.script
        link: i64 = script.cell(row, LINK)
        order: Order | None
        if link >= self.run_start and row - link < LINKS:
            order = self._orders.get(self.placed.data[link & (LINKS - 1)])
            if order is not None and self.is_free(order):
                self.cancel(order.id)
            return
        side: i64 = self.mirror * script.cell(row, SIDE)
        size: i64 = script.cell(row, SIZE)
        book: BookSide = self.book(side)
        level: Level | None = self.front(side)
        price: i64 = self.priced(side, script.cell(row, PRICE))
        if level is not None and side * (level.price - price) > 0 and not self.is_blind:
            level = book.find(price)
        if level is None or side * (price - level.price) > 0 or level.shown == book.depth:
            return
        owed: float = self.owed_bids if side > 0 else self.owed_asks
        owed += size * min(level.shown / (1.0 * self.queue_at(row, side)), 2.0)
        while level.head:
            order = self.most_like(book, level, size, script.cell(row, SPAN))
            if order is None or 2 * owed < order.qty:
                break
            owed -= order.qty
            self.cancel(order.id)
        if side > 0:
            self.owed_bids = owed
        else:
            self.owed_asks = owed

    @cython.cfunc
    def give_way(self, side: i64) -> None:
        """Withdraw what stands before the record's best price, and stand there if none is near."""
        best: i64 = self.best_at(self.row, side)
        book: BookSide = self.book(side)
        if book.best is not None and side * (book.best.price - best) > 0:
            self.withdraw_to(side, best)
        slack: float = self.script.slack * self.scale
        level: Level | None = self.front(side)
        if level is None or side * (best - level.price) > slack:
            latest: Order | None = self._orders.get(self.last_bid if side > 0 else self.last_ask)
            if latest is None or latest.state == RESTING or latest.price != best:
                self.place(side, best, self.queue_at(self.row, side), -1)

    def metrics(self) -> Metrics:
        return {"unseen_time": self.unseen / max(self.clock.now, 1.0)}

    def notes(self) -> list[str]:
        notes = [
            f"{self.name} is a twin. Its impact is assumed and not fitted: the square-root law "
            f"with impact = {self.params.impact:g}, decaying over "
            f"{format_duration(self.params.impact_decay)}. Costs depend on both."
        ]
        if (share := self.unseen / max(self.clock.now, 1.0)) > MOST_UNSEEN:
            notes.append(
                f"For {share:.0%} of the run a side was empty, or the spread or a best queue "
                "larger than any in the twin's record, which cannot say what would follow."
            )
        if self.scale != 1:
            notes.append("The tick is not the record's. The twin only rounds its prices to it.")
        if self.tried > 4 * self.venue.volume + 100 * self.script.header.volume:
            notes.append(
                "Most of the twin's takes did not trade. A band, a halt or self-trade prevention "
                "may be why: the twin is one account, so leave self_trade at allow."
            )
        return notes
