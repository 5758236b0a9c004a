from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from orderlab.cli.flags import Output, Seed, flag
from orderlab.cli.output import show
from orderlab.cli.values import split_setting


def command(
    folders: Annotated[
        list[Path], Argument(metavar="DIR...", help="A sweep or a search; several are pooled.")
    ],
    *,
    metrics: Annotated[
        list[str] | None, flag("NAME", "A metric to analyse; repeatable.", "--metric")
    ] = None,
    where: Annotated[str | None, flag("RULE", 'Keep only such runs, as "makers > 0".')] = None,
    outliers: Annotated[
        str | None, flag("RULE", "Runs to set apart; by default past 4 deviations.")
    ] = None,
    log: Annotated[
        list[str] | None, flag("NAME", "A metric to take the logarithm of; repeatable.", "--log")
    ] = None,
    groups: Annotated[
        list[str] | None, flag("NAME=RULE", "A group to describe; repeatable.", "--group")
    ] = None,
    bands: Annotated[str | None, flag("KEY", "Split profiles by this key.")] = None,
    ratios: Annotated[
        list[str] | None, flag("A/B", "An axis of the ratio maps; give two.", "--ratio")
    ] = None,
    clustering: Annotated[
        str, flag("mixture|kmeans|affinity", "How clusters are found.")
    ] = "mixture",
    clusters: Annotated[int, flag("N", "Most clusters to find.")] = 12,
    paths: Annotated[bool, Option(help="Repeat a run of each cluster, to draw its price.")] = True,
    plugins: Annotated[
        list[Path] | None, flag("FILE.py", "Parts that those runs need; repeatable.", "--plugin")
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
