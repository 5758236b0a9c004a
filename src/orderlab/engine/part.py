"""What every piece of a market has: a name, a random stream and an alarm clock."""

from operator import index
from typing import Any

import cython
from cython import longlong as i64

from orderlab.engine.clock import Clock, Task
from orderlab.engine.rng import Rng
from orderlab.engine.subclasses import guard_fields, likely_mistakes
from orderlab.errors import InputError
from orderlab.undefined import Metrics

if not cython.compiled:
    from orderlab.engine.native import DECIDE, WAKE


def overrides(part: object, base: type, method: str) -> bool:
    """Whether a part has its own version of a hook. Hooks that nobody hears cost nothing."""
    return getattr(type(part), method) is not getattr(base, method)


class Part(Task):
    """The base of traders, venues, mechanisms, fundamentals, schedules and observers.

    A part that scenarios can name sets `kind`, and declares its parameters as a `Params` class.
    Its state is set when it joins a run, so a subclass need not call `__init__`.

    Attributes:
        name: Its name in the run.
        rng: Its own stream of random numbers, derived from the run's seed.
    """

    if not cython.compiled:
        name: str = None  # type: ignore[assignment]
        clock: Clock = None  # type: ignore[assignment]

    def __cinit__(self) -> None:
        guard_fields(cython.cast(type, type(self)))

    def _join(self, clock: Clock, name: str, stream: str) -> None:
        if self.clock is not None:
            raise InputError(f"{self.name!r} is already in a simulation; make a new object")
        self.clock = clock
        self.name = name
        self.rng: Rng = Rng(clock.seed, stream)
        self._slot: int = clock.enrol(self)
        self._phase: int = DECIDE
        for mistake in likely_mistakes(self):
            clock.note(mistake)

    if not cython.compiled:  # the twin of an inline method in part.pxd

        def _joined(self) -> Clock:
            if self.clock is None:
                self._refuse_unjoined()
            return self.clock

    def _refuse_unjoined(self) -> None:
        raise InputError(
            f"this {type(self).__name__} is not in a simulation yet; "
            "act in on_start or on_wake, after Simulation.add"
        )

    def _perform(self) -> None:
        self.clock.begin(self._slot)
        self.on_wake()

    @property
    def now(self) -> int:
        """Nanoseconds since the run began."""
        return self._joined().now

    def need_step(self) -> i64:
        """Return the length of the market's step, which must have one."""
        if self._joined().step == 0:
            raise InputError(f'{self.name!r} works in steps; set one, such as step = "100ms"')
        return self.clock.step

    def use_duration(self, duration: int) -> None:
        """Told how long the scenario's run lasts, in nanoseconds, just before it joins."""

    def on_start(self) -> None:
        """Called once before the first event, when every other part has joined."""

    def on_wake(self) -> None:
        """Called at each time asked for with `wake_in` or `wake_at`."""

    def wake_in(self, delay: float) -> None:
        """Ask for `on_wake` after this many nanoseconds. A fraction is rounded up."""
        clock: Clock = self._joined()
        if not 0.0 <= delay <= 4e18:
            raise InputError(f"wake_in({delay}) needs a delay from 0 to 4e18 nanoseconds")
        whole: i64 = cython.cast(i64, delay)
        self._wake_at(clock.now + whole + (whole < delay))

    def wake_at(self, time: Any) -> None:
        """Ask for `on_wake` at this many nanoseconds after the run began."""
        clock: Clock = self._joined()
        if not clock.now <= index(time) <= 4e18:
            raise InputError(f"wake_at({time}) needs a time from now, {clock.now}, to 4e18")
        self._wake_at(time)

    def _wake_at(self, time: i64) -> None:
        self.clock.queue.push(time, self._phase, WAKE, self._slot)

    def metrics(self) -> Metrics:
        """Numbers for the run's result: floats, `Undefined`, or NumPy arrays for paths."""
        return {}

    def notes(self) -> list[str]:
        """What a reader of the result should be told about this part."""
        return []
