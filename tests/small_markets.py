"""Small markets for tests."""

import copy
import subprocess
import sys

import orderlab as ol

_TINY = {
    "duration": "20s",
    "step": "100ms",
    "params": {"rate": 1.0, "makers": 2},
    "fundamentals": {"value": {"kind": "constant", "value": 100}},
    "venues": {"main": {"tick": 0.25}},
    "traders": {
        "noise": {"kind": "noise", "count": 10, "rate": "$rate"},
        "makers": {"kind": "market_maker", "count": "$makers"},
    },
}


def tiny(**changes):
    """A scenario that runs in under a millisecond."""
    return copy.deepcopy(_TINY) | changes


def exported_tape(folder, duration, params=None):
    """The LOBSTER message and book files of a run of the sandbox."""
    from orderlab.workflows.export.lobster import LobsterOptions, export_lobster

    params = {"duration": duration, "measures.crash.enabled": False, **(params or {})}
    run = ol.run("sandbox/calm", params=params, record="orders")
    export_lobster(run, folder, LobsterOptions(levels=10))
    return sorted(folder.glob("*.csv"))


def save(document, path):
    import tomlkit

    path.write_text(tomlkit.dumps(document))
    return path


def command(*arguments):
    return [sys.executable, "-m", "orderlab", *map(str, arguments)]


def python(code, **options):
    """What some code prints in a process of its own."""
    done = subprocess.run([sys.executable, "-c", code], text=True, capture_output=True, **options)
    assert done.returncode == 0, done.stderr
    return done.stdout


class Puppet(ol.Trader):
    """Does what a test tells it, and notes what it hears."""

    def __init__(self):
        self.fills, self.rejections = [], []

    def on_fill(self, fill):
        self.fills.append((self.now, fill.order_id, fill.side, fill.price, fill.qty))

    def on_reject(self, order_id, reason):
        self.rejections.append((order_id, reason))


def puppets(count=2, latencies=(), **venue):
    """A simulation, followed by its traders."""
    simulation = ol.Simulation(seed=1, record="orders", **venue)
    delays = [*latencies, *[0] * count]
    traders = [simulation.add(Puppet(), name=f"t{i}", latency=delays[i]) for i in range(count)]
    simulation.advance(0)
    return simulation, *traders


def trades(simulation, *columns):
    """The trades so far, once the present instant has ended."""
    run = simulation.run(simulation.now + 1)
    return run.trades.select(columns or ("price", "qty", "buyer", "seller")).rows()


def shocked(value, time, change):
    """Fundamentals in which a real shock moves a constant. The venue must name "shock"."""
    shock = {"kind": "announcement", "time": time, "change": change, "real": True}
    return {"value": {"kind": "constant", "value": value}, "shock": shock}
