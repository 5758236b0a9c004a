"""The base class of parts that watch a venue."""

import cython
from cython import longlong as i64

from orderlab.engine.clock import Clock, Task
from orderlab.engine.listener import Listener
from orderlab.engine.part import Part, overrides
from orderlab.engine.venue import Venue
from orderlab.undefined import Tables

if not cython.compiled:
    from orderlab.engine.native import RECORD


class Observer(Listener):
    """Keeps a record, a shared indicator or a measure as the run goes.

    Override the hooks that you need. Its wake-ups come last in an instant, after the matching.

    Attributes:
        venue: The venue that it watches.
    """

    def _watch(self, venue: Part, name: str) -> None:
        clock: Clock = venue.clock
        self._join(clock, name, f"observer/{name}")
        self._phase = RECORD
        self.venue: Venue = cython.cast(Venue, venue)
        self.venue.listen(self)
        if overrides(self, Observer, "on_round"):
            step: i64 = self.need_step()
            clock.send((clock.now + step - 1) // step * step, RECORD, Round(self))

    def on_round(self) -> None:
        """A step has ended."""

    def tables(self) -> Tables:
        """Tables for the run's result, by name: each a frame, or a dict of columns."""
        return {}


class Round(Task):
    def __init__(self, observer: Observer) -> None:
        self.observer = observer

    def _perform(self) -> None:
        clock: Clock = self.observer.clock
        clock.begin(self.observer._slot)
        self.observer.on_round()
        clock.send(clock.now + clock.step, RECORD, self)
