"""One Python object that decides for many traders at once, with NumPy arrays."""

from collections.abc import Sequence
from typing import Any, ClassVar, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from orderlab.engine import members as loops
from orderlab.engine.broadcast import MarketTrade
from orderlab.engine.latency import Latency
from orderlab.engine.members import CrowdMember
from orderlab.engine.native import CASH_PER_TICK
from orderlab.engine.subclasses import FEED_HOOKS
from orderlab.engine.trader import Trader
from orderlab.errors import InputError, unknown
from orderlab.undefined import Metrics

Whole = NDArray[np.int64]
Real = NDArray[np.float64]

# What the crowd reads and does as one, through its lead.
_SHARED = (
    *("now", "venue", "group", "quote", "best_bid", "best_ask", "mid", "last_price", "halted"),
    *("levels", "indicative", "value", "wake_in", "wake_at", "repeat_in"),
)


class Fills(NamedTuple):
    """The execution reports that reached a crowd in one instant, as arrays.

    Attributes:
        who: The member that traded, counted from 0.
        order_id: Its order.
        side: 1 for a purchase, -1 for a sale.
        qty: The quantity traded.
        price: In ticks.
        time: When it traded, in nanoseconds.
    """

    who: Whole
    order_id: Whole
    side: Whole
    qty: Whole
    price: Real
    time: Whole


class CrowdRng:
    """Each call gives an array with one number from each member's own stream."""

    def __init__(self, members: list[CrowdMember]) -> None:
        self._members = members

    def _draw(self, law: int, *bounds: int) -> Real:
        values: Real = loops.draw(self._members, law, *bounds)
        return values

    def random(self) -> Real:
        """Uniform from 0 to 1."""
        return self._draw(loops.RANDOM)

    def uniform(self, low: Real | float = 0.0, high: Real | float = 1.0) -> Real:
        """Uniform from `low` to `high`."""
        return low + (high - low) * self.random()

    def chance(self, probability: Real | float) -> NDArray[np.bool_]:
        """True with this probability."""
        return self.random() < probability

    def sign(self) -> Whole:
        """1 or -1, so a side."""
        return 2 * self.integers(0, 2) - 1

    def integers(self, low: int, high: int) -> Whole:
        """Whole numbers from `low` up to but not including `high`."""
        return self._draw(loops.INTEGERS, low, high).astype(np.int64)

    def normal(self, mean: Real | float = 0.0, sd: Real | float = 1.0) -> Real:
        """Normally distributed."""
        return mean + sd * self._draw(loops.NORMAL)

    def exponential(self, mean: Real | float = 1.0) -> Real:
        """Exponentially distributed."""
        return mean * self._draw(loops.EXPONENTIAL)


class Crowd:
    """Subclass it and write `on_wake`, to decide for a whole group with arrays.

    Each member has its own account, orders, delays and random numbers. An argument is one value
    for all, or an array with one for each member; with `who`, an array of members, it has one for
    each of those. The crowd sees one market, that of its slowest member, through a trader's names:
    `now`, `best_bid`, `best_ask`, `mid`, `levels`, `value` and so on. It asks for turns with
    `wake_in`, and has a trader's hooks, but `on_fills` for `on_fill`.
    """

    is_crowd: ClassVar = False  # its members are not interchangeable
    # Without a schedule of its own, it is given a turn in every step.
    acts_each_step: ClassVar = False
    _members: list[CrowdMember]

    def enlist(self, delays: Sequence[Latency]) -> tuple[list[CrowdMember], int]:
        """Make a member for each delay, and say which of them leads."""
        if "_members" in vars(self):
            raise InputError(f"this {type(self).__name__} is already in a simulation; make another")
        if hasattr(type(self), "on_fill"):
            raise InputError(f"{type(self).__name__} is a crowd, so write on_fills, not on_fill")
        lead = int(np.argmax([each.data + each.think for each in delays]))
        self._members = [CrowdMember(self, i, i == lead) for i in range(len(delays))]
        self._lead, self._everyone = self._members[lead], np.arange(len(delays))
        self._reports: list[tuple[float, ...]] = []
        self._measured: Metrics = {}
        return self._members, lead

    def __getattr__(self, name: str) -> Any:
        if name in (*_SHARED, "_members") and "_members" not in vars(self):
            raise InputError(
                f"this {type(self).__name__} is not in a simulation yet; act in on_start or on_wake"
            )
        if name in _SHARED:
            return getattr(self._lead, name)
        if not name.startswith("_") and hasattr(Trader, name):
            raise AttributeError(f"a crowd has no {name}; use self.member(i).{name}")
        raise AttributeError(unknown("attribute", name, [*_SHARED, *dir(self)]), name=name)

    def _hooks(self) -> set[str]:
        cls = type(self)
        return {h for h in (*FEED_HOOKS, "on_fills") if getattr(cls, h) is not getattr(Crowd, h)}

    @property
    def members(self) -> int:
        """How many traders it decides for."""
        return len(self._members)

    def member(self, index: int) -> Trader:
        """Return one member, for whatever a single trader can do: a stop or an amendment, say."""
        return self._members[index]

    @property
    def rng(self) -> CrowdRng:
        """Draws arrays, with one number from each member's own stream."""
        return CrowdRng(self._members)

    def _held(self, row: int) -> Whole:
        values: Whole = loops.holdings(self._members)[row]
        return values

    @property
    def position(self) -> Whole:
        """The holding that each member knows of."""
        return self._held(0)

    @property
    def pending_buys(self) -> Whole:
        """What may still trade of each member's buy orders."""
        return self._held(1)

    @property
    def pending_sells(self) -> Whole:
        """The same for sell orders."""
        return self._held(2)

    @property
    def pending(self) -> Whole:
        """Each member's open buys less its open sells."""
        return self.pending_buys - self.pending_sells

    @property
    def traded(self) -> Whole:
        """The quantity that each member knows it has traded."""
        return self._held(3)

    @property
    def cash(self) -> Real:
        """Each member's cash in ticks, as far as it has been told."""
        return self._held(4) / CASH_PER_TICK

    def _act(
        self, action: int, who: ArrayLike | None, given: Sequence[ArrayLike], *flags: bool
    ) -> Whole:
        chosen = self._everyone if who is None else self._chosen(np.asarray(who))
        rows = np.zeros((5, chosen.size))
        rows[0] = chosen
        for row, values in enumerate(given, 1):
            try:
                rows[row] = values
            except (TypeError, ValueError):
                raise InputError(
                    f"give one number, or {chosen.size:,} of them: one for each member"
                    f"{'' if who is None else ' in who'}, not {np.shape(values) or values!r}"
                ) from None
        answers: Whole = loops.act(self._members, action, rows, *flags)
        return answers

    def _chosen(self, who: NDArray[Any]) -> Whole:
        if who.dtype == np.bool_ and who.shape == (self.members,):
            return np.flatnonzero(who)
        is_whole = who.ndim <= 1 and (who.dtype.kind in "iu" or not who.size)
        if not is_whole or (who.size and not 0 <= who.min() <= who.max() < self.members):
            raise InputError(
                f"who lists members, from 0 to {self.members - 1}, or is True or False for each"
            )
        return who.astype(np.int64).ravel()

    def limit(
        self,
        side: ArrayLike,
        price: ArrayLike,
        qty: ArrayLike,
        *,
        who: ArrayLike | None = None,
        immediate: bool = False,
        post_only: bool = False,
        lifetime: ArrayLike = 0,
    ) -> Whole:
        """Send limit orders in the order given, and return their ids.

        A side or quantity of 0 sends nothing, and its id is 0.
        """
        return self._act(loops.LIMIT, who, (side, price, qty, lifetime), immediate, post_only)

    def market(self, side: ArrayLike, qty: ArrayLike, *, who: ArrayLike | None = None) -> Whole:
        """Send market orders likewise."""
        return self._act(loops.MARKET, who, (side, 0, qty))

    def cancel(self, order_id: ArrayLike, *, who: ArrayLike | None = None) -> None:
        """Withdraw an order of each member. An id of 0 stands for none."""
        self._act(loops.CANCEL, who, (order_id,))

    def cancel_all(self, *, who: ArrayLike | None = None) -> None:
        """Withdraw all of the members' orders."""
        for index in self._everyone if who is None else self._chosen(np.asarray(who)):
            self._members[index].cancel_all()

    def remaining(self, order_id: ArrayLike, *, who: ArrayLike | None = None) -> Whole:
        """Return how much of an order of each member may still trade, as far as it knows."""
        return self._act(loops.REMAINING, who, (order_id,))

    def _pass_fills(self) -> None:
        columns, self._reports = zip(*self._reports, strict=True), []
        self.on_fills(Fills(*map(np.array, columns)))

    def _metrics_of(self, place: int) -> Metrics:
        if place == 0:  # members are asked in order, so the crowd need answer only once
            self._measured = self.metrics()
        return {
            name: float(value[place]) if np.shape(value) == (self.members,) else value  # type: ignore[index,arg-type]
            for name, value in self._measured.items()
        }

    def metrics(self) -> Metrics:
        """Numbers for the run's result. Of an array with one for each member, it keeps the mean."""
        return {}

    def on_start(self) -> None:
        """Called once before the first event."""

    def on_wake(self) -> None:
        """Called at time 0, and at each time asked for."""

    def on_fills(self, fills: Fills) -> None:
        """Called with an instant's execution reports. Positions and cash already count them."""

    def on_reject(self, order_id: int, reason: str) -> None:
        """Called when the venue's refusal of a member's order arrives."""

    def on_accept(self, order_id: int) -> None:
        """Called when word arrives that the venue has taken a member's order."""

    def on_cancelled(self, order_id: int) -> None:
        """Called when word arrives that the rest of a member's order is gone."""

    def on_market_trade(self, trade: MarketTrade) -> None:
        """Called for each trade on the tape."""

    def on_book_change(self) -> None:
        """Called when it sees the size at any price change."""

    def on_halt(self, venue: str, until: int) -> None:
        """Called when it sees a venue halt."""

    def on_reopen(self, venue: str) -> None:
        """Called when it sees trading resume."""
