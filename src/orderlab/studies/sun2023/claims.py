"""A finding that is judged with the re-centred dealer, and again under each other reading."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import islice, repeat

from orderlab.studies.sun2023.experiments import OTHER_READINGS, Variant
from orderlab.studies.sun2023.markets import Markets
from orderlab.workflows.replicate.checks import Check
from orderlab.workflows.replicate.replicate import verdict
from orderlab.workflows.replicate.study import Finding

Judge = Callable[..., Iterable[Check]]
_OUTCOMES = {"reproduced": "holds", "not reproduced": "fails", "inconclusive": "is unclear"}


def _few_runs(markets: Sequence[Markets]) -> bool:
    return any(each.few_runs for each in markets)


@dataclass(frozen=True)
class Claim:
    """`judge` gets the markets of `uses`. `aside` gets those and `also`, and only reports."""

    id: str
    claim: str
    paper: str
    criterion: str
    uses: tuple[Variant, ...]
    judge: Judge
    reason: str = ""
    also: tuple[Variant, ...] = ()
    aside: Judge | None = None

    @property
    def controls(self) -> tuple[Variant, ...]:
        return tuple(each for reading in OTHER_READINGS for each in self.under(reading))

    def under(self, reading: str) -> tuple[Variant, ...]:
        return tuple(variant.controls[reading] for variant in self.uses)

    def checks(self, markets: Sequence[Markets]) -> list[Check]:
        """With few runs, a check is settled only if every resample of them agrees with it."""
        if self.id not in markets[0].judged:
            checks = list(self.judge(*markets))
            copies = (each.resamples if each.few_runs else repeat(each) for each in markets)
            for resampled in zip(*copies, strict=False) if _few_runs(markets) else ():
                checks = [
                    replace(check, settled=check.settled and check.holds == again.holds)
                    for check, again in zip(checks, self.judge(*resampled), strict=True)
                ]
            markets[0].judged[self.id] = checks
        return markets[0].judged[self.id]

    def outcome(self, markets: Sequence[Markets]) -> str:
        return _OUTCOMES[verdict(self.checks(markets), _few_runs(markets))]

    def _judged(self, *markets: Markets) -> list[Check]:
        rest = iter(markets)
        own = list(islice(rest, len(self.uses)))
        readings = [
            Check(f"{reading} it {self.outcome(list(islice(rest, len(own))))}", True)
            for reading in OTHER_READINGS
        ]
        asides = self.aside(*own, *rest) if self.aside else ()
        return [*self.checks(own), *asides, *readings]

    def finding(self) -> Finding:
        return Finding(
            self.id,
            self.claim,
            self.paper,
            self.criterion,
            (*self.uses, *self.controls, *self.also),
            self._judged,
            reason=self.reason,
        )
