"""One run: play its tape to a detector, and keep the alerts beside the labelled periods."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from orderlab.data.orders.lobster.tape import Tape, TapeChunk
from orderlab.engine.detector import LEVELS, Detector, Message
from orderlab.runs.simulation import Simulation
from orderlab.scenario.registry import Kind
from orderlab.scenario.scenario import Scenario
from orderlab.scenario.validation import checked
from orderlab.stats.series import Integers
from orderlab.undefined import Metrics
from orderlab.workflows.detect.baseline import LargeCancel
from orderlab.workflows.export.labels import Labeller
from orderlab.workflows.export.order_logs import live_pieces

BASELINE = Kind("detector", LargeCancel.kind, LargeCancel)
PERIODS = "periods."  # and a conduct: each period's start and end
_GRAIN = 1000  # the tape holds whole numbers, and a trade may be at a fraction of a tick
_KINDS: dict[int, Literal["add", "cancel", "trade"]] = {1: "add", 2: "cancel", 3: "cancel"}
_CROSS = 6


@dataclass(frozen=True)
class Watch:
    """`detector` names one that the scenario's plug-ins hold, or is None for the baseline."""

    detector: str | None
    settings: Mapping[str, object]
    accounts: bool
    venue: str
    end: int
    grace: int

    def new_detector(self, scenario: Scenario) -> Detector:
        kind = scenario.plan.kinds["detector", self.detector] if self.detector else BASELINE
        made: Detector = kind.make(
            checked(kind.params, dict(self.settings), kind.name, scenario.plan.calendar)
        )
        return made


def watched_run(scenario: Scenario, seed: int, watch: Watch) -> Metrics:
    """The detector is handed messages and nothing else, so it can neither cheat nor disturb."""
    simulation = Simulation.of(scenario, seed)
    traders = [trader for group in simulation.world.groups.values() for trader in group]
    labeller = simulation.add(Labeller(traders), name="(labels)", venue=watch.venue)
    detector = watch.new_detector(scenario)
    alerts: list[int] = []
    vars(detector)["_alerts"] = alerts
    tape, heard = Tape(LEVELS), 0
    numbers: dict[int, int] = {}  # by first appearance, since the order of seating is a clue
    for piece in live_pieces(simulation, watch.end):
        if piece.venue != watch.venue:
            continue
        log = dict(piece.log)
        is_market = np.isnan(log["price"])
        log["price"] = np.rint(np.where(is_market, 0, log["price"]) * _GRAIN)
        log["shown"] = np.where(is_market, 0, log["shown"])
        chunk = tape.convert(log, piece.aggressors)
        labeller.take(log, chunk.links[:0])
        owners = _owners(chunk, log["trader"], numbers) if watch.accounts else {}
        book = chunk.book.copy()
        book[:, ::2] //= _GRAIN
        for message, row in zip(_messages(chunk, owners, heard), book, strict=True):
            detector.now, detector._book = message.time, row
            detector.on_message(message)
        heard += len(book)
    found: Metrics = {"messages": heard, "alerts": np.array(alerts, dtype=float)}
    for (conduct,), periods in labeller.manipulation(watch.grace).group_by("conduct"):
        found[f"{PERIODS}{conduct}"] = periods.select("start", "end").to_numpy(order="c")
    return found


def _owners(chunk: TapeChunk, traders: Integers, numbers: dict[int, int]) -> dict[int, list[int]]:
    """The accounts behind each line of the tape: the resting order's, and then a trade's other."""
    owners: dict[int, list[int]] = {}
    rows, lines, _ = chunk.links.T
    for line, account in zip(lines.tolist(), traders[rows].tolist(), strict=True):
        owners.setdefault(line, []).append(numbers.setdefault(account, len(numbers) + 1))
    return owners


def _messages(chunk: TapeChunk, owners: dict[int, list[int]], heard: int) -> Iterator[Message]:
    rows: Any = chunk.messages.tolist()
    for line, (time, code, order, qty, price, side) in enumerate(rows, heard + 1):
        yield Message(
            time,
            _KINDS.get(code, "trade"),
            order if order > 0 else None,
            0 if code == _CROSS else side,
            price / _GRAIN if price % _GRAIN else price // _GRAIN,
            qty,
            *owners.get(line, ()),
        )
