from harness import Row, runs_of

_CROWD = {"informed": 10, "uninformed": 70, "random": 20, "network": "complete"}

ROWS = [
    Row("Sun, 1,000 runs", 11, runs_of("sun2023/fake-shock", 1000)),
    Row("Sun, 100 traders on a complete network", 3, runs_of("sun2023/fake-shock", 1, _CROWD)),
]
