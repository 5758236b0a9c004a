from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from orderlab.cli.flags import Output, Seed
from orderlab.cli.output import show
from orderlab.cli.values import split_setting


def _many(flag: str, name: str, meaning: str) -> object:
    return Option(flag, metavar=name, help=meaning)


def command(
    folders: Annotated[
        list[Path], Argument(metavar="DIR...", help="A sweep or a search; several are pooled.")
    ],
    *,
    metrics: Annotated[
        list[str] | None, _many("--metric", "NAME", "A metric to analyse; repeatable.")
    ] = None,
    where: Annotated[
        str | None, Option(metavar="RULE", help='Keep only such runs, as "makers > 0".')
    ] = None,
    outliers: Annotated[
        str | None, Option(metavar="RULE", help="Runs to set apart; by default past 4 deviations.")
    ] = None,
    log: Annotated[
        list[str] | None, _many("--log", "NAME", "A metric to take the logarithm of; repeatable.")
    ] = None,
    groups: Annotated[
        list[str] | None, _many("--group", "NAME=RULE", "A group to describe; repeatable.")
    ] = None,
    bands: Annotated[str | None, Option(metavar="KEY", help="Split profiles by this key.")] = None,
    ratios: Annotated[
        list[str] | None, _many("--ratio", "A/B", "An axis of the ratio maps; give two.")
    ] = None,
    clustering: Annotated[
        str, Option(metavar="mixture|kmeans|affinity", help="How clusters are found.")
    ] = "mixture",
    clusters: Annotated[int, Option(metavar="N", help="Most clusters to find.")] = 12,
    paths: Annotated[bool, Option(help="Repeat a run of each cluster, to draw its price.")] = True,
    plugins: Annotated[
        list[Path] | None, _many("--plugin", "FILE.py", "Parts that those runs need; repeatable.")
    ] = None,
    seed: Seed = 1,
    output: Output,
) -> None:
    """Sort the runs of a sweep or a search into kinds of market."""
    from orderlab.workflows.behaviour.behaviour import behaviour

    chosen: dict[str, Any] = {"clustering": clustering}
    result = behaviour(
        folders,
        metrics=metrics or (),
        where=where,
        outliers=outliers,
        log=log or (),
        groups=dict(split_setting(text, '"calm=flicker < 1"') for text in groups or ()),
        bands=bands,
        ratios=ratios or (),
        clusters=clusters,
        paths=paths,
        seed=seed,
        plugins=plugins or (),
        out=output.free_folder("behaviour", folders[0].name),
        overwrite=output.overwrite,
        **chosen,
    )
    show(result, output.json)
