"""What the runs of an experiment could not show: said once, for every kind of experiment."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from orderlab.lab.sample import Sample
from orderlab.runs.activity import ACTED, never_acted

_MOST_NAMED = 6


def caveats(
    samples: Sequence[Sample], metrics: Iterable[str], sides: Sequence[str] = ()
) -> list[str]:
    """Runs left out, rules that never acted and runs that are alike. `sides` name the samples."""
    sides = sides if len(samples) > 1 else ()
    return [
        *left_out(samples, metrics, sides),
        *_idle_rules(samples, sides),
        *_alike_runs(samples, sides),
        *_alike_sides(samples, sides),
    ]


def left_out(
    samples: Sequence[Sample], metrics: Iterable[str], sides: Sequence[str] = ()
) -> Iterator[str]:
    def counted(counts: list[int]) -> str:
        if not sides:
            return f"{sum(counts):,} of {sum(map(len, samples)):,} runs"
        each = [
            f"{count:,} of {len(sample):,} runs of {side}"
            for count, sample, side in zip(counts, samples, sides, strict=True)
            if count or len(sides) <= _MOST_NAMED
        ]
        return _listed(each)

    if errors := [error for sample in samples for error in sample.errors.items()]:
        seed, text = min(errors)
        failed = counted([len(sample.errors) for sample in samples])
        yield f"{failed} failed and are left out. Seed {seed}: {text}"
    for name in metrics:
        known = [np.count_nonzero(~np.isnan(each.values.get(name, []))) for each in samples]
        missing = [len(s) - len(s.errors) - int(n) for s, n in zip(samples, known, strict=True)]
        if any(missing):
            reason = next((s.reasons[name] for s in samples if name in s.reasons), "not measured")
            runs = counted(missing)
            yield f"{name} is undefined in {runs} ({reason}), which its figures leave out."


def _idle_rules(samples: Sequence[Sample], sides: Sequence[str]) -> Iterator[str]:
    names = {name: None for each in samples for name in each.values if name.endswith(ACTED)}
    # An appraisal measures each market twice, and the runs with its trader are those that count.
    for name in (each for each in names if not each.startswith("without.")):
        having = [place for place, each in enumerate(samples) if name in each.values]
        idle = [place for place in having if not np.nansum(samples[place].values[name])]
        if idle and (sides or idle == having):
            runs = sum(len(samples[place]) - len(samples[place].errors) for place in idle)
            where = f" of {_listed([sides[place] for place in idle])}" if sides else ""
            yield never_acted(name.removeprefix("with."), f" in the {runs:,} runs{where}")


def _alike_runs(samples: Sequence[Sample], sides: Sequence[str]) -> Iterator[str]:
    alike = [place for place, each in enumerate(samples) if each.is_one_observation]
    is_all = len(alike) == sum(len(each) - len(each.errors) > 1 for each in samples)
    if alike and (sides or is_all):
        where = "" if is_all else f" of {_listed([sides[place] for place in alike])}"
        yield (
            f"Every seed gave the same run{where}, so that is one observation, with no interval "
            "or p-value of its own. To learn how much it varies, try other days or start times, "
            "or add traders who act at random."
        )


def _alike_sides(samples: Sequence[Sample], sides: Sequence[str]) -> Iterator[str]:
    measured = [(side, each) for side, each in zip(sides, samples, strict=False) if each.values]
    shared = sorted(set.intersection(*(set(s.values) for _, s in measured))) if measured else []
    twins: dict[int, list[str]] = {}
    for side, each in measured if shared else ():
        twins.setdefault(hash(b"".join(each[name].tobytes() for name in shared)), []).append(side)
    for group in [each for each in twins.values() if len(each) > 1][:_MOST_NAMED]:
        yield f"Run for run, {_listed(group)} are the same in every metric that all sides share."


def _listed(names: Sequence[str]) -> str:
    if len(names) > _MOST_NAMED:
        names = [*names[: _MOST_NAMED - 1], f"{len(names) - _MOST_NAMED + 1:,} other settings"]
    joint = "; " if any("," in name for name in names) else ", "
    return f"{joint.join(names[:-1])} and {names[-1]}" if len(names) > 1 else names[0]
