import random

import pytest
from small_markets import tiny
from worked_cases import Case

import orderlab as ol
from orderlab import BUY, SELL

OPENING = {"opening_auction": {"length": "10s"}}
CALL = {"kind": "call", "interval": "10s", "pricing": "exchange", "indicative": True}


def auction(bids, offers, reference=100, **rules):
    case = Case(opens=False, start_price=reference, **(rules or OPENING))
    for order in bids:
        case.bid(*order)
    for order in offers:
        case.offer(*order)
    return case


@pytest.mark.parametrize("rules", [OPENING, {"mechanism": CALL}])
@pytest.mark.parametrize(
    ("bids", "offers", "price", "imbalance"),
    [
        pytest.param([(10, 101), (10, 100)], [(10, 60)], 101, 0, id="A1"),
        pytest.param([(10, None), (10, 99)], [(10, 60)], 100, 0, id="A2"),
        pytest.param([(30, 103)], [(10, 99)], 103, 20, id="A3"),
        pytest.param([(10, 104), (5, 102)], [(10, 98), (5, 103)], 102, 5, id="A4"),
        pytest.param([(10, 103)], [(10, 98)], 100, 0, id="A5"),
        pytest.param([(30, None)], [(10, 98)], 100, 20, id="A6"),
    ],
)
def test_the_price_is_the_one_that_was_indicated(bids, offers, price, imbalance, rules):
    case = auction(bids, offers, **rules)
    assert case.firm.indicative() == (price, 10, imbalance, None, None)
    assert case.after(10).prints() == [(10, 10, price)]


def test_a7_an_iceberg_counts_in_full_and_keeps_its_place():
    case = auction([(30, 100)], [(40, 100)])
    case.firm.limit(BUY, 100, 30, peak=5)
    assert case.firm.indicative()[:3] == (100, 40, 20)
    assert case.after(10).prints() == [(10, 30, 100), (10, 10, 100)]
    assert (case.buyer.position, case.firm.position) == (30, 10)


def by_the_book(bids, offers, reference, prices):
    """The rule's four steps, tried at every price."""
    demand = {p: sum(q for q, limit in bids if limit is None or limit >= p) for p in prices}
    supply = {p: sum(q for q, limit in offers if limit is None or limit <= p) for p in prices}
    volume = max(min(demand[p], supply[p]) for p in prices)
    if not volume:
        return None
    kept = [p for p in prices if min(demand[p], supply[p]) == volume]
    least = min(abs(demand[p] - supply[p]) for p in kept)
    kept = [p for p in kept if abs(demand[p] - supply[p]) == least]
    at_market = max(sum(q for q, limit in side if limit is None) for side in (bids, offers))
    if least and at_market <= volume:
        buying = [p for p in kept if demand[p] > supply[p]]
        kept = buying[-1:] + [p for p in kept if demand[p] < supply[p]][:1]
    return min(kept, key=lambda p: (abs(p - reference), -p))


@pytest.mark.parametrize("grid", [1, 2])
def test_random_books_get_the_price_that_a_search_of_every_tick_finds(grid):
    rng, priced = random.Random(grid), 0
    limits = [None, *range(96, 106, grid)]
    for _ in range(300):
        bids, offers = (
            [(rng.randint(1, 3), rng.choice(limits)) for _ in range(rng.randint(1, 5))]
            for _ in range(2)
        )
        reference = rng.randint(94, 107)
        case = auction(bids, offers, reference, **OPENING, tick_size={"multiple": grid})
        wanted = by_the_book(bids, offers, reference, range(80, 120, grid))
        assert {price for *_, price in case.after(10).prints()} == {wanted} - {None}
        priced += wanted is not None
    assert priced > 200


@pytest.mark.parametrize("rule", ["price_band", "daily_limit"])
def test_market_orders_cannot_push_the_price_past_a_limit(rule):
    case = auction([(10, None), (5, 105)], [(10, 100)], **OPENING, **{rule: {"width": 0.05}})
    assert case.after(10).prints() == [(10, 10, 105)]


def test_the_indicative_price_is_as_old_as_a_traders_quotes():
    case = auction([], [])
    slow = case.trader("slow", latency="2s")
    case.at(1).bid(10, 99)
    case.at(2).offer(4, 101)
    case.at(3).offer(4, 99)
    assert case.firm.indicative() == (99, 4, 6, None, None)
    case.at(4.5)
    assert slow.indicative() == (None, 0, 0, 99, 101)
    case.at(11)
    assert (case.firm.indicative(), slow.indicative().price) == (None, 99)
    case.at(12)
    assert slow.indicative() is None


def test_a_call_is_sealed_unless_it_says_otherwise():
    case = auction([(1, 100)], [(1, 100)], mechanism=CALL | {"indicative": False})
    assert case.firm.indicative() is None


@pytest.mark.parametrize("rule", ["opening_auction", "closing_auction"])
def test_a_random_end_is_within_its_bounds_and_traders_hear_only_the_earliest(rule):
    class Listening(ol.Trader):
        def on_halt(self, venue, until):
            self.told = until

    market = tiny(venues={"main": {"safeguards": {rule: {"length": "5s", "random_end": "2s"}}}})
    lengths = set()
    for seed in range(8):
        simulation = ol.Simulation.from_scenario(market, seed)
        trader = simulation.add(Listening())
        ((start, end),) = simulation.run().tables["halts"].select("start", "end").rows()
        assert trader.told - start == pytest.approx(5e9, abs=1)
        assert trader.told <= end <= trader.told + 2e9
        assert end < 20e9
        lengths.add(end - start)
    assert len(lengths) == 8


@pytest.mark.parametrize("is_call", [False, True])
@pytest.mark.parametrize(
    ("setting", "position", "volume"),
    [("allow", 0, 5), ("cancel_incoming", 5, 5), ("cancel_resting", 0, 0)],
)
def test_a_venues_self_trade_setting_holds_in_its_auctions(setting, position, volume, is_call):
    mechanism = (CALL if is_call else {"kind": "continuous"}) | {"self_trade": setting}
    case = auction([], [], mechanism=mechanism, **({} if is_call else OPENING))
    case.firm.limit(BUY, 100, 5)
    case.firm.limit(SELL, 99, 5)
    case.offer(5, 100)
    case.after(10)
    assert (case.firm.position, case.venue.volume) == (position, volume)
