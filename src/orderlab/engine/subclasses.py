"""What a user's class of part means by its names, and which of them are likely mistakes."""

import dis
import inspect
from collections.abc import Iterator
from difflib import get_close_matches
from functools import lru_cache
from types import CodeType, FunctionType

from orderlab.errors import InputError

# With their numbers of arguments. A trader from before they existed may use these names otherwise.
FEED_HOOKS = {"on_accept": 1, "on_cancelled": 1, "on_market_trade": 1, "on_book_change": 0}
_FREE_NAMES = {*FEED_HOOKS, "levels", "queue_ahead", "tables", "conduct_orders", "fill_objection"}
_FREE_NAMES |= {"indicative"}
# Hooks of other backtesters, or of another kind of part.
_SYNONYMS = {
    "on_trade": ("on_fill", "on_market_trade"),
    "on_execution": ("on_fill",),
    "on_tick": ("on_book_change",),
    "on_quote": ("on_book_change",),
    "on_fill": ("on_trade",),
}


class NameTakenError(InputError, AttributeError):
    """A part set a field that the engine keeps."""


def is_shipped(cls: type) -> bool:
    return cls.__module__.startswith("orderlab.")


def _own(cls: type) -> dict[str, object]:
    """What the user's classes define, without what they inherit from ours."""
    classes = [each for each in cls.__mro__[-2::-1] if not is_shipped(each)]
    return {name: value for each in classes for name, value in vars(each).items()}


def _base(cls: type) -> type:
    return next(each for each in cls.__mro__ if is_shipped(each))


def _instructions(code: CodeType) -> Iterator[dis.Instruction]:
    yield from dis.get_instructions(code)
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _instructions(constant)


@lru_cache(maxsize=256)
def _uses(cls: type) -> tuple[set[str], set[str]]:
    """The attributes of `self` that a class's own methods read, and those that they set."""
    read: set[str] = set()
    written: set[str] = set()
    for method in _own(cls).values():
        if isinstance(method, FunctionType) and method.__code__.co_argcount:
            this, on_self, was_self = method.__code__.co_varnames[0], False, False
            for step in _instructions(method.__code__):
                if on_self and step.opname in ("LOAD_ATTR", "LOAD_METHOD"):
                    read.add(step.argval)
                    if was_self:  # self.x += 1
                        written.add(step.argval)
                elif on_self and step.opname == "STORE_ATTR":
                    written.add(step.argval)
                was_self = on_self and step.opname == "COPY"
                loaded = step.argval[-1:] if isinstance(step.argval, tuple) else (step.argval,)
                on_self = was_self or ("LOAD_" in step.opname and loaded == (this,))
    return read, written


def _is_field(base: type, name: str) -> bool:
    is_open = name.startswith("_") or name in ("name", "intention")
    return not is_open and inspect.isdatadescriptor(getattr(base, name, None))


def _taken(cls: type, name: str) -> str:
    return (
        f"{cls.__name__} sets {name!r}, which is taken by {_base(cls).__name__}; "
        f"call yours something else, such as my_{name}"
    )


@lru_cache(maxsize=256)
def guard_fields(cls: type) -> None:
    """Explain an assignment to a read-only field. Classes that have none are not slowed."""
    if is_shipped(cls) or "__setattr__" in _own(cls):
        return
    base, own = _base(cls), _own(cls)
    fields = {name for name in _uses(cls)[1] if _is_field(base, name) and name not in own}

    def assign(part: object, name: str, value: object) -> None:
        try:
            base.__setattr__(part, name, value)  # type: ignore[call-arg,arg-type]
        except AttributeError:
            if name not in fields:
                raise
            hint = ", or start it with add(position=..., cash=...)" * (name in ("position", "cash"))
            raise NameTakenError(_taken(cls, name) + hint) from None

    if fields:
        cls.__setattr__ = assign  # type: ignore[method-assign,assignment]


def _fits(cls: type, hook: str) -> bool:
    method = _own(cls).get(hook)
    try:
        arguments = [None] * (FEED_HOOKS[hook] + (not isinstance(method, staticmethod)))
        inspect.signature(method).bind(*arguments)  # type: ignore[arg-type]
    except (TypeError, ValueError):
        return False
    return True


@lru_cache(maxsize=256)
def feed_hooks(cls: type) -> frozenset[str] | None:
    """The feed's hooks that a trader listens on, or None if it needs no feed at all."""
    declared = getattr(cls, "reads_feed", None)
    if declared is None and not is_shipped(cls):
        return frozenset(hook for hook in FEED_HOOKS if _fits(cls, hook)) - _uses(cls)[0]
    if not declared:
        return None
    plain = next(each for each in cls.__mro__[::-1] if "on_accept" in vars(each))
    return frozenset(hook for hook in FEED_HOOKS if getattr(cls, hook) is not getattr(plain, hook))


def _hides(cls: type, name: str) -> bool:
    """Whether data of this name would hide a method that a user calls."""
    is_free = name in _FREE_NAMES or name.startswith(("_", "on_", "use_"))
    return not is_free and inspect.isroutine(getattr(_base(cls), name, None))


def _meant(name: str, hooks: list[str]) -> str:
    known = [*hooks, *_SYNONYMS] if name.startswith("on") else []
    for close in get_close_matches(name, known, n=1, cutoff=0.8):
        names = [close] if close in hooks else _SYNONYMS[close]
        return " or ".join(each for each in names if each in hooks)
    return ""


@lru_cache(maxsize=256)
def _class_mistakes(cls: type) -> tuple[str, ...] | None:
    """None for a class of our own, which is not examined."""
    if is_shipped(cls):
        return None
    base, own, (read, written) = _base(cls), _own(cls), _uses(cls)
    hooks = [name for name in dir(base) if name.startswith("on_")]
    found = [_taken(cls, name) for name in sorted(written) if _hides(cls, name)]
    for name, value in own.items():
        is_data = not callable(value) and not hasattr(value, "__get__")
        if is_data and (_is_field(base, name) or _hides(cls, name)):
            found.append(_taken(cls, name))
        elif is_data or name.startswith("_"):
            continue
        elif name in FEED_HOOKS and name in hooks:
            if name in read and _fits(cls, name) and name not in (feed_hooks(cls) or ()):
                found.append(
                    f"{cls.__name__} calls {name} itself, so the venue does not; "
                    "to hear the feed there too, give the class reads_feed = True"
                )
        elif name not in hooks and name not in read and (meant := _meant(name.lower(), hooks)):
            found.append(f"nothing calls {cls.__name__}.{name}; did you mean {meant}?")
    return tuple(found)


def likely_mistakes(part: object) -> tuple[str, ...]:
    """Names that hide the engine's, and hooks that are misspelt."""
    cls: type = type(part)
    if part is None or (of_class := _class_mistakes(cls)) is None:
        return ()
    hidden = [_taken(cls, name) for name in getattr(part, "__dict__", ()) if _hides(cls, name)]
    return (*of_class, *hidden)
