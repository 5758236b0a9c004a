"""The runs of one variant, by market structure and noise."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from orderlab.lab.frames import defined, values_of
from orderlab.lab.sample import Sample
from orderlab.stats.series import Floats
from orderlab.workflows.replicate.checks import Check
from orderlab.workflows.replicate.study import Cells

Structure = tuple[int, int]  # informed and uninformed traders; the rest are random

TRADERS = 10
SIGMAS = (0.05, 0.1, 0.25)
STRUCTURES = tuple((a, b) for a in range(1, TRADERS) for b in range(1, TRADERS - a + 1))
SHOWCASE = ((6, 2), (4, 4), (2, 6))
WORST = (1, 7)  # where the thesis's crash is deepest
STRONG = tuple((a, b) for a, b in STRUCTURES if b >= 3 * a)
_RESAMPLES = 20


@dataclass(frozen=True)
class Markets(Cells):
    """`few_runs` runs if there are fewer than the criteria ask for."""

    few_runs: bool = False
    judged: dict[str, list[Check]] = field(default_factory=dict, init=False)  # by finding

    @cached_property
    def _cells(self) -> dict[tuple[Structure, float], Sample]:
        return {((at["informed"], at["uninformed"]), at["sigma"]): runs for at, runs in self}

    @cached_property
    def fewest_runs(self) -> int:
        return min(map(len, self.samples))

    def sample(self, structure: Structure, sigma: float) -> Sample:
        return self._cells[structure, sigma]

    def runs(self, metric: str, structure: Structure, sigma: float) -> Floats:
        """The runs in which a metric is defined."""
        return defined(values_of(self.sample(structure, sigma), metric))

    def pooled(self, metric: str, structures: Iterable[Structure], sigma: float) -> Floats:
        """Equally many runs of each structure."""
        samples = (self.sample(structure, sigma) for structure in structures)
        return defined([values_of(sample, metric)[: self.fewest_runs] for sample in samples])

    def means(self, metric: str, sigma: float) -> dict[Structure, float]:
        """Of the structures in which a metric is ever defined."""
        found = {at: self.runs(metric, at, sigma) for at, noise in self._cells if noise == sigma}
        return {at: float(runs.sum()) / runs.size for at, runs in found.items() if runs.size}

    def peak(self, metric: str, sigma: float, sign: int = 1) -> Structure:
        means = self.means(metric, sigma)
        return max(means, key=lambda at: sign * means[at])

    @cached_property
    def resamples(self) -> list[Markets]:
        """Bootstrap copies, to see whether more runs might overturn a check."""
        rng = np.random.default_rng([0, int(self.samples[0].seeds[0])])
        return [
            replace(self, samples=[_resampled(sample, rng) for sample in self.samples])
            for _ in range(_RESAMPLES)
        ]


def _resampled(sample: Sample, rng: np.random.Generator) -> Sample:
    rows = rng.integers(len(sample), size=len(sample))
    values = {name: column[rows] for name, column in sample.values.items()}
    return replace(sample, seeds=sample.seeds[rows], values=values)
