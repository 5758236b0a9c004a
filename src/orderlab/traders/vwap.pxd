from orderlab.traders.twap cimport Twap
