"""The base class of trading mechanisms."""

from orderlab.engine.market import Market
from orderlab.engine.orders import Order
from orderlab.engine.part import Part


class Mechanism(Part):
    """Decides when and how a venue's book clears, and when its quote is published.

    Its wake-ups come after every trader of the same instant has acted. Market orders carry a
    price beyond every limit, so they rank first; none may be in the book when it is published.
    """

    venue: Market

    def on_order(self, order: Order) -> None:
        """Trade, rest or withdraw all of an incoming order."""
        raise NotImplementedError

    def on_change(self) -> None:
        """Called after each request has been handled, or after each step's batch of them."""
