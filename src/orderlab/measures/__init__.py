"""Parts that watch a run and give its metrics."""
