"""Any part works with any other: a random market either runs soundly, or is refused at load.

ORDERLAB_MARKETS=100 tries that many for each kind.
"""

import os
from collections import Counter

import numpy as np
import pytest
from random_markets import KINDS, STEP, STEPS, Composer, write_recording

import orderlab as ol
from orderlab.engine.logs import TradeLog
from orderlab.engine.orders import BUY, SELL
from orderlab.mechanisms.safeguards.halt import halt_spans, halts_table
from orderlab.mechanisms.valid_prices import ValidPrices

MARKETS = int(os.environ.get("ORDERLAB_MARKETS", "4"))
MOST_TRIES = 25 * MARKETS


class PublishedBook(ol.Observer):
    """Looks at every quote as it is published."""

    def on_publish(self, moved):
        quote, venue = self.venue.quote, self.venue
        assert not (quote.has_bid and quote.has_ask and quote.bid >= quote.ask), "a crossed quote"
        for is_shown, price in ((quote.has_bid, quote.bid), (quote.has_ask, quote.ask)):
            assert not is_shown or venue.min_price <= price <= venue.max_price, "out of range"


class Auctions(ol.Observer):
    """Looks at every auction that is priced as exchanges do."""

    def __init__(self, has_exchange_calls):
        self.has_exchange_calls, self.prices = has_exchange_calls, set()

    def on_trade(self, trade):
        if not trade.aggressor:
            self.prices.add(trade.price)
            assert trade.sell.price <= trade.price <= trade.buy.price, "a fill beyond a limit"

    def on_clear(self):
        prices, self.prices = self.prices, set()
        ends_a_halt = any(
            start < end == self.now and self.venue.halted for start, end in halt_spans(self.venue)
        )
        if prices and (ends_a_halt or self.has_exchange_calls):
            (price,) = prices
            valid = self.venue.shared(ValidPrices)
            assert price % valid.grid == 0, "an auction off the tick"
            assert valid.lowest <= price <= valid.highest, "an auction outside the limits"
            for order in resting(self.venue.bids) + resting(self.venue.asks):
                assert order.side * (order.price - price) <= 0, "a better order is left unfilled"


class Bands(ol.Observer):
    """Looks at every trade of continuous trading under limit up-limit down."""

    def __init__(self, rule):
        self.rule = rule

    def on_trade(self, trade):
        if trade.aggressor and not self.rule.is_over:
            assert self.rule.lower <= trade.price <= self.rule.upper, "a trade outside the bands"


def resting(book):
    """Walk one side, and check its levels against their orders."""
    orders, prices, level = [], [], book.best
    while level is not None:
        queue, order = [], book.oldest(level)
        while order is not None:
            assert order.price == level.price
            assert 0 < order.shown <= order.qty
            queue.append(order)
            order = book.behind(order)
        assert level.shown == sum(order.shown for order in queue) > 0
        assert level.hidden == sum(order.qty - order.shown for order in queue)
        prices.append(queue[0].side * level.price)
        orders += queue
        level = book.after(level)
    assert prices == sorted(set(prices), reverse=True)
    assert book.depth == sum(order.shown for order in orders)
    return orders


def check_book_and_accounts(world, venue):
    in_book = Counter()
    for order in resting(venue.bids) + resting(venue.asks):
        in_book[order.owner, order.side] += order.qty
    given = [gift for (name, _), gift in world.endowments.items() if name == venue.name]
    accounts = venue.accounts + venue.fee_accounts
    assert sum(each.settled_position for each in accounts) == sum(shares for shares, _ in given)
    assert sum(each.settled_cash for each in accounts) == sum(cash for _, cash in given)
    assert sum(each.bought for each in accounts) == venue.volume
    for index, account in enumerate(venue.accounts):
        known = account.open_orders()
        for side, pending in ((BUY, account.pending_buys), (SELL, account.pending_sells)):
            assert pending == sum(order.qty for order in known if order.side == side)
            assert pending >= in_book[index, side]
        if not account.latency.receipt:
            assert account.position == account.settled_position
            assert account.cash == float(account.settled_cash) / 1000


def check_safeguards(venue, table, opening):
    trades, halts = venue.shared(TradeLog).columns(), halts_table(venue)
    assert trades["qty"].sum() == venue.volume
    for start, end, name in zip(halts["start"], halts["end"], halts["venue"], strict=True):
        during = (start < trades["time"]) & (trades["time"] < end)
        assert name != venue.name or not during.any(), "a trade in a halt"
    for rule in table["safeguards"].values():
        if rule["kind"] == "price_band" and "interval" not in rule:
            reach = rule["width"] * opening + 1e-3
            assert (np.abs(trades["price"] - opening) <= reach).all(), "a trade outside the band"
        elif rule["kind"] == "daily_limit" and "prior_close" not in rule:
            reach = rule["width"] * opening + venue.shared(ValidPrices).grid
            assert (np.abs(trades["price"] - opening) <= reach).all(), "a trade beyond the limit"
        elif rule["kind"] == "position_limit":
            for account in (each for each in venue.accounts if each.group in rule["groups"]):
                moved = account.bought - account.sold
                most = max(rule["limit"] * account.members, abs(account.settled_position - moved))
                assert abs(account.settled_position) <= most, "a position beyond the limit"


def start(scenario, seed):
    """The market with every part started, or None if it is refused with a reason."""
    try:
        simulation = ol.Simulation.from_scenario(scenario, seed)
        openings = {name: venue.quote.mid for name, venue in simulation.world.venues.items()}
        for name, table in scenario["venues"].items():
            is_exchange = table["mechanism"].get("pricing") == "exchange"
            simulation.add(Auctions(is_exchange), name=f"auctions of {name}", venue=name)
            for key, rule in table["safeguards"].items():
                if rule["kind"] == "luld":
                    bands = Bands(simulation.world.observers[f"venues.{name}.safeguards.{key}"])
                    simulation.add(bands, name=f"bands of {name}.{key}", venue=name)
            simulation.add(PublishedBook(), name=f"checks of {name}", venue=name)
        simulation.advance(0)
    except ol.InputError as error:
        cause = error
        while cause.__cause__ is not None:
            cause = cause.__cause__
        if isinstance(cause, ol.InputError):
            return None, {}
        raise
    return simulation, openings


@pytest.fixture(scope="module")
def recording(tmp_path_factory):
    return write_recording(tmp_path_factory.mktemp("recording"))


@pytest.mark.parametrize(("category", "kind"), sorted(KINDS))
def test_a_random_market_with_this_part_runs_soundly_or_is_refused(category, kind, recording):
    ran = traded = 0
    for seed in range(MOST_TRIES):
        scenario = Composer(seed, category, kind, recording).scenario()
        try:
            volume = run_checked(scenario, seed)
        except Exception as error:
            error.add_note(f"seed {seed} of {scenario}")
            raise
        ran, traded = ran + (volume is not None), traded + bool(volume)
        if ran >= MARKETS and traded:
            return
    pytest.fail(f"only {ran} of {MOST_TRIES} markets ran, and {traded} traded")


def run_checked(scenario, seed):
    simulation, openings = start(scenario, seed)
    if simulation is None:
        return None
    world = simulation.world
    for steps in (7.5, STEPS / 3, STEPS / 2 + 0.1, STEPS):
        if steps == STEPS:
            twin = simulation.copy()
        simulation.advance(round(steps * STEP))
        for venue in world.venues.values():
            check_book_and_accounts(world, venue)
    for name, venue in world.venues.items():
        check_safeguards(venue, scenario["venues"][name], openings[name])
    twin.advance()
    assert repr(twin.metrics()) == repr(simulation.metrics())
    run = simulation.run()
    # Trading only moves money, so all that is gained is the change in the endowments' worth.
    held = sum(
        gain - run.metrics.get(f"{group}.trading_profit", gain)
        for group in world.groups
        for gain in [run.metrics[f"{group}.profit"]]
    )
    assert run.accounts["profit"].sum() == pytest.approx(held, abs=1e-3)
    return run.trades.height
