from orderlab.traders.order_flow cimport OrderFlow
