import importlib
import math
import sys

import numpy as np
import pytest
from small_markets import tiny
from toy_markets import Interrupted, ladder_market

import orderlab as ol

gymnasium = pytest.importorskip("gymnasium")
from gymnasium.utils.env_checker import check_env  # noqa: E402

from orderlab.rl import ACTIONS, FEATURES, MarketEnv  # noqa: E402

GAO = {"start": "08:00:10", "end": "08:00:40", "size": 100}


def play(env, seed, policy):
    observation, _ = env.reset(seed=seed)
    steps, over = [], False
    while not over:
        observation, reward, over, _, info = env.step(policy(len(steps)))
        assert observation in env.observation_space
        steps.append((observation.tolist(), reward, info))
    return steps


def cycle(step):
    return step % len(ACTIONS)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "options",
    [{}, GAO | {"warm_up_seed": 1, "latency": "150ms"}, {"scenario": {"duration": "1s"}}],
    ids=["default", "warm and delayed", "empty market"],
)
def test_it_passes_the_checker(options):
    check_env(gymnasium.make("orderlab.rl:orderlab/Market-v0", **options).unwrapped)


@pytest.mark.parametrize("warm_up_seed", [None, 5])
def test_a_seed_repeats_an_episode(warm_up_seed):
    env, fresh = (MarketEnv(**GAO, warm_up_seed=warm_up_seed) for _ in range(2))
    other = play(env, 2, cycle)
    assert play(env, 1, cycle) == play(fresh, 1, cycle) != other
    assert env.reset()[1]["seed"] == fresh.reset()[1]["seed"] != 1


def test_an_idle_learner_leaves_the_seed_s_run_as_it_was():
    env = MarketEnv(**GAO, record="trades")
    play(env, 3, lambda step: 0)
    alone = ol.run("gao2024/normal-day", 3, params={"duration": "40s"})
    assert env.result().trades.equals(alone.trades)


def test_rewards_add_up_to_the_profit():
    env = MarketEnv(**GAO)
    total = sum(reward for _, reward, _ in play(env, 1, cycle))
    assert total == pytest.approx(env.result().metrics["learner.profit"])
    assert total != 0


def test_a_step_by_hand():
    env = MarketEnv(ladder_market(), start="1s", interval="9s", size=15, inventory_penalty=0.1)
    env.reset(seed=1)
    observation, reward, *_ = env.step(ACTIONS.index("buy"))
    assert reward == pytest.approx(15 * 1000.5 - 10 * 1001 - 5 * 1002 - 0.1 * 15**2)
    move = math.asinh(0.5)
    expected = [0.1, 0, 90 / 99, 1, 1, math.asinh(3), move, move, 1 / 3, 15 / 985, math.asinh(1)]
    assert observation.tolist() == pytest.approx(expected)


def test_a_quote_at_the_best_price_keeps_its_place():
    env = MarketEnv(ladder_market(), start="1s")
    env.reset(seed=1)
    env.step(ACTIONS.index("quote"))
    bid, offer = env.trader.open_orders()
    assert (bid.price, offer.price) == (999, 1001)
    env.step(ACTIONS.index("bid"))
    assert env.trader.open_orders() == [bid]


@pytest.mark.parametrize("latency", ["0s", "3s"])
@pytest.mark.parametrize("holds", [False, True])
def test_the_position_limit_holds_through_halts_and_delays(latency, holds):
    halt = {"mechanism": {"kind": Interrupted, "start": 2, "end": 20, "holds": holds}}
    env = MarketEnv(ladder_market(venue=halt), start="1s", size=4, max_position=10, latency=latency)
    assert max(info["position"] for *_, info in play(env, 1, lambda step: 1)) == 10


def test_a_delayed_learner_sees_the_past():
    env = MarketEnv(ladder_market(), interval="1s", latency="2s")
    seen = [step[0][FEATURES.index("has_bid")] for step in play(env, 1, lambda step: 0)]
    assert seen[:3] == [0, 1, 1]


def test_each_default_can_be_replaced():
    class Seller(MarketEnv):
        def __init__(self):
            super().__init__(ladder_market(), start="1s", end="3s", interval="1s")
            self.action_space = gymnasium.spaces.Discrete(20, start=1)
            self.observation_space = gymnasium.spaces.Box(0, 2000, (1,))

        def observe(self):
            return np.array([self.trader.best_bid], dtype=np.float32)

        def act(self, action):
            self.trader.market(ol.SELL, action)

        def reward(self):
            return self.trader.cash

    steps = play(Seller(), 1, lambda step: 10)
    assert [step[:2] for step in steps] == [([998], 9990), ([997], 9990 + 9980)]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"size": 0}, "size is 0"),
        ({"interval": 0.5}, "nanoseconds"),
        ({"venue": "mian"}, "did you mean 'main'"),
        ({"start": "07:00"}, "from 08:00:00 to 17:00:00"),
        ({"inventory_penalty": math.nan}, "give a number"),
        ({"scenario": {}}, "give an end"),
    ],
)
def test_bad_settings_are_refused(options, message):
    with pytest.raises(ol.InputError, match=message):
        MarketEnv(**options)


def test_steps_out_of_turn_are_refused():
    env = MarketEnv(ladder_market(), end="1s", interval="3s")
    with pytest.raises(ol.InputError, match="call reset first"):
        env.step(0)
    env.reset()
    with pytest.raises(ol.InputError, match="not an action"):
        env.step(-1)
    assert env.step(np.array(0))[2]
    with pytest.raises(ol.InputError, match="has ended"):
        env.step(0)


def test_without_gymnasium_it_names_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "gymnasium", None)
    monkeypatch.delitem(sys.modules, "orderlab.rl")
    with pytest.raises(ImportError, match="`rl` extra"):
        importlib.import_module("orderlab.rl")


def test_a_policy_trades_outside_the_environment_as_it_did_inside():
    def policy(observation):
        return ACTIONS.index("sell" if observation[FEATURES.index("trend")] > 1.2 else "buy")

    env = MarketEnv(ladder_market(), start="5s", end="30s", interval="2s", size=10, record="trades")
    observation, over = env.reset(seed=1)[0], False
    while not over:
        observation, _, over, _, _ = env.step(policy(observation))
    inside = env.result().trades["time", "price", "qty"]
    assert inside["price"].min() < 1000 < inside["price"].max()
    trader = env.as_trader(policy)
    outside = ol.run(ladder_market(it={"kind": trader})).trades["time", "price", "qty"]
    assert outside.equals(inside)
    appraisal = ol.appraise(trader, ladder_market(), end="30s", runs=2, jobs=2)
    assert appraisal.runs["profit"].to_list() == [env.profit] * 2


def test_a_policy_keeps_its_latency_and_results_give_the_line_that_repeats_a_run():
    def policy(observation):
        return ACTIONS.index("buy" if observation[0] <= 0 else "sell")

    market = tiny(venues={"main": {"tick": 0.25, "intake": "step"}})
    env = MarketEnv(market, interval="1s", size=100, latency="300ms", record="trades")
    observation, over = env.reset(seed=3)[0], False
    while not over:
        observation, _, over, _, _ = env.step(policy(observation))
    episode, trader = env.result(), env.as_trader(policy)
    names = {"orderlab": ol, "env": env, "policy": policy, "Policy": trader, "SCENARIO": market}

    def repeated(result, **more):
        return eval("orderlab." + result.notes[-1].partition("orderlab.")[2], names | more)

    def trades(run):
        return run.trades.drop("buy_order", "sell_order")

    assert trades(repeated(episode)).equals(trades(episode))
    at_once = ol.run(market, 3, params={"traders.learner": {"kind": trader, "latency": "0s"}})
    assert not trades(at_once).equals(trades(episode))
    assert ol.Simulation(seed=1).add(trader()).latency == ol.Latency.of(ol.millis(300))
    appraisal = ol.appraise(trader, market, runs=2, jobs=1)
    for seed, profit in appraisal.runs.select("seed", "profit").rows():
        assert repeated(appraisal, SEED=seed).metrics["appraised.profit"] == pytest.approx(profit)


def test_it_observes_the_ladder_and_the_tape_as_late_as_its_latency():
    class Script(ol.Trader):
        def on_wake(self):
            if self.now:
                self.market(ol.BUY, 3)
            else:
                for price, qty in ((99, 1), (97, 2), (101, 7)):
                    self.limit(1 if price < 100 else -1, price, qty)
                self.wake_at(ol.millis(1800))

    market = {"duration": "5s", "traders": {"script": {"kind": Script}}}
    env = MarketEnv(market, interval="1s", levels=2, tape=2, latency="500ms")
    check_env(env, skip_render_check=True)
    env.reset(seed=1)
    _, early, late = (
        dict(zip(env.features, np.sinh(env.step(0)[0]).round(3), strict=True)) for _ in range(3)
    )
    assert [early[f"bid_1_{what}"] for what in ("distance", "size")] == [3, 2]
    assert (early["ask_0_size"], early["ask_1_size"], early["trade_0_size"]) == (7, 0, 0)
    assert (late["ask_0_size"], late["trade_0_size"], late["trade_0_price"]) == (4, 3, 1)
    assert late["trade_0_age"] == pytest.approx(1.2)
    assert late["trade_0_side"] > 0 == late["trade_1_side"]
