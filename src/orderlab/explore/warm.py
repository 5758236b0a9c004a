"""Imported once by the process that jobs are forked from. It must start no thread."""

import signal

from orderlab.explore import work
from orderlab.results.charts import book, estimates
from orderlab.results.report import page, tables
from orderlab.scenario.registry import installed_kinds

__all__ = ["book", "estimates", "page", "tables", "work"]

signal.signal(signal.SIGINT, signal.SIG_IGN)  # the server answers Ctrl-C for all
installed_kinds()
