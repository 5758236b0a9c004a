"""No shipped trader acts on anything sooner than its delay allows."""

import pytest
from random_markets import KINDS, Composer, write_recording

import orderlab as ol

SURPRISE, DELAY = ol.seconds(5), ol.seconds(3)
TRADERS = sorted(name for category, name in KINDS if category == "trader")


class Surprise(ol.Trader):
    def on_wake(self):
        if self.now < SURPRISE:
            self.wake_at(SURPRISE)
        elif self.mid is not None:
            self.market(ol.BUY, 10_000)
            self.limit(ol.BUY, self.nearest_tick(self.mid * 1.02), 10_000)
            self.limit(ol.SELL, self.nearest_tick(self.mid * 1.03), 10_000)


def requests(scenario, seed, group, surprised):
    """What the group sent before it could have heard of the surprise."""
    simulation = ol.Simulation.from_scenario(scenario, seed)
    if surprised:
        simulation.add(Surprise())
    seen = []
    for time in range(SURPRISE, SURPRISE + DELAY + 1, ol.millis(100)):
        simulation.advance(time)
        seen += [
            [order[1:4] for order in each.open_orders()] for each in simulation.world.groups[group]
        ]
        seen += [each.ordered for each in simulation.world.groups[group]]
    return seen


@pytest.mark.filterwarnings("ignore::orderlab.OrderlabWarning")
@pytest.mark.parametrize("kind", TRADERS)
def test_a_surprise_changes_nothing_that_a_trader_sends_within_its_delay(kind, tmp_path):
    recording, tried = write_recording(tmp_path), 0
    for seed in range(150):
        scenario = Composer(seed, "trader", kind, recording).scenario()
        group = [name for name, each in scenario["traders"].items() if each["kind"] == kind][-1]
        scenario["traders"][group]["latency"] = {"data": "3s", "receipt": "3s"}
        for table in scenario["venues"].values():
            table["safeguards"] = {}
        if any(
            each["kind"] not in ("timer", "random_turn") for each in scenario["schedules"].values()
        ):
            continue  # a schedule that watches the book gives its turns at once
        try:
            calm = requests(scenario, seed, group, False)
        except ol.InputError:
            continue
        assert requests(scenario, seed, group, True) == calm, seed
        if (tried := tried + 1) == 5:
            return
    pytest.skip("no random market takes this kind with a delay")


@pytest.mark.filterwarnings("ignore::orderlab.OrderlabWarning")
@pytest.mark.parametrize("memory", [{"memory_trades": 3}, {"memory": "9s", "grace": "4s"}])
@pytest.mark.parametrize("mechanism", [{"kind": "continuous"}, {"kind": "call", "interval": "4s"}])
def test_a_delayed_learner_believes_what_a_prompt_one_did_that_long_ago(memory, mechanism):
    learner = {"kind": "belief_learning", "schedule": "never", **memory}

    def beliefs(delay):
        scenario = {
            "step": "1s",
            "fundamentals.value": {"kind": "constant", "value": 100},
            "venues.main.mechanism": mechanism,
            "schedules.never": {"kind": "timer", "entry_chance": 0},
            "traders.learner": learner | {"latency": {"data": f"{delay}s"}},
        }
        simulation = ol.Simulation.from_scenario({"duration": "400s"}, params=scenario)
        simulation.add(Restless())
        (trader,), found = simulation.world.groups["learner"], []
        for second in range(300):
            simulation.advance(ol.seconds(second + delay + 0.5))
            found.append([trader.choose_price(side, 100 + 9 * side, 0) for side in (1, -1)])
        return found

    assert len({tuple(each) for each in beliefs(0)}) > 10
    assert beliefs(7) == beliefs(0)


class Restless(ol.Trader):
    """Sends, amends and cancels orders that fill in parts."""

    def on_wake(self):
        for _ in range(3):
            self.limit(self.rng.sign(), self.rng.integers(95, 106), self.rng.integers(1, 9))
        if orders := self.open_orders():
            self.amend(self.rng.choice(orders).id, price=self.rng.integers(95, 106))
            self.cancel(orders[0].id)
        self.wake_in(ol.seconds(1))


@pytest.mark.parametrize("conduct", [None, "spoofing", "ramping"])
@pytest.mark.parametrize("scenario", ["liu2024/manipulation", "liu2024/spoofing"])
def test_a_label_changes_no_trade(scenario, conduct):
    def trades(label):
        relabelled = {"conduct": label, "kind": "relabelled"}
        group = "manipulator" if "manipulation" in scenario else "spoofer"
        kind = type("Relabelled", (KINDS["trader", group].cls,), relabelled)
        run = ol.run(scenario, params={f"traders.{group}.kind": kind, "steps": 2500})
        assert run.trades.height > 10
        return run.trades

    assert trades(conduct).equals(trades("anything"))
