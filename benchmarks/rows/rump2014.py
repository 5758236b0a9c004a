from harness import Row, runs_of

ROWS = [
    Row("Rump as its program ran, 10 runs", 3.5, runs_of("rump2014/as-run", 10)),
    Row("Rump as its text describes, 10 runs", 3.5, runs_of("rump2014/text", 10)),
]
