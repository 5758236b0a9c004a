import pytest
from worked_cases import Case

import orderlab as ol
from orderlab import SELL

XETRA = {"volatility_interruption": {"random_end": "0s"}}


def traded(steps, until, **rules):
    case = Case(**rules)
    for time, price in steps:
        case.at(time).trade(price)
    return case.at(until)


def test_m1_each_level_halts_once_and_the_third_ends_the_day():
    steps = [(10, 931), (20, 930), (1000, 925), (1100, 870), (2100, 800)]
    case = traded(steps, 2200, market_wide_breaker=True)
    assert case.prints() == [(time, 1, price) for time, price in steps]
    assert case.halts()[:2] == [(20, 920), (1100, 2000)]
    order = case.bid(1, 800)
    assert case.at(2201).buyer.rejections == [(order, "the venue has closed")]


def test_m2_near_the_close_only_the_third_level_acts():
    case = traded([(60, 930)], 70, market_wide_breaker={"close": "36m"})
    assert case.halts() == []
    case.trade(800)
    assert (case.venue.closed, case.metric("market_wide_breaker.closed")) == (True, 1)


def test_m3_a_rise_does_nothing_and_one_fall_may_spend_two_levels():
    case = traded([(10, 1200), (20, 860), (1000, 850)], 1100, market_wide_breaker=True)
    assert case.halts() == [(20, 920)]


def test_the_rest_of_the_order_that_ends_the_day_is_refused():
    case = Case(market_wide_breaker={"prior_close": 1050})
    case.at(1).bid(1, 840)
    case.bid(1, 830)
    case.offer(2)
    assert (case.at(2).prints(), case.seller.pending) == ([(1, 1, 840)], 0)


def test_levels_must_rise():
    with pytest.raises(ol.InputError, match="levels must rise"):
        Case(market_wide_breaker={"levels": [0.2, 0.1]})


@pytest.mark.parametrize("rule", ["stop_logic", "velocity_logic"])
def test_c1_a_market_order_rests_at_its_protection(rule):
    case = Case(**{rule: True})
    for price in (1000, 990, 985):
        case.bid(5, price)
    case.offer(15)
    assert case.prints() == [(0, 5, 1000), (0, 5, 990)]
    assert (case.book(), case.metric(f"{rule}.left_resting")) == (([(985, 5)], [(988, 5)]), 1)


def ladder(**rule):
    case = Case(stop_logic=rule).at(1)
    for price in (999, 989, 979, 969):
        case.bid(1, price)
    return case


def test_c2_a_cascade_pauses_before_it_passes_the_range():
    case = ladder()
    for trigger in (999, 989, 979):
        case.firm.stop(SELL, trigger, 1)
    case.at(2).offer(1, 999)
    assert case.at(20).prints() == [(2, 1, 999), (2, 1, 989), (2, 1, 979), (7, 1, 969)]
    assert case.halts() == [(2, 7)]


def test_c2_other_orders_never_trip_it():
    case = ladder()
    case.at(2).offer(4, 969)
    assert (len(case.prints()), case.halts()) == (4, [])


def test_a_later_cascade_is_measured_from_its_own_start():
    case = ladder()
    case.firm.stop(SELL, 999, 1)
    case.firm.stop(SELL, 979, 1)
    case.at(2).offer(1, 999)
    case.at(3).offer(1, 979)
    assert (len(case.at(4).prints()), case.halts()) == (4, [])


@pytest.mark.parametrize(("sent", "printed", "halts"), [(1.9, 6.9, [(1.9, 6.9)]), (2.6, 2.6, [])])
def test_c3_velocity_looks_back_one_second(sent, printed, halts):
    case = traded([(1.5, 970), (sent, 950)], 20, velocity_logic=True)
    assert (case.prints(), case.halts()) == ([(1.5, 1, 970), (printed, 1, 950)], halts)


@pytest.mark.parametrize(("price", "end"), [(880, 11), (1, 61)])
def test_c4_it_pauses_again_until_the_price_fits_or_twelve_times(price, end):
    case = traded([(1, price)], 100, velocity_logic=True)
    assert (case.prints(), case.halts()) == ([(end, 1, price)], [(1, end)])


def test_velocity_cancels_market_orders_but_not_for_good():
    case = Case(velocity_logic=True)
    case.at(1).bid(1, 940)
    for time in (1, 5, 6):
        case.at(time).offer(1)
    assert (case.at(20).prints(), case.halts()) == ([(11, 1, 940)], [(6, 11)])
    assert len(case.seller.rejections) == case.metric("velocity_logic.cancelled") == 2


def test_x1_an_order_trades_as_far_as_the_dynamic_range():
    case = Case(**XETRA).at(1)
    for price in (990, 975, 960):
        case.bid(5, price)
    case.at(2).offer(15, 950)
    assert case.at(200).prints() == [(2, 5, 990), (2, 5, 975), (122, 5, 960)]
    assert case.halts() == [(2, 122)]


def test_x2_small_steps_meet_the_static_range_which_the_auction_then_moves():
    case = traded([(1, 975), (2, 950), (3, 925), (4, 915), (130, 900)], 200, **XETRA)
    assert [time for time, *_ in case.prints()] == [1, 2, 3, 124, 130]
    assert case.halts() == [(4, 124)]


def test_x3_a_price_beyond_the_extended_range_waits_once_more():
    case = traded([(1, 900)], 300, **XETRA)
    assert (case.prints(), case.halts()) == ([(241, 1, 900)], [(1, 241)])


@pytest.mark.parametrize(("price", "time"), [(970, 10), (960, 130), (900, 250)])
def test_a_scheduled_auction_outside_a_range_is_prolonged(price, time):
    case = traded([(1, price)], 300, opens=False, opening_auction={"length": "10s"}, **XETRA)
    assert case.prints() == [(time, 1, price)]


def test_an_interruption_ends_at_random_by_default():
    ((start, end),) = traded([(1, 960)], 300, volatility_interruption=True).halts()
    assert 120 < end - start <= 150
