"""A mean with its confidence interval."""

from collections.abc import Sequence
from math import fsum, sqrt
from statistics import fmean

from routeyard.reports.findings import Estimate


def estimate(samples: Sequence[float]) -> Estimate:
    """Student's 95% interval, which takes two samples or more."""
    from scipy.special import stdtrit

    count = len(samples)
    if count == 1:
        return Estimate(samples[0])
    mean = samples[0] if len(set(samples)) == 1 else fmean(samples)
    error = sqrt(fsum((sample - mean) ** 2 for sample in samples) / (count - 1) / count)
    margin = float(stdtrit(count - 1, 0.975)) * error
    return Estimate(mean, mean - margin, mean + margin)
