"""Turn an exception inside a run into a message that says who, when and where."""

import traceback
from pathlib import Path

from orderlab.engine.clock import CALLS_IN_ONE_INSTANT, StalledError
from orderlab.engine.part import Part
from orderlab.engine.subclasses import likely_mistakes
from orderlab.errors import InputError, SimulationError
from orderlab.units import format_duration

_PACKAGE = Path(__file__).parent.parent


def explain(error: BaseException, part: Part | None, now: int) -> SimulationError:
    who = "a part" if part is None else f"{type(part).__name__} {part.name!r}"
    when = f"at {format_duration(now)}"
    if isinstance(error, StalledError):
        return SimulationError(
            f"{who} is stuck {when}: over {CALLS_IN_ONE_INSTANT:,} calls ran while no time passed. "
            "Wake it with a positive delay, or give it latency if it answers its own fills"
        )
    cause = str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
    hints = "".join(f". Note that {each}" for each in dict.fromkeys(likely_mistakes(part)))
    return SimulationError(f"{who} failed {when}{_place(error)}: {cause}{hints}")


def _place(error: BaseException) -> str:
    """Name the first line of the user's own code on the way to the error."""
    for frame in traceback.extract_tb(error.__traceback__):
        path = Path(frame.filename)
        compiled = not path.is_absolute() and "orderlab" in path.parts
        if not compiled and not path.is_relative_to(_PACKAGE):
            return f" ({path.name}, line {frame.lineno})"
    return ""
