"""The loop of a search: breed settings, run the new ones, and keep every run."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from math import floor, log10
from typing import Literal, get_args

import polars as pl

from orderlab.errors import InputError, require_known
from orderlab.lab import frames
from orderlab.lab.designs import Range
from orderlab.lab.lab import Lab, Request, run_seeds
from orderlab.lab.sample import Sample
from orderlab.runs.simulation import checked_count
from orderlab.scenario.scenario import Scenario
from orderlab.units import format_duration
from orderlab.workflows.search.objectives import Objective, Ranking, scores

Method = Literal["nsga2", "genetic", "genetic-text"]

_OWN_COLUMNS = ("generation", "candidate", "rank", "seed", "error", "missing", "on_front")
_MOST_MEMBERS = 100_000


@dataclass(frozen=True)
class SearchSpec:
    """What to search and how. With `open_ended`, mutation may carry a key above its range."""

    ranges: Mapping[str, Range]
    objectives: Sequence[Objective]
    method: Method
    ranking: Ranking
    population: int
    generations: int
    runs: int
    open_ended: bool = False

    def __post_init__(self) -> None:
        for name, choices in (("method", get_args(Method)), ("ranking", get_args(Ranking))):
            require_known(name, getattr(self, name), choices)
        checked_count("population", self.population, 4, _MOST_MEMBERS)
        checked_count("generations", self.generations, 1, _MOST_MEMBERS)
        checked_count("runs", self.runs, 1, _MOST_MEMBERS)
        if self.open_ended and self.method == "nsga2":
            raise InputError("nsga2 keeps to its ranges; widen them, or use the method genetic")
        for key in self.ranges.keys() & set(_OWN_COLUMNS):
            raise InputError(f"a search has a column {key!r} of its own; write params.{key}")

    def setting(self, genes: Sequence[float]) -> dict[str, object]:
        pairs = zip(self.ranges.items(), genes, strict=True)
        return {key: _value(span, float(gene)) for (key, span), gene in pairs}


def _value(span: Range, gene: float) -> float | str:
    """Reals are cut to a millionth or so of the range, so that what is printed is what was run."""
    width = span.high - span.low
    if span.kind == "whole":
        return span.at(gene) if gene <= 1 else floor(span.low + gene * (width + 1))
    value = max(round(span.low + gene * width, 5 - floor(log10(width))), span.low)
    value = min(value, span.high) if gene <= 1 else value
    return format_duration(round(value)) if span.kind == "time" else value


@dataclass
class History:
    """Every setting tried (a candidate), and the candidates that made up each generation."""

    settings: list[dict[str, object]] = field(default_factory=list)
    samples: list[Sample] = field(default_factory=list)
    born: list[int] = field(default_factory=list)
    members: list[list[int]] = field(default_factory=list)

    def runs(self) -> pl.DataFrame:
        labels = [
            {"generation": generation, "candidate": number, **setting}
            for number, (generation, setting) in enumerate(
                zip(self.born, self.settings, strict=True)
            )
        ]
        return frames.runs_frame(labels, self.samples)

    def population(self) -> pl.DataFrame:
        rows = [(age, member) for age, members in enumerate(self.members) for member in members]
        return pl.DataFrame(rows, schema=["generation", "candidate"], orient="row")


def evolve(
    lab: Lab, base: Scenario, spec: SearchSpec, seed: int, first: int = 0, title: str = "Generation"
) -> History:
    """Each candidate has seeds of its own, counted from run `first`, and is run only once.

    The course depends on the seed and the runs alone, so stored runs replay it exactly.
    """
    from pymoo.core.evaluator import Evaluator
    from pymoo.problems.static import StaticProblem

    from orderlab.workflows.search.breeding import start_algorithm

    shape = len(spec.ranges), len(spec.objectives)
    algorithm = start_algorithm(
        spec.method, spec.ranking, spec.population, shape, spec.open_ended, [seed, first]
    )
    history, numbers = History(), dict[tuple[object, ...], int]()
    for generation in range(spec.generations):
        if (children := algorithm.ask()) is None:  # nothing new could be bred
            break
        known, chosen = len(history.settings), []
        for setting in map(spec.setting, children.get("X")):
            chosen.append(numbers.setdefault(tuple(setting.values()), len(numbers)))
            if len(numbers) > len(history.settings):
                history.settings.append(setting)
                history.born.append(generation)
        heading = f"{title} {generation + 1} of {spec.generations}"
        history.samples += _measure(lab, base, history, spec.runs, seed, first, heading, known)
        costs, missing = scores(spec.objectives, [history.samples[each] for each in chosen])
        Evaluator().eval(StaticProblem(algorithm.problem, F=costs, G=missing[:, None]), children)
        children.set("candidate", chosen)
        algorithm.tell(infills=children)
        history.members.append([int(each) for each in algorithm.pop.get("candidate")])
    return history


def _measure(
    lab: Lab,
    base: Scenario,
    history: History,
    runs: int,
    seed: int,
    first: int,
    heading: str,
    known: int,
) -> list[Sample]:
    """Run the candidates after the `known` ones. A setting that is refused counts as failing."""
    requests, samples = {}, {}
    for number in range(known, len(history.settings)):
        setting, seeds = history.settings[number], run_seeds(seed, runs, first + number * runs)
        label = {"generation": history.born[number], "candidate": number, **setting}
        try:
            requests[number] = Request(base.with_params(setting), seeds, label)
        except InputError as error:
            samples[number] = Sample.of(dict.fromkeys(seeds, str(error)))
    if not known and not requests:
        raise InputError(min(samples[0].errors.values()))
    made = lab.run(list(requests.values()), heading, may_fail=known > 0)
    samples |= dict(zip(requests, made, strict=True))
    return [samples[number] for number in sorted(samples)]
