from harness import Row, runs_of

ROWS = [Row("Liu, chapter 4, 1,000 runs", 14, runs_of("liu2024/shading", 1000))]
