"""Times that a market's step cannot resolve, and what they become."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import astuple
from statistics import median_low
from typing import Any, NamedTuple

from orderlab.engine.latency import Latency
from orderlab.errors import InputError
from orderlab.scenario.plan import Plan
from orderlab.scenario.recipes import Settings
from orderlab.units import format_duration, parse_duration

_DRAWS = 9  # by whose median a distribution is judged
_MOST_NAMED = 4


class _Grain(NamedTuple):
    """How a venue feels the step: it takes in orders by it, or its traders act by it."""

    venue: str
    step: int
    is_batched: bool

    def blurs(self, time: int, is_delay: bool) -> bool:
        return 0 < time < self.step or (is_delay and self.is_batched and time % self.step > 0)

    def note(self, key: str, times: Iterable[int]) -> str:
        step, times = format_duration(self.step), sorted(times)
        said = f"{key} is {_listed(times)}, but"
        if not self.is_batched:
            return (
                f"{said} traders at {self.venue} act only once a step of {step}. To them, all "
                "times below it are alike but for who comes first. Use whole steps, or a finer one."
            )
        rounded = sorted({-(-time // self.step) * self.step for time in times})
        return (
            f"{said} the venue {self.venue} takes in orders only once a step of {step}, so in "
            f"effect it is {_listed(rounded)}. Use whole steps, or a market with a finer step."
        )


def step_notes(plans: Iterable[Plan]) -> list[str]:
    """One note for each key that the step blurs in any of these markets."""
    found: dict[tuple[str, _Grain], set[int]] = {}
    for plan in plans:
        for key, time, grain in _blurred(plan) if plan.calendar.step else ():
            found.setdefault((key, grain), set()).add(time)
    return [grain.note(key, times) for (key, grain), times in found.items()]


def latency_notes(plan: Plan, venue: str, name: str, latency: Latency) -> list[str]:
    """The same for a trader that is seated by hand."""
    grain = _grains(plan).get(venue)
    times = {time for time in astuple(latency) if grain and grain.blurs(time, True)}
    return [grain.note(f"The latency of {name}", times)] if grain and times else []


def _grains(plan: Plan) -> dict[str, _Grain]:
    step, stepping = plan.calendar.step, set()
    for group in plan.groups.values() if step else ():
        if group.schedule is None:
            is_stepping = group.recipe.kind.cls.acts_each_step
        else:
            pace = getattr(plan.schedules[group.schedule].settings.typical, "interval", None)
            is_stepping = bool(pace and pace % step == 0)
        if is_stepping and group.count:
            stepping.add(group.venue)
    return {
        name: _Grain(name, step, venue.spec.intake == "step")
        for name, venue in plan.venues.items()
        if venue.spec.intake == "step" or name in stepping
    }


def _blurred(plan: Plan) -> Iterator[tuple[str, int, _Grain]]:
    for venue, grain in _grains(plan).items():
        rules = [each.recipe for each in plan.safeguards.values() if each.venue == venue]
        groups = [each for each in plan.groups.values() if each.venue == venue and each.count]
        turns = [plan.schedules[each.schedule] for each in groups if each.schedule]
        places: list[tuple[Settings[Any], bool]] = [
            *((each.settings, True) for each in (plan.venues[venue].mechanism, *rules)),
            *((each.latency, False) for each in groups),
        ]
        if grain.is_batched:  # or else it truly acts that often
            places += [(each.settings, False) for each in (*turns, *(g.recipe for g in groups))]
        delays = [each.latency for each in groups]
        for settings, with_defaults in places:
            for key, time in _times(settings, with_defaults, grain.step).items():
                is_delay = settings in delays or (with_defaults and key in ("delay", "time"))
                is_rate = key == "mean_gap" or key.endswith("_sd")
                if not is_rate and grain.blurs(time, is_delay and key not in settings.draws):
                    yield f"{settings.path}.{key}", time, grain


def _times(settings: Settings[Any], with_defaults: bool, step: int) -> Mapping[str, int]:
    """Whatever reads as a time is one, so that a user's own parts are covered too."""
    fields = settings.model.model_fields if with_defaults else {}
    defaults = {key: field.default for key, field in fields.items()}
    times: dict[str, list[int]] = {}
    for seed in range(_DRAWS if settings.draws else 1):
        for key, value in (defaults | settings.drawn(seed, 0)).items():
            if isinstance(value, str) and value[:1] in "0123456789.":
                with suppress(InputError):
                    time = parse_duration(value, step)
                    times.setdefault(key, []).append(time)
    return {key: median_low(each) for key, each in times.items()}


def _listed(times: list[int]) -> str:
    if len(times) > _MOST_NAMED:
        return f"from {format_duration(times[0])} to {format_duration(times[-1])}"
    return " or ".join(map(format_duration, times))
