"""Auctions at the start and the end of the day."""

from typing import ClassVar

from orderlab.engine.observer import Observer
from orderlab.engine.safeguard import Safeguard
from orderlab.errors import InputError
from orderlab.mechanisms.safeguards.halt import halt_of, halts_table
from orderlab.params import Duration, Metric, Moment, Params, param
from orderlab.undefined import Metrics, Tables, Undefined
from orderlab.units import format_duration


class OpeningAuctionParams(Params):
    length: Duration = param("5m", "Time for which orders gather", gt=0)
    random_end: Duration = param("0s", "Most by which that time is longer, at random")


class ClosingAuctionParams(OpeningAuctionParams):
    end: Moment | None = param(None, "When the venue closes; by default with the scenario")


class Timetable(Observer):
    """What a venue's scheduled auctions tell its other rules."""

    close: int | None = None
    is_calling = False


class ScheduledAuction(Safeguard):
    METRICS: ClassVar = {
        "price": Metric("Price at which the auction traded", "price"),
        "volume": Metric("Quantity that the auction traded", "shares"),
    }

    def __init__(self, params: OpeningAuctionParams) -> None:
        self.length, self.random_end = params.length, params.random_end
        self.volume_before: int | None = None
        self.outcome: Metrics = {}

    def gather(self, until: int, closing: bool) -> None:
        self.volume_before = self.venue.volume
        self.venue.shared(Timetable).is_calling = True
        halt_of(self.venue).begin(until, self.name, closing, random_end=self.random_end)

    def on_clear(self) -> None:
        if self.volume_before is not None and not self.outcome:
            self.venue.shared(Timetable).is_calling = False
            volume = self.venue.volume - self.volume_before
            price = self.venue.last_price * self.venue.tick
            self.outcome = {
                "price": price if volume else Undefined("no orders crossed in the auction"),
                "volume": volume,
            }

    def metrics(self) -> Metrics:
        early = Undefined("the run ended before the auction")
        return self.outcome or dict.fromkeys(self.METRICS, early)

    def tables(self) -> Tables:
        return {"halts": halts_table(self.venue)}


class OpeningAuction(ScheduledAuction):
    """The day begins with orders gathering unseen, and they trade at one price after `length`."""

    kind = "opening_auction"
    Params = OpeningAuctionParams

    def use_duration(self, duration: int) -> None:
        if self.length + self.random_end >= duration:
            raise InputError(
                f"the venue would never open in a run of {format_duration(duration)}; "
                "give the auction a shorter length"
            )

    def on_start(self) -> None:
        self.gather(self.now + self.length, closing=False)


class ClosingAuction(ScheduledAuction):
    """The day ends with orders gathering unseen for `length`, and trading at one price.

    They trade in the last nanosecond before `end`, or up to `random_end` sooner: the call then
    starts that much earlier. Any later order is refused.
    """

    kind = "closing_auction"
    Params = ClosingAuctionParams

    def __init__(self, params: ClosingAuctionParams) -> None:
        super().__init__(params)
        self.end = params.end

    def use_duration(self, duration: int) -> None:
        if self.end is None:
            self.end = duration
        elif self.end > duration:
            raise InputError("its end is after the run's; move it, or remove it")

    def on_start(self) -> None:
        if self.end is None:
            raise InputError('a closing auction needs the close; give it an end, such as "1h"')
        longest = self.length + self.random_end
        if self.end - longest < self.now:
            raise InputError(
                f"a closing auction of {format_duration(longest)} does not fit before its end "
                f"at {format_duration(self.end)}; give it a shorter length"
            )
        halt_of(self.venue)  # now, so that it knows the prior close
        self.venue.shared(Timetable).close = self.end
        self.earliest = self.end - self.random_end - 1
        self.wake_at(self.end - longest)

    def on_wake(self) -> None:
        self.gather(self.earliest, closing=True)
