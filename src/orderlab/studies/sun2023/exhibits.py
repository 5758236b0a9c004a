"""The thesis's kinds of figure, and tables of what rests on our readings."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
import polars as pl

from orderlab.lab.frames import bounds
from orderlab.results import charts
from orderlab.studies.sun2023 import experiments as variants
from orderlab.studies.sun2023.batch_findings import rates
from orderlab.studies.sun2023.claims import Claim
from orderlab.studies.sun2023.criteria import advantage
from orderlab.studies.sun2023.experiments import OTHER_READINGS, PATH_ROUNDS, Variant
from orderlab.studies.sun2023.markets import (
    SHOWCASE,
    SIGMAS,
    STRUCTURES,
    TRADERS,
    WORST,
    Markets,
    Structure,
)
from orderlab.studies.sun2023.trials import POSITIONS
from orderlab.workflows.replicate.checks import mean
from orderlab.workflows.replicate.study import Exhibit

_RESTS = {
    ("holds", "fails"): "yes",
    ("holds", "holds"): "no",
    ("fails", "fails"): "fails either way",
}


def dependence_on_renewal(claims: Sequence[Claim]) -> Exhibit:
    uses = tuple(dict.fromkeys(v for claim in claims for v in (*claim.uses, *claim.controls)))

    def table(*markets: Markets) -> pl.DataFrame:
        found, rows = dict(zip(uses, markets, strict=True)), []
        for claim in claims:
            ours = claim.outcome([found[each] for each in claim.uses])
            renewed, printed = (
                claim.outcome([found[each] for each in claim.under(reading)])
                for reading in OTHER_READINGS
            )
            rests = _RESTS.get((ours, printed), "fails with it" if ours == "fails" else "unclear")
            rows.append((claim.id, claim.claim, ours, renewed, printed, rests))
        names = ["id", "claim", "re-centred", "with renewal", "as printed", "rests on renewal"]
        return pl.DataFrame(rows, schema=names, orient="row")

    caption = (
        "Each criterion again, on the same seeds, with a dealer who renews 5% of its belief, and "
        "with the dealer as the thesis prints it, who renews none. Below the full size those runs "
        "are few, and what they cannot settle is unclear."
    )
    return Exhibit(
        "renewal", "Which findings rest on how the dealer is read", uses, table, None, caption
    )


def _draw_map(value_title: str, table: pl.DataFrame) -> "charts.Chart":
    return charts.ternary.ternary(
        table, "informed", "uninformed", "random", panel="noise", value_title=value_title
    )


def _map(
    name: str, title: str, uses: tuple[Variant, ...], value: Callable[..., float], value_title: str
) -> Exhibit:
    def table(*markets: Markets) -> pl.DataFrame:
        rows = [
            (a, b, TRADERS - a - b, sigma, float(value(*markets, (a, b), sigma)))
            for sigma in SIGMAS
            for a, b in STRUCTURES
        ]
        names = ["informed", "uninformed", "random", "noise", "value"]
        return pl.DataFrame(rows, schema=names, orient="row").fill_nan(None)

    return Exhibit(name, title, uses, table, partial(_draw_map, value_title))


def _mean(metric: str, markets: Markets, at: Structure, sigma: float) -> float:
    runs = markets.runs(metric, at, sigma)
    return float(runs.mean()) if runs.size else np.nan


def _mean_maps(variant: Variant, *metrics: str) -> list[Exhibit]:
    words = {metric: metric.replace("_", " ") for metric in metrics}
    return [
        _map(
            f"{variant.number}-{k}", f"{variant.name}: {text}", (variant,), partial(_mean, k), text
        )
        for k, text in words.items()
    ]


def _speed(stage: str, markets: Markets, at: Structure, sigma: float) -> float:
    """A ratio of means, since a duration may be 0."""
    duration = _mean(f"{stage}_duration", markets, at, sigma)
    return 100 * _mean("crash_size", markets, at, sigma) / duration if duration else np.nan


def _percent(value: Callable[..., float]) -> Callable[..., float]:
    return lambda *arguments: 100 * value(*arguments)


def _draw_paths(y_title: str, table: pl.DataFrame) -> "charts.Chart":
    return charts.samples.lines(
        table, "round", "mean", series="market", x_title="Round", y_title=y_title
    )


def _paths(metric: str, title: str) -> Exhibit:
    def table(believers: Markets, learners: Markets) -> pl.DataFrame:
        frames = []
        for name, markets in (("no learning", believers), ("learning", learners)):
            for a, b in SHOWCASE:
                path = markets.sample((a, b), 0.1).path(f"{metric}_path").mean(axis=0)
                rounds = PATH_ROUNDS * np.arange(1, path.size + 1)
                frames.append(
                    pl.DataFrame({"market": f"({a},{b}), {name}", "round": rounds, "mean": path})
                )
        return pl.concat(frames)

    uses, caption = (variants.BELIEVERS, variants.LEARNERS), "Means over runs, at noise 0.1."
    return Exhibit(f"{metric}-paths", title, uses, table, partial(_draw_paths, title), caption)


def _straddling(*markets: Markets) -> pl.DataFrame:
    names = ("1", "2", "4", "6", "6, skipping the straddling window")
    return pl.DataFrame(
        {
            "noise": sigma,
            "batch": name,
            "crash at (1,7)": _mean("crash_size", fake, WORST, sigma),
            "informed profit at (1,7)": _mean("informed_profit", fake, WORST, sigma),
            **{
                f"{rate.replace('_', ' ')} at (5,5)": value if isinstance(value, float) else None
                for rate, value in rates(fake, real, (5, 5), sigma)._asdict().items()
            },
        }
        for sigma in SIGMAS
        for name, fake, real in zip(names, markets[:5], markets[5:], strict=True)
    )


def _positions(cycle: Markets) -> pl.DataFrame:
    rows = [
        (name, sigma, *bounds(mean(cycle.pooled(f"{name}.duration", STRUCTURES, sigma))))
        for name in POSITIONS.values()
        for sigma in SIGMAS
    ]
    return pl.DataFrame(
        rows, schema=["neighbours", "noise", "estimate", "low", "high"], orient="row"
    )


_ACCURACY = _percent(lambda *arguments: rates(*arguments).accuracy)
_LEARNING = (variants.LEARNERS,)
EXHIBITS = [
    Exhibit(
        "straddling",
        "Batches of 6, with and without the window that straddles the shock",
        (
            *(variants.LEARNERS, *variants.BATCHES.values(), variants.SKIPPING),
            *(variants.REAL, *variants.REAL_BATCHES.values(), variants.REAL_SKIPPING),
        ),
        _straddling,
        caption="The shock follows round 500, so the window of rounds 499 to 504 holds two orders "
        "from before it. Learners can take those for proof of a fake.",
    ),
    _paths("price", "Market price"),
    _paths("spread", "Spread"),
    _paths("informed_profit", "Profit of an informed trader"),
    _paths("uninformed_profit", "Profit of an uninformed trader"),
    *_mean_maps(variants.BELIEVERS, "steady_drop", "informed_profit", "uninformed_profit"),
    *_mean_maps(variants.BELIEVERS, "spread_during", "spread_after"),
    *_mean_maps(variants.LEARNERS, "crash_size", "informed_profit", "inference_duration"),
    *(
        _map(f"{k}-speed", f"Learning: {k} speed", _LEARNING, partial(_speed, k), "per 100 rounds")
        for k in ("crash", "recovery")
    ),
    _map(
        "advantage",
        "Learning: information advantage that remains",
        (variants.LEARNERS, variants.BELIEVERS),
        _percent(advantage),
        "% of that without learning",
    ),
    *_mean_maps(variants.BATCHES[6], "crash_size"),
    *_mean_maps(variants.SKIPPING, "crash_size"),
    *(
        _map(f"{fake.number}-accuracy", f"{fake.name}: accuracy", (fake, real), _ACCURACY, "%")
        for fake, real in (
            (variants.BATCHES[6], variants.REAL_BATCHES[6]),
            (variants.SKIPPING, variants.REAL_SKIPPING),
        )
    ),
    *_mean_maps(variants.CYCLE, "crash_size", "informed_profit"),
    *_mean_maps(variants.COMPLETE, "crash_size"),
    Exhibit(
        "positions",
        "Cycle: time to a verdict, by a learner's neighbours",
        variants.CYCLE,
        _positions,
        lambda table: charts.estimates.intervals(
            table, "neighbours", group="noise", x_title="Rounds to a verdict"
        ),
        "Means over the runs of all structures, with 95% intervals.",
    ),
]
