"""Describe all that a program may rely on. At a release, store it beside this file:

python tests/released/surface.py > tests/released/COMMIT.json
"""

import inspect
import json
from importlib import import_module

import typer

import orderlab as ol
from orderlab.cli import build_app
from orderlab.runs.metrics import describe
from orderlab.scenario import schema
from orderlab.scenario.files import shipped_scenarios
from orderlab.scenario.registry import installed_kinds
from orderlab.scenario.scenario import load_scenario

# Import paths that the docs name, with those that a study is written against.
MODULES = [
    "orderlab",
    "orderlab.engine.mechanism",
    "orderlab.engine.safeguard",
    "orderlab.experiments.checks",
    "orderlab.experiments.study",
    "orderlab.measures.inference",
    "orderlab.measures.settling",
    "orderlab.mechanisms.uncrossing",
    "orderlab.rl",
]


def arguments(function):
    """[name, kind, default] for each, or None where there is no signature."""
    try:
        found = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        return None
    return [[each.name, each.kind.name, default(each)] for each in found]


def default(argument):
    value = argument.default
    if value is argument.empty:
        return "required"
    return repr(value) if isinstance(value, str | int | float | tuple | None) else "optional"


def callables(name, value):
    yield name, arguments(value) if callable(value) else None
    for member in dir(value) if isinstance(value, type) else ():
        if not member.startswith("_") and not hasattr(int, member):
            inner = getattr(value, member)
            yield f"{name}.{member}", arguments(inner) if inspect.isroutine(inner) else None


def python_names():
    from orderlab.loading import KINDS

    for path in MODULES:
        module = import_module(path)
        for name in getattr(module, "__all__", None) or vars(module):
            value = getattr(module, name)
            is_own = getattr(value, "__module__", module.__name__) == module.__name__
            is_import = inspect.ismodule(value) or name == "TYPE_CHECKING"
            if not (name.startswith("_") or is_import) and (module is ol or is_own):
                yield from callables(f"{path}.{name}", value)
    for kind, home in KINDS.items():
        path, _, name = home.partition(":")
        for member, found in callables(kind, getattr(import_module(f"orderlab.{path}"), name)):
            if "." in member and member != f"{kind}.of":
                yield f"result {member}", found


def words():
    """Commands and flags, parts and keys, scenarios, knobs and metrics."""
    for name, command in typer.main.get_command(build_app()).commands.items():
        yield f"command {name}"
        for each in command.params:
            if each.param_type_name == "option":
                yield from (f"command {name} {flag}" for flag in each.opts + each.secondary_opts)
    for (category, name), kind in installed_kinds().items():
        yield f"{category} {name}"
        yield from (f"{category} {name} key {key}" for key in kind.params.model_fields)
        yield from (f"{category} {name} metric {metric}" for metric in kind.metrics)
    for name, model in vars(schema).items():
        if getattr(model, "__module__", "") == schema.__name__:
            yield from (f"schema {name} {key}" for key in getattr(model, "model_fields", ()))
    for name in shipped_scenarios():
        plan = load_scenario(name).plan
        yield f"scenario {name}"
        yield from (f"scenario {name} knob {knob}" for knob in load_scenario(name).knobs)
        yield from (f"scenario {name} metric {metric}" for metric in describe(plan))


def surface():
    return {"python": dict(python_names()), "words": sorted(words())}


if __name__ == "__main__":
    python, names = surface().values()
    rows = ",\n".join(f"{json.dumps(name)}: {json.dumps(found)}" for name, found in python.items())
    print(f'{{"python": {{\n{rows}\n}}, "words": {json.dumps(names, indent=0)}}}')
