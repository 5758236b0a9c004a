"""A venue that a test feeds one order at a time."""

import orderlab as ol
from orderlab.engine.mechanism import Mechanism
from orderlab.mechanisms.uncrossing import Uncrossing


class ByHand(Mechanism):
    """A mechanism in plain Python that clears only when told to."""

    def __init__(self, pricing: str = "midpoint", priority: str = "oldest"):
        self.rules = pricing, priority

    def on_start(self):
        self.auction = Uncrossing(self.venue, *self.rules)

    def on_order(self, order):
        self.auction.collect(order)


class Floor:
    """Each order comes from a trader of its own, named by `who` or by its number."""

    def __init__(self, seed=1, step=0, start_price=None, **mechanism):
        venue = {"mechanism": {"kind": ByHand, **mechanism}, "start_price": start_price}
        self.sim = ol.Simulation(seed, step=step, record="orders", **venue)
        self.sim.advance(0)
        self.venue = self.sim.world.venues["main"]
        self.traders = []

    @property
    def auction(self):
        return self.venue.mechanism.auction

    def send(self, side, price, qty=1, who=None, **options):
        trader = self.sim.add(ol.Trader(), name=who or f"t{len(self.traders)}")
        self.traders.append(trader)
        if price is None:
            trader.market(side, qty)
        else:
            trader.limit(side, price, qty, **options)
        return trader

    def bids(self, *prices):
        for price in prices:
            self.send(ol.BUY, price)

    def asks(self, *prices):
        for price in prices:
            self.send(ol.SELL, price)

    def trades(self, *columns):
        log = self.sim.recorders["main"]["trades"].columns()
        for side in ("buyer", "seller"):
            log[side] = [self.venue.accounts[index].name for index in log[side]]
        return list(zip(*(log[column] for column in columns or ("qty", "price")), strict=True))

    def book(self):
        return self.venue.bids.levels(), self.venue.asks.levels()
