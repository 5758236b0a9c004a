from orderlab.traders.background.order_flow cimport OrderFlow
