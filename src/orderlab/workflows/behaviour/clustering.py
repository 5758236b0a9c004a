"""Kinds of market, found in the measures of many runs."""

import warnings
from typing import Literal

import numpy as np

from orderlab.stats.series import Floats, Integers

Clustering = Literal["mixture", "kmeans", "affinity"]

_RUNS_A_CLUSTER = 5
_AFFINITY_CENTRES = 1000


def standardised(values: Floats) -> Floats:
    """Each column with mean 0 and deviation 1, or all 0 if it is constant."""
    varies = np.ptp(values, axis=0) > 0
    scores: Floats = varies * (values - values.mean(axis=0)) / np.where(varies, values.std(0), 1)
    return scores


def principal_components(scores: Floats) -> tuple[Floats, Floats, Floats]:
    """Each row's coordinates, each component's weights, and its share of the variance."""
    from sklearn.decomposition import PCA

    analysis = PCA(svd_solver="full")
    return analysis.fit_transform(scores), analysis.components_, analysis.explained_variance_ratio_


def cluster(scores: Floats, method: Clustering, most: int, seed: int) -> Integers:
    """Each row's cluster. There are fewer than `most` if the rows are few or alike.

    Affinity propagation picks its own number. It compares every pair, so many rows are first cut
    down to k-means centres.
    """
    from sklearn.cluster import AffinityPropagation, MiniBatchKMeans
    from sklearn.exceptions import ConvergenceWarning
    from sklearn.mixture import GaussianMixture

    points, nearest = np.unique(scores, axis=0, return_inverse=True)
    count, seed = min(most, len(points), len(scores) // _RUNS_A_CLUSTER), seed % 2**32
    if len(points) < 2 or (count < 2 and method != "affinity"):
        return np.zeros(len(scores), np.int64)
    with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
        if method == "mixture":
            model = GaussianMixture(count, covariance_type="full", n_init=3, random_state=seed)
            labels = model.fit_predict(scores)
        elif method == "kmeans":
            labels = MiniBatchKMeans(count, n_init=10, random_state=seed).fit_predict(scores)
        else:
            if len(points) > _AFFINITY_CENTRES:
                centres = MiniBatchKMeans(_AFFINITY_CENTRES, n_init=1, random_state=seed)
                nearest, points = centres.fit_predict(scores), centres.cluster_centers_
            model = AffinityPropagation(damping=0.9, max_iter=1000, random_state=seed)
            labels = model.fit_predict(points)[nearest.ravel()]
    return np.asarray(labels, np.int64)


def in_order(labels: Integers, values: Floats) -> Integers:
    """Number the clusters from 0, by their mean of `values`."""
    _, dense = np.unique(labels, return_inverse=True)
    centres = np.bincount(dense, values) / np.bincount(dense)
    return np.argsort(np.argsort(centres, kind="stable"))[dense].astype(np.int64)


def most_typical(scores: Floats) -> int:
    """The row nearest to the median of them all."""
    return int(np.linalg.norm(scores - np.median(scores, axis=0), axis=1).argmin())
