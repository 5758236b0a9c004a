"""A baseline against variants."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace

from orderlab.errors import InputError
from orderlab.lab import frames
from orderlab.lab.caveats import left_out
from orderlab.lab.lab import MOST_RUNS, Lab, run_seeds
from orderlab.lab.options import Options, ProgressLike, as_list
from orderlab.params import Metric
from orderlab.results.calls import repeatable
from orderlab.runs.metrics import describe
from orderlab.runs.wording import key_metrics, scenario_manifest
from orderlab.scenario.scenario import Plugins, PricesLike, ScenarioLike, load_scenario
from orderlab.stats import Test, require_power_settings
from orderlab.workflows.compare.adaptation import ADAPTED, Choices, adapted, as_game
from orderlab.workflows.compare.differences import difference_notes, differences_frame, typed
from orderlab.workflows.compare.effects import LEVEL, effects_frame, power_frame
from orderlab.workflows.compare.memo import BENEFITS, COSTS
from orderlab.workflows.compare.paths import path_tables
from orderlab.workflows.compare.result import Comparison
from orderlab.workflows.compare.sides import CALM, Side, measuring, merged, with_calm_days
from orderlab.workflows.compare.tails import fractions, tails_frame

BASELINE = "baseline"
_MOST_VARIANTS = 99
_UNPAIRED_STRIDE = MOST_RUNS // (_MOST_VARIANTS + 1)


@repeatable(Comparison.kind, scenarios=["scenario", "variants", "calm"])
def compare(
    scenario: ScenarioLike,
    variants: ScenarioLike | Sequence[ScenarioLike],
    *,
    runs: int = 30,
    seed: int = 1,
    params: Mapping[str, object] | None = None,
    labels: Sequence[str] = (),
    metrics: Sequence[str] = (),
    paired: bool = True,
    test: Test = "means",
    alpha: float = LEVEL,
    power: int | Sequence[int] = (),
    calm: ScenarioLike | None = None,
    falls: float | Sequence[float] = (),
    quantiles: float | Sequence[float] = (),
    paths: bool = False,
    adapt: Choices | None = None,
    prices: PricesLike | None = None,
    plugins: Plugins = (),
    jobs: int | None = None,
    cluster: object = None,
    out: str | os.PathLike[str] | None = None,
    overwrite: bool = False,
    progress: ProgressLike = None,
) -> Comparison:
    """Run a baseline and its variants on the same seeds, and test each difference.

    A variant is a dict of knobs or dotted paths to set, or another scenario, to which `params`
    apply too. Without `paired`, each has seeds of its own and the test is Welch's.

    `test="ranks"` uses Wilcoxon's signed-rank test, or unpaired Mann and Whitney's. `alpha` is the
    level of significance. `power` is one or more numbers of runs, for each of which the result
    gives the chance that so many would detect each difference.

    `calm` is a calm day, given like a variant, on which each variant's costs are measured too.
    `falls` are sizes, such as 0.05, for the chance of a fall beyond each. `quantiles` add effects
    on those quantiles. `paths`, which `calm` implies, draws each side's prices on one seed.

    `adapt` maps "GROUP.KEY" to values from which that group's traders choose anew on each side.
    Every variant then comes twice: before they adapt, and after.
    """
    falls, quantiles = fractions("a fall", falls, "5%"), fractions("a quantile", quantiles, "0.9")
    sizes = list(power) if isinstance(power, Sequence) and not isinstance(power, str) else [power]
    require_power_settings(sizes, test, alpha)
    base = load_scenario(scenario, params, prices, plugins)
    given = as_list(variants)
    if not 1 <= len(given) <= _MOST_VARIANTS:
        raise InputError(f"give from 1 to {_MOST_VARIANTS} variants, as --with sell_rate=0.03")
    names = [BASELINE, *(labels or map(_label, given))]
    if not len(set(names)) == len(names) == len(given) + 1:
        raise InputError("each variant needs a label of its own; drop a repeat, or label them all")
    scenarios = [base] + [
        base.with_params(each)
        if isinstance(each, Mapping)
        else load_scenario(each, params, prices, plugins)
        for each in given
    ]
    if len(run_seeds(seed, runs)) < 2 or (not paired and runs > _UNPAIRED_STRIDE):
        raise InputError(f"a comparison takes from 2 runs (and unpaired, to {_UNPAIRED_STRIDE:,})")
    sides = [Side(name, each) for name, each in zip(names, scenarios, strict=True)]
    if calm is not None:
        sides = with_calm_days(sides, calm, prices, plugins)
    if calm is not None or falls:
        sides = [replace(side, scenario=measuring(side.scenario, "crash")) for side in sides]
    if adapt:
        sides = [as_game(side, adapt) for side in sides]
        if {name + ADAPTED for name in names} & set(names):
            raise InputError(f"a label ends in {ADAPTED!r}, as those after adapting do; change it")
    identity = [[each.fingerprint for each in scenarios], seed, paired]
    identity += [each.fingerprint for each in (sides[0].calm, adapt and sides[0].scenario) if each]
    options = Options(jobs, cluster, out, overwrite, progress)
    with Lab(options, Comparison.kind, identity, adaptive=bool(adapt)) as lab:
        others = dict(zip(names[1:], scenarios[1:], strict=True))
        if adapt:
            sides, choices, on_choices = adapted(lab, sides, runs, seed)
        stride = 0 if paired else _UNPAIRED_STRIDE
        requests = [
            request
            for place, side in enumerate(sides)
            for request in side.requests(run_seeds(seed, runs, place * stride))
        ]
        samples = lab.run(requests, "Comparing", is_all=True)
        on_calm = []
        if calm is not None:
            on_calm = [f"On the calm day, {each}" for each in left_out(samples[1::2], ())]
            samples = list(map(merged, samples[::2], samples[1::2]))
        measured, names = frames.metric_names(samples), [side.name for side in sides]
        tested = key_metrics(base, measured, metrics)
        if calm is not None:
            wanted = [*(tested if metrics else BENEFITS), *(CALM + name for name in COSTS)]
            tested = sorted(dict.fromkeys(wanted), key=lambda name: name.startswith(CALM))
        meanings = {k: v for side in reversed(sides) for k, v in _meanings(side).items()}
        cells = [{"variant": name} for name in names]
        by_name = dict(zip(names, samples, strict=True))
        tables = {
            "effects": effects_frame(by_name, tested, paired, meanings, base.start, test, alpha),
            "runs": frames.runs_frame(cells, samples),
            "summary": frames.summary_frame(cells, samples, (), measured),
            "differences": differences_frame(base, others),
        }
        if sizes:
            tables["power"] = power_frame(by_name, tested, sorted(set(sizes)), paired, test, alpha)
        if falls or quantiles:
            own = [name for name in tested if not name.startswith(CALM)]
            tables["tails"] = tails_frame(by_name, own, quantiles, falls, paired, 1 - alpha)
        if paths or calm is not None:
            tables |= path_tables(sides, samples, tested[0])
        if adapt:
            tables["choices"] = choices
        notes = [
            *difference_notes(base, others, tables["differences"]),
            *frames.caveats(samples, tested, names),
            *on_calm,
            *(on_choices if adapt else ()),
            *base.notes(scenarios),
            *(note for each in others.values() for note in each.notes(())),
        ]
        result = Comparison.new(
            tables,
            scenario_manifest(base, measured),
            notes=list(dict.fromkeys(notes)),
            seed=seed,
            runs=runs,
            paired=paired,
            test=test,
            alpha=alpha,
            variants={name: each.provenance() for name, each in others.items()},
            key_metrics=tested,
        )
        result.manifest["meanings"] |= {
            k: [m.meaning, m.unit] for k, m in meanings.items() if k in measured
        }
        return lab.finish(result)


def _meanings(side: Side) -> dict[str, Metric]:
    calm = describe(side.calm.plan) if side.calm else {}
    return describe(side.scenario.plan) | {CALM + name: each for name, each in calm.items()}


def _label(variant: object) -> str:
    if isinstance(variant, Mapping):
        return ", ".join(f"{key}={typed(value)}" for key, value in variant.items()) or "unchanged"
    return str(variant if isinstance(variant, os.PathLike) else getattr(variant, "name", variant))
