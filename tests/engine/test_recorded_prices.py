from small_markets import puppets

import orderlab as ol


def test_prices_of_many_ticks_are_recorded_exactly():
    simulation, trader = puppets(1)
    bid, ask = 10**12 - 3, 10**12 - 1
    order = trader.limit(ol.BUY, bid, 1)
    trader.limit(ol.SELL, ask, 1)
    simulation.advance(1)
    trader.cancel(order)
    run = simulation.run(2)
    assert run.quotes.select("bid", "ask").row(0) == (bid, ask)
    assert run.orders["price"].to_list() == [bid, bid, ask, ask, bid]
