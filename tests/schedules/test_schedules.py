import pytest

import orderlab as ol


class Attendee(ol.Trader):
    def on_start(self):
        self.turns = []

    def on_wake(self):
        self.turns.append(self.now)


class Quoter(ol.Trader):
    def on_wake(self):
        self.limit(ol.BUY, min(self.now // 100, 2), 1)
        self.wake_in(100)


def turns(schedule, until, **groups):
    traders = {name: {"kind": Attendee, "schedule": "s", **own} for name, own in groups.items()}
    traders["quoter"] = {"kind": Quoter}
    simulation = ol.Simulation.from_scenario({"schedules": {"s": schedule}, "traders": traders})
    simulation.advance(until)
    return [simulation.world.groups[name][0].turns for name in groups]


def test_a_timer_keeps_its_times():
    assert turns({"kind": "timer", "interval": "10ns", "start": "5ns"}, 30, a={}) == [[5, 15, 25]]


def test_a_newcomer_does_not_change_who_enters():
    timer = {"kind": "timer", "interval": "1ns", "entry_chance": 0.3, "shuffle": True}
    (alone,), (_, joined) = turns(timer, 2000, a={}), turns(timer, 2000, b={}, a={})
    assert alone == joined
    assert len(alone) == pytest.approx(600, rel=0.1)


@pytest.mark.parametrize(
    "schedule",
    [{"kind": "random_turn", "interval": "50ns"}, {"kind": "poisson", "mean_gap": "50ns"}],
)
def test_turns_are_drawn_by_weight(schedule):
    found = turns(schedule, 200_000, a={"weight": 3}, b={}, c={"weight": 0})
    assert list(map(len, found)) == pytest.approx([3000, 1000, 0], rel=0.1)


def test_a_quote_change_gives_a_turn_after_the_delay():
    assert turns({"kind": "quote_change"}, 500, a={"latency": "7ns"}) == [[0, 7, 107, 207]]


def test_a_trader_who_answers_its_own_quotes_waits_for_the_next_step():
    market = {
        "step": "1s",
        "duration": "3s",
        "venues": {"main": {"tick": 0.001, "start_price": 100}},
        "schedules": {"quotes": {"kind": "quote_change", "most_turns": 4}},
        "traders": {"maker": {"kind": "market_maker", "schedule": "quotes", "quote_chance": 1}},
    }
    times = ol.run(market, record="orders").orders.filter(event="new", side="buy")["time"]
    assert (times // ol.seconds(1)).to_list() == [0] * 5 + [1] * 4 + [2] * 4
