"""Imported once by the process that jobs are forked from, to do what each would otherwise repeat.

It must start no thread, so it makes no Polars frame.
"""

import signal
from importlib import import_module

from orderlab.explore.controls import panel_of
from orderlab.results.manifest import new_manifest
from orderlab.scenario.scenario import load_scenario

signal.signal(signal.SIGINT, signal.SIG_IGN)  # the server answers Ctrl-C for all
for module in ("explore.work", "results.charts.book", "results.report.tables"):
    import_module(f"orderlab.{module}")
panel_of(load_scenario("sandbox/crash"))
new_manifest("run")
