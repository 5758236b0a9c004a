"""One run's parts on one clock."""

from math import floor, nan

import cython
from cython import longlong as i64, ulonglong as u64

from orderlab.engine.account import Account
from orderlab.engine.clock import Clock
from orderlab.engine.failures import explain
from orderlab.engine.fundamental import Fundamental
from orderlab.engine.latency import NO_LATENCY, Latency
from orderlab.engine.market import EMPTY_SIDE_RULES
from orderlab.engine.mechanism import Mechanism
from orderlab.engine.observer import Observer
from orderlab.engine.part import Part
from orderlab.engine.schedule import Schedule
from orderlab.engine.trader import Trader
from orderlab.engine.venue import Venue
from orderlab.errors import InputError

if not cython.compiled:
    from orderlab.engine.native import CASH_PER_TICK, CLEAR, INTAKE
    from orderlab.engine.orders import MAX_PRICE


class World:
    """Parts start in the order in which they were added, when the clock next runs.

    One that a hook adds starts at that instant, once the hook has returned.
    """

    def __init__(self, seed: u64, step: i64 = 0, duration: i64 = 0) -> None:
        self.duration = duration
        self.clock = Clock(seed, step)
        self.venues: dict[str, Venue] = self.clock.venues
        self.groups: dict[str, list[Trader]] = {}
        self.observers: dict[str, Observer] = {}
        self.fundamentals: dict[str, Fundamental] = {}
        self.schedules: dict[str, Schedule] = {}
        self.endowments: dict[tuple[str, int], tuple[int, int]] = {}
        self.unstarted: list[Part] = []
        self.blocked = ""

    def add_fundamental(self, name: str, fundamental: Fundamental) -> None:
        """Add a value path. It starts at once, since a venue opens at its first value."""
        fundamental._join(self.clock, name, f"fundamental/{name}")
        self.fundamentals[name] = fundamental
        fundamental.on_start()

    def add_venue(
        self,
        name: str,
        mechanism: Mechanism,
        *,
        tick: float = 1.0,
        instrument: str | None = None,
        fundamental: Fundamental | None = None,
        start_price: float | None = None,
        min_price: float | None = None,
        max_price: float | None = None,
        per_step: bool = False,
        empty_side: str = "hold",
    ) -> Venue:
        """Open a venue. Prices are in price units here, and ticks from then on."""
        if start_price is None and fundamental is not None:
            start_price = fundamental.value(self.clock.now)
        venue: Venue = Venue()
        venue._join(self.clock, name, f"venue/{name}")
        venue._open_market(tick, nan if start_price is None else _ticks(start_price, tick))
        venue._open_intake(mechanism, per_step)
        venue.instrument = instrument or name
        venue.fundamental = fundamental
        venue.has_rumours = fundamental is not None and fundamental.has_rumours
        venue.empty_side = EMPTY_SIDE_RULES.index(empty_side)
        venue.min_price = -MAX_PRICE if min_price is None else _ticks(min_price, tick)
        venue.max_price = MAX_PRICE if max_price is None else _ticks(max_price, tick)
        if per_step:
            venue.need_step()
        mechanism._join(self.clock, name, f"mechanism/{name}")
        mechanism.venue = venue
        venue._phase = INTAKE
        mechanism._phase = CLEAR
        self.venues[name] = venue
        self._enlist(mechanism)
        return venue

    def add_observer(self, name: str, observer: Observer, venue: Venue) -> None:
        if self.clock.hearing:  # or it would hear half of what is going on
            self.clock.later(self.add_observer, (name, observer, venue))
            return
        if self.duration:
            observer.use_duration(self.duration)
        observer._watch(venue, name)
        self.observers[name] = observer
        self._enlist(observer)

    def add_schedule(self, name: str, schedule: Schedule) -> None:
        schedule._join(self.clock, name, f"schedule/{name}")
        schedule.traders, schedule.weights = [], []
        self.schedules[name] = schedule
        self._enlist(schedule)

    def add_trader(
        self,
        trader: Trader,
        group: str,
        venue: Venue,
        latency: Latency = NO_LATENCY,
        name: str | None = None,
        members: i64 = 1,
        schedule: Schedule | None = None,
        weight: float = 1.0,
        position: float = 0,
        cash: float = 0.0,
    ) -> None:
        """Seat a trader. Its random stream depends on its group and its place there."""
        index: i64 = len(self.groups.get(group, ()))
        name = name or (f"{group}[{index}]" if index else group)
        if not (abs(cash and cash / venue.tick_value) < 1e15 and abs(position) < 1e15):
            raise InputError(
                f"the endowment of {name!r} passes 1e15 shares or ticks; count in larger lots"
            )
        if self.duration:
            trader.use_duration(self.duration)
        trader._join(self.clock, name, f"trader/{group}/{index}")
        self.groups.setdefault(group, []).append(trader)
        trader.group, trader.members = group, members
        trader._seat(venue, trader, latency)
        if position or cash:
            funds: i64 = round(cash / venue.tick_value * CASH_PER_TICK)
            trader.position = trader.settled_position = cython.cast(i64, position)
            trader._funds = trader.settled_cash = funds
            self.endowments[venue.name, trader._index] = trader.position, funds
            ticks: float = funds
            venue.valuation.endow(trader._index, trader.position, ticks / CASH_PER_TICK, venue.mark)
        if schedule is not None:
            trader._scheduled = True
            schedule.traders.append(trader)
            schedule.weights.append(weight + (schedule.weights[-1] if schedule.weights else 0.0))
        self._enlist(trader)

    def _enlist(self, part: Part) -> None:
        if self.blocked and not self.unstarted:
            self.clock.later(self._start, ())
        self.unstarted.append(part)

    def _start(self) -> None:
        parts, self.unstarted = self.unstarted, []
        part: Part
        for part in parts:
            self.clock.begin(part._slot)
            part.on_start()
            if isinstance(part, Trader) and not cython.cast(Trader, part)._scheduled:
                part.wake_in(0)

    def _read_inboxes(self) -> None:
        """So that whoever looks at a paused run sees all that each trader has been told."""
        venue: Venue
        account: Account
        for venue in self.venues.values():
            for account in venue.accounts:
                account._read_inbox(self.clock.now - 1)

    def run(self, until: i64) -> None:
        """Run every event before `until`. A later call goes on from there."""
        if self.blocked:
            raise InputError(self.blocked)
        if until < self.clock.now:
            raise InputError(f"cannot run until {until} ns: the clock is at {self.clock.now} ns")
        self.blocked = "this simulation is running, or was stopped part-way; make a new one"
        try:
            self._start()
            self.clock.run(until)
            self._read_inboxes()
        except Exception as error:
            clock: Clock = self.clock
            first = error if clock.failure is None else clock.failure
            slot: i64 = clock.acting if clock.failure is None else clock.culprit
            raise explain(first, clock.parts[slot] if slot >= 0 else None, clock.now) from first
        self.blocked = ""
        self.clock.acting = -1

    def reseed(self, seed: u64) -> None:
        """Give every part the stream that it would have begun with under another seed."""
        self.clock.seed = seed
        part: Part
        for part in self.clock.parts:
            part.rng.reseed(seed)


def _ticks(price: float, tick: float) -> int:
    if not abs(price / tick) <= MAX_PRICE:
        raise InputError(f"a price of {price:g} is over 1e12 ticks of {tick:g}; use a coarser tick")
    return floor(price / tick + 0.5)
