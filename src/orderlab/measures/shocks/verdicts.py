"""What learners made of a shock."""

from typing import ClassVar

from orderlab.engine.observer import Observer
from orderlab.engine.venue import Venue
from orderlab.params import Metric, Params
from orderlab.traders.learning.inquiry import TYPES, Case
from orderlab.traders.learning.shock_learner import ShockLearner
from orderlab.undefined import Metrics, Tables, Undefined


def cases_at(venue: Venue) -> list[Case]:
    """The tests of the traders who are learning about a shock."""
    return [each.case for each in venue.accounts if isinstance(each, ShockLearner) and each.case]


class Verdicts(Observer):
    """The learners' verdicts, and the table `learners` with a row for each (Sun 2023).

    Under a fake shock `called_fake` is the true negative rate, and under a real one the false
    negative rate.
    """

    kind = "verdicts"
    Params = Params
    METRICS: ClassVar = {
        "called_fake": Metric("Learners who decided that the shock was fake", "fraction"),
        "undecided": Metric("Learners with no verdict by the end", "fraction"),
        "inference_duration": Metric("Mean time to a verdict, or to the end", "steps"),
    }

    def __init__(self, params: object = None) -> None:
        pass

    def metrics(self) -> Metrics:
        cases = cases_at(self.venue)
        if not cases or not cases[0].rounds:
            reason = "the run ended before the shock" if cases else "no trader is learning"
            return dict.fromkeys(self.METRICS, Undefined(reason))
        verdicts = [case.verdict for case in cases]
        return {
            "called_fake": verdicts.count("fake") / len(cases),
            "undecided": verdicts.count("") / len(cases),
            "inference_duration": sum(case.rounds for case in cases) / len(cases),
        }

    def tables(self) -> Tables:
        rows: list[dict[str, object]] = [
            {
                "trader": case.learner.name,
                "decision": case.verdict or "undecided",
                "rounds": case.rounds,
                **{f"{k}_neighbours": n for k, n in zip(TYPES, case.neighbour_types, strict=True)},
            }
            for case in cases_at(self.venue)
        ]
        return {"learners": rows} if rows else {}
