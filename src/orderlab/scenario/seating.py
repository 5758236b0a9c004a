"""Make a group's traders, and seat them in a world."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from orderlab.engine.crowd import Crowd
from orderlab.engine.latency import NO_LATENCY, Latency
from orderlab.engine.schedule import Schedule
from orderlab.engine.trader import Trader
from orderlab.engine.world import World
from orderlab.errors import InputError
from orderlab.scenario.recipes import Recipe, Settings
from orderlab.scenario.schema import EvenLatencySpec, LatencySpec, SeatSpec
from orderlab.schedules.timer import Timer, TimerParams

_EACH_STEP = "(each step)"


@dataclass(frozen=True)
class GroupPlan:
    recipe: Recipe
    count: int
    venue: str
    schedule: str | None
    seat: Settings[SeatSpec]
    latency: Settings[LatencySpec] | Settings[EvenLatencySpec]

    @cached_property
    def objects(self) -> int:
        return min(self.count, 1) if self.recipe.kind.cls.is_crowd else self.count

    def delays(self, seed: int, index: int) -> Latency:
        return self._drawn_delays(seed, index) if self.latency.draws else self._fixed_delays

    @cached_property
    def _fixed_delays(self) -> Latency:
        return self._drawn_delays(0, 0)

    def _drawn_delays(self, seed: int, index: int) -> Latency:
        spec = self.latency.for_run(seed, index)
        if isinstance(spec, EvenLatencySpec):
            return Latency.of(spec.latency)
        each = spec.each_way
        return Latency(each + spec.data, spec.think, each + spec.order, each + spec.receipt)


def own_latency(cls: type[Trader | Crowd]) -> Latency:
    """The default delays of a class: a trained policy brings those of its environment."""
    return getattr(cls, "_own_latency", NO_LATENCY)


def seat_group(world: World, name: str, group: GroupPlan, seed: int) -> None:
    """At the start, or in a world that is under way."""
    seat_each(world, name, [group] * group.objects, seed)


def seat_each(world: World, name: str, plans: Sequence[GroupPlan], seed: int) -> None:
    """Seat one trader for each plan. In a game, the players of a group have different ones."""
    previous = None
    enlisted: dict[int, tuple[Trader, float]] = {}
    for index, plan in enumerate(plans):
        if plan is not previous:
            cls, venue, previous = plan.recipe.kind.cls, world.venues[plan.venue], plan
            schedule = schedule_for(world, cls, plan.schedule)
            members = plan.count if cls.is_crowd else 1
            if issubclass(cls, Crowd) and index not in enlisted:
                enlisted |= _crowd(plan, [i for i, p in enumerate(plans) if p is plan], seed)
        seat = plan.seat.for_run(seed, index)
        trader, turns = enlisted.get(index) or (plan.recipe.make(seed, index), members)
        world.add_trader(
            trader,
            name,
            venue,
            plan.delays(seed, index),
            f"{name}[{index}]" if len(plans) > 1 else name,
            members,
            schedule if turns else None,
            seat.weight * turns,
            seat.position * members,
            seat.cash * members,
        )


def _crowd(plan: GroupPlan, places: Sequence[int], seed: int) -> dict[int, tuple[Trader, float]]:
    """The member for each place, and for how many it takes turns: the lead takes them all."""
    for law in plan.recipe.settings.draws.values():
        if not law.per_group:
            raise InputError(
                f'{law.path}: a crowd takes one value for all; add per = "group", '
                "or draw each member's from self.rng in on_start"
            )
    crowd: Crowd = plan.recipe.make(seed, places[0])
    members, lead = crowd.enlist([plan.delays(seed, place) for place in places])
    return {place: (members[i], len(places) * (i == lead)) for i, place in enumerate(places)}


def schedule_for(world: World, cls: type[Trader | Crowd], name: str | None) -> Schedule | None:
    """The named schedule, or the timer that traders who act each step share."""
    if name is not None or not cls.acts_each_step:
        return None if name is None else world.schedules[name]
    if _EACH_STEP not in world.schedules:
        if not world.clock.step:
            raise InputError(f'{cls.__name__} acts each step; set step = "100ms", say')
        world.add_schedule(_EACH_STEP, Timer(TimerParams(interval=world.clock.step)))
    return world.schedules[_EACH_STEP]
