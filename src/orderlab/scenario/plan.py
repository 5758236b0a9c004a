"""A whole market, checked once, so that building it for a seed is quick."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import asdict, dataclass
from math import isfinite

from orderlab.engine.world import World
from orderlab.errors import InputError, unknown
from orderlab.mechanisms.costs import Tariff
from orderlab.params import Calendar
from orderlab.scenario.distributions import is_distribution
from orderlab.scenario.document import SEAT_KEYS, Document, leaves
from orderlab.scenario.recipes import Recipe, Settings
from orderlab.scenario.registry import Kind
from orderlab.scenario.safeguards import add_safeguards, plan_safeguards
from orderlab.scenario.schema import (
    EvenLatencySpec,
    GroupSpec,
    LatencySpec,
    MeasureSpec,
    ScenarioSpec,
    SeatSpec,
    VenueSpec,
)
from orderlab.scenario.seating import GroupPlan, own_latency, seat_group
from orderlab.scenario.validation import KeyedError, Model, checked
from orderlab.units import format_duration, parse_clock, parse_duration

MOST_TRADERS = 1_000_000
MOST_STEPS = 10**10
LARGEST_INTEGER = 4 * 10**18
_PACES = ("interval", "mean_gap")


@dataclass(frozen=True)
class VenuePlan:
    spec: VenueSpec
    mechanism: Recipe
    fundamental: str | None


@dataclass(frozen=True)
class MeasurePlan:
    recipe: Recipe
    venue: str
    prefix: str


class Plan:
    def __init__(self, document: Document, kinds: Mapping[tuple[str, str], Kind]) -> None:
        self.kinds = kinds
        self.calendar = _calendar(document)
        self.spec = spec = checked(ScenarioSpec, document, "", self.calendar, ["params", "extends"])
        if spec.step and (spec.duration or 0) > MOST_STEPS * spec.step:
            raise KeyedError("duration", f"it is over {MOST_STEPS:,} steps; shorten it")
        self.fundamentals = {
            name: self._recipe("fundamental", table, f"fundamentals.{name}")
            for name, table in spec.fundamentals.items()
        }
        self.venues = {
            name: self._venue(table, f"venues.{name}")
            for name, table in (spec.venues or {"main": {}}).items()
        }
        self.safeguards = plan_safeguards(self.venues, self.calendar, kinds)
        self.schedules = {
            name: self._recipe("schedule", table, f"schedules.{name}")
            for name, table in spec.schedules.items()
        }
        self.groups = {
            name: self._group(table, f"traders.{name}") for name, table in spec.traders.items()
        }
        if sum(group.objects for group in self.groups.values()) > MOST_TRADERS:
            raise KeyedError("traders", f"there are over {MOST_TRADERS:,}; lower a count")
        self.measures: dict[str, MeasurePlan] = {}
        for name, table in spec.measures.items():
            self._add_measure(name, table)
        self._limit_events()
        _limit_numbers(document)

    def _limit_events(self) -> None:
        for recipe in self.recipes():
            for key in _PACES:
                gap = getattr(recipe.settings.typical, key, 0)
                if isinstance(gap, int) and 0 < MOST_STEPS * gap < (self.spec.duration or 0):
                    raise KeyedError(
                        f"{recipe.path}.{key}",
                        f"it would come round over {MOST_STEPS:,} times in a run; lengthen it",
                    )

    def _recipe(
        self, category: str, table: Mapping[str, object], path: str, others: Iterable[str] = ()
    ) -> Recipe:
        return Recipe(category, table, path, self.calendar, self.kinds, others)

    def _subset(self, model: type[Model], table: Mapping[str, object], path: str) -> Model:
        return checked(model, _only(table, model.model_fields), path, self.calendar)

    def _venue(self, table: Document, path: str) -> VenuePlan:
        spec = checked(VenueSpec, table, path, self.calendar)
        if spec.intake == "step" and not self.calendar.step:
            raise KeyedError(f"{path}.intake", 'it needs a step; set step = "100ms", say')
        rules = {"kind": spec.mechanism} if isinstance(spec.mechanism, str) else spec.mechanism
        mechanism = self._recipe("mechanism", {"kind": "continuous", **rules}, f"{path}.mechanism")
        fundamental = _named("fundamental", spec.fundamental, self.fundamentals, path)
        return VenuePlan(spec, mechanism, fundamental or None)

    def _group(self, table: Document, path: str) -> GroupPlan:
        if "kind" not in table and (name := path.partition(".")[2]):
            named = [other for other, group in self.spec.traders.items() if "kind" in group]
            raise KeyedError(path, f"{unknown('group', name, named)} (a new one needs a kind)")
        recipe = self._recipe("trader", table, path, SEAT_KEYS)
        spec = self._subset(GroupSpec, table, path)
        if spec.schedule is not None:
            _named("schedule", spec.schedule, self.schedules, path)
        elif recipe.kind.cls.acts_each_step and not self.calendar.step:
            raise KeyedError(path, 'it acts each step; set step = "100ms", say, or a schedule')
        own = {k: format_duration(v) for k, v in asdict(own_latency(recipe.kind.cls)).items() if v}
        delays = table.get("latency", own or "0s")
        return GroupPlan(
            recipe,
            spec.count if spec.enabled else 0,
            _named("venue", spec.venue, self.venues, path),
            spec.schedule,
            Settings(SeatSpec, _only(table, SeatSpec.model_fields), path, self.calendar),
            Settings(LatencySpec, delays, f"{path}.latency", self.calendar)
            if isinstance(delays, dict) and not is_distribution(delays)
            else Settings(EvenLatencySpec, {"latency": delays}, path, self.calendar),
        )

    def _add_measure(self, name: str, table: Document) -> None:
        path = f"measures.{name}"
        recipe = self._recipe("measure", {"kind": name, **table}, path, MeasureSpec.model_fields)
        spec = self._subset(MeasureSpec, table, path)
        twin = any(
            other.recipe.kind == recipe.kind and not other.prefix
            for other in self.measures.values()
        )
        prefix = spec.prefix or (name if twin else "")
        if spec.enabled:
            venue = _named("venue", spec.venue, self.venues, path)
            self.measures[name] = MeasurePlan(recipe, venue, prefix and f"{prefix}.")

    def recipes(self) -> Iterator[Recipe]:
        yield from self.fundamentals.values()
        yield from (venue.mechanism for venue in self.venues.values())
        yield from (safeguard.recipe for safeguard in self.safeguards.values())
        yield from self.schedules.values()
        yield from (group.recipe for group in self.groups.values())
        yield from (measure.recipe for measure in self.measures.values())

    def build(self, seed: int, prices: Mapping[str, object]) -> World:
        """Make every part afresh. `prices` are one-second prices, by the fundamental's name."""
        world = World(seed, self.calendar.step, self.spec.duration or 0)
        for name, recipe in self.fundamentals.items():
            fundamental = recipe.make(seed)
            if name in prices:
                fundamental.use_prices(prices[name])
            world.add_fundamental(name, fundamental)
        for name, venue in self.venues.items():
            spec = venue.spec
            opened = world.add_venue(
                name,
                venue.mechanism.make(seed),
                tick=spec.tick,
                instrument=spec.instrument,
                fundamental=world.fundamentals.get(venue.fundamental or ""),
                start_price=spec.start_price,
                min_price=spec.min_price,
                max_price=spec.max_price,
                per_step=spec.intake == "step",
                empty_side=spec.empty_side,
            )
            if spec.multiplier != 1:
                opened.valuation.multiplier = spec.multiplier
            if self.spec.fee_aware:
                opened.shared(Tariff).is_heeded = True
        add_safeguards(world, self.safeguards, seed)
        for name, recipe in self.schedules.items():
            world.add_schedule(name, recipe.make(seed))
        for name, group in self.groups.items():
            seat_group(world, name, group, seed)
        for name, measure in self.measures.items():
            world.add_observer(name, measure.recipe.make(seed), world.venues[measure.venue])
        return world


def _limit_numbers(document: Document) -> None:
    """Also where no part has looked yet, as in a game's strategies: the manifest holds them all."""
    for path, value in leaves(document):
        if isinstance(value, float) and not isfinite(value):
            raise KeyedError(path, f"it is {value}; give a finite number")
        if isinstance(value, int) and abs(value) > LARGEST_INTEGER:
            raise KeyedError(path, "it is a whole number beyond 4e18; give a smaller one")


def _calendar(document: Document) -> Calendar:
    key = "step"
    try:
        step = parse_duration(document.get(key, 0))
        key = "start"
        return Calendar(step, None if document.get(key) is None else parse_clock(document[key]))
    except InputError as error:
        raise KeyedError(key, str(error)) from None


def _only(table: Mapping[str, object], keys: Iterable[str]) -> Document:
    return {key: table[key] for key in keys if key in table}


def _named(what: str, name: str | None, known: Mapping[str, object], path: str) -> str:
    if name is not None and name not in known:
        raise KeyedError(f"{path}.{what}", unknown(what, name, known))
    return next(iter(known), "") if name is None else name
