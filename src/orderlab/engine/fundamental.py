"""The base class of value paths."""

from cython import longlong as i64

from orderlab.engine.part import Part


class Fundamental(Part):
    """What an instrument is really worth. Several venues may share one."""

    # Whether some traders see another value than the true one; see `rumour`.
    has_rumours = False

    def value(self, time: i64) -> float:
        """Return the value in price units at a time from 0 to now. Asking must not change it."""
        raise NotImplementedError

    def rumour(self, group: str, time: i64) -> float:
        """Return what a group of traders wrongly adds to the value, in price units."""
        return 0.0

    def use_prices(self, each_second: object) -> None:
        """Override it to follow a price file: it is given an array of one price a second."""
        raise NotImplementedError
