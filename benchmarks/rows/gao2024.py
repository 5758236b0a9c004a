from harness import Row, runs_of

ROWS = [Row("Gao, one whole day with the crash", 7, runs_of("gao2024/crash"))]
