from orderlab.traders.execution cimport Execution
