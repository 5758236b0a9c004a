"""The result of solving a game."""

import copy
import os
from collections.abc import Sequence
from typing import Any

import polars as pl

from orderlab.errors import InputError
from orderlab.params import Metric
from orderlab.results import charts
from orderlab.results.report.page import Block, Figure, Table, Text
from orderlab.results.result import Result
from orderlab.runs.wording import in_words, with_interval
from orderlab.stats import Estimate

_MOST_DRAWN = 12
_NUMBER, _SHARE = Metric(""), Metric("", "fraction")


class GameResult(Result):
    kind = "game"
    _json_keys = ("method", "seed", "roles", "equilibria")

    @property
    def equilibria(self) -> list[dict[str, Any]]:
        """Least regret first. Each has a `mixture`, {role: {strategy: weight}}, and a `regret`."""
        return copy.deepcopy(list(self.manifest["equilibria"]))

    @property
    def mixtures(self) -> pl.DataFrame:
        """equilibrium, role, strategy, weight, and a taker's payoff, with its low and high."""
        rows = [
            (
                *(number, role, name, weight),
                each.get("deviation_payoffs", {}).get(role, {}).get(name),
                *(each.get("deviation_intervals") or {}).get(role, {}).get(name, (None, None)),
            )
            for number, each in enumerate(self.manifest["equilibria"], 1)
            for role, weights in each["mixture"].items()
            for name, weight in weights.items()
        ]
        numbers = dict.fromkeys(("payoff", "low", "high"), pl.Float64)
        names = ["equilibrium", "role", "strategy", "weight", *numbers]
        return pl.DataFrame(rows, names, schema_overrides=numbers, orient="row")

    @property
    def market(self) -> pl.DataFrame:
        """equilibrium, metric, mean, low and high, from fresh runs."""
        if "market" not in self.tables:
            raise InputError("a game file has no market; solve a scenario to get its metrics")
        return self.tables["market"]

    def save_game(self, path: str | os.PathLike[str]) -> None:
        """Write the table of payoffs as gameanalysis JSON (.json) or a Gambit file (.nfg)."""
        from orderlab.workflows.game.files.formats import write_game
        from orderlab.workflows.game.tables import game_from

        if "payoffs" not in self.tables:
            raise InputError("this result has no table of payoffs; use the reduced method for one")
        roles = self.manifest.get("reduced_roles", self.manifest["roles"])
        write_game(game_from(roles, self.tables["payoffs"]), path)

    def describe(self) -> str:
        found = self.manifest["equilibria"]
        best = _mixture_text(found[0]["mixture"])
        if self.manifest.get("per_step"):
            return f"Solving every step anew, the mean mixture was {best}."
        regret = f"a regret of {_regret(found[0])}"
        if found[0]["regret"] and found[0]["regret_of_payoff"] is not None:
            regret += f", or {_SHARE.format(found[0]['regret_of_payoff'])} of the payoff"
        if self.manifest["method"] == "sampling":
            return f"The sampling solver's mixture is {best}, with {regret}."
        if found[0]["table_regret_of_range"]:
            return f"No exact equilibrium was found. The nearest is {best}, with {regret}."
        if len(found) == 1:
            return f"One equilibrium was found: {best}, with {regret}."
        return f"{len(found)} equilibria were found. The first is {best}, with {regret}."

    def brief(self) -> list[pl.DataFrame]:
        rows = [
            {
                "equilibrium": number,
                "mixture": _mixture_text(each["mixture"]),
                "regret": _regret(each),
                "payoff": ", ".join(_payoff(each, role) for role in each["payoffs"]),
            }
            for number, each in enumerate(self.manifest["equilibria"], 1)
            if each["regret"] is not None
        ]
        return [pl.DataFrame(rows), self._metrics(self.manifest.get("key_metrics", ()))]

    def _metrics(self, names: Sequence[str]) -> pl.DataFrame:
        if "market" not in self.tables:
            return pl.DataFrame()
        columns = {"metric": [in_words(name) for name in names]}
        for (number,), rows in self.market.group_by("equilibrium", maintain_order=True):
            found = {name: Estimate(*v) for _, name, *v in rows.drop_nulls("mean").iter_rows()}
            title = "mean" if self.manifest.get("per_step") else f"at equilibrium {number}"
            start = self.manifest["start"]
            columns[title] = [with_interval(found.get(n), self.metric(n), start) for n in names]
        return pl.DataFrame(columns)

    def blocks(self) -> list[Block]:
        found, metrics = self.brief()
        blocks: list[Block] = [Text(self._method())]
        caption = (
            "Regret is the most that one player gains by deviating. Noise can only raise it, so "
            "trust the upper end of its 95% interval."
        )
        blocks += [Table(found, "Equilibria", caption)] if found.height else []
        blocks += self._figures()
        if metrics.height:
            blocks.append(Table(metrics, "The market", "Means with 95% intervals."))
        return [*blocks, Table(self.mixtures, "Strategies")]

    def _method(self) -> str:
        manifest = self.manifest
        roles = "; ".join(f"{role['name']}, {role['players']:,}" for role in manifest["roles"])
        if manifest["method"] == "file":
            return f"Players by role: {roles}."
        if manifest["method"] == "sampling":
            how = f"The sampling solver ran for {manifest['rounds']:,} rounds"
        else:
            how = (
                f"The game was reduced to at most {manifest['players']} players a role, and each "
                f"payoff is a mean of {manifest['runs']:,} runs"
            )
        if manifest.get("per_step"):
            how += f", in each step of {manifest['per_step']:,} runs of the market."
        else:
            how += f". Regret and the market's metrics come from {manifest['runs']:,} fresh runs."
        goal = f"{manifest['payoff']} ({manifest['utility']})"
        return f"Players by role: {roles}. They seek {goal}. {how}"

    def _figures(self) -> list[Block]:
        several, per_step = len(self.manifest["roles"]) > 1, self.manifest.get("per_step")
        name = pl.format("{}: {}", "role", "strategy") if several else pl.col("strategy")
        label = pl.lit("Mean") if per_step else pl.format("Equilibrium {}", "equilibrium")
        drawn = self.mixtures.filter(pl.col("equilibrium") <= _MOST_DRAWN, pl.col("weight") > 0)
        drawn = drawn.with_columns(
            label=pl.format("{}, {}", label, "role") if several else label, strategy=name
        )
        figures: list[Block] = [Figure("mixtures", charts.mixtures.mixture_bars(drawn), "Mixtures")]
        if role := next((r for r in self.manifest["roles"] if len(r["strategies"]) == 3), None):
            points = [list(each["mixture"][role["name"]].values()) for each in self.equilibria]
            field = self.tables.get("simplex")
            caption = "Each corner is a pure strategy, and the marks are the mixtures found."
            if field is not None:
                caption += " Arrows show where imitating better payoffs leads."
                caption += " Other roles play the first equilibrium." if several else ""
            chart = charts.mixtures.simplex(role["strategies"], points, field)
            title = f"The simplex of {role['name']}" if several else "The simplex"
            figures.append(Figure("simplex", chart, title, caption))
        if "path" in self.tables:
            unit = "Step" if per_step else "Round"
            path = self.tables["path"].with_columns(strategy=name)
            lines = charts.mixtures.mixture_path(path, unit)
            figures.append(Figure("path", lines, f"Weights by {unit.lower()}"))
        return figures


def _mixture_text(mixture: dict[str, dict[str, float]]) -> str:
    parts = {
        role: ", ".join(
            f"all on {name}" if weight == 1 else f"{_SHARE.format(weight)} on {name}"
            for name, weight in weights.items()
            if weight
        )
        for role, weights in mixture.items()
    }
    if len(parts) == 1:
        return next(iter(parts.values()))
    return "; ".join(f"{role}: {words}" for role, words in parts.items())


def _payoff(entry: dict[str, Any], role: str) -> str:
    interval = (entry.get("payoff_intervals") or {}).get(role, (None, None))
    return with_interval(Estimate(entry["payoffs"][role], *interval), _NUMBER)


def _regret(entry: dict[str, Any]) -> str:
    interval = entry["regret_interval"] or (None, None)
    return with_interval(Estimate(entry["regret"], *interval), _NUMBER)
