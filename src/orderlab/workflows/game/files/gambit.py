"""Gambit's strategic-form (.nfg) files, for games in which all players are alike.

A file lists each contingency (a choice for every player), the first player's choice varying
fastest. It gives either every player's payoff there or the number of a listed outcome.
"""

import re
from collections.abc import Iterator
from itertools import product
from math import isfinite

import numpy as np

from orderlab.errors import InputError
from orderlab.workflows.game.theory.normal_form import ROUNDING, Game
from orderlab.workflows.game.theory.roles import MAX_STRATEGIES, Cell, Role, check_roles

MAX_NFG_PAYOFFS = 1_000_000
ROLE_NAME = "all"

_TOKEN = re.compile(r'"(?:[^"\\]|\\.)*+"|[{}"]|[^\s{}",]+', re.DOTALL)


class _Tokens:
    """The file's words, braces and quoted texts. Commas count as spaces."""

    def __init__(self, text: str) -> None:
        self._text = text
        self._matches = _TOKEN.finditer(text)
        self._position = 0
        self.next = ""
        self.take()

    def take(self) -> str:
        taken, match = self.next, next(self._matches, None)
        self.next = match[0] if match else ""
        if match:
            self._position = match.start()
        return taken

    def error(self, wanted: str) -> InputError:
        line = self._text.count("\n", 0, self._position) + 1
        found = repr(self.next[:40]) if self.next else "the end of the file"
        return InputError(f"line {line}: expected {wanted} but found {found}; correct the file")

    def skip(self, token: str) -> bool:
        found = self.next.upper() == token
        if found:
            self.take()
        return found

    def expect(self, token: str, meaning: str) -> None:
        if not self.skip(token):
            raise self.error(f"{token!r} {meaning}")

    def text(self) -> str | None:
        if len(self.next) < 2 or self.next[0] != '"':
            return None
        return re.sub(r'\\(["\\])', r"\1", self.take()[1:-1])

    def texts(self, what: str) -> list[str]:
        self.expect("{", f"before the {what}")
        texts = list(iter(self.text, None))
        self.expect("}", f"or a name in quotes among the {what}")
        return texts

    def whole(self, what: str, least: int, most: int) -> int:
        if not (self.next.isdecimal() and len(self.next) < 19 and least <= int(self.next) <= most):
            raise self.error(f"{what} from {least} to {most}")
        return int(self.take())

    def payoff(self) -> float:
        above, slash, below = self.next.replace("\N{MINUS SIGN}", "-").partition("/")
        try:
            value = int(above) / int(below) if slash else float(above)
        except (ValueError, ArithmeticError):
            value = float("nan")
        if not isfinite(value):
            raise self.error("a payoff such as 3, -0.5 or 2/3")
        self.take()
        return value


def parse_nfg(text: str) -> Game:
    """Read the payoff form or the outcome form as a game of one role."""
    tokens = _Tokens(text)
    tokens.expect("NFG", "at the start")
    tokens.expect("1", "as the version")
    if not (tokens.skip("R") or tokens.skip("D")):
        raise tokens.error("'R' after the version")
    tokens.text()
    players = len(tokens.texts("players"))
    labels = _strategy_labels(tokens, players)
    role = Role(ROLE_NAME, players, tuple(labels[0]))
    check_roles([role])
    contingencies = _count_contingencies(role)
    tokens.text()
    read = _outcome_form if tokens.next == "{" else _payoff_form
    payoffs = read(tokens, players, contingencies)
    if tokens.next:
        raise tokens.error(f"nothing more after {contingencies:,} contingencies")
    if len(payoffs) < players * contingencies:
        first = len(payoffs) // players
        choices = [names[first // len(names) ** n % len(names)] for n, names in enumerate(labels)]
        raise InputError(
            f"the game is incomplete: payoffs are missing for {contingencies - first:,} of "
            f"{contingencies:,} contingencies, from {tuple(choices)} on; add them"
        )
    # Players who list the same strategies in another order are matched by name.
    if all(set(names) == set(labels[0]) for names in labels):
        orders = [[labels[0].index(name) for name in names] for names in labels]
        return _symmetric_game(role, orders, payoffs)
    return _symmetric_game(role, [list(range(len(names))) for names in labels], payoffs)


def _strategy_labels(tokens: _Tokens, players: int) -> list[list[str]]:
    tokens.expect("{", "before the strategies")
    labels = []
    while not tokens.skip("}"):
        if tokens.next == "{":
            names = tokens.texts("strategies")
        else:
            names = [""] * tokens.whole("a number of strategies", 1, MAX_STRATEGIES)
        if not all(names) or len(set(names)) < len(names):
            names = [f"{name} {number}".strip() for number, name in enumerate(names, 1)]
        labels.append(names)
    if len(labels) != players or not players:
        raise InputError(
            f"the file names {players} players and gives strategies for {len(labels)}; "
            "list the players, and the strategies of each"
        )
    for number, names in enumerate(labels, 1):
        if len(names) != len(labels[0]):
            raise _asymmetric(
                f"player 1 has {len(labels[0])} strategies and player {number} has {len(names)}"
            )
    return labels


def _asymmetric(evidence: str) -> InputError:
    return InputError(
        f"the game is not symmetric: {evidence}; make the players alike, or give the game as "
        "gameanalysis JSON with a role for each kind of player"
    )


def _count_contingencies(role: Role) -> int:
    contingencies: int = len(role.strategies) ** role.players
    if contingencies * role.players > MAX_NFG_PAYOFFS:
        raise InputError(
            f"{role.players} players with {len(role.strategies)} strategies are over the limit of "
            f"{MAX_NFG_PAYOFFS:,} payoffs in a .nfg file; use gameanalysis JSON, which is shorter"
        )
    return contingencies


def _payoff_form(tokens: _Tokens, players: int, contingencies: int) -> list[float]:
    return [tokens.payoff() for _ in range(players * contingencies) if tokens.next]


def _outcome_form(tokens: _Tokens, players: int, contingencies: int) -> list[float]:
    tokens.take()
    outcomes = [[0.0] * players]  # Gambit's outcome 0 pays nothing
    while not tokens.skip("}"):
        tokens.expect("{", "before an outcome, or '}' after the last,")
        tokens.text()
        outcomes.append([tokens.payoff() for _ in range(players)])
        tokens.expect("}", f"after an outcome's {players} payoffs")
    payoffs: list[float] = []
    while tokens.next and len(payoffs) < players * contingencies:
        payoffs += outcomes[tokens.whole("an outcome's number", 0, len(outcomes) - 1)]
    return payoffs


def _listed_cells(orders: list[list[int]]) -> Iterator[tuple[tuple[int, ...], int, Cell]]:
    """The contingency, player and cell of each payoff, in the order of a file."""
    for backwards in product(*reversed(orders)):
        choices = backwards[::-1]
        profile = tuple(map(choices.count, range(len(orders[0]))))
        for player, strategy in enumerate(choices):
            yield choices, player, (profile, strategy)


def _symmetric_game(role: Role, orders: list[list[int]], payoffs: list[float]) -> Game:
    def evidence(payoff: float, choices: tuple[int, ...], player: int) -> str:
        names = tuple(role.strategies[choice] for choice in choices)
        return f"player {player + 1} gets {payoff:.15g} in {names}"

    slack = ROUNDING * max(map(abs, payoffs))
    seen: dict[Cell, tuple[float, tuple[int, ...], int]] = {}
    for payoff, (choices, player, cell) in zip(payoffs, _listed_cells(orders), strict=True):
        first = seen.setdefault(cell, (payoff, choices, player))
        if abs(first[0] - payoff) > slack:
            raise _asymmetric(
                f"{evidence(*first)} but {evidence(payoff, choices, player)}, "
                "with the same strategy against the same opponents"
            )
    return Game([role], {cell: first[0] for cell, first in seen.items()})


def format_nfg(game: Game) -> str:
    """Write mean payoffs in the payoff form, one contingency a line."""
    if len(game.roles) > 1:
        raise InputError("a symmetric .nfg file holds only one role; write this game as .json")
    role = game.roles[0]
    _count_contingencies(role)
    means = {cell: values.mean() for cell, values in game.samples.items()}
    texts = {cell: np.format_float_positional(mean, trim="-") for cell, mean in means.items()}
    players = " ".join(f'"Player {number + 1}"' for number in range(role.players))
    strategies = "{ " + " ".join(map(_quoted, role.strategies)) + " }\n"
    payoffs = "".join(
        texts[cell] + ("\n" if player == role.players - 1 else " ")
        for _, player, cell in _listed_cells([list(range(game.size))] * role.players)
    )
    header = f"NFG 1 R {_quoted(role.name)} {{ {players} }}"
    return f'{header}\n\n{{\n{strategies * role.players}}}\n""\n\n{payoffs}'


def _quoted(text: str) -> str:
    return '"' + re.sub(r'(["\\])', r"\\\1", text) + '"'
