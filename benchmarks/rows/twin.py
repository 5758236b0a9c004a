"""An hour of AAPL, if ORDERLAB_TEST_DATA names the folder of real market files."""

import os
from collections.abc import Callable
from functools import cache
from pathlib import Path

from harness import BUILD, Row, runs_of

import orderlab as ol
from orderlab.data.orders import reader
from orderlab.traders.twin.blocks import blocks_of
from orderlab.workflows.twin.fitting import fit_to
from orderlab.workflows.twin.tape import stretch_of

FILE = Path(os.environ.get("ORDERLAB_TEST_DATA", ""), "lobster/AAPL_2012-06-21_message_50.csv.gz")
QUARTER = 6_550_000 / 4  # of the operations of the yardstick's workload


def _fit() -> object:
    reader._read.cache_clear()
    record = reader.open_record(FILE)
    return blocks_of(fit_to(stretch_of(record, None, None), record.tick, record.lot))


@cache
def _scenario() -> str:
    return str(ol.twin(FILE, runs=2, jobs=1, out=BUILD / "twin", overwrite=True).scenario)


def _flow() -> Callable[[], object]:
    hourly = ol.run(_scenario(), params={"duration": "1h"}, record="metrics").metrics["messages"]
    return runs_of(_scenario(), 3, {"duration": f"{QUARTER / 3 / hourly * 3600:.0f}s"})()


ROWS = [
    Row("Twin: read and fit an hour of AAPL", 10, lambda: _fit),
    Row("Twin: a quarter as many messages as the yardstick's", 3, _flow),
] * FILE.is_file()
