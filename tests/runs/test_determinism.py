import shutil
from pathlib import Path

import pytest
from small_markets import python, tiny

import orderlab as ol
from orderlab.engine import venue
from orderlab.scenario.files import shipped_scenarios
from orderlab.scenario.scenario import load_scenario

SHORT_CRASH = {
    "duration": "100s",
    "maker_limit": 500,
    "traders.seller.start": "60s",
    "traders.noise.latency": {"distribution": "uniform", "low": "0s", "high": "1s"},
}
DIGESTS = """
import hashlib, orderlab as ol
from orderlab.engine import venue
print(venue.__file__.endswith(".py"))
for scenario, params, until in {cases!r}:
    run = ol.Simulation.from_scenario(scenario, 7, params=params, record="orders").run(until)
    text = repr([run.metrics, *(table.rows() for table in run.tables.values())])
    print(scenario, run.orders.height > 0, hashlib.sha256(text.encode()).hexdigest())
"""


def opening(scenario):
    """Enough of a shipped scenario to be quick uncompiled."""
    loaded = load_scenario(scenario)
    return min(loaded.duration // 10, 300 * loaded.step or loaded.duration)


def assert_same(first, second):
    assert first.metrics == second.metrics
    assert first.tables.keys() == second.tables.keys()
    for name, table in first.tables.items():
        assert table.equals(second.tables[name]), name


def test_one_seed_gives_the_same_tables_in_two_processes_and_uncompiled(tmp_path):
    assert not venue.__file__.endswith(".py"), "the engine is not compiled; run `make build`"
    cases = [("gao2024/crash", SHORT_CRASH, None)]
    cases += [(name, {}, opening(name)) for name in shipped_scenarios()]
    code = DIGESTS.format(cases=cases)
    binaries = shutil.ignore_patterns("*.so", "*.pyd")
    shutil.copytree(Path(ol.__file__).parent, tmp_path / "orderlab", ignore=binaries)
    first, second, plain = (python(code, cwd=cwd).splitlines() for cwd in (None, None, tmp_path))
    assert (first[0], plain[0]) == ("False", "True")
    assert first[1].startswith("gao2024/crash True")
    assert first[1:] == second[1:] == plain[1:]


def test_a_copy_goes_on_as_the_original_would():
    def start():
        return ol.Simulation.from_scenario("gao2024/crash", params=SHORT_CRASH, record="orders")

    paused = start()
    paused.advance("61.23s")
    twin, other = paused.copy(), paused.copy()
    other.reseed(2)
    whole, reseeded = start().run(), other.run()
    assert_same(twin.run(), whole)
    assert_same(paused.run(), whole)
    early = whole.trades.filter(whole.trades["time"] < ol.seconds(61.23))
    assert reseeded.trades.head(early.height).equals(early)
    assert not reseeded.trades.equals(whole.trades)


@pytest.mark.parametrize("scenario", shipped_scenarios())
def test_every_shipped_scenario_can_be_copied(scenario):
    simulation, until = ol.Simulation.from_scenario(scenario), opening(scenario)
    simulation.advance(until // 2)
    assert_same(simulation.copy().run(until), simulation.run(until))


def test_a_local_class_is_copied_with_its_state():
    class Counter(ol.Trader):
        turns = 0

        def on_wake(self):
            self.turns += 1
            self.limit(self.rng.sign(), self.rng.integers(95, 105), self.turns)
            self.wake_in(10)

    simulation = ol.Simulation(seed=3)
    simulation.add(Counter())
    simulation.advance(500)
    assert_same(simulation.copy().run(1000), simulation.run(1000))


@pytest.mark.parametrize("intake", ["arrival", "step"])
def test_an_idle_trader_or_an_unused_venue_changes_nothing(intake):
    plain = tiny(venues={"main": {"tick": 0.25, "intake": intake}})
    more = plain | {
        "venues": plain["venues"] | {"unused": {}},
        "traders": {"idle": {"kind": "spiking", "spike_chance": 0}} | plain["traders"],
    }
    assert ol.run(plain).trades.height > 10
    assert ol.run(more).trades.equals(ol.run(plain).trades)


def test_variants_are_identical_until_the_difference_acts():
    sale, none = (
        ol.run("gao2024/crash", params=SHORT_CRASH | {"sell_rate": rate}).quotes for rate in (1, 0)
    )
    assert sale.head(60).equals(none.head(60))
    assert not sale.equals(none)


def test_the_recording_level_changes_no_metric():
    levels = ("metrics", "series", "trades", "orders")
    runs = [ol.run("gao2024/crash", params=SHORT_CRASH, record=level) for level in levels]
    assert all(run.metrics == runs[0].metrics for run in runs)
    with pytest.raises(ol.InputError, match='record="trades"'):
        _ = runs[1].trades
