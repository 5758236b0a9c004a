"""A finding that is judged twice: with our renewal rule, and with the dealer as printed."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import repeat

from orderlab.studies.sun2023.experiments import Variant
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
        return tuple(variant.without_renewal for variant in self.uses)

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
        count = len(self.uses)
        own, controls, others = markets[:count], markets[count : 2 * count], markets[2 * count :]
        asides = self.aside(*own, *others) if self.aside else ()
        printed = Check(f"without renewal it {self.outcome(controls)}", True)
        return [*self.checks(own), *asides, printed]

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
