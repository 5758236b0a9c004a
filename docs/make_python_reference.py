"""The text of python-reference.md, from the docstrings. make_reference.py writes it.

A compiled class keeps neither its annotations nor its comments, so the sources are parsed.
"""

import ast
import re
from collections.abc import Iterator
from dataclasses import is_dataclass
from functools import cache
from pathlib import Path
from typing import NamedTuple

import orderlab as ol
from orderlab import rl
from orderlab.engine.broadcast import MarketTrade
from orderlab.engine.crowd import CrowdRng, Fills
from orderlab.engine.desk import OpenOrder
from orderlab.engine.detector import Message
from orderlab.engine.indicative import Indicative
from orderlab.engine.listener import REASONS, Trade
from orderlab.engine.market import Market
from orderlab.engine.mechanism import Mechanism
from orderlab.engine.orders import Order
from orderlab.engine.quotes import Quote
from orderlab.engine.rng import Rng
from orderlab.results.result import Result

_SOURCE = Path(ol.__file__).parent.parent
_RECORDS = [Order, Trade, ol.Fill, Quote, OpenOrder, MarketTrade, Indicative, Fills, Message]
_PARTS = [ol.Trader, ol.Crowd, ol.Observer, ol.Safeguard, Mechanism, ol.Detector]
_CONSTANTS = {
    "BUY": "The side of a buy order. It equals 1, the sign of the change in position.",
    "SELL": "The side of a sell order. It equals -1.",
    "Duration": 'The type of a part\'s argument that a scenario gives as a time, such as `"2s"`. '
    "The part receives nanoseconds.",
}
_SHARED_ARGUMENTS = {
    "scenario": "A shipped name, a file, or a dict in the shape of a [scenario](scenarios.md).",
    "params": "[Overrides](scenarios.md#knobs-and-overrides), by knob or dotted path.",
    "prices": "[Real prices](scenarios.md#real-prices) for the fundamental value to follow.",
    "plugins": "[Your own parts](python.md#in-a-scenario), for a scenario that names them.",
    "jobs": "How many processes make the runs; by default, one for each core.",
    "cluster": "A [Dask cluster](experiments.md#a-cluster) to make the runs instead.",
    "out": "The [folder](results.md#the-folder) for the result. Without it, nothing is stored.",
    "overwrite": "Whether a result that is already in `out` may be replaced.",
}
# Python can call these, but they are how the engine and the reports are put together.
_PLUMBING = {"of", "listen", "need_price", "blocks", "brief", "page", "markets", "metric_table"}
_FIRST = {"on_start", "on_wake", "limit", "market", "stop", "cancel", "cancel_all", "amend"}
_C_TYPES = {"i64": "int", "u64": "int", "bint": "bool"}
_OPENING = """\
# Python reference

Look here for a signature, a hook or a field. [Python, and your own traders](python.md) is the \
introduction. `make docs` writes this page from the docstrings.

```python
import orderlab as ol

run = ol.run("gao2024/normal-day", params={"duration": "1m"})  # a Run
print(run.metrics["volume"])
```

Inside a run, prices are in ticks and times in nanoseconds."""


class Member(NamedTuple):
    table: str
    name: str
    usage: str
    meaning: str


@cache
def _text(module: str, suffix: str) -> str:
    path = (_SOURCE / module.replace(".", "/")).with_suffix(suffix)
    return path.read_text("utf-8") if path.exists() else ""


def _definition(thing: object) -> ast.ClassDef | ast.FunctionDef:
    name = getattr(thing, "__name__", None)
    return next(
        node
        for node in ast.parse(_text(thing.__module__, ".py")).body
        if isinstance(node, ast.ClassDef | ast.FunctionDef) and node.name == name
    )


def _c_only(cls: type) -> set[str]:
    """The methods that a .pxd declares `cdef`, which Python cannot call."""
    pattern = rf"^cdef class {cls.__name__}\b.*\n((?:[ \n].*\n?)*)"
    block = re.search(pattern, _text(cls.__module__, ".pxd"), re.MULTILINE)
    return set(re.findall(r"^ +cdef [^(\n]*?(\w+)\(", block[1] if block else "", re.MULTILINE))


def _docstring(node: ast.ClassDef | ast.FunctionDef) -> tuple[str, dict[str, str]]:
    """The prose of a docstring, and the meanings in its `Attributes:` section."""
    text = ast.get_docstring(node) or ""
    section = re.search(r"^Attributes:\n((?: .*\n?)*)", text, re.MULTILINE)
    if section is None:
        return text, {}
    entries = re.findall(r"^    (\w[\w, ]*): (.*(?:\n {5,}.*)*)", section[1], re.MULTILINE)
    return text.replace(section[0], "").strip(), dict(entries)


def _code(node: ast.AST) -> str:
    return re.sub(r"\b(i64|u64|bint)\b", lambda m: _C_TYPES[m[0]], ast.unparse(node))


def _signature(name: str, node: ast.FunctionDef, width: int | None = None) -> str:
    arguments = re.sub(r"^(self|cls)(, |$)", "", _code(node.args)).replace("=", " = ")
    returns = _code(node.returns) if node.returns else "None"
    tail = ")" if returns == "None" else f") -> {returns}"
    if width is None or len(name + arguments + tail) < width:
        return f"{name}({arguments}{tail}"
    lines = re.split(r", (?=\*|\w+(?::| =))", arguments)
    return f"{name}(\n" + "".join(f"    {line},\n" for line in lines) + tail


def _is_hook(node: ast.FunctionDef) -> bool:
    """Whether a method does nothing until a subclass overrides it."""
    body = "\n".join(ast.unparse(each) for each in node.body[bool(ast.get_docstring(node)) :])
    return re.fullmatch(r"|raise NotImplementedError|return (None|0|0\.0|{}|\[])", body) is not None


def _own_members(cls: type) -> Iterator[Member]:
    node, lines = _definition(cls), _text(cls.__module__, ".py").splitlines()
    for names, meaning in _docstring(node)[1].items():
        yield Member("Field", names, names, meaning)
    if cls is Mechanism:
        yield Member("Field", "venue", "venue", "The [`Market`](#market) whose book it clears.")
    for each in node.body:
        if isinstance(each, ast.FunctionDef) and each.name not in _c_only(cls):
            meaning = _docstring(each)[0]
            if any("property" in ast.unparse(mark) for mark in each.decorator_list):
                usage = f"{each.name}: {_code(each.returns)}" if each.returns else each.name
                yield Member("Field", each.name, usage, meaning)
            else:
                table = "Hook" if cls in _bases() and _is_hook(each) else "Method"
                yield Member(table, each.name, _signature(each.name, each), meaning)
        elif isinstance(each, ast.Assign | ast.AnnAssign) and each.value:
            above = lines[each.lineno - 2].strip()
            if above.startswith("# "):
                name = ast.unparse(each.targets[0] if isinstance(each, ast.Assign) else each.target)
                yield Member("Class attribute", name, f"{name} = {_code(each.value)}", above[2:])


def _bases() -> list[type]:
    return [base for part in _PARTS for base in _lineage(part)]


def _lineage(cls: type) -> list[type]:
    return [base for base in cls.__mro__ if base.__module__.startswith("orderlab.")]


def _table(heading: str, rows: list[tuple[str, str]]) -> str:
    cells = [(f"`{usage}`", " ".join(meaning.split())) for usage, meaning in rows]
    lines = [(heading, "Meaning"), ("---", "---"), *cells]
    return "\n".join(
        "| " + " | ".join(cell.replace("|", "\\|") for cell in line) + " |" for line in lines
    )


def _prominence(member: Member) -> tuple[bool, bool]:
    return member.name not in _FIRST, member.table == "Hook" and not member.name.startswith("on_")


def _class(cls: type, inherited: bool = True, skip: frozenset[str] = frozenset()) -> list[str]:
    node = _definition(cls)
    blocks = [f"### `{cls.__name__}`"]
    if cls is Mechanism or cls is rl.MarketEnv:
        blocks.append(f"`from {cls.__module__} import {cls.__name__}`")
    for each in node.body:
        is_made_by_users = cls.__name__ in ol.__all__ or cls is rl.MarketEnv
        if isinstance(each, ast.FunctionDef) and each.name == "__init__" and is_made_by_users:
            blocks.append(f"```py\n{_signature(cls.__name__, each, 90)}\n```")
    if is_dataclass(cls):
        fields = [_code(each) for each in node.body if isinstance(each, ast.AnnAssign)]
        blocks.append(f"```py\n{cls.__name__}({', '.join(fields)})\n```")
    blocks.append(_docstring(node)[0])
    members: dict[str, Member] = {}
    for base in _lineage(cls) if inherited else [cls]:
        for member in _own_members(base):
            if not member.name.startswith("_") and member.name not in _PLUMBING | skip:
                members.setdefault(member.name, member)
    ordered = sorted(members.values(), key=_prominence)
    for table in ("Hook", "Method", "Field", "Class attribute"):
        if rows := [(m.usage, m.meaning) for m in ordered if m.table == table]:
            blocks.append(_table(table, rows))
    return blocks


def _function_node(function: object) -> ast.FunctionDef:
    node = _definition(function)
    assert isinstance(node, ast.FunctionDef)
    return node


def _row(function: object) -> tuple[str, str]:
    node = _function_node(function)
    return _signature(f"ol.{node.name}", node), _docstring(node)[0]


def _function(function: object) -> list[str]:
    node = _function_node(function)
    signature = _signature(f"ol.{node.name}", node, 90)
    return [f"### `ol.{node.name}`", f"```py\n{signature}\n```", _docstring(node)[0]]


def _names(names: tuple[str, ...]) -> str:
    return ", ".join(f"{index} `{name}`" for index, name in enumerate(names))


def _sections() -> dict[str, list[str]]:
    exposed = [getattr(ol, name) for name in ol.__all__ if name not in _CONSTANTS]
    functions = [each for each in exposed if not isinstance(each, type)]
    times = [each for each in functions if each.__module__ == ol.seconds.__module__]
    others = [each for each in exposed if each not in [*functions, *_PARTS, *_RECORDS]]
    returned = {
        ast.unparse(node.returns) for node in map(_function_node, functions) if node.returns
    }
    results = sorted(
        {cls for cls in _descendants(Result) if cls.__name__ in returned}, key=lambda c: c.__name__
    )
    common = frozenset(vars(Result))
    return {
        "Functions": [
            "Several functions share these arguments.",
            _table("Argument", list(_SHARED_ARGUMENTS.items())),
            *(block for each in functions if each not in times for block in _function(each)),
        ],
        "Parts that you write": [
            "Subclass one and override its hooks, which the engine calls. The methods and fields "
            "are yours to use from inside a hook. Each table includes what the class inherits.",
            *(block for part in _PARTS for block in _class(part)),
        ],
        "Orders, trades and quotes": [
            "The engine passes these to your hooks, or returns them. They are read-only.",
            *(block for record in _RECORDS for block in _class(record)),
            f"### Why an order was withdrawn\n\nThe `reason` of `on_cancel` is {_names(REASONS)}.",
        ],
        "The venue and the random stream": [
            "A part's `self.venue` is a `Market`, and its `self.rng` an `Rng`. The venue's state "
            "is never delayed, so a trader should take only constants from it, such as "
            "`self.venue.tick`. The methods that change the book are for mechanisms.",
            *_class(Market, inherited=False),
            *_class(Rng),
            *_class(CrowdRng),
        ],
        "Other classes": [block for cls in others for block in _class(cls)],
        "Constants and times": [
            _table("Name", [(f"ol.{name}", meaning) for name, meaning in _CONSTANTS.items()]),
            "These turn a time into whole nanoseconds, as in `self.wake_in(ol.seconds(5))`.",
            _table("Function", [_row(each) for each in times]),
        ],
        "Results": [
            "Every result has the members of `Result`, and those listed under its own name. "
            "It also has `tables`, its Polars frames by name, and `manifest`, which says how it "
            "was made. [Results](results.md) gives the columns of a run's tables.",
            *_class(Result),
            *(block for cls in results for block in _class(cls, skip=common)),
        ],
        "Reinforcement learning": [
            "`orderlab.rl` needs the `rl` extra. [The guide](guides/learning-agent.md) explains "
            f"its arguments.\n\n`ACTIONS` are {_names(rl.ACTIONS)}.\n\n"
            f"`FEATURES` are {_names(rl.FEATURES)}.",
            *_class(rl.MarketEnv),
        ],
    }


def _descendants(cls: type) -> list[type]:
    return [each for child in cls.__subclasses__() for each in (child, *_descendants(child))]


def python_reference_page() -> str:
    contents, body = [], []
    for title, blocks in _sections().items():
        names = re.findall(r"^### `(.*)`", "\n".join(blocks), re.MULTILINE)
        links = ", ".join(f"[`{name}`](#{name.replace('.', '').lower()})" for name in names)
        anchor = title.replace(",", "").replace(" ", "-").lower()
        contents.append(f"- [{title}](#{anchor})" + (f": {links}" if links else ""))
        body += [f"## {title}", *blocks]
    return "\n\n".join(filter(None, [_OPENING, "\n".join(contents), *body])) + "\n"
