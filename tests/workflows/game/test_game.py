import json

import numpy as np
import pytest
from workflows.game.builders import game_of, matrix_game, roles_of, samples_of

import orderlab as ol
from orderlab.cli import main
from orderlab.scenario.scenario import load_scenario
from orderlab.workflows.game.files.formats import is_game_file, read_game, write_game
from orderlab.workflows.game.game_setup import GameSetup
from orderlab.workflows.game.per_step import variability
from orderlab.workflows.game.plays import Play

SHORT = {"steps": 20, "count": 7}


class Driver(ol.Trader):
    """A road pays its worth less the share of the other drivers who take it."""

    def __init__(self, road: int = 0, worth: float = 1.0):
        self.road, self.worth = road, worth

    def adopt(self, params):
        self.road, self.worth = params.road, params.worth

    def on_start(self):
        self.earned = 0.0

    def on_wake(self):
        others = [each for each in self.venue.accounts if each is not self]
        crowding = np.mean([each.road == self.road for each in others])
        self.earned += self.worth - crowding + self.rng.normal(0, 0.01)
        self.wake_in(ol.seconds(1))

    def metrics(self):
        return {"earned": self.earned}


def roads(*worths, count=10, steps=1, **game):
    strategies = {f"r{i}": {"road": i, "worth": worth} for i, worth in enumerate(worths)}
    return {
        "step": "1s",
        "duration": f"{steps}s",
        "traders": {"drivers": {"kind": Driver, "count": count}},
        "game": {"payoff": "earned", "roles": {"drivers": strategies}, **game},
    }


def weights(result, role="drivers"):
    return list(result.equilibria[0]["mixture"][role].values())


def test_a_reduced_game_finds_the_known_mixture_and_resumes(tmp_path):
    result = ol.game(roads(2.3, 2.1, 1.0), runs=8, jobs=1, out=tmp_path / "out")
    (found,) = result.equilibria
    assert weights(result) == pytest.approx([0.6, 0.4, 0], abs=1e-9)  # pairing cancels the noise
    assert found["payoffs"]["drivers"] == pytest.approx(1.7, abs=0.1)
    assert 0 < found["regret"] <= found["regret_interval"][1] < 0.3
    assert result.manifest["runs_made"] == (30 + 4) * 8
    again = ol.game(roads(2.3, 2.1, 1.0), runs=8, jobs=1, out=tmp_path / "out")
    assert (again.manifest["runs_made"], again.equilibria) == (0, result.equilibria)

    stored = ol.load(tmp_path / "out")
    assert stored.equilibria == result.equilibria
    assert stored.plot("simplex").to_dict()["layer"]
    for name in ("game.json", "game.nfg"):
        stored.save_game(tmp_path / name)
        assert weights(ol.game(tmp_path / name), read_game(tmp_path / name).roles[0].name) == (
            pytest.approx([0.6, 0.4, 0], abs=1e-6)
        )


def test_the_sampling_solver_comes_near_it():
    result = ol.game(roads(2.3, 2.1, 1.0, count=30), rounds=30, runs=4, jobs=1)
    assert weights(result) == pytest.approx([0.6, 0.4, 0], abs=0.04)
    assert result.plot("path").to_dict()["mark"]["type"] == "line"
    with pytest.raises(ol.InputError, match="no table of payoffs"):
        result.save_game("game.json")


def test_two_roles():
    scenario = roads(2.0, 2.0, count=4)
    scenario["traders"]["truck"] = {"kind": Driver}
    scenario["game"]["roles"]["truck"] = {"left": {"worth": 5}, "right": {"road": 1, "worth": 3}}
    result = ol.game(scenario, runs=2, jobs=1)
    assert weights(result, "truck") == [1, 0]
    assert weights(result) == pytest.approx([1 / 3, 2 / 3])


@pytest.mark.parametrize(
    ("effort", "error"), [({"rounds": 24}, 0.12), ({"players": 4, "runs": 2}, 1e-3)]
)
def test_each_step_is_solved_on_copies(effort, error):
    result = ol.game(roads(2.3, 2.1, steps=2), per_step=1, jobs=1, **effort)
    assert weights(result) == pytest.approx([0.6, 0.4], abs=error)
    assert result.tables["path"].height == 4
    # Only the two real steps were earned.
    assert result.equilibria[0]["metrics"]["drivers.earned"] == pytest.approx(3.4, abs=0.5)


def test_per_step_shading_trades_as_the_plain_market_does():
    only = {f"game.roles.background.{name}": False for name in ("S1", "S3", "S4")}
    result = ol.game("liu2024/equilibrium", params=SHORT | only, per_step=1, rounds=2, jobs=1)
    plain = ol.run("liu2024/shading", 10**7, params=SHORT | {"shade_max": 50}, record="metrics")
    assert result.equilibria[0]["metrics"]["surplus"] == plain.metrics["surplus"]


def test_variability_of_a_series():
    found = variability(np.array([[0.2, 0.8], [0.6, 0.4]]))
    assert found == pytest.approx({"generalised_variance": 0, "first_weight_variance": 0.08})


def test_a_pure_profile_is_the_plain_run():
    scenario = load_scenario("liu2024/iceberg", {"steps": 220, "count": 40})
    played = Play((0, 1, 0, 0, 0, 0, 0, 0), measures_market=True)(scenario, 5)
    plain = ol.Simulation.of(scenario, 5)
    plain.advance()
    assert plain.metrics().items() <= played.items()
    assert played["game.total.1"] == pytest.approx(played["surplus"])


def test_a_deviant_meets_the_same_opponents_whatever_it_plays():
    lineup = GameSetup(load_scenario("liu2024/equilibrium", SHORT))
    for exact in (True, False):
        (a, seat), (b, same) = (Play((3, 0, 2, 1), exact, s).choices(lineup, 4) for s in (1, 3))
        assert (seat, a[seat], b[seat]) == (same, 1, 3)
        assert np.delete(a, seat).tolist() == np.delete(b, seat).tolist()
        assert not exact or np.bincount(a).tolist() == [3, 1, 2, 1]


def test_utility_applies_to_each_fill():
    def total(**game):
        params = SHORT | {f"game.{key}": value for key, value in game.items()}
        found = Play((1, 0, 0, 0), measures_market=True)(
            load_scenario("liu2024/equilibrium", params), 1
        )
        return found["game.total.0"], found

    linear, market = total()
    assert total(utility="cara", utility_scale=1e7)[0] == pytest.approx(
        2 * market["trades"] + linear / 1e7, abs=1e-7
    )
    assert total(payoff="profit")[0] == pytest.approx(0, abs=1e-6)


def test_spoofing_as_a_strategy_pays_for_both_accounts():
    params = {"count": 30, "learners": 0, "spoofers": 0, "steps": 800}
    params["venues.main.mechanism"] = {"kind": "call", "interval": "10 orders"}
    params["game.roles.background.spoof"] = {"kind": "shading_spoofer"}
    found = Play((28, *[0] * 6, 2), True, None, True)(load_scenario("liu2024/spoofing", params), 1)
    everyone = found["game.total.0"] + found["game.total.7"]
    assert everyone == pytest.approx(30 * found["background.surplus"])
    assert everyone != pytest.approx(found["surplus"])  # which leaves out the feigned fills


def run_command(capsys, *words):
    return main(["game", *map(str, words)]), capsys.readouterr()


def test_the_command_takes_a_users_trader_and_writes_the_game(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "mine.py").write_text(
        "import orderlab as ol\n"
        "class Giver(ol.Trader):\n"
        "    def on_wake(self):\n"
        "        self.market(ol.BUY, 3)\n"
    )
    (tmp_path / "mine.toml").write_text(
        'extends = "liu2024/equilibrium"\nparams = { steps = 30, count = 7 }\n'
        "[game.roles.background]\nS1 = false\nS3 = false\nS4 = false\n"
        '"<b>mine</b>" = { kind = "Giver" }\n'
    )
    words = ["mine.toml", "--plugin", "mine.py", "--runs", 3, "--jobs", 1, "--write", "g.json"]
    code, printed = run_command(capsys, *words, "--json")
    answer = json.loads(printed.out)
    assert (code, answer["equilibria"][0]["regret"]) == (0, 0)
    assert answer["equilibria"][0]["mixture"] == {"background": {"S2": 1, "<b>mine</b>": 0}}
    assert "<b>mine" not in (tmp_path / answer["report"]).read_text()
    assert {len(each) for each in samples_of(read_game("g.json")).values()} == {3}
    code, printed = run_command(capsys, *words)
    assert (code, "g.json exists" in printed.err) == (2, True)


def test_a_file_gives_every_equilibrium_whatever_its_name(tmp_path):
    write_game(matrix_game([[4, 0], [3, 2]]), tmp_path / "hunt.nfg")
    file = (tmp_path / "hunt.nfg").rename(tmp_path / "hunt.txt")
    found = ol.game(file).to_json()["equilibria"]
    assert [each["mixture"]["all"]["s0"] for each in found] == pytest.approx([1, 0, 2 / 3])
    assert [each["regret"] for each in found] == [0, 0, 0]
    assert not is_game_file("liu2024/equilibrium")
    with pytest.raises(ol.InputError, match="takes no runs"):
        ol.game(file, runs=5)


@pytest.mark.parametrize(
    ("source", "arguments", "message"),
    [
        ("liu2024/shading", {}, r"lists no game; add a table \[game.roles.GROUP\]"),
        ("missing.nfg", {}, "cannot be read"),
        (None, {"method": "reduce"}, "did you mean 'reduced'"),
        (None, {"runs": 0}, "runs is 0"),
        (None, {"players": 3, "rounds": 9}, "drop one"),
        (None, {"params": {"count": 0}}, "has 0 players"),
        (None, {"params": {"game.roles.backgrund.S1": {}}}, "did you mean 'background'"),
        (None, {"params": {"game.roles.background.S1.shade": 1}}, r"background\.S1: .*unknown key"),
        (None, {"params": {"game.roles.background.S1.count": 1}}, "cannot set count"),
        (None, {"params": {"game.roles.background.S1.kind": "noise"}}, "whole crowd"),
        (None, {"params": {"game.payoff": "proft"}}, "did you mean 'profit'"),
        (None, {"params": {"measures.surplus": False}}, r"needs a table \[measures.surplus\]"),
        (
            None,
            {"params": {"game.roles.background.S1.bias_sd": 1}, "per_step": 1},
            "only its margins",
        ),
        ("liu2024/spoofing", {"per_step": 1}, "one kind of trader"),
    ],
)
def test_bad_games_are_explained(source, arguments, message):
    params = {} if source else {"steps": 1} | arguments.get("params", {})
    with pytest.raises(ol.InputError, match=message):
        ol.game(
            source or "liu2024/equilibrium",
            **{"runs": 2 if not source else None, **arguments, "params": params},
            jobs=1,
        )


def test_a_game_tells_its_traders_when_the_close_is():
    from orderlab.scenario.scenario import load_scenario
    from orderlab.workflows.game.game_setup import GameSetup

    ramper = {"kind": "ramper", "timing": "close", "orders": 3}
    market = load_scenario("liu2024/equilibrium", {"steps": 20, "traders.ramper": ramper})
    in_game = GameSetup(market).seated(1, [0] * 20)
    (trader,) = in_game.world.groups["ramper"]
    in_game.advance("17s")
    assert trader.ordered == 0
    in_game.advance()
    assert trader.ordered > 0


def test_regret_and_payoffs_lie_within_their_intervals_in_a_game_that_is_read_again(tmp_path):
    rng = np.random.default_rng(0)
    # Hawk and dove with noise, whose mixed equilibrium has some regret in every resample.
    noisy = game_of(roles_of((2, 2)), lambda at, own: rng.normal(-5 * at[own], size=50))
    write_game(noisy, tmp_path / "game.json")
    result = ol.game(tmp_path / "game.json")
    (found,) = result.equilibria
    assert found["regret_interval"][0] == found["regret"] == 0 < found["regret_interval"][1]
    low, high = found["payoff_intervals"]["r0"]
    assert low < found["payoffs"]["r0"] < high
    assert high - low == pytest.approx(2 * 1.96 * 0.5 / 50**0.5, rel=0.3)
    assert all(low < payoff < high for *_, payoff, low, high in result.mixtures.rows())
    assert " to " in result.brief()[0]["payoff"].item()
