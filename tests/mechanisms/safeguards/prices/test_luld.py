import pytest
from small_markets import Puppet
from worked_cases import Case

import orderlab as ol
from orderlab import BUY, SELL


def bands(case):
    return case.rule("luld").lower, case.rule("luld").upper


def on_the_lower_band(price=900, **rules):
    case = Case(**{"luld": True} | rules)
    case.at(1).bid(5, 990)
    case.bid(5, 900)
    case.at(2).offer(10, price)
    assert case.book() == ([(900, 5)], [(950, 5)])
    return case


@pytest.mark.parametrize("price", [900, None])
def test_l1_an_offer_rests_on_the_band_and_the_pause_frees_it(price):
    case = on_the_lower_band(price)
    case.at(100).bid(5, 940)
    assert case.after(317).prints() == [(2, 5, 990), (317, 5, 940)]
    assert (case.halts(), bands(case)) == ([(17, 317)], (893, 987))
    assert (case.seller.pending, case.seller.pending_market) == (0, 0)


def test_l2_a_limit_state_that_trades_away_moves_the_reference_at_once():
    case = on_the_lower_band()
    case.at(10).bid(5, 950)
    assert bands(case.after(10)) == (931, 1029)
    assert (case.at(400).halts(), case.metric("luld.limit_states")) == ([], 1)


def test_l3_the_reference_holds_and_then_follows_the_mean():
    case = Case(luld=True)
    case.at(10).trade(1040)
    seen = [bands(step(time)) for time in (30, 300) for step in (case.at, case.after)]
    assert seen == [(950, 1050), (969, 1071), (969, 1071), (988, 1092)]


def test_l4_a_trade_beyond_the_band_waits_for_the_auction():
    case = Case(luld=True)
    case.at(1).trade(920)
    assert (case.at(400).prints(), case.halts()) == ([(316, 1, 920)], [(16, 316)])


@pytest.mark.parametrize(
    "rules", [{"luld": {"close": "25m"}}, {"luld": True, "closing_auction": {"end": "25m"}}]
)
def test_l4_it_prints_at_once_in_the_last_25_minutes(rules):
    case = Case(**rules)
    case.at(1).trade(920)
    assert case.prints() == [(1, 1, 920)]


def test_with_no_trade_in_the_auction_the_band_is_the_reference_so_it_never_locks():
    case = Case(luld=True)
    case.at(1).offer(1, 800)
    case.after(316)
    assert (bands(case), case.book()) == ((903, 998), ([], [(903, 1)]))
    case.bid(1, 820)
    assert case.at(700).prints() == [(631, 1, 820)]


def test_a_resting_order_that_a_band_passes_is_repriced_and_pays_no_fee_for_it():
    case = Case(luld=True, cancellation_fee={"fee": 1})
    case.at(1).trade(1050)
    case.offer(1, 960)
    assert case.after(1).book() == ([], [(974, 1)])
    assert case.metric("cancellation_fee.collected") == 0


def test_an_amended_order_reopens_at_its_new_limit():
    case = Case(luld=True)
    order = case.at(1).offer(1, 800)
    case.seller.amend(order, price=950)
    case.bid(1, 900)
    assert case.at(320).prints() == []


def test_a_late_pause_runs_to_the_close():
    case = Case(luld={"close": "10m", "double_last": "0s"})
    case.at(1).trade(920)
    assert (case.at(700).prints(), case.venue.closed) == ([(600, 1, 920)], True)


def test_only_venues_of_the_same_instrument_pause():
    venues = {
        "a": {"start_price": 1000, "instrument": "x", "safeguards": {"luld": True}},
        "b": {"instrument": "x"},
        "c": {},
    }
    simulation = ol.Simulation.from_scenario({"duration": "1m", "venues": venues}, 1)
    trader = simulation.add(Puppet())
    simulation.advance(1)
    trader.market(SELL, 1)
    assert simulation.run().tables["halts"]["venue"].to_list() == ["a", "b"]


def test_the_upper_band_is_the_mirror():
    case = Case(luld=True)
    case.at(1).firm.limit(BUY, 1100, 1)
    assert (case.book(), case.at(20).halts()) == (([(1050, 1)], []), [(16, 316)])


def test_it_is_refused_under_a_call_auction():
    with pytest.raises(ol.InputError, match="rule of continuous trading"):
        Case(mechanism="call", luld=True)
