from harness import Row, runs_of

ROWS = [Row("Gylfason, 1,000 runs", 3, runs_of("gylfason2012/fitted", 1000, {"ramp_share": 0.025}))]
