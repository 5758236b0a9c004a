from harness import Row, runs_of

ROWS = [Row("Rump, 10 runs", 3.5, runs_of("rump2014/as-run", 10))]
