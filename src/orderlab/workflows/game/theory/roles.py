"""The shape of a role-symmetric game: roles, profiles and the limits on their number.

Strategies are numbered through all roles in order. A profile counts the players on each strategy,
and a cell, (profile, strategy), names the payoff of one strategy that is played in a profile.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise, product
from math import comb, prod

from orderlab.errors import InputError

Profile = tuple[int, ...]
Cell = tuple[Profile, int]

MAX_STRATEGIES = 64
MAX_PAYOFFS = 100_000


@dataclass(frozen=True)
class Role:
    """Interchangeable players who choose from the same strategies."""

    name: str
    players: int
    strategies: tuple[str, ...]

    def __post_init__(self) -> None:
        object.__setattr__(self, "strategies", tuple(self.strategies))
        if self.players < 1:
            raise InputError(f"role {self.name!r} has {self.players} players; give it at least 1")
        if not self.strategies:
            raise InputError(f"role {self.name!r} has no strategies; list at least one")
        _refuse_repeats(self.strategies, f"role {self.name!r} lists the strategy")


def _refuse_repeats(names: Sequence[str], subject: str) -> None:
    name, times = Counter(names).most_common(1)[0]
    if times > 1:
        raise InputError(f"{subject} {name!r} {times} times; give each its own name")


def check_roles(roles: Sequence[Role]) -> None:
    """Refuse roles that make no game, or one too large to hold and solve."""
    if not roles:
        raise InputError("the game has no roles; list at least one, with players and strategies")
    _refuse_repeats([role.name for role in roles], "the game lists the role")
    strategies = sum(len(role.strategies) for role in roles)
    if strategies > MAX_STRATEGIES:
        raise InputError(
            f"the game has {strategies:,} strategies and the limit is {MAX_STRATEGIES}; remove some"
        )
    if max(count_cells(roles), *(role.players for role in roles)) > MAX_PAYOFFS:
        raise InputError(
            f"the game is over the limit of {MAX_PAYOFFS:,} payoffs (one for each strategy played "
            "in each profile) or players; reduce it to fewer players or remove strategies"
        )


def count_cells(roles: Sequence[Role]) -> int:
    """The number of payoffs in a complete game."""
    return sum(
        len(role.strategies)
        * prod(
            comb(others + len(each.strategies) - 1, len(each.strategies) - 1)
            for each, others in zip(roles, opponent_counts(roles, role), strict=True)
        )
        for role in roles
    )


def role_slices(roles: Sequence[Role]) -> list[slice]:
    """Where each role's strategies lie in a profile or mixture."""
    edges = accumulate((len(role.strategies) for role in roles), initial=0)
    return [slice(start, stop) for start, stop in pairwise(edges)]


def opponent_counts(roles: Sequence[Role], own: Role) -> list[int]:
    """How many players of each role one player of the role `own` faces."""
    return [role.players - (role.name == own.name) for role in roles]


def opponent_profiles(roles: Sequence[Role], own: Role) -> list[Profile]:
    """Every way in which the opponents of one player of the role `own` can choose."""
    choices = [
        _splits(players, len(role.strategies))
        for role, players in zip(roles, opponent_counts(roles, own), strict=True)
    ]
    return [sum(parts, ()) for parts in product(*choices)]


def _splits(players: int, strategies: int) -> Iterator[Profile]:
    if strategies == 1:
        yield (players,)
        return
    for first in range(players, -1, -1):
        for rest in _splits(players - first, strategies - 1):
            yield (first, *rest)


def join(opponents: Profile, strategy: int) -> Cell:
    """The cell of a player who plays `strategy` against these opponents."""
    return (*opponents[:strategy], opponents[strategy] + 1, *opponents[strategy + 1 :]), strategy


def describe_cell(roles: Sequence[Role], cell: Cell) -> str:
    """Name a payoff for a message."""
    profile, strategy = cell
    parts = []
    for role, where in zip(roles, role_slices(roles), strict=True):
        counts = zip(role.strategies, profile[where], strict=True)
        parts.append(f"{role.name!r}: " + ", ".join(f"{n} on {name!r}" for name, n in counts if n))
    names = [name for role in roles for name in role.strategies]
    return f"{names[strategy]!r} in the profile ({'; '.join(parts)})"


def incomplete(roles: Sequence[Role], missing: Sequence[Cell], needed: int) -> InputError:
    """The error that says which payoffs a game lacks."""
    shown = [describe_cell(roles, cell) for cell in missing[:3]]
    if len(missing) > len(shown):
        shown.append(f"{len(missing) - len(shown):,} more")
    return InputError(
        f"the game is incomplete, with {len(missing):,} of {needed:,} payoffs missing: "
        f"{' and '.join(shown)}; add them, or remove the strategies that lack data"
    )
