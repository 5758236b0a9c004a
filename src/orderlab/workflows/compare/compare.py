"""A baseline against variants."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence

from orderlab.errors import InputError
from orderlab.lab import frames
from orderlab.lab.lab import MOST_RUNS, Lab, Request, run_seeds
from orderlab.lab.options import Options, ProgressLike, as_list
from orderlab.results.calls import repeatable
from orderlab.runs.metrics import describe
from orderlab.runs.wording import key_metrics, scenario_manifest
from orderlab.scenario.scenario import Plugins, PricesLike, ScenarioLike, load_scenario
from orderlab.stats import Test, require_power_settings
from orderlab.workflows.compare.differences import difference_notes, differences_frame, typed
from orderlab.workflows.compare.effects import LEVEL, effects_frame, power_frame
from orderlab.workflows.compare.result import Comparison

BASELINE = "baseline"
_MOST_VARIANTS = 99
_UNPAIRED_STRIDE = MOST_RUNS // (_MOST_VARIANTS + 1)


@repeatable(Comparison.kind, scenarios=["scenario", "variants"])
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
    """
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
    requests = [
        Request(
            each, run_seeds(seed, runs, 0 if paired else i * _UNPAIRED_STRIDE), {"variant": name}
        )
        for i, (name, each) in enumerate(zip(names, scenarios, strict=True))
    ]
    identity = [[each.fingerprint for each in scenarios], seed, paired]
    with Lab(Options(jobs, cluster, out, overwrite, progress), Comparison.kind, identity) as lab:
        samples = lab.run(requests, "Comparing", is_all=True)
        measured = frames.metric_names(samples)
        tested = key_metrics(base, measured, metrics)
        meanings = {k: v for each in reversed(scenarios) for k, v in describe(each.plan).items()}
        cells = [request.label for request in requests]
        by_name = dict(zip(names, samples, strict=True))
        others = dict(zip(names[1:], scenarios[1:], strict=True))
        tables = {
            "effects": effects_frame(by_name, tested, paired, meanings, base.start, test, alpha),
            "runs": frames.runs_frame(cells, samples),
            "summary": frames.summary_frame(cells, samples, (), measured),
            "differences": differences_frame(base, others),
        }
        if sizes:
            tables["power"] = power_frame(by_name, tested, sorted(set(sizes)), paired, test, alpha)
        notes = [
            *difference_notes(base, others, tables["differences"]),
            *frames.caveats(samples, tested, names),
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


def _label(variant: object) -> str:
    if isinstance(variant, Mapping):
        return ", ".join(f"{key}={typed(value)}" for key, value in variant.items()) or "unchanged"
    return str(variant if isinstance(variant, os.PathLike) else getattr(variant, "name", variant))
