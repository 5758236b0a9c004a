"""The sequential test by which learners decide whether a shock is real."""

import cython
from cython import bint, longlong as i64
from cython.cimports.libc.math import fabs, log

from orderlab.engine.column import Column
from orderlab.engine.observer import Observer
from orderlab.errors import InputError
from orderlab.fundamentals.announcement import Announcement
from orderlab.mechanisms.rounds import RoundTape
from orderlab.traders.learning.hypothesis import Hypothesis, action_chance
from orderlab.traders.learning.networks import Network, neighbours
from orderlab.traders.makers.turn_taker import TurnTaker
from orderlab.traders.makers.vector import zeros
from orderlab.traders.value.noisy_value import NoisyValue

if not cython.compiled:
    from math import inf as INFINITY  # noqa: N812

    from orderlab.engine.native import check_signals

TYPES = ("informed", "uninformed", "random")


class Case:
    """One learner's test. `log_odds` favour a fake; `verdict` is "", "real" or "fake".

    `rounds` have passed between the shock and the verdict, or the present if there is none.
    `neighbour_types` counts its neighbours by TYPES, which the learner itself does not know.
    """

    def __init__(self, learner: NoisyValue, threshold: float, skips_straddling: bint) -> None:
        self.learner = learner
        self.decisive: float = log((1.0 - threshold) / threshold)
        self.skips_straddling = skips_straddling
        self.verdict = ""
        self.rounds = 0
        self.prior = self.log_odds = 0.0

    if not cython.compiled:
        real: Hypothesis
        fake: Hypothesis
        neighbour_types: tuple[int, ...]


class Inquiry(Observer):
    """Runs the tests of all the learners on one network, who share most of the arithmetic.

    `unmoved` and `moved` hold the chance of a sell, no order and a buy from a trader at the old
    value and at the announced one. Each `as_` vector holds, by node, the log-likelihood of that
    trader's intentions so far.
    """

    def __init__(self, network: Network) -> None:
        self.network = network
        self.cases: list[Case] = []
        self.rounds = 0
        self.has_links = False

    def on_start(self) -> None:
        if not isinstance(self.venue.fundamental, Announcement):
            raise InputError(
                "there is no shock to learn about; make the venue's fundamental an announcement, "
                "or set learning = false"
            )
        self.news: Announcement = self.venue.fundamental
        self.tape: RoundTape = self.venue.shared(RoundTape)
        seats = [each for each in self.venue.accounts if isinstance(each, TurnTaker)]
        for last in range(len(seats) - 1, 0, -1):
            other = self.rng.integers(0, last + 1)
            seats[last], seats[other] = seats[other], seats[last]
        self.seats: list[TurnTaker] = seats
        self.nodes: dict[TurnTaker, int] = {trader: node for node, trader in enumerate(seats)}
        reached = self.news.reaches
        self.types = [int(each.group in reached) if each.noise else 2 for each in seats]
        noises = [each.noise for each in seats if each.noise]
        self.noise: float = sum(noises) / len(noises) / self.venue.tick
        self.unmoved, self.moved = zeros(3), zeros(3)
        self.as_unmoved, self.as_moved = zeros(len(seats)), zeros(len(seats))
        self.as_random = zeros(len(seats))
        start: i64 = max(self.news.time, self.clock.now)
        self.wake_at(start + -start % self.clock.step)

    def open(self, learner: NoisyValue, threshold: float, skips_straddling: bint) -> Case | None:
        """Start a learner's test, if the news reaches it."""
        if learner not in self.nodes:
            raise InputError("the other learners are already seated; add it before the run starts")
        seen = neighbours(self.network, self.nodes[learner], len(self.seats))
        if learner.group not in self.news.reaches:
            return None
        informed, uninformed, random = [self.types.count(each) for each in range(3)]
        case: Case = Case(learner, threshold, skips_straddling)
        case.fake = Hypothesis(seen, informed, uninformed - 1, random)
        case.real = Hypothesis(seen, 0, informed + uninformed - 1, random)  # these two act alike
        types = [self.types[node] for node in seen]
        case.neighbour_types = (types.count(0), types.count(1), types.count(2))
        self.has_links = self.has_links or bool(seen)
        self.cases.append(case)
        return case

    def on_wake(self) -> None:
        case: Case
        if self.rounds == 0:
            for case in self.cases:
                chance: float = max(self.rng.random(), 1e-16)
                case.prior = case.log_odds = log(chance / (1.0 - chance))
        self.rounds += 1
        has_news: bint = self.tape.closed or self.has_links
        if has_news:
            self._expect()
        if self.has_links:
            self._watch_intentions()
        decided: bint = False
        for case in self.cases:
            case.rounds = self.rounds
            if self.tape.closed:
                self._hear_public(case)
            if has_news and self._decides(case):
                decided = True
        if decided:
            self.cases = [case for case in self.cases if not case.verdict]
        if self.cases:
            self.wake_in(self.clock.step)

    def _expect(self) -> None:
        old: float = self.news.underlying.value(self.clock.now) / self.venue.tick
        new: float = old + self.news.change / self.venue.tick
        bid: float = self.tape.bid
        ask: float = self.tape.ask
        side: i64
        for side in range(-1, 2):
            self.unmoved.items[side + 1] = action_chance(side, old, bid, ask, self.noise)
            self.moved.items[side + 1] = action_chance(side, new, bid, ask, self.noise)

    def _watch_intentions(self) -> None:
        node: i64
        for node in range(len(self.seats)):
            trader: TurnTaker = self.seats[node]
            if trader.turn_at <= self.clock.now - self.clock.step:
                trader.intention = trader.intend(self.tape.bid, self.tape.ask)
            self.as_unmoved.items[node] += log(self.unmoved.items[trader.intention + 1])
            self.as_moved.items[node] += log(self.moved.items[trader.intention + 1])
            self.as_random.items[node] += log(0.5) if trader.intention else -INFINITY

    def _hear_public(self, case: Case) -> None:
        tape: RoundTape = self.tape
        seen: Column = case.fake.neighbours
        side: i64
        if tape.rounds == 1 and tape.buys + tape.sells <= 1:
            if case.learner.turn_at <= self.clock.now - self.clock.step:
                side = tape.buys - tape.sells
                alike: i64 = 0
                i: i64
                for i in range(seen.size):
                    neighbour: TurnTaker = self.seats[seen.at(i)]
                    alike += neighbour.intention == side
                self._hear(case, side, alike, 1)
        elif seen.size == 0 and not (case.skips_straddling and tape.rounds > self.rounds):
            # A batch's totals count the learner's own orders too.
            nulls: i64 = max(tape.rounds - tape.buys - tape.sells, 0)
            for side in range(-1, 2):
                times: i64 = tape.buys if side > 0 else tape.sells if side < 0 else nulls
                if times:
                    self._hear(case, side, self.moved.items[side + 1], times)

    def _hear(self, case: Case, side: i64, known: float, times: i64) -> None:
        moved: float = self.moved.items[side + 1]
        random: float = 0.5 if side else 0.0
        case.real.hear(known, moved, moved, random, times)
        case.fake.hear(known, self.unmoved.items[side + 1], moved, random, times)

    def _decides(self, case: Case) -> bint:
        check_signals()
        fake: float = case.fake.log_likelihood(self.as_unmoved, self.as_moved, self.as_random)
        real: float = case.real.log_likelihood(self.as_moved, self.as_moved, self.as_random)
        case.log_odds = case.prior + (fake - real)
        if not fabs(case.log_odds) > case.decisive:
            return False
        case.verdict = "fake" if case.log_odds > 0 else "real"
        if case.log_odds > 0:
            case.learner.discount = self.news.change / self.venue.tick
            case.learner.discount_from = self.clock.now + 1 + case.learner.data_age
        return True
