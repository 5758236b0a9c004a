import pytest

import orderlab as ol
from orderlab.errors import InputError

VALUE = {"kind": "constant", "value": 100}
FAKE = {"kind": "announcement", "time": "2s", "change": -10, "reaches": ["misled"]}


class Watcher(ol.Trader):
    def on_start(self):
        self.seen = []

    def on_wake(self):
        self.seen.append(self.value())
        self.wake_in(ol.seconds(1))


def market(**news):
    venue = {"fundamental": list(news)[-1], "tick": 0.5}
    scenario = {"fundamentals": {"value": VALUE, **news}, "venues": {"main": venue}}
    return ol.Simulation.from_scenario(scenario)


def test_fake_news_reaches_its_groups_on_time_and_real_news_everyone():
    simulation = market(fake=FAKE, real={**FAKE, "time": "3s", "change": 1, "real": True})
    misled, other = (simulation.add(Watcher(), name=name) for name in ("misled", "other"))
    late = simulation.add(Watcher(), name="misled", latency="1s")
    run = simulation.run("4s")
    assert misled.seen == [200, 200, 180, 182]
    assert late.seen == [200, 200, 200, 180]
    assert other.seen == [200, 200, 200, 202]
    assert run.quotes["fundamental"].to_list() == [100, 100, 100, 101]
    assert not run.notes


def test_news_that_reaches_no_one_is_noted():
    notes = market(unheard=FAKE, heard={**FAKE, "follows": "value"}).run("1s").notes
    assert "No one hears 'unheard'; make it a venue's fundamental." in notes
    assert "'heard' is meant to reach the group 'misled', which has no traders." in notes


def test_it_must_follow_an_earlier_value():
    with pytest.raises(InputError, match="did you mean 'value'"):
        market(fake={**FAKE, "follows": "valu"})
    with pytest.raises(InputError, match="list that fundamental before it"):
        ol.Simulation.from_scenario({"fundamentals": {"fake": FAKE}})
