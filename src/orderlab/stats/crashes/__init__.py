"""Sudden falls (crashes) and rises (flare-ups) of a price. Sizes are signed fractions."""

from orderlab.stats.crashes.flash import FlashEvent, flash_events
from orderlab.stats.crashes.moves import Move, largest_fall, largest_rise
from orderlab.stats.crashes.prominence import MiniEvent, mini_events, minute_sigma
