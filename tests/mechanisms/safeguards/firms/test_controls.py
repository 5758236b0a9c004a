import pytest
from worked_cases import Case

from orderlab import BUY, SELL

FIRM = {"groups": ["firm"]}


def accepts(case, side, qty, trader=None, keep=True):
    trader = trader or case.firm
    order = trader.limit(side, 1000 - 50 * side, qty)
    accepted = bool(trader.remaining(order))
    if accepted and not keep:
        trader.cancel(order)
    return accepted


def test_p1_a_firm_may_have_a_share_of_the_others_volume():
    case = Case(opens=False, participation_cap=FIRM | {"share": 0.1})
    case.at(1).trade(1000, 1000)
    case.at(2)
    assert [accepts(case, SELL, qty) for qty in (101, 100, 1)] == [False, True, False]
    case.firm.cancel_all()
    assert not accepts(case.at(62), SELL, 1)
    assert case.metric("participation_cap.refused") == 3


def test_its_own_fills_use_up_the_cap_and_do_not_raise_it():
    case = Case(opens=False, participation_cap=FIRM | {"share": 0.1})
    case.trade(1000, 1000)
    case.bid(60, 1000)
    case.firm.market(SELL, 60)
    assert [accepts(case, SELL, qty) for qty in (41, 40)] == [False, True]


def test_p2_open_orders_count_towards_a_position_limit():
    case = Case(position_limit={"groups": ["long"], "limit": 100})
    trader = case.trader("long", position=60)
    trader.limit(BUY, 900, 30)
    tries = [(BUY, 11), (SELL, 161), (BUY, 10), (SELL, 160)]
    assert [accepts(case, *each, trader) for each in tries] == [False, False, True, True]
    assert accepts(case, BUY, 999)


def test_an_amendment_cannot_get_round_it():
    case = Case(position_limit=FIRM | {"limit": 100})
    order = case.firm.limit(BUY, 900, 100)
    case.firm.amend(order, price=901)
    assert case.firm.remaining(order) == 100
    case.firm.amend(order, qty=101)
    assert (case.firm.remaining(order), accepts(case, BUY, 100)) == (0, True)


def test_a_misspelt_group_is_pointed_out():
    run = Case(position_limit={"groups": ["frim"], "limit": 1}).sim.run("1s")
    assert any("frim" in note and "firm" in note for note in run.notes)


@pytest.mark.parametrize(("most", "breaches", "fees"), [(9, 0, 0), (8, 1, 1.0)])
def test_o1_orders_to_trades(most, breaches, fees):
    case = Case(order_to_trade=FIRM | {"max_ratio": most, "fee": 0.5})
    orders = [case.firm.limit(BUY, 990 - i, 10) for i in range(10)]
    for order in orders[:2]:
        case.firm.amend(order, price=900)
    for order in orders[4:]:
        case.firm.cancel(order)
    case.offer(5)
    case.offer(5)
    names = ("ratio", "volume_ratio", "breaches", "collected")
    assert [case.metric(f"order_to_trade.{name}") for name in names] == [9, 19, breaches, fees]


@pytest.mark.parametrize("change", [{"qty": 4}, {"qty": 4, "price": 980}])
def test_any_amendment_counts_as_a_cancel_and_an_entry(change):
    case = Case(order_to_trade=FIRM | {"max_volume_ratio": 22})
    case.firm.amend(case.firm.limit(BUY, 990, 10), **change)
    names = ("ratio", "volume_ratio", "breaches")
    assert [case.metric(f"order_to_trade.{name}") for name in names] == [2, 23, 1]


def quoted(bid=(10, 990), ask=(10, 1010), rules=None, **duty):
    case = Case(quoting_duty=FIRM | duty, **rules or {})
    case.send(case.firm, BUY, *bid)
    return case, case.send(case.firm, SELL, *ask)


def test_q1_two_sides_for_under_half_of_the_time_is_a_breach():
    case, ask = quoted()
    case.at(40).firm.cancel(ask)
    case.at(100)
    assert (case.metric("quoting_duty.presence"), case.metric("quoting_duty.breaches")) == (0.4, 1)


@pytest.mark.parametrize(
    ("ask", "presence"), [((5, 1010), 1), ((4, 1010), 0), ((10, 1011), 0), ((20, 1010), 1)]
)
def test_a_quote_must_be_even_and_tight(ask, presence):
    case, _ = quoted(ask=ask, max_spread=20)
    assert case.at(10).metric("quoting_duty.presence") == presence


def test_a_halt_is_not_counted():
    case, ask = quoted(rules={"circuit_breaker": {"move": 0.005, "pause": "50s"}})
    case.at(10).trade(995)
    case.at(70).firm.cancel(ask)
    assert case.at(100).metric("quoting_duty.presence") == 0.4


@pytest.mark.parametrize(("price", "presence"), [(920, 0.5), (919, 0)])
def test_q2_a_us_quote_must_start_near_and_may_drift(price, presence):
    case = Case(quoting_duty=FIRM | {"regime": "us"})
    case.bid(1, 1000)
    case.firm.limit(BUY, price, 1)
    case.firm.limit(SELL, 1050, 1)
    case.at(10).bid(1, 1016)
    case.at(20).bid(1, 1017)
    assert case.at(40).metric("quoting_duty.presence") == presence
    assert case.metric("quoting_duty.breaches") == 1
