"""Users' code runs inside the venue's work, and cannot break it."""

import contextlib
import random
import signal
import warnings
from collections import Counter

import pytest
from small_markets import Puppet, puppets, tiny, trades

import orderlab as ol
from orderlab import BUY, SELL
from orderlab.errors import SimulationError
from orderlab.mechanisms.safeguards.halt import halt_of


class Hook(ol.Safeguard):
    def __init__(self, action):
        self.action = action

    def on_trade(self, trade):
        self.action(self, trade)


@pytest.mark.parametrize("peak", [0, 2])
def test_a_kill_switch_acts_when_the_match_is_over(peak):
    simulation, buyer, seller = puppets()
    simulation.add(Hook(lambda *_: buyer.cancel_all()))
    buyer.limit(BUY, 100, 10, peak=peak)
    buyer.limit(BUY, 99, 10)
    seller.market(SELL, 4)
    seller.market(SELL, 4)
    assert (buyer.position, buyer.pending, seller.position, seller.pending) == (4, 0, -4, 0)
    assert sum(qty for (qty,) in trades(simulation, "qty")) == 4


def test_a_rule_may_evict_from_a_hook():
    simulation, buyer, seller = puppets()
    simulation.add(Hook(lambda rule, trade: rule.evict([trade.buy, trade.sell], "killed")))
    order = buyer.limit(BUY, 100, 10)
    seller.market(SELL, 4)
    simulation.advance(1)
    assert (buyer.position, buyer.pending, buyer.rejections) == (4, 0, [(order, "killed")])


def test_a_hook_hears_of_a_finished_trade():
    simulation, buyer, seller = puppets()
    seen = []

    def look(rule, trade):
        seen.append((buyer.position, seller.settled_position, rule.venue.bids.levels()))

    simulation.add(Hook(look))
    buyer.limit(BUY, 100, 3)
    buyer.limit(BUY, 99, 9, peak=2)
    seller.market(SELL, 6)
    assert seen == [(3, -3, [(99, 2)]), (5, -5, []), (6, -6, [(99, 1)])]


def test_a_caught_error_of_an_observer_fails_the_run_and_names_the_observer():
    class Careless(ol.Trader):
        def on_wake(self):
            self.limit(SELL, 100, 10)
            for _ in range(3):
                with contextlib.suppress(Exception):
                    self.market(BUY, 10)

    simulation = ol.Simulation(seed=1)
    simulation.add(Careless())
    simulation.add(Hook(lambda *_: 1 / 0), name="watcher")
    with pytest.raises(SimulationError, match=r"Hook 'watcher' failed .*ZeroDivisionError"):
        simulation.run(10)


def test_a_hook_cannot_make_a_trade_of_its_own():
    simulation, buyer, seller = puppets()
    simulation.add(Hook(lambda rule, trade: rule.venue.execute(trade.buy.id, 1, seller)))
    buyer.limit(BUY, 100, 10)
    with pytest.raises(ol.InputError, match="cannot execute an order while the venue is at work"):
        seller.market(SELL, 1)


def test_hooks_that_answer_each_other_for_ever_are_stopped():
    class Echo(ol.Observer):
        def on_wake(self):
            trader.limit(BUY, 1, 1, immediate=True)

        def on_cancel(self, *_):
            self.on_wake()

    simulation = ol.Simulation(seed=1, record="metrics")
    trader = simulation.add(Puppet())
    simulation.add(Echo()).wake_in(1)
    with pytest.raises(SimulationError, match="is stuck"):
        simulation.advance(2)


class Floor(ol.Safeguard):
    def __init__(self, halts):
        self.halts = halts

    def fill_objection(self, order, price):
        if price >= 95:
            return None
        if self.halts:
            halt_of(self.venue).begin(self.now + 10, "floor", mid_trade=True)
        return "too low"


@pytest.mark.parametrize("halts", [False, True])
def test_a_rule_may_veto_the_next_fill(halts):
    simulation, buyer, seller = puppets()
    simulation.add(Floor(halts))
    buyer.limit(BUY, 100, 5)
    buyer.limit(BUY, 1, 5)
    order = seller.market(SELL, 10)
    assert trades(simulation, "price", "qty") == [(100, 5)]
    assert (seller.pending, seller.rejections) == ((-5, []) if halts else (0, [(order, "too low")]))


@pytest.mark.parametrize("hook", ["on_wake", "on_trade"])
def test_a_part_added_by_a_hook_starts(hook):
    simulation = ol.Simulation(seed=1)
    events = []

    class Late(ol.Trader):
        def on_wake(self):
            events.append(("woke", self.now))

    class Watcher(ol.Observer):
        def on_start(self):
            events.append(("started", self.now))

    class Crosser(ol.Trader):
        def on_wake(self):
            if not self.now:
                return self.wake_in(5)
            self.limit(BUY, 1, 1)
            self.market(SELL, 1)
            if hook == "on_wake":
                add()

    def add(*_):
        simulation.add(Late())
        simulation.add(Watcher())

    simulation.add(Crosser())
    if hook == "on_trade":
        simulation.add(Hook(add))
    simulation.advance(10)
    assert events == [("started", 5), ("woke", 5)]


def test_a_part_added_by_hand_is_set_up_as_a_scenarios_is():
    from orderlab.traders.manipulation.ramper import Ramper, RamperParams

    simulation = ol.Simulation.from_scenario(tiny())
    simulation.add(Ramper(RamperParams()), name="ramper")
    listed = tiny()
    listed["traders"]["ramper"] = {"kind": "ramper"}
    assert simulation.run().metrics["ramper.position"] == ol.run(listed).metrics["ramper.position"]


@contextlib.contextmanager
def interrupt_on_warning():
    """Press Ctrl-C as soon as a warning says why the run is slow."""
    said = []

    def press(message, *_):
        said.append(str(message))
        signal.setitimer(signal.ITIMER_REAL, 0.01)

    handler = signal.signal(signal.SIGALRM, signal.default_int_handler)
    try:
        with warnings.catch_warnings(), pytest.raises(KeyboardInterrupt):
            warnings.simplefilter("always")
            warnings.showwarning = press
            yield said
    finally:
        signal.signal(signal.SIGALRM, handler)


def test_an_endless_match_says_why_and_can_be_interrupted():
    simulation = ol.Simulation(seed=1, record="metrics")
    trader = simulation.add(ol.Trader())
    trader.limit(SELL, 1, 10**12, peak=1)
    with interrupt_on_warning() as said:
        trader.market(BUY, 10**12)
    assert "shows 1 at a time" in said[0]


def test_a_wake_in_the_wrong_unit_says_so_and_can_be_interrupted():
    class Hasty(ol.Trader):
        def on_wake(self):
            self.wake_in(5)

    simulation = ol.Simulation(seed=1)
    simulation.add(Hasty())
    with interrupt_on_warning() as said:
        simulation.run("1h")
    assert "'Hasty'" in said[0]
    assert "orderlab.seconds(5)" in said[0]


@pytest.mark.parametrize(
    ("request_", "message"),
    [
        (lambda trader: trader.market(1.7, 1), "side must be"),
        (lambda trader: trader.limit(-1.2, 5, 1), "side must be"),
        (lambda trader: trader.stop(2**70, 5, 1), "side must be"),
        (lambda trader: trader.cancel(1.5), "no order id"),
        (lambda trader: trader.amend(2**70, 1), "no order id"),
        (lambda trader: trader.remaining(1.5), "no order id"),
    ],
)
def test_a_number_is_never_cut_to_fit(request_, message):
    _, trader = puppets(1)
    with pytest.raises(ol.InputError, match=message):
        request_(trader)
    assert trader.ordered == 0


def test_an_endowment_that_is_too_large_is_refused():
    with pytest.raises(ol.InputError, match="passes 1e15"):
        ol.Simulation(seed=1).add(Puppet(), position=2**70)


def test_quantities_cannot_overflow():
    trader = ol.Simulation(seed=1, record="metrics").add(ol.Trader())
    with pytest.raises(ol.InputError, match="add up to over 4e18"):
        for _ in range(9_300_000):
            trader.market(BUY, 1e12)
    assert trader.ordered > 0


MECHANISMS = [
    {"kind": "continuous"},
    {"kind": "continuous", "priority": "pro_rata", "self_trade": "cancel_resting"},
    {"kind": "continuous", "price": "midpoint", "self_trade": "cancel_incoming"},
    {"kind": "call", "interval": "7ns"},
    {"kind": "call", "volume": 20, "priority": "random", "pricing": "pairwise"},
    {"kind": "dealer_batch", "rounds": 2},
]
TRADER_HOOKS = "start wake fill reject halt reopen accept cancelled market_trade book_change"
OBSERVER_HOOKS = "start wake round order rest cancel trade publish clear"


class Chaos:
    """Random requests from any hook, on anyone's behalf, and now and then an error."""

    def __init__(self, seed):
        self.random = random.Random(seed)
        self.error_chance = self.random.choice([0, 0, 0.002])
        self.traders, self.orders, self.raiser, self.left = [], [], None, 600

    def act(self, part, *heard):
        draw = self.random
        for each in heard:
            self.orders += [each.buy, each.sell] if hasattr(each, "buy") else []
            self.orders += [each] if hasattr(each, "peak") else []
        if draw.random() < self.error_chance:
            self.raiser = self.raiser or part.name
            raise RuntimeError("on purpose")
        if self.left and draw.random() < 0.4:
            self.left -= 1
            with contextlib.suppress(RuntimeError, SimulationError):
                self.request(part, draw.choice(self.traders), draw)

    def request(self, part, trader, draw):
        side, price, qty = draw.choice([BUY, SELL]), draw.randint(95, 105), draw.randint(1, 12)
        own = draw.choice([each.id for each in trader.open_orders()] or [0])
        match draw.randrange(10):
            case 0:
                trader.market(side, qty)
            case 1:
                trader.stop(side, price, qty)
            case 2:
                trader.cancel(own)
            case 3:
                trader.cancel_all()
            case 4:
                trader.amend(own, qty)
            case 5 if isinstance(part, ol.Safeguard):
                venue = part.venue
                best = venue.bids.best and venue.bids.oldest(venue.bids.best)
                part.evict([best] if best else [], "evicted")
            case 6 if isinstance(part, ol.Safeguard) and self.orders:
                part.charge(draw.choice(self.orders), 0.25)
            case _:
                trader.limit(
                    side, price, qty, peak=draw.choice([0, 2]), lifetime=draw.choice([0, 9])
                )

    def part(self, base, hooks, **more):
        def on_wake(part):
            part.wake_in(self.random.randint(1, 6))
            self.act(part)

        def on_start(part):
            part.wake_in(1)

        methods = {f"on_{hook}": lambda *heard: self.act(*heard) for hook in hooks.split()}
        return type(
            "Chaotic", (base,), methods | more | {"on_wake": on_wake, "on_start": on_start}
        )()

    def question(self, answer, otherwise):
        def ask(*heard):
            self.act(*heard)
            return answer if self.random.random() < 0.1 else otherwise

        return ask


@pytest.mark.filterwarnings("ignore::orderlab.OrderlabWarning")
@pytest.mark.parametrize("seed", range(120))
def test_no_hook_can_break_a_run(seed):
    chaos = Chaos(seed)
    draw = chaos.random
    breaker = {"circuit_breaker": {"move": 0.03, "window": "20ns", "pause": "6ns"}}
    simulation = ol.Simulation(
        seed,
        step=2,
        record="orders",
        start_price=100,
        intake=draw.choice(["arrival", "arrival", "step"]),
        mechanism=MECHANISMS[seed % len(MECHANISMS)],
        safeguards=draw.choice([{}, breaker]),
    )
    for place in range(4):
        trader = chaos.part(ol.Trader, TRADER_HOOKS)
        chaos.traders.append(
            simulation.add(trader, name=f"t{place}", latency=draw.choice([0, 0, 3]))
        )
    simulation.add(chaos.part(ol.Observer, OBSERVER_HOOKS), name="observer")
    rule = chaos.part(
        ol.Safeguard,
        OBSERVER_HOOKS,
        objection=chaos.question("no", None),
        fill_objection=chaos.question("no", None),
        order_wait=chaos.question(3, 0),
        cancel_wait=chaos.question(3, 0),
    )
    simulation.add(rule, name="rule")
    try:
        simulation.advance(300)
        chaos.left = 0
        run = simulation.run(400)
    except SimulationError as error:
        assert f"{chaos.raiser!r} failed" in str(error)
        return
    assert chaos.raiser is None
    assert run.metrics["volume"] == run.trades["qty"].sum() > 0
    held = Counter()
    for buyer, seller, qty in run.trades.select("buyer", "seller", "qty").rows():
        held.update({buyer: qty})
        held.subtract({seller: qty})
    for trader in chaos.traders:
        assert trader.position == trader.settled_position == held[trader.name]
        assert trader.pending == sum(each.side * each.qty for each in trader.open_orders())
    assert run.accounts["cash"].sum() == pytest.approx(0, abs=1e-6)
    if "dealer" not in MECHANISMS[seed % len(MECHANISMS)]["kind"]:  # which shares out its prices
        paid = {name: 0.0 for name in held}
        for buyer, seller, price, qty in run.trades.select(
            "buyer", "seller", "price", "qty"
        ).rows():
            paid[buyer] += price * qty
            paid[seller] -= price * qty
        fees = [-paid.get(each.name, 0) - each.cash for each in chaos.traders]
        assert min(fees) > -1e-6
        assert sum(fees) == pytest.approx(rule.collected, abs=1e-6)
