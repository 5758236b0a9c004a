"""Small markets in which a test places the other orders itself."""

import orderlab as ol


def market(traders, seed=1, mechanism="continuous", value=100, venue=None, **more):
    scenario = {
        "step": "1s",
        "duration": "200 steps",
        "fundamentals": {"value": {"kind": "constant", "value": value}},
        "venues": {"main": {"mechanism": mechanism, **(venue or {})}},
        "traders": traders,
        **more,
    }
    sim = ol.Simulation.from_scenario(scenario, seed, record="orders")
    sim.advance(0)
    return sim


def hand(sim):
    """A trader that does only what the test tells it."""
    return sim.add(ol.Trader(), name="hand")


def first(sim, group):
    return sim.world.groups[group][0]


def wait(sim, seconds=1):
    sim.advance(sim.now + ol.seconds(seconds))


def new_orders(run, trader):
    return run.orders.filter(event="new", trader=trader)
