from typing import Annotated

from typer import Argument, Option

from orderlab.cli.flags import PluginFiles, flag


def command(
    scenarios: Annotated[
        list[str] | None,
        Argument(metavar="[SCENARIO]...", help="Shipped names, scenario files or twins to offer."),
    ] = None,
    plugins: PluginFiles = None,
    browser: Annotated[bool, Option(help="Open the page in your browser.")] = True,
    port: Annotated[
        int | None, flag("N", "The port; by default 8765, or any if that is taken.")
    ] = None,
) -> None:
    """Turn a market's knobs in a browser, and ask whether a difference is real."""
    import os
    import webbrowser

    from orderlab.explore.server import Explorer
    from orderlab.explore.view import Menu
    from orderlab.results.report.terminal import print_text
    from orderlab.scenario.files import shipped_scenarios
    from orderlab.scenario.scenario import load_scenario

    files = tuple(map(str, plugins or ()))
    named = [
        twin if os.path.isfile(twin := os.path.join(each, "twin.toml")) else each
        for each in scenarios or ()
    ]
    for name in named or ["sandbox/crash"]:
        load_scenario(name, None, None, files).hours()  # so that a bad one is refused here
    markets = dict.fromkeys([*named, "sandbox/crash", "sandbox/calm", *shipped_scenarios()])
    explorer = Explorer(Menu(tuple(markets), files), port)
    print(explorer.address, flush=True)
    print_text("Open that address. Ctrl-C stops it.", stderr=True)
    if browser:
        webbrowser.open(explorer.address)
    explorer.serve()
