from dataclasses import dataclass

import pytest

import orderlab as ol

pytestmark = pytest.mark.filterwarnings("error::orderlab.OrderlabWarning")


def run(part):
    simulation = ol.Simulation(seed=1, start_price=100)
    simulation.add(part)
    return simulation.run(10)


class SetsPosition(ol.Trader):
    def __init__(self):
        self.position = 5


class CountsSales(ol.Trader):
    def on_wake(self):
        self.sold += 1


@dataclass
class Funded(ol.Trader):
    cash: float


@pytest.mark.parametrize(
    ("make", "name"),
    [(SetsPosition, "position"), (CountsSales, "sold"), (lambda: Funded(1), "cash")],
)
def test_setting_a_field_of_the_engine_says_which_name_is_taken(make, name):
    with pytest.raises(ol.InputError, match=f"sets '{name}', which is taken by Trader"):
        run(make())


class HidesLimit(ol.Trader):
    def on_start(self):
        self.limit = 5


class HidesPosition(ol.Trader):
    position = 0


@pytest.mark.parametrize(("cls", "name"), [(HidesLimit, "limit"), (HidesPosition, "position")])
def test_hiding_a_name_only_warns_since_such_a_program_may_work(cls, name):
    with pytest.warns(ol.OrderlabWarning, match=f"sets '{name}', which is taken"):
        notes = run(cls()).notes
    assert any(f"'{name}'" in note for note in notes)


def test_calling_a_hidden_method_names_the_cause():
    class Calls(HidesLimit):
        def on_wake(self):
            self.limit(ol.BUY, 1, 1)

    with pytest.warns(ol.OrderlabWarning), pytest.raises(ol.InputError, match="sets 'limit'"):
        run(Calls())


@pytest.mark.parametrize(
    ("base", "name", "meant"),
    [
        (ol.Observer, "on_trades", "on_trade"),
        (ol.Trader, "on_trades", "on_fill or on_market_trade"),
        (ol.Trader, "on_wakeup", "on_wake"),
        (ol.Trader, "onFill", "on_fill"),
        (ol.Safeguard, "on_fill", "on_trade"),
    ],
)
def test_a_misspelt_hook_is_pointed_out(base, name, meant):
    with pytest.warns(ol.OrderlabWarning, match=rf"Mine\.{name}; did you mean {meant}\?"):
        run(type("Mine", (base,), {name: lambda *_: None})())


def test_names_from_before_the_feed_keep_their_meaning():
    class Old(ol.Trader):
        on_cancelled = 3

        def __init__(self):
            self.levels, self.bids, self.accepted = [98, 99], [], []

        def on_accept(self, price, why):
            self.accepted.append(price)

        def on_timer(self):
            for price in self.levels:
                self.bids.append(self.limit(ol.BUY, price, 1))
                self.on_accept(price, "sent")
            self.cancel_all()

        def on_wake(self):
            self.on_timer()

    trader = Old()
    assert run(trader).notes == []
    assert trader.accepted == [98, 99]


def test_a_hook_that_the_trader_calls_itself_is_its_own_unless_it_says_otherwise():
    class Old(ol.Trader):
        calls = 0

        def on_accept(self, order_id):
            self.calls += 1

        def on_wake(self):
            self.on_accept(self.limit(ol.BUY, 99, 1))

    class New(Old):
        reads_feed = True

    old, new = Old(), New()
    with pytest.warns(ol.OrderlabWarning, match="reads_feed = True"):
        run(old)
    run(new)
    assert (old.calls, new.calls) == (1, 2)
