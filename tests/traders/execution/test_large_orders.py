import pytest
from traders.scripts import first, hand, market, new_orders, wait

import orderlab as ol
from orderlab import BUY, SELL


def bids(sim):
    return sim.world.venues["main"].bids.levels()


def spoofed(mechanism="continuous", venue=None, **keys):
    sim = market({"spoofer": {"kind": "spoofer", **keys}}, mechanism=mechanism, venue=venue)
    other = hand(sim)
    return sim, other, other.limit(BUY, 90, 1)


@pytest.mark.parametrize("count", [1, 3])
def test_spoofers_stay_one_tick_under_the_best_genuine_bid(count):
    sim, other, low = spoofed(count=count)
    high = other.limit(BUY, 95, 1)
    wait(sim)
    assert bids(sim) == [(95, 1), (94, 200 * count), (90, 1)]
    other.cancel(high)
    wait(sim)
    assert bids(sim) == [(90, 1), (89, 200 * count)]
    other.cancel(low)
    wait(sim)
    assert bids(sim) == []


def test_a_spoofer_on_the_selling_side():
    sim, other, _ = spoofed(side="sell", distance=3, size=7)
    other.limit(SELL, 105, 1)
    wait(sim)
    assert sim.world.venues["main"].asks.levels() == [(105, 1), (108, 7)]


@pytest.mark.parametrize(
    ("keys", "times"),
    [
        ({}, [0, 2.5]),
        ({"interval": "4s"}, [0, 4]),
        ({"latency": "1s"}, [2, 4.5]),
        ({"mechanism": {"kind": "call", "interval": "2s"}}, [2, 4]),
        ({"start": "1s"}, [1, 2.5]),
        ({"start": "1s", "interval": "4s", "end": "3s"}, [1]),
    ],
)
def test_when_it_moves_its_order(keys, times):
    sim, other, _ = spoofed(**keys)
    wait(sim, 2.5)
    other.limit(BUY, 95, 1)
    assert (new_orders(sim.run("10s"), "spoofer")["time"] / 1e9).to_list() == times
    assert first(sim, "spoofer").pending == (0 if "end" in keys else 200)


def test_it_has_no_bid_below_the_price_range():
    sim, _, _ = spoofed(venue={"min_price": 90})
    assert not new_orders(sim.run("2s"), "spoofer").height


def test_its_payoff_counts_fills_and_inventory_against_the_value():
    sim, other, _ = spoofed(inventory=10)
    wait(sim)
    other.market(SELL, 6)
    other.limit(BUY, 102, 1)
    other.limit(SELL, 104, 1)
    metrics = sim.run("3s").metrics
    assert (metrics["spoofer.filled"], metrics["spoofer.payoff"]) == (5, 5 * 11 + 10 * 3)


def test_a_spoofer_lifts_the_price_only_among_learners():
    def lift(**params):
        runs = [
            ol.Simulation.from_scenario(
                "liu2024/spoofing", params={**params, "spoofers": count}, record="metrics"
            )
            for count in (1, 0)
        ]
        for each in runs:
            each.advance()
        on, off = (each.metrics()["price_premium"] for each in runs)
        return on - off

    assert lift() > 0.7 > 0.2 > abs(lift(learners=0, count=200))


@pytest.mark.parametrize(("ratio", "size", "peak"), [(0.1, 5, 1), (0.1, 30, 3), (1, 20, 20)])
def test_an_iceberg_shows_its_peak_at_the_value(ratio, size, peak):
    seller = {"kind": "iceberg", "quantity": size, "peak_ratio": ratio, "start": "2s"}
    sim = market({"seller": seller})
    wait(sim, 2)
    assert isinstance(sim.metrics()["seller.payoff"], ol.Undefined)
    wait(sim)
    assert sim.world.venues["main"].asks.levels() == [(100, peak)]
    assert len(first(sim, "seller").conduct_orders()) == (peak < size)


def test_an_iceberg_queues_again_and_lapses_at_its_deadline():
    seller = {"kind": "iceberg", "quantity": 10, "peak_ratio": 0.2, "deadline": "5s", "count": 2}
    sim = market({"seller": seller}, value=99.75)
    wait(sim)
    hand(sim).market(BUY, 6)
    run = sim.run("6s")
    assert run.trades["seller"].to_list() == ["seller[0]", "seller[1]", "seller[0]"]
    assert run.metrics["seller.unfilled_share"] == pytest.approx(0.7)
    assert run.metrics["seller.payoff"] == 3 * 0.25
    assert not sim.world.venues["main"].asks.levels()


def test_a_block_order_is_sent_once():
    sim = market({"buyer": {"kind": "block_order", "quantity": 5, "start": "3s"}})
    hand(sim).limit(SELL, 100, 4)
    run = sim.run()
    assert new_orders(run, "buyer").select("time", "qty").rows() == [(3 * 10**9, 5)]
    assert run.metrics["buyer.filled"] == 4


@pytest.mark.parametrize("mechanism", ["continuous", "call"])
def test_both_work_in_another_model_from_a_file(tmp_path, mechanism):
    file = tmp_path / "mine.toml"
    file.write_text(f"""
        extends = "gao2024/normal-day"
        duration = "4m"
        venues.main.mechanism = "{mechanism}"
        traders.spoofer = {{ kind = "spoofer", size = 5000, start = "08:01", latency = "5ms" }}
        traders.hidden = {{ kind = "iceberg", quantity = 2000, start = "08:00:30" }}
    """)
    sim = ol.Simulation.from_scenario(file, record="orders")
    sim.advance("2m")
    twin, run = sim.copy(), sim.run()
    assert twin.run().metrics == run.metrics
    assert new_orders(run, "spoofer").height > 10
    assert run.orders.filter(trader="hidden")["shown"].max() == 200
    assert run.metrics["hidden.unfilled_share"] < 1
    assert [first(sim, name).conduct for name in ("spoofer", "hidden")] == ["spoofing", "iceberg"]
