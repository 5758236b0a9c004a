"""Who sees whose intentions. Traders are seated on the nodes at random."""

from typing import Annotated, Literal

from pydantic import BeforeValidator

from orderlab.errors import InputError, unknown

_NAMED = ("none", "cycle", "complete")


def _checked(network: object) -> object:
    if network is None or isinstance(network, str):
        if network is not None and network not in _NAMED:
            raise InputError(unknown("network", network, _NAMED))
        return network or "none"
    if not isinstance(network, list | tuple) or not all(
        isinstance(others, list | tuple) for others in network
    ):
        raise InputError(
            'a network is "none", "cycle", "complete", a NetworkX graph, '
            "or each node's neighbours, as [[1], [0, 2], [1]]"
        )
    for node, others in enumerate(network):
        for other in others:
            if type(other) is not int or not 0 <= other < len(network):
                raise InputError(
                    f"node {node} has the neighbour {other!r}; "
                    f"number the nodes from 0 to {len(network) - 1}"
                )
    return network


Network = Annotated[
    Literal["none", "cycle", "complete"] | tuple[tuple[int, ...], ...], BeforeValidator(_checked)
]


def neighbours(network: Network, node: int, traders: int) -> list[int]:
    """The other nodes that one node sees."""
    if network == "none":
        return []
    if isinstance(network, str):
        ring = [(node - 1) % traders, (node + 1) % traders]
        seen = set(ring if network == "cycle" else range(traders))
    elif len(network) == traders:
        seen = set(network[node])
    else:
        raise InputError(
            f"the network has {len(network)} nodes for {traders} traders; give it a node for each "
            "informed, uninformed and random trader"
        )
    return sorted(seen - {node})
