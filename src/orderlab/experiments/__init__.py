"""Many runs: sweeps, comparisons and replications, on all cores or a cluster, and resumable."""
