"""Intervals and tests over runs, shared by every experiment and study.

Two samples always come as (baseline, variant), and a result describes the variant: a positive
difference or `alternative="higher"` means that it lies above the baseline. Intervals are
two-sided whatever the alternative. SciPy is imported on first use.
"""

from orderlab.stats.differences import (
    Difference,
    cohens_d,
    holm,
    paired_difference,
    runs_to_settle,
    welch,
)
from orderlab.stats.intervals import (
    Estimate,
    bootstrap_interval,
    mean_interval,
    median_interval,
    quantile_interval,
    share_interval,
)
from orderlab.stats.normal import Normality, normality
from orderlab.stats.ranks import (
    Alternative,
    Correlation,
    RankTest,
    mann_whitney,
    rank_p_values,
    spearman,
)
from orderlab.stats.sensitivity import Test, power, require_power_settings
