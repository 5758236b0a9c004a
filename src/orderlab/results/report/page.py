"""A report as data, and its rendering to one offline HTML file or to figure files."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

from orderlab.errors import InputError, unknown

if TYPE_CHECKING:
    import altair as alt
    import jinja2
    import polars as pl

_MOST_ROWS = 200
_NOT_IN_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


@dataclass(frozen=True)
class Section:
    """A heading for the blocks that follow."""

    title: str
    text: str = ""


@dataclass(frozen=True)
class Text:
    """Plain text; a blank line starts a paragraph."""

    text: str


@dataclass(frozen=True)
class Tiles:
    """A few key figures, by label."""

    values: Mapping[str, str]


@dataclass(frozen=True)
class Figure:
    """A chart. Files saved from it are called after `name`."""

    name: str
    chart: alt.TopLevelMixin
    title: str
    caption: str = ""


@dataclass(frozen=True)
class Table:
    """A frame. A column named `verdict` is shown as badges."""

    frame: pl.DataFrame
    title: str = ""
    caption: str = ""


Block = Section | Text | Tiles | Figure | Table
Saved = TypeVar("Saved", bound=Figure | Table)


@dataclass(frozen=True)
class Page:
    """`headline` is the result in a sentence, `notes` are caveats, `details` is provenance."""

    title: str
    headline: str
    blocks: Sequence[Block]
    notes: Sequence[str] = ()
    details: Mapping[str, object] = field(default_factory=dict)


def render(page: Page) -> str:
    """The page as one HTML document that needs no network. Write it as UTF-8."""
    from orderlab.results.report.libraries import vega_script

    figures = specifications(page)
    return fill(
        "page.html.jinja", page, figures=figures, libraries=vega_script() if figures else ""
    )


def specifications(page: Page) -> list[dict[str, object]]:
    """What the page's script draws each figure from."""
    return [
        {"file": stem, "spec": _specification(each)} for stem, each in _named(page, Figure).items()
    ]


def templates(*packages: str) -> jinja2.Environment:
    """The report's templates, and those of other packages that build on them."""
    import jinja2

    from orderlab.results.charts.formats import format_value

    loaders = map(jinja2.PackageLoader, ("orderlab.results.report", *packages))
    environment = jinja2.Environment(
        loader=jinja2.ChoiceLoader(list(loaders)),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    environment.filters["value"] = format_value
    return environment


def fill(template: str, page: Page, **more: object) -> str:
    from orderlab.results.report.tables import tabulate, typeset

    return (
        templates()
        .get_template(template)
        .render(
            page=page,
            blocks=[(type(block).__name__, block) for block in page.blocks],
            tabulate=lambda frame: tabulate(frame, _MOST_ROWS),
            typeset=typeset,
            **more,
        )
    )


def save_tables(page: Page, folder: str | Path, formats: Sequence[str]) -> list[Path]:
    """Write each table, with all its rows, into `folder` as tex or md, and return the files."""
    from orderlab.results.report.tables import TABLE_FORMATS, tabulate, typeset

    for suffix in formats:
        if suffix not in TABLE_FORMATS:
            raise InputError(unknown("table format", suffix, TABLE_FORMATS))
    return [
        _write(Path(folder, f"{stem}.{suffix}"), typeset(columns, suffix).encode())
        for stem, table in _named(page, Table).items()
        for columns, _ in [tabulate(table.frame, table.frame.height)]
        for suffix in formats
    ]


def _write(path: Path, content: bytes) -> Path:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}; choose another folder") from error
    return path


def save_figures(
    page: Page, folder: str | Path, formats: Sequence[str] = ("png", "pdf")
) -> list[Path]:
    """Write each figure into `folder` as png, pdf or svg, and return the files."""
    from orderlab.results.report.libraries import convert

    converters: dict[str, Callable[[str], bytes]] = {
        "png": lambda svg: convert("svg_to_png", svg, scale=2),
        "pdf": lambda svg: convert("svg_to_pdf", svg),
        "svg": str.encode,
    }
    for suffix in formats:
        if suffix not in converters:
            raise InputError(unknown("figure format", suffix, converters))
    paths = []
    for stem, figure in _named(page, Figure).items():
        svg = convert("vegalite_to_svg", _specification(figure), allowed_base_urls=[])
        paths += [_write(Path(folder, f"{stem}.{s}"), converters[s](svg)) for s in formats]
    return paths


def _named(page: Page, kind: type[Saved]) -> dict[str, Saved]:
    """The figures or tables by file name: safe, and distinct even where case is ignored."""
    found: dict[str, Saved] = {}
    for block in page.blocks:
        if isinstance(block, kind):
            name = block.name if isinstance(block, Figure) else block.title
            wanted = re.sub(r"[^\w-]+", "-", name.lower())[:60].strip("-") or kind.__name__.lower()
            stem, copies = wanted, 1
            while stem in found:
                copies += 1
                stem = f"{wanted}-{copies}"
            found[stem] = block
    return found


def _specification(figure: Figure) -> dict[str, object]:
    from altair.utils.schemapi import debug_mode

    from orderlab.results.charts.formats import VEGA_ALIASES

    with debug_mode(False):
        parts = figure.chart.to_dict(validate=False)
    return {key: _drawable(part, VEGA_ALIASES) for key, part in parts.items()}


def _drawable(part: object, aliases: Mapping[str, str]) -> object:
    """Replace text that Vega cannot draw. A character that SVG forbids aborts the process."""
    if isinstance(part, dict):
        return {key: _drawable(value, aliases) for key, value in part.items()}
    if isinstance(part, list):
        return [_drawable(value, aliases) for value in part]
    if isinstance(part, str):
        return _NOT_IN_XML.sub("\N{REPLACEMENT CHARACTER}", aliases.get(part, part))
    return part
