"""Many runs: on all cores or a cluster, stored as they finish."""
