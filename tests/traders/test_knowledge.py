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
