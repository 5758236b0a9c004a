"""Shocks that may be real or fake."""

from cython import longlong as i64

from orderlab.engine.fundamental import Fundamental
from orderlab.errors import InputError, unknown
from orderlab.params import REQUIRED, Moment, Params, param


class AnnouncementParams(Params):
    time: Moment = param(REQUIRED, "When the change is announced")
    change: float = param(REQUIRED, "The announced change in value", "price")
    real: bool = param(False, "Whether the value does change")
    reaches: tuple[str, ...] = param((), "The groups of traders that take it at face value")
    follows: str | None = param(None, "The value that it is about; by default the one before it")


class Announcement(Fundamental):
    """Another fundamental, and news that it has changed (Sun 2023).

    Real news changes the value for everyone. Fake news changes only what the groups that it
    reaches take the value to be. For several shocks, let one announcement follow another.
    """

    kind = "announcement"
    Params = AnnouncementParams
    has_rumours = True

    def __init__(self, params: AnnouncementParams) -> None:
        self.time = params.time
        self.change = params.change
        self.real = params.real
        self.reaches = params.reaches
        self.follows = params.follows

    def on_start(self) -> None:
        earlier = {
            part.name: part
            for part in self.clock.parts
            if isinstance(part, Fundamental) and part is not self
        }
        if not earlier:
            raise InputError(f"{self.name!r} is news of a value; list that fundamental before it")
        if self.follows is not None and self.follows not in earlier:
            cause = unknown("earlier fundamental", self.follows, earlier)
            raise InputError(f"fundamentals.{self.name}.follows: {cause}")
        self.underlying: Fundamental = earlier[self.follows or list(earlier)[-1]]
        self.follows_rumours = self.underlying.has_rumours

    def value(self, time: i64) -> float:
        before: float = self.underlying.value(time)
        return before + self.change if self.real and time >= self.time else before

    def rumour(self, group: str, time: i64) -> float:
        return self.misleads(group, time)

    def misleads(self, group: str, time: i64) -> float:
        """`rumour`, for compiled callers."""
        older: float = self.underlying.rumour(group, time) if self.follows_rumours else 0.0
        if self.real or time < self.time or group not in self.reaches:
            return older
        return older + self.change

    def notes(self) -> list[str]:
        venues = self.clock.venues.values()
        seated = {account.group for venue in venues for account in venue.accounts}
        notes = [
            f"{self.name!r} is meant to reach the group {group!r}, which has no traders."
            for group in self.reaches
            if group not in seated
        ]
        followed = [getattr(part, "underlying", None) for part in self.clock.parts]
        if self not in followed and self not in [venue.fundamental for venue in venues]:
            notes.append(f"No one hears {self.name!r}; make it a venue's fundamental.")
        return notes
