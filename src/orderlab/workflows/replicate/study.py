"""How a study declares its experiments, findings and figures."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Generic, Literal, TypeVar

import numpy as np
import polars as pl

from orderlab.errors import InputError, unknown
from orderlab.lab import designs, frames
from orderlab.lab.lab import Lab, Request, run_seeds
from orderlab.lab.sample import Sample
from orderlab.lab.worker import Trial, simulate
from orderlab.scenario.registry import extensions, submodule
from orderlab.scenario.scenario import Scenario, load_scenario
from orderlab.stats import Estimate
from orderlab.stats.series import Floats
from orderlab.undefined import Undefined
from orderlab.workflows.replicate.checks import Check, mean

Size = Literal["quick", "default", "full"]
Setting = TypeVar("Setting")


@dataclass(frozen=True)
class Sized(Generic[Setting]):
    """A setting that differs with the size of a replication."""

    quick: Setting
    default: Setting
    full: Setting


def at_size(setting: Any, size: Size) -> Any:
    return getattr(setting, size) if isinstance(setting, Sized) else setting


class Experiment:
    """Work that findings share; it is done once, and only if one of them is asked for."""

    name: str

    def perform(self, lab: Lab, size: Size, seed: int) -> Any:
        """Make the runs through `lab`, and return whatever the findings are to judge."""
        raise NotImplementedError

    def workload(self, size: Size, seed: int) -> list[tuple[Request, int]]:
        """Typical requests, each with the number of runs that it stands for, to estimate time."""
        raise NotImplementedError

    def is_cut(self, size: Size) -> bool:
        """Whether this size has fewer runs than its findings' criteria ask for."""
        return size != "full"


class Planned(Experiment):
    """An experiment whose runs are all known before the first is made."""

    def requests(self, size: Size, seed: int) -> list[Request]:
        raise NotImplementedError

    def perform(self, lab: Lab, size: Size, seed: int) -> Cells:
        requests = self.requests(size, seed)
        return Cells([request.label for request in requests], lab.run(requests, self.name))

    def workload(self, size: Size, seed: int) -> list[tuple[Request, int]]:
        return [(request, len(request.seeds)) for request in self.requests(size, seed)]


@dataclass(frozen=True, eq=False)
class Grid(Planned):
    """Every combination of `vary`, or a list of cells, on the same seeds unless `independent`.

    Any of `runs`, `vary` and `params` may be `Sized`. `enough` runs, by default those of the full
    size, make a verdict final.
    """

    name: str
    scenario: str
    runs: int | Sized[int]
    vary: Any = field(default_factory=dict)
    params: Any = field(default_factory=dict)
    enough: int | None = None
    independent: bool = False
    trial: Trial = simulate

    def requests(self, size: Size, seed: int) -> list[Request]:
        base = load_scenario(self.scenario, at_size(self.params, size))
        vary, runs = at_size(self.vary, size), at_size(self.runs, size)
        cells = designs.grid(vary) if isinstance(vary, Mapping) else vary
        stride = at_size(self.runs, "full") if self.independent else 0
        return [
            Request(base.with_params(cell), run_seeds(seed, runs, place * stride), cell, self.trial)
            for place, cell in enumerate(cells)
        ]

    def is_cut(self, size: Size) -> bool:
        return bool(at_size(self.runs, size) < (self.enough or at_size(self.runs, "full")))


@dataclass(frozen=True)
class Cells:
    """The runs of a grid. `cells[metric]` pools them all; `at` narrows them first."""

    labels: Sequence[Mapping[str, Any]]
    samples: Sequence[Sample]

    def at(self, values: Mapping[str, object] | None = None, /, **more: object) -> Cells:
        wanted = {**(values or {}), **more}
        kept = [(label, runs) for label, runs in self if wanted.items() <= label.items()]
        if not kept:
            raise InputError(f"no cell of this experiment has {wanted}")
        return Cells([label for label, _ in kept], [runs for _, runs in kept])

    def __iter__(self) -> Iterator[tuple[Mapping[str, Any], Sample]]:
        return zip(self.labels, self.samples, strict=True)

    def __getitem__(self, name: str) -> Floats:
        """A metric, or a varied key, for every run."""
        if name in self.labels[0]:
            return np.repeat([label[name] for label in self.labels], list(map(len, self.samples)))
        return np.concatenate([sample[name] for sample in self.samples])

    def path(self, name: str) -> Floats:
        return np.concatenate([sample.path(name) for sample in self.samples])

    def by(self, key: str) -> dict[Any, Cells]:
        return {value: self.at({key: value}) for value in (label[key] for label in self.labels)}

    def estimates(
        self,
        metric: str,
        statistic: Callable[[Floats], Estimate | Undefined] = mean,
        scale: float = 1.0,
    ) -> pl.DataFrame:
        """One row a cell, with `estimate`, `low` and `high`, ready for a chart."""
        rows = [frames.bounds(statistic(sample[metric] * scale)) for sample in self.samples]
        schema = dict.fromkeys(("estimate", "low", "high"), pl.Float64)
        keys = frames.label_frame(self.labels)
        return pl.DataFrame(rows, schema=schema, orient="row").with_columns(keys)

    def frame(self) -> pl.DataFrame:
        """One row a run."""
        return frames.runs_frame(self.labels, self.samples)


Uses = Experiment | tuple[Experiment, ...]


@dataclass(frozen=True)
class Finding:
    """A paper's claim. `judge` gets the outcome of each experiment in `uses`, and gives checks.

    It is reproduced if they all hold. `reason` is our explanation, shown only if it is not.

    Where there is no paper to agree with, `outcome` gets what `judge` does, and gives a word to
    show in place of the verdict, and a remark.
    """

    id: str
    claim: str
    paper: str
    criterion: str
    uses: Uses
    judge: Callable[..., Check | Iterable[Check]]
    preset: str = "paper"
    reason: str = ""
    outcome: Callable[..., tuple[str, str]] | None = None


@dataclass(frozen=True)
class Exhibit:
    """A figure. `table` turns outcomes into a frame, which is stored; `draw` makes its chart."""

    name: str
    title: str
    uses: Uses
    table: Callable[..., pl.DataFrame]
    draw: Callable[[pl.DataFrame], Any] | None = None
    caption: str = ""


@dataclass(frozen=True)
class Study:
    """A package registers one as `STUDY` in its module `study`.

    `in_market(scenario, lab, seed)` gives the same study in a user's market, and `values` are the
    names and sizes that it chose to suit that market.
    """

    title: str
    source: str
    findings: Sequence[Finding]
    exhibits: Sequence[Exhibit] = ()
    notes: Sequence[str] = ()
    in_market: Callable[[Scenario, Lab, int], Study] | None = None
    values: Mapping[str, str] = field(default_factory=dict)


def experiments_of(user: Finding | Exhibit) -> tuple[Experiment, ...]:
    return user.uses if isinstance(user.uses, tuple) else (user.uses,)


def installed_studies() -> dict[str, Study]:
    modules = {name: submodule(package, "study") for name, package in extensions().items()}
    return {name: module.STUDY for name, module in modules.items() if module}


def find_study(name: str) -> Study:
    module = submodule(extensions()[name], "study") if name in extensions() else None
    if module is None:
        raise InputError(unknown("study", name, installed_studies()))
    study: Study = module.STUDY
    return study
