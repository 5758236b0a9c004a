"""One seed of the check-up: the market left alone, and copies of it that are each prodded once."""

from collections.abc import Mapping
from dataclasses import dataclass
from math import isnan, nan

import numpy as np

from orderlab.engine.latency import Latency
from orderlab.engine.orders import BUY, SELL
from orderlab.engine.trader import Trader
from orderlab.engine.venue import Venue
from orderlab.runs.simulation import Simulation
from orderlab.scenario.scenario import Scenario
from orderlab.stats.series import Floats
from orderlab.traders.execution.round_trip import RoundTrip, RoundTripParams
from orderlab.undefined import Measured

SIDES = {"bid": BUY, "ask": SELL}
# The times in and out and the wait between, as shares of the window.
TRIPS = {
    "at once in and out": (0, 0.001, 0),
    "at once in, a pause, at once out": (0, 0.02, 0),
    "at once in, a long wait, at once out": (0, 0.3, 0),
    "quickly in, at once out": (0.02, 0.001, 0),
    "slowly in, at once out": (0.4, 0.001, 0),
    "at once in, slowly out": (0, 0.001, 0.4),
    "slowly in and out": (0.4, 0.001, 0.4),
}
_SAMPLES = 100
_PROBE = "(probe)"


@dataclass(frozen=True)
class Design:
    """Probes begin at `start` and last one `window`. Sizes and delays suit the market."""

    venue: str
    start: int
    window: int
    end: int
    sizes: tuple[int, ...] = ()
    delays: tuple[int, ...] = ()


class Keeper(Trader):
    """Keeps one order at a side's best price. It pauses after a move, lest it chase itself."""

    reads_feed = True

    def __init__(self, side: int, size: int, design: Design) -> None:
        self.side, self.size, self.pause = side, size, max(design.window // 3000, 1)
        self.order = self.price = self.ready_at = 0

    def on_wake(self) -> None:
        self.on_book_change()

    def on_book_change(self) -> None:
        best = self.best_bid if self.side == BUY else self.best_ask
        is_live = self.remaining(self.order) > 0
        if best is not None and self.now >= self.ready_at and not (is_live and best == self.price):
            self.cancel(self.order if is_live else 0)
            self.order, self.price = self.limit(self.side, best, self.size), best
            self.ready_at = self.now + self.pause
            self.wake_at(self.ready_at)


def survey(scenario: Scenario, seed: int, *, design: Design) -> Mapping[str, Measured]:
    """How much trades in a window, and how much is shown at the touch, to size the probes by."""
    simulation = Simulation.of(scenario, seed)
    simulation.advance(design.start)
    venue = simulation.world.venues[design.venue]
    before, seen = venue.trades, _watch(simulation, design, design.window)
    trades = venue.trades - before
    return {"trades": trades, "volume": seen["volume"][-1], "touch": _mean(seen["touch"])}


def probe(scenario: Scenario, seed: int, *, design: Design) -> Mapping[str, Measured]:
    """Moves and profits are in ticks, against the same seed left alone."""
    origin = Simulation.of(scenario, seed)
    origin.advance(design.start)
    side, window = (BUY, SELL)[seed % 2], design.window
    alone = origin.copy()
    first, second = _watch(alone, design, window), _watch(alone, design, window)
    found = {"spread": _mean(first["spread"]), "mid": _mean(first["mid"])}
    found |= _level(origin.copy(), design)

    for name, quoted in SIDES.items():
        gaps = _watch(_joined(origin, Keeper(quoted, 1, design), design), design, window)["mid"]
        found[f"one_lot.{name}"] = quoted * _mean((gaps - first["mid"])[_SAMPLES // 2 :])
    for size in design.sizes:
        pushed = _joined(origin, _trip(side, size, window, (1, 2, 0)), design)
        for name, baseline in (("impact", first), ("later", second)):
            gaps = _watch(pushed, design, window)["mid"] - baseline["mid"]
            found[f"{name}.{size}"] = side * _mean(gaps[-_SAMPLES // 10 :])
        for name, shape in TRIPS.items():
            trip = _trip(side, size, window, shape)
            found[f"trip.{size}.{name}"] = _profit(origin, trip, design, first["mid"])
    outcomes = [_outcome(origin, design, delay) for delay in (1, *design.delays)]
    for delay, outcome in zip(design.delays, outcomes[1:], strict=True):
        found[f"delay.{delay}"] = float(outcome != outcomes[0]) if any(outcomes[0]) else nan
    return found


def _joined(origin: Simulation, trader: Trader, design: Design, delay: int = 0) -> Simulation:
    simulation = origin.copy()
    world = simulation.world  # `Simulation.add` would warn of the very delays that are probed
    world.add_trader(trader, _PROBE, world.venues[design.venue], Latency.of(delay))
    return simulation


def _watch(simulation: Simulation, design: Design, length: int) -> dict[str, Floats]:
    """Run on, and sample the published quote. Volume is counted from now."""
    venue: Venue = simulation.world.venues[design.venue]
    begin, before, rows = simulation.now, venue.volume, []
    for sample in range(1, _SAMPLES + 1):
        simulation.advance(begin + length * sample // _SAMPLES)
        quote = venue.quote
        is_open = quote.has_bid and quote.has_ask and not quote.halted
        book = (quote.ask - quote.bid, (quote.bid_size + quote.ask_size) / 2)
        rows.append((quote.mid, venue.volume - before, *(book if is_open else (nan, nan))))
    columns = np.array(rows, dtype=np.float64).T
    return dict(zip(("mid", "volume", "spread", "touch"), columns, strict=True))


def _mean(values: Floats) -> float:
    known = values[np.isfinite(values)]
    return float(known.mean()) if known.size else nan


def _level(simulation: Simulation, design: Design) -> dict[str, float]:
    """The first and the last third of the run after its warm-up."""
    third = (design.end - design.start) // 3
    found: dict[str, float] = {}
    for name, begin in (("early", design.start), ("late", design.end - third)):
        simulation.advance(begin)
        seen = _watch(simulation, design, third)
        found |= {f"{name}.spread": _mean(seen["spread"]), f"{name}.volume": seen["volume"][-1]}
    return found


def _trip(side: int, size: int, window: int, shape: tuple[float, float, float]) -> RoundTrip:
    entry, wait, leave = (round(share * window) for share in shape)
    first = "buy" if side == BUY else "sell"
    times = {"entry": entry, "wait": wait, "exit": leave}
    return RoundTrip(RoundTripParams.model_validate({"side": first, "quantity": size, **times}))


def _profit(origin: Simulation, trip: RoundTrip, design: Design, mids: Floats) -> float:
    """Ticks a share after fees, less what the market's own drift gave the position.

    What it could not unwind is thus worth the undisturbed mid, never one that it pushed.
    """
    opening = origin.world.venues[design.venue].quote.mid
    simulation = _joined(origin, trip, design)
    for tenth in range(1, 11):
        simulation.advance(design.start + design.window * tenth // 10)
        if len(trip.fills) > 1 and not (trip.position or trip.pending):
            break
    if not trip.fills or isnan(opening):
        return nan
    times, flows = np.array([(fill.time, fill.side * fill.qty) for fill in trip.fills]).T
    samples = np.rint((times - design.start) * _SAMPLES / design.window).astype(int)
    return float((trip.cash + flows @ np.append(opening, mids)[samples]) / (trip.traded / 2))


def _outcome(origin: Simulation, design: Design, delay: int) -> tuple[int, float]:
    """What a trader who chases the best bid has bought, and paid."""
    keeper = Keeper(BUY, max(design.sizes[0] // 4, 1), design)
    _joined(origin, keeper, design, delay).advance(design.start + design.window // 3)
    return keeper.bought, keeper.settled_cash
