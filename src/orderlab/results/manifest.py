"""What manifest.json holds. A result has the keys of its own kind, and is a plain dict."""

from typing import Any, TypedDict, Unpack

from orderlab import __version__

FORMAT = 1


class Manifest(TypedDict, total=False):
    # Every result
    format: int
    orderlab: str
    kind: str
    title: str
    headline: str
    notes: list[str]
    seed: int
    inputs: dict[str, str]  # SHA-256 by path
    changes: dict[str, object]
    # The scenario and its metrics
    name: str
    scenario: dict[str, Any]
    prices: str | None
    plugins: list[dict[str, str]]
    start: int | None
    meanings: dict[str, list[str]]  # [meaning, unit] by metric
    key_metrics: list[str]
    # A run
    until: int
    record: str
    by_hand: list[str]
    ticks: dict[str, float]
    metrics: dict[str, float | None]
    undefined: dict[str, str]
    # Many runs
    identity: str
    runs: int  # but runs side by side keep each one's manifest here, by label
    runs_made: int
    runs_reused: int
    keys: list[str]
    # A sweep
    vary: dict[str, list[object]]
    design: dict[str, object] | None
    # A comparison
    paired: bool
    test: str
    alpha: float
    variants: dict[str, dict[str, object]]
    # An appraisal
    trader: str
    scenarios: dict[str, dict[str, Any]]
    # A replication
    study: str
    source: str
    size: str
    exhibits: dict[str, list[str]]  # [title, caption] by name
    # A calibration
    distance: str
    budget: dict[str, int] | None
    parameters: dict[str, object]
    fitted: str  # a scenario file
    # A search
    ranges: dict[str, list[object]]
    objectives: dict[str, str | float]
    method: str
    ranking: str
    population: int
    open_ended: bool
    generations: int
    fresh_runs: int
    # A behaviour analysis
    measures: list[str]
    clustering: str
    rules: dict[str, Any]
    log: list[str]
    bands: str | None
    ratios: list[str]
    # A game
    roles: list[dict[str, Any]]
    reduced_roles: list[dict[str, Any]]
    equilibria: list[dict[str, Any]]
    payoff: str
    utility: str
    players: int
    rounds: int
    per_step: int
    # Facts, crashes and a replay
    interval: str
    returns: dict[str, int]
    timezone: str | None
    dated: bool
    counts: dict[str, int]
    # As stored
    tables: list[str]
    complete: bool


def new_manifest(of_kind: str, shared: Manifest | None = None, **own: Unpack[Manifest]) -> Manifest:
    return {"format": FORMAT, "orderlab": __version__, "kind": of_kind, **(shared or {}), **own}
