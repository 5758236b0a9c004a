from orderlab.traders.background.offers cimport Offers
