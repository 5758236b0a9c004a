import numpy as np
import pytest
from worked_cases import Case

import orderlab as ol
from orderlab import SELL


def test_d1_orders_beyond_a_daily_limit_are_refused():
    case = Case(daily_limit=True)
    orders = [case.bid(1, price) for price in (1101, 899, 1100)]
    assert [order for order, _ in case.at(1).buyer.rejections] == orders[:2]
    assert case.book() == ([(1100, 1)], [])


def test_d2_the_market_may_sit_on_the_limit():
    case = Case(daily_limit=True)
    case.bid(5, 900)
    case.offer(10, 900)
    assert (case.at(999).prints(), case.book()) == ([(0, 5, 900)], ([], [(900, 5)]))
    assert not case.venue.halted


def test_an_edge_is_not_lost_to_rounding():
    case = Case(daily_limit={"width": 0.07})
    case.trade(930)
    assert case.prints() == [(0, 1, 930)]


def test_no_other_rule_reprices_an_order_past_a_daily_limit():
    case = Case(daily_limit={"width": 0.02}, luld=True)
    case.offer(1)
    assert case.book() == ([], [(980, 1)])


def fallen_to(price):
    case = Case(short_sale_restriction=True)
    case.trade(price)
    case.bid(5, 899)
    case.firm.limit(SELL, 899, 5)
    return case


def test_s1_a_short_sale_trades_until_the_fall_is_a_tenth():
    assert fallen_to(901).firm.position == -5


def test_s2_then_it_rests_above_the_bid_while_a_holder_may_sell():
    case = fallen_to(900)
    assert case.book() == ([(899, 5)], [(900, 5)])
    case.trader("holder", position=5).limit(SELL, 899, 5)
    case.bid(5, 900)
    assert (case.prints()[1:], case.firm.position) == ([(0, 5, 899), (0, 5, 900)], -5)


def test_open_sales_count_against_a_holding():
    case = Case(opens=False, short_sale_restriction={"carried_over": True})
    holder = case.trader("holder", position=5)
    case.bid(5, 990)
    holder.limit(SELL, 1010, 3)
    holder.market(SELL, 3)
    assert case.book() == ([(990, 5)], [(991, 3), (1010, 3)])


def test_the_short_sale_that_starts_it_goes_no_further():
    case = Case(short_sale_restriction=True)
    case.bid(1, 900)
    case.bid(1, 890)
    case.firm.market(SELL, 2)
    assert case.prints() == [(0, 1, 900)]


def test_a_coarser_tick_rounds_away_from_the_market_and_a_cut_keeps_its_place():
    case = Case(tick_size=True)
    first = case.bid(2, 999)
    case.firm.limit(ol.BUY, 995, 1)
    case.offer(1, 996)
    case.buyer.amend(first, qty=1)
    assert case.book() == ([(995, 2)], [(1000, 1)])
    case.offer(1)
    assert (case.firm.position, case.metric("tick_size.rounded")) == (0, 2)


def test_traders_keep_their_distances_under_a_coarser_tick():
    def reach(**params):
        simulation = ol.Simulation.from_scenario("sandbox/calm", 1, params=params)
        simulation.advance("2m")
        prices, sizes = np.array(simulation.world.venues["main"].bids.levels()).T
        return prices, np.average(prices[0] - prices, weights=sizes)

    (_, fine), (prices, coarse) = reach(), reach(**{"venues.main.safeguards.tick_size": True})
    assert not (prices % 5).any()
    assert abs(coarse / fine - 1) < 0.2


@pytest.mark.parametrize("rule", ["daily_limit", "price_band"])
def test_a_dealers_batch_crosses_within_the_limits(rule):
    venue = {
        "start_price": 1000,
        "mechanism": "dealer_batch",
        "safeguards": {rule: {"width": 0.05}},
    }
    scenario = {
        "duration": "5s",
        "step": "100ms",
        "fundamentals": {"value": {"kind": "constant", "value": 500}},
        "venues": {"main": venue},
        "traders": {
            "dealer": {"kind": "bayesian_dealer"},
            "tossers": {"kind": "coin_toss", "count": 5},
            "informed": {"kind": "noisy_value", "count": 5},
        },
    }
    prices = ol.run(scenario, 1).trades["price"]
    assert 950 <= prices.min() <= prices.max() <= 1050
