from orderlab.engine.schedule cimport Schedule
