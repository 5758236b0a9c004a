"""The demonstration: one seed, with and without the seller."""

from collections.abc import Mapping

from orderlab.results.calls import repeatable
from orderlab.runs.side_by_side import SideBySide
from orderlab.runs.simulation import run

_ONE_SEED = (
    "This is one seed, and some seeds crash with no seller. For the effect with its interval, run "
    "`orderlab compare gao2024/crash --with sell_rate=0`."
)


@repeatable(SideBySide.kind)
def crash_beside_control(seed: int, params: Mapping[str, object]) -> SideBySide:
    crash = run("gao2024/crash", seed, params=params)
    control = run("gao2024/crash", seed, params={**params, "sell_rate": 0})
    headline = (
        f"With the large seller the price fell {crash.written('crash_amplitude')}, to "
        f"{crash.written('crash_low')} at {crash.written('crash_time')}, and the book had no bids "
        f"for {crash.written('time_without_bids')}. On the same seed without it, those figures are "
        f"{control.written('crash_amplitude')} and {control.written('time_without_bids')}."
    )
    runs = {"With the seller": crash, "Without the seller": control}
    return SideBySide.of(runs, headline, [_ONE_SEED])
