"""The runs that the findings share. Each state has its own seeds, as the thesis's tests need."""

from dataclasses import dataclass, replace

from orderlab.lab.lab import Request, run_seeds
from orderlab.scenario.document import Document
from orderlab.workflows.replicate.study import Grid, Size, Sized

# What a report calls each preset.
PRESETS = {"plain": "plain", "fitted": "fitted (tuned)", "text": "text"}

# The thesis labels its states 0.1%, 0.125% and 0.25%. Its counts of ramp trades fit these.
LOW, MIDDLE, TOP = 0.001, 0.0125, 0.025
HEADLINE = 0.00125
SHARES = (LOW, HEADLINE, 0.0025, 0.005, MIDDLE, TOP)
GAPS = (120, 60, 30, 15)  # seconds
TIMINGS = {
    "downward, spread": {"ramp_side": "sell"},
    "upward, burst at mid-run": {"ramp_timing": "burst"},
    "upward, at the close": {"ramp_timing": "close"},
}

_RUNS = Sized(500, 4000, 20_000)
_ENOUGH = 4000


def _state(share: float = 0.0, gap: int = 60, **more: object) -> Document:
    return {"ramp_share": share, "mean_gap": f"{gap}s", **more}


def share_for(gap: int) -> float:
    """The share that keeps the number of ramping orders as it is in the top state."""
    return TOP * (gap / 60)


_CELLS = {
    "reference": [_state()],
    "ramping": [_state(share) for share in (0.0, *SHARES)],
    "without EMA+RSI": [_state(**{"traders.ema_rsi.enabled": False})],
    "market size": [_state(share, gap) for gap in GAPS for share in (0.0, share_for(gap))],
    "timing": [_state(TOP, 60, **changes) for changes in TIMINGS.values()],
}
_STATES = [state for cells in _CELLS.values() for state in cells]


@dataclass(frozen=True, eq=False)
class States(Grid):
    """A state keeps its seeds in every experiment, so experiments share its runs."""

    def requests(self, size: Size, seed: int) -> list[Request]:
        return [
            replace(each, seeds=run_seeds(seed, len(each.seeds), _first_run(each)))
            for each in super().requests(size, seed)
        ]


def _first_run(request: Request) -> int:
    return _STATES.index(dict(request.label)) * _RUNS.full


def _for_each_preset(name: str) -> dict[str, States]:
    return {
        preset: States(
            f"{label}: {name}", f"gylfason2012/{preset}", _RUNS, _CELLS[name], enough=_ENOUGH
        )
        for preset, label in PRESETS.items()
    }


REFERENCE = _for_each_preset("reference")
RAMPING = _for_each_preset("ramping")
WITHOUT_EMA_RSI = _for_each_preset("without EMA+RSI")
MARKET_SIZE = _for_each_preset("market size")
TIMING = _for_each_preset("timing")
