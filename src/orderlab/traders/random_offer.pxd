from orderlab.traders.offers cimport Offers
