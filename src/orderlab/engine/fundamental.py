"""The base class of value paths."""

from cython import longlong as i64

from orderlab.engine.part import Part


class Fundamental(Part):
    """What an instrument is really worth. Several venues may share one."""

    def value(self, time: i64) -> float:
        """Return the value in price units at a time from 0 to now. Asking must not change it."""
        raise NotImplementedError
