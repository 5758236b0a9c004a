from dataclasses import replace

from orderlab.studies.policies.matrix import matrix_study
from orderlab.studies.policies.own_market import in_market
from orderlab.studies.policies.threats import THREATS

STUDY = replace(
    matrix_study(
        THREATS,
        "Our own experiment, in our sandbox and in markets after Gao et al. (2024), Rump (2014), "
        "Liu (2024) and Gylfason (2012). No paper gives these figures.",
        "Days are shorter than the papers', at every size: 75 and 90 minutes from 14:00 for the "
        "large seller, 15 minutes for mini crashes, and 60,000 rounds for the chartists. The calm "
        "days of those markets last 5 minutes, or 10,000 rounds.",
        "The chartists are those of rump2014/as-run, whose moving average is frozen. The tuned "
        "market is gao2024/realistic and the spoofer's is liu2024/manipulation; both are ours.",
    ),
    in_market=in_market,
)
