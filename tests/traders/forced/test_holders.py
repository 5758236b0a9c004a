import pytest
from worked_cases import Case

import orderlab as ol
from orderlab.traders.forced.leveraged import Leveraged, LeveragedParams
from orderlab.traders.forced.stop_loss import StopLoss, StopLossParams


def stop(case, distance, position=10):
    params = StopLossParams(nearest=distance, furthest=distance)
    return case.sim.add(StopLoss(params), name=f"stop {distance}", position=position)


def test_one_stop_sets_off_the_next_and_what_lapses_is_sent_again():
    case = Case()
    near, far = stop(case, 0.01), stop(case, 0.02)
    case.at(1).bid(10, 980)
    case.trade(991)
    assert case.at(2).prints() == [(1, 1, 991)]
    case.trade(990)
    case.at(2.5).bid(10, 931)
    assert case.at(9).prints()[2:] == [(2, 10, 980), (3, 10, 931)]
    assert near.metrics() == {"closed": 1, "slippage": pytest.approx(10 / 990)}
    assert far.metrics() == {"closed": 1, "slippage": pytest.approx(0.05)}


def test_a_short_holder_buys_after_a_rise():
    case = Case()
    holder = stop(case, 0.01, -10)
    case.at(1).offer(99, 1010)
    case.bid(1)
    assert case.at(2).venue.volume == 12
    assert holder.position == 0


@pytest.mark.parametrize(
    ("position", "price", "left"), [(10, 667, 10), (10, 666, 0), (-10, 1200, -10), (-10, 1201, 0)]
)
def test_a_margin_call_comes_when_equity_is_below_maintenance(position, price, left):
    case = Case()
    params = LeveragedParams(leverage=2, maintenance=0.25)
    holder = case.sim.add(Leveraged(params), position=position)
    case.at(1).trade(price)
    case.bid(50, 500)
    case.offer(50, 1500)
    case.at(20)
    assert (holder.position, holder.metrics()["called"]) == (left, not left)


@pytest.mark.parametrize(("recovery", "left"), [(20, 10), (50, 0)])
def test_a_recovery_within_the_grace_lifts_the_call(recovery, left):
    case = Case()
    holder = case.sim.add(Leveraged(LeveragedParams(grace="30s")), position=10)
    case.at(1).trade(900)
    case.bid(50, 500)
    case.at(recovery).trade(1000)
    case.at(100)
    assert holder.position == left


@pytest.mark.parametrize(
    ("group", "message"),
    [
        ({"kind": "stop_loss"}, "give its group a position"),
        ({"kind": "stop_loss", "position": 1, "nearest": 0.1}, "nearest is beyond furthest"),
        ({"kind": "leveraged", "position": 1, "leverage": 20}, "called at once"),
    ],
)
def test_a_holder_that_makes_no_sense_is_refused(group, message):
    with pytest.raises(ol.InputError, match=message):
        ol.run("sandbox/calm", params={"traders.holders": group})
