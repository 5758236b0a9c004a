"""A Gymnasium environment that seats a learner in any scenario."""

from __future__ import annotations

import copy
import os
from collections import deque
from collections.abc import Callable, Mapping
from math import asinh, isfinite, isnan
from numbers import Integral, Real
from typing import TYPE_CHECKING, Any

import numpy as np

from orderlab.engine.broadcast import MarketTrade
from orderlab.engine.latency import Latency
from orderlab.engine.orders import BUY, SELL
from orderlab.engine.trader import Trader
from orderlab.errors import InputError, unknown
from orderlab.runs.metrics import Record, profits
from orderlab.runs.simulation import Simulation, checked_count, checked_seed, sample_interval
from orderlab.runs.span import Span
from orderlab.scenario.scenario import Plugins, PricesLike, ScenarioLike, load_scenario
from orderlab.traders.recorded.windows import windowed
from orderlab.units import parse_duration

try:
    import gymnasium
except ImportError as error:
    raise ImportError("orderlab.rl needs Gymnasium; install orderlab's `rl` extra") from error

if TYPE_CHECKING:
    from orderlab.runs.run import Run

__all__ = ["ACTIONS", "FEATURES", "MarketEnv"]

ACTIONS = ("withdraw", "buy", "sell", "bid", "offer", "quote")
_LARGEST = 30.0  # beyond the asinh of any number of ticks
_RANGES = {
    "position": (-1.0, 1.0),
    "pending": (-2.0, 2.0),
    "time_left": (0.0, 1.0),
    "has_bid": (0.0, 1.0),
    "has_ask": (0.0, 1.0),
    "spread": (-_LARGEST, _LARGEST),
    "move": (-_LARGEST, _LARGEST),
    "trend": (-_LARGEST, _LARGEST),
    "best_imbalance": (-1.0, 1.0),
    "depth_imbalance": (-1.0, 1.0),
    "volume": (0.0, _LARGEST),
}
FEATURES = tuple(_RANGES)
_OF_A_TRADE = ("price", "size", "side", "age")
_GROUP = "learner"
_TREND_WEIGHT = 0.1
_EPISODES = 30  # that a record is cut into, unless a window is given


class _Learner(Trader):
    reads_feed = True


class _TapeReader(_Learner):
    """Keeps the last `most` trades that it has seen."""

    def __init__(self, most: int) -> None:
        self.prints: deque[MarketTrade] = deque(maxlen=most)

    def on_market_trade(self, trade: MarketTrade) -> None:
        self.prints.append(trade)


class MarketEnv(gymnasium.Env[Any, Any]):
    """The learner acts every `interval` from `start` to `end`, and the market runs on between.

    To replace a default, subclass it and override `observe`, `act` or `reward`, setting
    `observation_space` or `action_space` to match. They see the learner as `self.trader`.
    With `warm_up_seed`, the time before `start` is run once, and episodes branch from there.
    `levels` and `tape` add that many rungs of the book and last trades to each observation;
    `features` names every entry.

    With `orders`, each episode is a `window` of that order file instead of a scenario's run. The
    latest share `hold_back` of them is drawn from only if `held_back` is true.
    """

    trader: Trader

    def __init__(
        self,
        scenario: ScenarioLike = "gao2024/normal-day",
        *,
        orders: str | os.PathLike[str] | None = None,
        reading: Mapping[str, object] | None = None,
        window: int | str | None = None,
        hold_back: float = 1 / 3,
        held_back: bool = False,
        start: int | str | None = None,
        end: int | str | None = None,
        interval: int | str | None = None,
        size: int = 1,
        max_position: int | None = None,
        inventory_penalty: float = 0.0,
        latency: int | str | Latency = 0,
        venue: str | None = None,
        levels: int = 0,
        tape: int = 0,
        warm_up_seed: int | None = None,
        params: Mapping[str, object] | None = None,
        prices: PricesLike | None = None,
        plugins: Plugins = (),
        record: Record = "metrics",
        render_mode: None = None,
    ) -> None:
        if render_mode is not None:
            raise InputError('nothing is rendered; pass record="series" and draw result().plot()')
        self._windows, self._held_back = None, held_back
        if orders is not None:
            scenario, self._windows = windowed(
                orders, reading, _EPISODES, window, start, end, hold_back
            )
            if warm_up_seed is not None or not self._windows.numbers(held_back):
                raise InputError("a record takes no warm_up_seed, and held_back needs a hold_back")
            start = end = None
        elif reading or window is not None or held_back:
            raise InputError("reading, window and held_back are for a record; give one as orders")
        self.scenario = load_scenario(scenario, params, prices, plugins)
        if _GROUP in self.scenario.plan.groups:
            raise InputError(f"{self.scenario.name} already has a group {_GROUP!r}; rename it")
        if isinstance(interval, str):
            interval = parse_duration(interval, self.scenario.step)
        elif interval is None:
            interval = sample_interval(self.scenario)
        self.interval = checked_count("interval (in nanoseconds)", interval)
        self.size = checked_count("size", size)
        self.max_position = checked_count(
            "max_position", 10 * self.size if max_position is None else max_position
        )
        if not (isinstance(inventory_penalty, Real | float) and isfinite(inventory_penalty)):
            raise InputError(f"inventory_penalty is {inventory_penalty!r}; give a number")
        self.inventory_penalty = inventory_penalty
        self.levels = checked_count("levels", levels, 0, 1000)
        self.tape = checked_count("tape", tape, 0, 1000)
        self._span = Span.of(self.scenario, start, end)
        self._latency, self._venue, self._record = latency, venue, record
        self._warm_up_seed = None if warm_up_seed is None else checked_seed(warm_up_seed)
        self._warm: Simulation | None = None
        self._simulation: Simulation | None = None
        # A bad seat is refused now, not at the first reset.
        self._delays = self._seated(0).world.groups[_GROUP][0].latency
        ranges = _RANGES | dict.fromkeys(self._feed_features(), (-_LARGEST, _LARGEST))
        self.features = tuple(ranges)
        low, high = np.array(list(ranges.values()), dtype=np.float32).T
        self._bounds = low, high
        self.observation_space = gymnasium.spaces.Box(low, high)
        self.action_space = gymnasium.spaces.Discrete(len(ACTIONS))

    @property
    def simulation(self) -> Simulation:
        """The market of the current episode."""
        if self._simulation is None:
            raise InputError("no episode has begun; call reset first")
        return self._simulation

    def _seated(self, seed: int) -> Simulation:
        scenario = self.scenario
        if self._windows is not None:
            scenario = scenario.with_params(self._windows.params(self._window_of(seed)))
        simulation = Simulation.of(scenario, seed, self._record)
        learner = _TapeReader(self.tape) if self.tape else _Learner()
        simulation.add(learner, name=_GROUP, latency=self._latency, venue=self._venue)
        return simulation

    def _window_of(self, seed: int) -> int:
        numbers = self._windows.numbers(self._held_back) if self._windows else [0]
        return numbers[seed % len(numbers)]

    def _at_start(self, seed: int) -> Simulation:
        simulation = self._seated(seed)
        simulation.advance(self._span.start + (self._windows is not None))  # a record has a book
        return simulation

    def reset(
        self, *, seed: int | None = None, options: dict[str, object] | None = None
    ) -> tuple[Any, dict[str, float]]:
        """Begin an episode. `info["seed"]` repeats its market."""
        for name in options or ():
            raise InputError(unknown("option", name, ()))
        seed = None if seed is None else checked_seed(seed)
        super().reset(seed=seed)
        seed = int(self.np_random.integers(2**63)) if seed is None else seed
        if self._warm_up_seed is None:
            self._simulation = self._at_start(seed)
        else:
            self._warm = self._warm or self._at_start(self._warm_up_seed)
            self._simulation = self._warm.copy()
            self._simulation.reseed(seed)
        self._begin(self._simulation.world.groups[_GROUP][0])
        window = {} if self._windows is None else {"window": self._window_of(seed)}
        return self.observe(), {**self._info(), "seed": seed, **window}

    def _begin(self, trader: Trader) -> None:
        self.trader, self._before = trader, trader.quote
        self._average = self._before.mid
        self.profit = self.gain = 0.0

    def _take_turn(self, action: object) -> None:
        before = self.trader.quote
        self.act(action)
        average = before.mid if isnan(self._average) else self._average
        self._before, self._average = before, average + _TREND_WEIGHT * (before.mid - average)

    def step(self, action: Any) -> tuple[Any, float, bool, bool, dict[str, float]]:
        """Act, and run for one interval. The episode terminates at `end`."""
        simulation, end = self.simulation, self._span.end
        if simulation.now >= end:
            raise InputError("the episode has ended; call reset")
        self._take_turn(action)
        late = (simulation.now - self._span.start) % self.interval
        simulation.advance(min(simulation.now - late + self.interval, end))
        world = simulation.world
        profit = sum(
            gain
            for venue in world.venues.values()
            for account, gain in profits(venue)
            if account.group == _GROUP
        )
        self.profit, self.gain = profit, profit - self.profit
        return self.observe(), float(self.reward()), simulation.now >= end, False, self._info()

    def _info(self) -> dict[str, float]:
        position = self.trader.settled_position
        return {"time": self.simulation.now, "position": position, "profit": self.profit}

    def observe(self) -> Any:
        """`features`, from what the trader can see. Ticks and lots are compressed by asinh."""
        trader, span = self.trader, self._span
        quote = trader.quote
        features = (
            trader.position / self.max_position,
            trader.pending / self.max_position,
            (span.end - trader.now) / (span.end - span.start),
            quote.has_bid,
            quote.has_ask,
            asinh(quote.ask - quote.bid) if quote.has_bid and quote.has_ask else 0.0,
            _compressed(quote.mid - self._before.mid),
            _compressed(quote.mid - self._average),
            _imbalance(quote.bid_size, quote.ask_size),
            _imbalance(quote.bid_depth, quote.ask_depth),
            asinh((quote.volume - self._before.volume) / self.size),
        )
        seen = [*features, *self._ladder(BUY), *self._ladder(SELL), *self._prints()]
        return np.array(seen, dtype=np.float32).clip(*self._bounds)

    def _feed_features(self) -> list[str]:
        rungs = [f"{side}_{i}" for side in ("bid", "ask") for i in range(self.levels)]
        return [
            *(f"{rung}_{what}" for rung in rungs for what in ("distance", "size")),
            *(f"trade_{i}_{what}" for i in range(self.tape) for what in _OF_A_TRADE),
        ]

    def _ladder(self, side: int) -> list[float]:
        found, mid = [], self.trader.quote.mid
        for price, size in self.trader.levels(side, self.levels) if self.levels else ():
            found += [_compressed(side * (mid - price)), asinh(size / self.size)]
        return found + [0.0] * (2 * self.levels - len(found))

    def _prints(self) -> list[float]:
        found, mid = [], self.trader.quote.mid
        for trade in reversed(getattr(self.trader, "prints", ())):
            age = (self.trader.now - trade.time) / self.interval
            found += [
                _compressed(trade.price - mid),
                asinh(trade.qty / self.size),
                trade.side,
                asinh(age),
            ]
        return found + [0.0] * (len(_OF_A_TRADE) * self.tape - len(found))

    def act(self, action: object) -> None:
        """Carry out one of `ACTIONS`. Other orders are withdrawn; one at the best price stays."""
        index = action.item() if isinstance(action, np.ndarray) and action.size == 1 else action
        if not (isinstance(index, Integral) and 0 <= int(index) < len(ACTIONS)):
            choices = ", ".join(f"{number} ({name})" for number, name in enumerate(ACTIONS))
            raise InputError(f"{action!r} is not an action; choose from {choices}")
        trader, name = self.trader, ACTIONS[int(index)]
        sides = {"bid": (BUY,), "offer": (SELL,), "quote": (BUY, SELL)}.get(name, ())
        wanted = {side: price for side in sides if (price := self._best(side)) is not None}
        for order in trader.open_orders():
            if order.cancelling or order.price is None:  # a market order may await an auction
                continue
            if wanted.get(order.side) == order.price:
                del wanted[order.side]
            else:
                trader.cancel(order.id)
        for side, price in wanted.items():
            if qty := self._room(side):
                trader.limit(side, price, qty)
        if name in ("buy", "sell") and (qty := self._room(side := BUY if name == "buy" else SELL)):
            trader.market(side, qty)

    def _best(self, side: int) -> int | None:
        """The best price on a side, or a tick from the mid while that side is empty."""
        trader = self.trader
        best = trader.best_bid if side == BUY else trader.best_ask
        if best is None and trader.mid is not None:
            return trader.nearest_tick(trader.mid - side)
        return best

    def _room(self, side: int) -> int:
        """The size that keeps the position within its limit even if every open order fills."""
        trader = self.trader
        pending = trader.pending_buys if side == BUY else trader.pending_sells
        return max(min(self.size, self.max_position - side * trader.position - pending), 0)

    def reward(self) -> float:
        """The step's `gain` at the mid, less `inventory_penalty` times the position squared."""
        return self.gain - self.inventory_penalty * self.trader.settled_position**2

    def result(self) -> Run:
        """The episode so far as a run, with the learner as the group "learner"."""
        run = self.simulation.run(self.simulation.now)
        if self._warm_up_seed is None:
            seat = f"{{'kind': env.as_trader(policy), 'venue': {self.trader.venue.name!r}}}"
            run.manifest["notes"].append(
                f"A group's name sets its random draws, so a policy repeats this episode only as "
                f"{_GROUP!r}: orderlab.Simulation.from_scenario(env.scenario, {run.seed}, "
                f"params={{'traders.{_GROUP}': {seat}}}).run({self.simulation.now})"
            )
        return run

    def as_trader(self, policy: Callable[[Any], Any]) -> type[Trader]:
        """A class of trader that acts on `policy(observation)`, for `appraise` or any scenario.

        It keeps this environment's latency, unless it is seated with another.
        """
        rules = copy.copy(self)
        for name in ("scenario", "trader", "spec", "_np_random", "_before"):
            vars(rules).pop(name, None)
        rules._simulation = rules._warm = None

        class Policy(_TapeReader):
            env: MarketEnv | None = None
            _own_latency = rules._delays

            def __init__(self) -> None:
                super().__init__(rules.tape)

            def on_wake(self) -> None:
                if self.now < rules._span.start:
                    self.repeat_in(rules._span.start - self.now)
                elif self.now >= rules._span.end:
                    self.cancel_all()
                else:
                    if self.env is None:
                        self.env = copy.deepcopy(rules)
                        self.env._begin(self)
                    self.env._take_turn(policy(self.env.observe()))
                    self.repeat_in(min(rules.interval, rules._span.end - self.now))

        return Policy


def _compressed(ticks: float) -> float:
    return 0.0 if isnan(ticks) else asinh(ticks)


def _imbalance(bids: int, asks: int) -> float:
    return (bids - asks) / (bids + asks) if bids + asks else 0.0


gymnasium.register("orderlab/Market-v0", entry_point="orderlab.rl:MarketEnv")
