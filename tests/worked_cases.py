"""A market for cases that are worked by hand, in ticks and seconds."""

from small_markets import Puppet

import orderlab as ol
from orderlab import BUY, SELL


class Case:
    """The prior close is 1000, and one share trades there at time 0 unless `opens` is false."""

    def __init__(self, opens=True, start_price=1000, mechanism="continuous", **safeguards):
        venue = {"start_price": start_price, "mechanism": mechanism, "safeguards": safeguards}
        self.sim = ol.Simulation(seed=1, record="orders", **venue)
        self.buyer, self.seller, self.firm = map(self.trader, ("buyer", "seller", "firm"))
        self.venue = self.sim.world.venues["main"]
        self.sim.advance(0)
        self.opened = 0
        if opens:
            self.trade(1000)
            self.opened = 1

    def trader(self, name, **seat):
        return self.sim.add(Puppet(), name=name, **seat)

    def at(self, time):
        """Go to a time, before the timers of that instant."""
        self.sim.advance(round(time * 1e9))
        return self

    def after(self, time):
        return self.at(time + 1e-6)

    def bid(self, qty, price=None, **options):
        return self.send(self.buyer, BUY, qty, price, **options)

    def offer(self, qty, price=None, **options):
        return self.send(self.seller, SELL, qty, price, **options)

    def send(self, trader, side, qty, price=None, **options):
        if price is None:
            return trader.market(side, qty)
        return trader.limit(side, price, qty, **options)

    def trade(self, price, qty=1):
        self.bid(qty, price)
        self.offer(qty, price)

    def prints(self):
        """(second, quantity, price) of each trade since the opening one."""
        log = self.sim.recorders["main"]["trades"].columns()
        rows = zip(log["time"], log["qty"], log["price"], strict=True)
        return [(round(time / 1e9, 3), qty, price) for time, qty, price in rows][self.opened :]

    def halts(self):
        table = self.sim.copy().run(self.sim.now + 1).tables["halts"]
        rows = table.select("start", "end").rows()
        return [(round(start / 1e9, 3), round(end / 1e9, 3)) for start, end in rows]

    def book(self):
        return self.venue.bids.levels(), self.venue.asks.levels()

    def rule(self, name):
        return self.sim.world.observers[f"venues.main.safeguards.{name}"]

    def metric(self, name):
        return self.sim.metrics()[name]
