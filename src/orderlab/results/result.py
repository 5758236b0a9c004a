"""What every result can do: show itself, draw itself and be stored."""

from __future__ import annotations

import os
import shlex
from collections.abc import Mapping
from html import escape
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar, Self, Unpack, cast

from orderlab.errors import InputError, unknown
from orderlab.params import Metric, Unit
from orderlab.results import folder as folders
from orderlab.results.calls import current_call
from orderlab.results.manifest import Manifest, held_sources, new_manifest
from orderlab.results.repeating import lines_for_one_run
from orderlab.results.report.page import Block, Figure, Page, render, save_figures, save_tables

if TYPE_CHECKING:
    import polars as pl


class Result:
    """A manifest and some tables. All else is derived from those, so a stored one is whole.

    A subclass names its `kind`, and writes `blocks` for the page and `brief` for the terminal.
    """

    kind: ClassVar[str]
    # What `--json` prints of the manifest, and of the tables that it has
    _json_keys: ClassVar[tuple[str, ...]] = ()
    _json_tables: ClassVar[tuple[str, ...]] = ()

    def __init__(self, manifest: Manifest, tables: Mapping[str, pl.DataFrame]) -> None:
        self.manifest = manifest
        self.tables = tables if isinstance(tables, folders.Stored) else dict(tables)
        self._given: dict[str, pl.DataFrame] = {}  # frames among the arguments that made it
        self.folder: Path | None = None  # where it is stored, if it is

    @classmethod
    def new(
        cls,
        frames: Mapping[str, pl.DataFrame],
        shared: Manifest | None = None,
        **own: Unpack[Manifest],
    ) -> Self:
        """A result with these tables and manifest keys. Without a headline, it describes itself."""
        result = cls(new_manifest(cls.kind, shared, **own), frames)
        if lines := list(lines_for_one_run(result.manifest)):
            result.manifest["notes"] = [*result.notes, *lines]
        if "headline" not in own:
            result.manifest["headline"] = result.describe()
        return result

    def describe(self) -> str:
        """Work the headline out from the tables."""
        return self.headline

    @property
    def title(self) -> str:
        return str(self.manifest.get("title", self.kind))

    @property
    def headline(self) -> str:
        """The result in a sentence."""
        return str(self.manifest.get("headline", ""))

    @property
    def notes(self) -> list[str]:
        """What was assumed or left out."""
        return list(self.manifest.get("notes", ()))

    def metric(self, name: str) -> Metric:
        meaning, unit = self.manifest.get("meanings", {}).get(name, ("", ""))
        return Metric(meaning, cast(Unit, unit))

    def blocks(self) -> list[Block]:
        raise NotImplementedError

    def brief(self) -> list[pl.DataFrame]:
        """The tables that the terminal shows under the headline."""
        return []

    def to_json(self) -> dict[str, object]:
        """What `--json` prints."""
        shown = {"kind": self.kind, "headline": self.headline, "notes": self.notes}
        rows = {k: self.tables[k].to_dicts() for k in self._json_tables if k in self.tables}
        return shown | self._entries(*self._json_keys) | rows

    def _entries(self, *keys: str) -> dict[str, object]:
        return {key: self.manifest.get(key) for key in keys}

    def page(self) -> Page:
        return Page(self.title, self.headline, self.blocks(), self.notes, _details(self.manifest))

    def plot(self, figure: str | None = None) -> Any:
        """One of the report's figures, by default the first, as an Altair chart."""
        charts = {each.name: each.chart for each in self.blocks() if isinstance(each, Figure)}
        if not charts:
            raise InputError("this result has nothing to draw")
        if figure is not None and figure not in charts:
            raise InputError(unknown("figure", figure, charts))
        return charts[figure or next(iter(charts))]

    def html(self) -> str:
        """The report, as one page that needs no network."""
        return render(self.page())

    def save(self, folder: str | os.PathLike[str], *, overwrite: bool = False) -> Path:
        """Write a result folder, which `orderlab.load` opens, and return its path."""
        with folders.replacing(folder, overwrite) as draft:
            self.write(draft)
        self.folder = Path(folder).expanduser()
        return self.folder

    def files(self) -> dict[str, str]:
        """The text files that its folder holds beside the report, by name."""
        return held_sources(self.manifest)

    def note_call(self) -> None:
        """Keep the call that is making this result, if one is."""
        if "call" not in self.manifest and (call := current_call(self.manifest["kind"])):
            self.manifest.update(call.entry())
            self._given = call.frames

    def write(self, draft: Path, *, report: bool = True, store: bool = False) -> None:
        """Fill an empty folder."""
        self.note_call()
        files: dict[str, str | bytes | pl.DataFrame] = {**self.files(), **self._given}
        for name in self.manifest.get("files", ()):
            if self.folder and name.startswith("inputs/"):
                files[name] = folders.read_file(self.folder, self.manifest, name)
        if report:
            folders.write_file(draft / folders.REPORT, self.html())
        folders.write_contents(draft, {**self.manifest, "store": store}, self.tables, files)

    def save_figures(
        self, folder: str | os.PathLike[str], formats: tuple[str, ...] = ("png", "pdf")
    ) -> list[Path]:
        """Write each figure of the report as png, pdf or svg, and return the files."""
        return save_figures(self.page(), Path(folder), formats)

    def save_tables(
        self, folder: str | os.PathLike[str], formats: tuple[str, ...] = ("tex", "md")
    ) -> list[Path]:
        """Write each table of the report as LaTeX (tex) or Markdown (md), and return the files."""
        return save_tables(self.page(), Path(folder), formats)

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {self.headline}>"

    def _repr_html_(self) -> str:
        page = escape(self.html(), quote=True)
        style = "width:100%;height:720px;border:0"
        return f'<iframe sandbox="allow-scripts" style="{style}" srcdoc="{page}"></iframe>'


def _details(manifest: Manifest) -> dict[str, object]:
    changes = manifest.get("changes", {})
    details = {
        "Scenario": manifest.get("name"),
        "Settings": ", ".join(f"{key} = {value}" for key, value in changes.items()),
        "Seed": manifest.get("seed"),
        **{
            f"Input {Path(path).name}": f"SHA-256 {sha256}"
            for path, sha256 in manifest.get("inputs", {}).items()
        },
        "Plug-ins": ", ".join(plugin["name"] for plugin in manifest.get("plugins", ())),
        "Command": shlex.join(manifest.get("command", ())),
        "Version": f"orderlab {manifest['orderlab']}",
    }
    return {key: value for key, value in details.items() if value not in (None, "")}
