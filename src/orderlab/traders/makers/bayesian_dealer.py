"""The market maker of Glosten and Milgrom (1985) and Das (2005)."""

import cython
from cython import longlong as i64
from cython.cimports.libc.math import ceil, floor

from orderlab.engine.column import Column
from orderlab.engine.trader import Trader
from orderlab.errors import InputError
from orderlab.mechanisms.rounds import RoundTape
from orderlab.params import NonNegative, Params, Positive, Probability, Quantity, param
from orderlab.traders.makers.grid_loops import POINTS_IN_A_DEVIATION
from orderlab.traders.makers.turn_taker import TurnTaker
from orderlab.traders.makers.value_belief import ValueBelief


class BayesianDealerParams(Params):
    noise: Positive = param(0.1, "The deviation that it assumes in traders' signals", "price")
    informed_share: Probability | None = param(
        None, "The share of traders that it assumes to have a signal; by default the true share"
    )
    random_activity: Probability = param(
        1.0, "How often it assumes that the others trade", "a turn"
    )
    renewal: Probability = param(
        0.05, "Weight of a fresh belief about its price, after each window; 0 is pure Bayes"
    )
    opening_spread: NonNegative = param(0.2, "Gap between its first quotes", "price")
    size: Quantity = param(1000, "Size of each quote", "shares")


@cython.cclass
class BayesianDealer(Trader):
    """Infers the value from buys, sells and idle rounds, and quotes to break even (Sun 2023).

    Its ask is the value that it would expect given a buy, and its bid given a sell; under a dealer
    batch, given the next window's imbalance. Its expected value is the venue's market price. Pure
    Bayes grows too sure to follow a shock, so `renewal`, which is our addition, mixes in a normal
    belief as wide as the noise. It replaces both quotes each time, pending or not.

    As the thesis assumes, it knows the share of traders who have a signal, which no real dealer
    would; give it an `informed_share` to make that a guess. It never knows who sent an order.
    """

    kind = "bayesian_dealer"
    Params = BayesianDealerParams

    params: BayesianDealerParams
    belief: ValueBelief
    tape: RoundTape
    size: i64
    read: i64
    bid: i64
    ask: i64
    origin: float
    point: float

    def __init__(self, params: BayesianDealerParams) -> None:
        self.params = params
        self.size = params.size

    @cython.ccall
    def on_start(self) -> None:
        params = self.params
        self.venue.need_price(self)
        share = self.true_share() if params.informed_share is None else params.informed_share
        self.belief = ValueBelief(share, params.random_activity, params.renewal)
        self.origin = self.venue.quote.mid
        self.point = params.noise / self.venue.tick / POINTS_IN_A_DEVIATION
        if not 1e-9 < self.point < 1e12:
            raise InputError(
                f"a noise of {params.noise:g} is out of scale with a tick of {self.venue.tick:g}; "
                "bring them closer"
            )
        self.tape = self.venue.shared(RoundTape)
        self.tape.readers.append(self)
        self.read = self.tape.windows.size
        half: float = params.opening_spread / self.venue.tick / 2.0
        self.place(self.origin - half, self.origin + half, self.origin)

    def true_share(self) -> float:
        takers = [each for each in self.venue.accounts if isinstance(each, TurnTaker)]
        if not takers:
            raise InputError(
                "the venue has no noisy_value, shock_learner or coin_toss traders to count; "
                "add some, or give the dealer an informed_share"
            )
        return len([each for each in takers if each.noise]) / len(takers)

    @cython.ccall
    def on_wake(self) -> None:
        windows: Column = self.tape.windows
        belief: ValueBelief = self.belief
        while self.read < windows.size and windows.at(self.read) + self.data_age <= self.clock.now:
            buys: i64 = windows.at(self.read + 1)
            sells: i64 = windows.at(self.read + 2)
            nulls: i64 = max(windows.at(self.read + 3) - buys - sells, 0)
            self.read += 4
            bid: float = (self.bid - self.origin) / self.point
            ask: float = (self.ask - self.origin) / self.point
            belief.update(bid, ask, buys, sells, nulls, self.tape.window)
            self.place(
                self.origin + belief.bid * self.point,
                self.origin + belief.ask * self.point,
                self.origin + belief.mean * self.point,
            )

    @cython.cfunc
    def place(self, bid: float, ask: float, value: float) -> None:
        """Quote, rounding outwards. At the edge of the price range one side may have no room."""
        self.bid = self.nearest_tick(floor(bid + 1e-6))
        self.ask = self.nearest_tick(max(ceil(ask - 1e-6), floor(bid + 1e-6) + 1))
        self.tape.announced = value
        self.cancel_all()
        if self.bid < self.ask or self.bid == self.venue.max_price:
            self.limit(1, self.bid, self.size)
        if self.ask > self.bid or self.ask < self.venue.max_price:
            self.limit(-1, self.ask, self.size)
