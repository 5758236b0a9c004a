"""The keys of a scenario file, apart from the parameters that each kind of part declares."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from orderlab.errors import InputError
from orderlab.params import Count, Duration, NonNegative, Params, Positive, param
from orderlab.scenario.document import Document

NamedTables = dict[str, Document]


class ReportSpec(Params):
    title: str = param("", "Title of a report")
    headline: str = param("", "The result in a sentence; {name} stands for a metric")
    metrics: tuple[str, ...] = param((), "The metrics that summaries and comparisons lead with")


class CalibrationSpec(Params):
    free: tuple[tuple[str, int | float | str, int | float | str], ...] = param(
        (), "[key, low, high] for each parameter that is fitted unless others are named"
    )
    fixed: Document = param({}, "Keys that take another value in a fitted market")
    level: Positive | None = param(
        None, "The price that its sizes in price suit; by default its opening value", "price"
    )


class GameSpec(Params):
    roles: dict[str, dict[str, Document | Literal[False]]] = param(
        {}, "For each group that chooses, the keys that each strategy changes; false drops it"
    )
    payoff: str = param("profit", "What a player seeks: profit, surplus, or a metric of its own")
    utility: Literal["linear", "cara", "iara", "dara", "averse"] = param(
        "linear", "Attitude to risk, applied to each fill's surplus or else to a run's payoff"
    )
    utility_scale: Positive = param(100.0, "Scale of the utilities cara and averse", "cash")


class ScenarioSpec(Params):
    description: str = param("", "One line on what the scenario is")
    duration: Annotated[Duration, Field(gt=0)] | None = param(None, "Length of a run")
    step: Duration = param("0s", 'Length of a step; with one, "50 steps" is a time too')
    start: str | None = param(None, 'Time of day at which a run starts, such as "09:30"')
    timezone: str | None = param(None, "Zone of that clock, to line a price file up with it")
    sample: Annotated[Duration, Field(gt=0)] | None = param(
        None, "Time between recorded quotes; by default it suits the duration"
    )
    notes: tuple[str, ...] = param((), "What every reader should be told; {a.b} shows that key")
    fee_aware: bool = param(False, "Makers widen, and takers hold back, by the fees that they face")
    prices: Document | None = param(None, "A price file for the fundamental, and its options")
    fundamentals: NamedTables = param({}, "Value paths, by name")
    venues: NamedTables = param({}, "Order books, by name; by default one continuous venue, main")
    schedules: NamedTables = param({}, "Rules for who acts next, by name")
    traders: NamedTables = param({}, "Groups of traders, by name")
    measures: NamedTables = param({}, "Observers that add metrics, by name")
    calibration: CalibrationSpec = param({}, "What `orderlab calibrate` does by default")
    game: GameSpec | None = param(None, "Roles and strategies, for `orderlab game`")
    report: ReportSpec = param({}, "How results are presented")


class VenueSpec(Params):
    tick: Positive = param(1.0, "Smallest step in price", "price")
    multiplier: Positive = param(1.0, "Cash that one contract gains when the price rises by 1")
    mechanism: Document | str = param("continuous", "How the book clears")
    safeguards: Document = param({}, "Rules on top of the mechanism, by name")
    intake: Literal["arrival", "step"] = param(
        "arrival", "Handle requests as they arrive, or once a step: cancels first, then shuffled"
    )
    fundamental: str | None = param(None, "Its value path; by default the first")
    instrument: str | None = param(None, "What is traded; by default the venue's name")
    start_price: float | None = param(None, "Mid before any quote; by default the value", "price")
    min_price: float | None = param(None, "Lowest limit price accepted", "price")
    max_price: float | None = param(None, "Highest limit price accepted", "price")
    empty_side: Literal["hold", "last_trade", "other_side"] = param(
        "hold", "What the mid is while one side of the book is empty"
    )

    @model_validator(mode="after")
    def _range_is_open(self) -> Self:
        if None not in (self.min_price, self.max_price) and self.min_price > self.max_price:  # type: ignore[operator]
            raise InputError("min_price is above max_price; swap them")
        return self


class SafeguardSpec(Params):
    enabled: bool = param(True, "Whether the rule applies")


class GroupSpec(Params):
    count: Count = param(1, "Traders in the group")
    venue: str | None = param(None, "Where they trade; by default the first venue")
    schedule: str | None = param(None, "The schedule that gives them their turns")
    enabled: bool = param(True, "Whether the group takes part")


class SeatSpec(Params):
    weight: NonNegative = param(1.0, "Each trader's share of the turns, if they are drawn")
    position: int = param(0, "Each trader's holding at the start", "shares")
    cash: float = param(0.0, "Each trader's cash at the start", "cash")


class LatencySpec(Params):
    each_way: Duration = param("0s", "One delay that is added to data, order and receipt alike")
    data: Duration = param("0s", "Delay of quotes on their way to the trader")
    think: Duration = param("0s", "Time taken to decide, which ages the quotes further")
    order: Duration = param("0s", "Delay of requests on their way to the venue")
    receipt: Duration = param("0s", "Delay of the news of fills and cancels")


class EvenLatencySpec(Params):
    latency: Duration = param("0s", "One delay for data, orders and receipts, or a table of them")


class MeasureSpec(Params):
    venue: str | None = param(None, "The venue to watch; by default the first")
    prefix: str = param("", "Put before its metrics' names, with a dot")
    enabled: bool = param(True, "Whether it is measured")
