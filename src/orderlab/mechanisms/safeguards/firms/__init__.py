"""Controls on the firms that trade at a venue."""
