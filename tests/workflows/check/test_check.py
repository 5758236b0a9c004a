import tomllib

import pytest

import orderlab as ol
from orderlab.scenario.files import shipped_scenarios
from orderlab.scenario.scenario import load_scenario
from orderlab.workflows.check.shipped import VERDICTS, warnings_for

QUICK = {"runs": 6, "jobs": 1}
SHIPPED = tomllib.loads(VERDICTS.read_text())


def verdicts(result):
    return dict(result.verdicts.select("id", "verdict").iter_rows())


class Dealer(ol.Trader):
    """Quotes 100 a side, a tick from its price, and moves that by `overreaction` for each lot."""

    def __init__(self, overreaction: float = 0.0, widening: float = 0.0):
        self.overreaction, self.widening = overreaction, widening

    def on_wake(self):
        self.cancel_all()
        centre = 10_000 - self.overreaction * self.position
        for side in (ol.BUY, ol.SELL):
            half = 1 + self.widening * self.now / 1e9
            self.limit(side, self.nearest_tick(centre - side * half), 100)
        self.wake_in(ol.millis(100))


def dealer(**settings):
    return {"duration": "1m", "traders": {"dealer": {"kind": Dealer, **settings}}}


def test_the_sandbox_passes_and_its_crash_is_checked_without_the_seller():
    result = ol.check("sandbox/crash", end="12m", **QUICK)
    assert result.passed and "passes" in result.headline
    assert verdicts(result)["delay"] == "measured"
    assert any("'seller'" in note for note in result.notes)
    assert "Impact against size" in result.html()


def test_it_catches_the_one_lot_ratchet_as_the_shipped_verdict_says():
    result = ol.check("gao2024/normal-day", end="8m", **QUICK)
    assert verdicts(result)["one_lot"] == SHIPPED["gao2024/normal-day"]["one_lot"] == "fails"
    assert "a passive trader's profit" in result.headline
    assert "One of 10ms changed none" in result.verdicts["finding"][-1]


def test_it_catches_a_market_that_can_be_pumped_and_gives_the_profit_worked_by_hand():
    result = ol.check(dealer(overreaction=0.1), **QUICK)
    assert verdicts(result)["round_trips"] == "fails"
    # 50 bought a tick above the mid move it 5 ticks, and are sold a tick below that.
    trip = result.evidence.filter(case="at once in, a pause, at once out", qty=50)
    assert trip["mean"].item() == 3
    assert "Every seed gives the same market" in result.notes[-1]


def test_a_fee_counts_against_a_round_trip():
    fees = {"venues.main.safeguards.fees": {"kind": "maker_taker_fees", "taker": 2}}
    result = ol.check(dealer(overreaction=0.1), params=fees, **QUICK)
    trip = result.evidence.filter(case="at once in, a pause, at once out", qty=50)
    assert trip["mean"].item() == -1


def test_it_catches_a_market_without_impact_and_one_whose_spread_drifts():
    found = verdicts(ol.check(dealer(widening=0.1), **QUICK))
    assert (found["impact"], found["level"], found["round_trips"]) == ("fails", "fails", "holds")


def test_an_empty_market_settles_nothing_and_does_not_pass():
    result = ol.check({"duration": "1m"}, **QUICK)
    assert set(verdicts(result).values()) == {"unclear"}
    assert not result.passed and result.html()


@pytest.mark.parametrize(
    ("options", "message"),
    [({"runs": 1}, "at least 2"), ({"venue": "x"}, "venue"), ({"end": 100}, "too short to probe")],
)
def test_bad_input_is_refused(options, message):
    with pytest.raises(ol.InputError, match=message):
        ol.check(dealer(), **QUICK | options)


def test_every_shipped_market_has_its_verdicts_and_only_a_failure_warns():
    assert SHIPPED.keys() == shipped_scenarios().keys(), "run docs/make_check_ups.py"
    assert "sandbox/calm" in warnings_for(load_scenario("gao2024/crash"))[0]
    assert warnings_for(load_scenario("sandbox/calm")) == []
