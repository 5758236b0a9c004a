import orderlab as ol

PRICE = 2**24 + 1  # the first whole number that a 32-bit float cannot hold


class Quoter(ol.Trader):
    def on_wake(self):
        self.limit(ol.BUY, PRICE, 1)
        self.limit(ol.SELL, PRICE + 2, 1)


def test_recorded_prices_keep_every_tick():
    simulation = ol.Simulation(seed=1, record="orders")
    simulation.add(Quoter())
    run = simulation.run("1s")
    assert run.quotes.select("bid", "ask").row(0) == (PRICE, PRICE + 2)
    assert set(run.orders["price"]) == {PRICE, PRICE + 2}
