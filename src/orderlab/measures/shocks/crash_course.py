"""The fall of the price after a shock, and its recovery."""

from typing import ClassVar

import numpy as np

from orderlab.fundamentals.announcement import Announcement
from orderlab.measures.shocks.shock_phases import PathParams, PhaseMeasure, PhaseParams, path_rounds
from orderlab.measures.shocks.verdicts import cases_at
from orderlab.params import Metric
from orderlab.stats.series import Floats
from orderlab.undefined import Columns, Metrics, Undefined

Figure = float | Undefined

_NO_LEARNERS = Undefined("no trader is learning, so the crash is measured to where it settles")


class CrashCourseParams(PhaseParams, PathParams):
    pass


class CrashCourse(PhaseMeasure):
    """How far and how fast the market price leaves the value that stood before a shock (Sun 2023).

    The price has settled at the point that the MSER rule picks. Without learners the crash runs to
    that point. With them it runs to the lowest price up to the last verdict, and the recovery from
    there to the settling point. After good news, drops are measured upwards.
    """

    kind = "crash_course"
    Params = CrashCourseParams
    METRICS: ClassVar = {
        "crash_size": Metric("Drop to the crash's low, or to where the price settles"),
        "crash_duration": Metric("From the shock to that point", "steps"),
        "crash_speed": Metric("Crash size over its duration"),
        "recovery_size": Metric("Rise from the low to the settled price"),
        "recovery_duration": Metric("From the low until the price settles", "steps"),
        "recovery_speed": Metric("Crash size over the recovery's duration"),
        "settling_duration": Metric("From the shock until the price settles", "steps"),
        "steady_drop": Metric("Mean drop after the price has settled"),
        "deepest_drop": Metric("Drop to the lowest price after the shock"),
        "final_drop": Metric("Mean drop over the last least_steady rounds"),
    }

    def measure(self, rounds: Columns, settled: int | Undefined) -> Metrics:
        drops = self._drops(rounds["price"])
        later, live = drops[1:], rounds["open"][self.shock :]
        steady: Figure = (
            settled
            if isinstance(settled, Undefined)
            else float(later[settled:][live[settled:]].mean())
        )
        course = self._course(drops, settled, steady)
        found: Metrics = {
            **course,
            "settling_duration": settled,
            "steady_drop": steady,
            "deepest_drop": float(drops.max()),
            "final_drop": float(later[live][-self.params.least_steady :].mean()),
        }
        for stage in ("crash", "recovery"):
            found[f"{stage}_speed"] = _speed(course["crash_size"], course[f"{stage}_duration"])
        if every := path_rounds(self, self.params):
            found["price_path"] = rounds["price"][every - 1 :: every].copy()
            spreads = rounds["spread"][every - 1 :: every]
            if np.isfinite(spreads).all():
                found["spread_path"] = spreads.copy()
        return found

    def _drops(self, prices: Floats) -> Floats:
        """The drop at the shock, and after each round since."""
        news, opening = self.venue.fundamental, prices[max(self.shock - 1, 0)]
        before = self.tape.began + (self.shock - 1) * self.need_step()
        if isinstance(news, Announcement) and before < news.time:
            level, is_rise = news.underlying.value(max(before, 0)), news.change > 0
        else:
            level, is_rise = opening if news is None else news.value(max(before, 0)), False
        drops: Floats = level - np.concatenate([[opening], prices[self.shock :]])
        return -drops if is_rise else drops

    def _course(self, drops: Floats, settled: int | Undefined, steady: Figure) -> dict[str, Figure]:
        cases = cases_at(self.venue)
        if not cases:
            size = settled if isinstance(settled, Undefined) else abs(float(drops[settled]))
            recovery = dict.fromkeys(("recovery_size", "recovery_duration"), _NO_LEARNERS)
            return {"crash_size": size, "crash_duration": settled, **recovery}
        low = int(drops[: max(case.rounds for case in cases) + 1].argmax())
        found: dict[str, Figure] = {"crash_size": float(drops[low]), "crash_duration": low}
        if isinstance(settled, Undefined) or isinstance(steady, Undefined):
            return found | dict.fromkeys(("recovery_size", "recovery_duration"), settled)
        return found | {
            "recovery_size": float(drops[low] - steady),
            "recovery_duration": max(settled - low, 0),
        }


def _speed(size: Figure, duration: Figure) -> Figure:
    if isinstance(duration, Undefined) or isinstance(size, Undefined):
        return duration
    return size / duration if duration else Undefined("it took no time")
