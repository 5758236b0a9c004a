"""One run of a calibration, as a worker makes it."""

from functools import partial

import numpy as np

from orderlab.engine.samplers import QuoteSampler
from orderlab.lab.worker import Trial
from orderlab.runs.simulation import Simulation
from orderlab.scenario.scenario import Scenario
from orderlab.stats.series import Floats
from orderlab.undefined import Measured
from orderlab.workflows.calibrate.distances import moments_of
from orderlab.workflows.calibrate.market_setup import MarketSetup

_PATH_POINTS = 600
# At this share of a run, a volatility this many times above or below the target's is hopeless.
_CHECKPOINTS = {1 / 16: 4.0, 1 / 4: 2.0}
_FEWEST_RETURNS_TO_JUDGE = 500


def measure_run(
    scenario: Scenario, seed: int, *, offset: int, interval: int, target_sd: float | None = None
) -> dict[str, Measured]:
    """The moments of a run's mid. Given `target_sd`, a hopeless run is judged on its beginning."""
    simulation = Simulation.of(scenario, seed)
    venue = next(iter(simulation.world.venues.values()))
    sampler = venue.shared(QuoteSampler, interval)
    length = (scenario.duration or 0) - offset

    def mids_until(time: int) -> Floats:
        simulation.advance(time)
        mids: Floats = sampler.columns()["mid"][offset // interval :]
        return mids[~np.isnan(mids)]

    for share, factor in _CHECKPOINTS.items():
        if target_sd and share * length >= _FEWEST_RETURNS_TO_JUDGE * interval:
            mids = mids_until(offset + int(share * length))
            if mids.size > _FEWEST_RETURNS_TO_JUDGE / 2 and (mids > 0).all():
                ratio = np.diff(np.log(mids)).std() / target_sd
                if not 1 / factor <= ratio <= factor:
                    return dict(moments_of(mids, interval))
    mids = mids_until(offset + length)
    path = {} if target_sd else {"path": mids[:: path_stride(length // interval)] * venue.tick}
    return {**moments_of(mids, interval), **path}


def path_stride(prices: int) -> int:
    return -(-prices // _PATH_POINTS)


def trial_for(setup: MarketSetup, stop_early: bool = False) -> Trial:
    target = setup.target
    deviation = float(np.diff(np.log(target.prices)).std()) if stop_early else None
    return partial(measure_run, offset=setup.offset, interval=target.interval, target_sd=deviation)
