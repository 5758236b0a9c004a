"""The base of rules that apply to named groups of traders."""

from orderlab.engine.account import Account
from orderlab.engine.orders import Order
from orderlab.engine.safeguard import Safeguard
from orderlab.errors import unknown
from orderlab.params import REQUIRED, Params, param


class ControlParams(Params):
    groups: tuple[str, ...] = param(REQUIRED, "The groups of traders that it binds", min_length=1)


class Control(Safeguard):
    """Each account is one firm."""

    def __init__(self, params: ControlParams) -> None:
        self.groups = params.groups

    def binds(self, order: Order) -> bool:
        return self.venue.owner(order).group in self.groups

    def firms(self) -> dict[int, Account]:
        """By the number that their orders carry as `owner`."""
        return {i: each for i, each in enumerate(self.venue.accounts) if each.group in self.groups}

    def notes(self) -> list[str]:
        present = {account.group: None for account in self.venue.accounts}
        return [
            f"The rule {self.name} names a group with no trader at {self.venue.name}: "
            f"{unknown('group', group, present)}"
            for group in self.groups
            if group not in present
        ]
