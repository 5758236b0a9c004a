"""Small games for the tests."""

from itertools import product

import numpy as np

from orderlab.workflows.game.theory.normal_form import Game
from orderlab.workflows.game.theory.roles import Role


def roles_of(*shapes):
    """A role named r0, r1, ... with strategies s0, s1, ... for each (players, strategies)."""
    return [
        Role(f"r{number}", players, tuple(f"s{each}" for each in range(strategies)))
        for number, (players, strategies) in enumerate(shapes)
    ]


def game_of(roles, payoff):
    """The game in which `payoff(profile, strategy)` gives the samples."""
    splits = [
        [
            counts
            for counts in product(range(role.players + 1), repeat=len(role.strategies))
            if sum(counts) == role.players
        ]
        for role in roles
    ]
    profiles = [sum(parts, ()) for parts in product(*splits)]
    return Game(roles, {(p, s): payoff(p, s) for p in profiles for s in range(len(p)) if p[s]})


def matrix_game(rows):
    def payoff(profile, own):
        return rows[own][np.argmax(profile - np.eye(len(rows))[own])]

    return game_of(roles_of((2, len(rows))), payoff)


def random_game(*shapes, samples=1, seed=0):
    rng = np.random.default_rng(seed)
    return game_of(roles_of(*shapes), lambda *_: rng.normal(size=samples))


def samples_of(game):
    return {cell: values.tolist() for cell, values in game.samples.items()}
