"""What a job does in its own process: run or compare a view's markets, and write up the result."""

import io
import os
import tempfile
import time
import warnings
import zipfile
from collections.abc import Callable
from dataclasses import dataclass, replace
from multiprocessing.connection import Connection
from pathlib import Path

from orderlab.errors import InputError
from orderlab.explore.view import CHANGE, ControlError, View
from orderlab.lab.progress import Progress
from orderlab.params import Metric
from orderlab.results.charts.timeline import price_paths
from orderlab.results.report.page import Block, Figure, Page, Tiles, fill, specifications
from orderlab.results.result import Result
from orderlab.runs.run import Run
from orderlab.runs.simulation import Simulation
from orderlab.runs.wording import in_words
from orderlab.scenario.scenario import Scenario
from orderlab.scenario.writing import commented_toml
from orderlab.workflows.compare.compare import compare

MOST_SECONDS, MOST_TRADERS = 20, 100_000  # beyond which a job asks first
_SLICE, _PILOT = 0.1, 1.0  # seconds between reports, and before a job's length is judged
_DETAIL = 0.25
Message = dict[str, object]


@dataclass(frozen=True)
class Order:
    """`saving` is "", "report" or "paper". `changed` is the control that was touched last."""

    view: View
    comparing: bool = False
    saving: str = ""
    confirmed: bool = False
    changed: str = ""


class _TooLargeError(Exception):
    """A job has to ask before it goes on."""


def work(order: Order, pipe: Connection) -> None:
    """Send `progress` now and then, and at last one of `error`, `ask`, `html` and `file`."""
    warnings.simplefilter("ignore")  # each is among a result's notes
    try:
        pipe.send(_Worker(order, pipe.send).finish())
    except _TooLargeError as reason:
        pipe.send({"ask": str(reason)})
    except ControlError as error:
        pipe.send({"error": str(error), "key": error.key})
    except InputError as error:
        message = str(error).removeprefix(f"{order.view.market}: ")
        pipe.send({"error": message, "key": order.view.blame(message, order.changed)})


@dataclass(frozen=True)
class _Worker:
    order: Order
    send: Callable[[Message], None]

    def finish(self) -> Message:
        view, comparing = self.order.view, self.order.comparing
        files = {"scenario.toml": commented_toml(view.scenario("set"))}
        if comparing:
            files["baseline.toml"] = commented_toml(view.scenario("base"))
        command = view.command(comparing)
        result = self._compare() if comparing else self._run(view.scenario("set"), "Running")
        if self.order.saving:
            return _saved(result, self.order.saving, files | {"command.txt": f"{command}\n"})
        page = self._glance(result) if isinstance(result, Run) else result.page()
        html = fill("blocks.html.jinja", page)
        return {"html": html, "figures": specifications(page), "command": command, "files": files}

    def _advance(self, simulation: Simulation, title: str, times: float = 1.0) -> None:
        """Run in slices. With `times` above 1 it is only a pilot of that much work."""
        end, began = simulation.scenario.hours().duration, time.monotonic()
        stride = max(end >> 20, 1)
        while simulation.now < end:
            before = time.monotonic()
            simulation.advance(min(simulation.now + stride, end))
            now = time.monotonic()
            stride = max(round(stride * min(4.0, _SLICE / max(now - before, 1e-6))), 1)
            if times == 1:
                self.send({"progress": simulation.now / end, "title": title})
            if now - began > _PILOT or (times > 1 and simulation.now == end):
                seconds = (now - began) * end / simulation.now * times
                if seconds > MOST_SECONDS and not self.order.confirmed:
                    raise _TooLargeError(
                        f"This will take about {Metric('', 'seconds').format(seconds)}."
                    )
                if times > 1:
                    return

    def _start(self, scenario: Scenario, recorded: bool) -> Simulation:
        traders = sum(group.objects for group in scenario.plan.groups.values())
        if traders > MOST_TRADERS and not self.order.confirmed:
            raise _TooLargeError(f"This market has {traders:,} traders, who take time and memory.")
        return Simulation.of(scenario, self.order.view.seed, "trades" if recorded else "metrics")

    def _run(self, scenario: Scenario, title: str) -> Run:
        simulation = self._start(scenario, True)
        self._advance(simulation, title)
        return simulation.run()

    def _compare(self) -> Result:
        view = self.order.view
        base, changes = view.scenario("base"), view.changes()
        for scenario in () if self.order.confirmed else (base, base.with_params(changes)):
            times = 2 * view.runs / (os.cpu_count() or 1)
            self._advance(self._start(scenario, False), "", max(times, 1.01))

        def report(progress: Progress) -> None:
            title = f"{progress.title}: {progress.done:,} of {progress.total:,} runs"
            self.send({"progress": progress.done / max(progress.total, 1), "title": title})

        return compare(
            base, changes, labels=[CHANGE], runs=view.runs, seed=view.seed, progress=report
        )

    def _glance(self, run: Run) -> Page:
        """The leading figures, the price and the book, beside any baseline."""
        view, runs = self.order.view, {"This run": run}
        if view.is_pinned and view.params("base") != view.params("set"):
            runs["Baseline"] = self._run(view.scenario("base"), "Running the baseline")
        tiles = {
            in_words(name): " against ".join(each.written(name) for each in runs.values())
            for name in run.manifest["key_metrics"][:6]
        }
        venue = next(iter(run.manifest["ticks"]))
        quotes = {label: each.quotes.filter(venue=venue) for label, each in runs.items()}
        caption = f"Seed {run.seed} alone, so a difference may be chance." * (len(runs) > 1)
        blocks: list[Block] = [
            Tiles(tiles),
            Figure("price", price_paths(quotes, run.manifest["start"] or 0), "The price", caption),
            *run.book_figures(detail=_DETAIL),
        ]
        return Page(run.title, run.headline, blocks, run.notes)


def _saved(result: Result, saving: str, files: dict[str, str]) -> Message:
    from orderlab.results.report.page import render

    page = result.page()
    details = {**page.details, "Command": files["command.txt"].strip()}
    report = render(replace(page, details=details)).encode()
    if saving == "report":
        return {"file": report, "name": "report.html"}
    with (
        tempfile.TemporaryDirectory() as folder,
        zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive,
    ):
        made = result.save_figures(Path(folder, "figures"), ("svg", "pdf"))
        for path in (*made, *result.save_tables(Path(folder, "tables"))):
            archive.write(path, path.relative_to(folder))
        archive.writestr("report.html", report)
        for name, content in files.items():
            archive.writestr(name, content)
    return {"file": packed.getvalue(), "name": "orderlab.zip"}
