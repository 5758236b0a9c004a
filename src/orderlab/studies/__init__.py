"""One folder a paper: its scenarios, its findings, and the parts that only it needs."""
